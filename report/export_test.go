package report

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ldblocks/core"
	"ldblocks/core/geno"
)

// smallRun has two blocks with a loose variant between them, communities that
// interleave, and a second chromosome of one variant. The IDs replace a to g.
func smallRun(t *testing.T, second string, ids ...string) *Run {
	t.Helper()
	ids = append(ids, []string{"a", "b", "c", "d", "e", "f", "g"}[len(ids):]...)
	files, pops := memoryFiles{}, awkwardPopulations()
	tables := NewBlockTables(files.create, false)
	out := tables.Output()
	err := out.Start(pops)
	for _, b := range []core.Block{
		{Interval: core.Interval{Chrom: "chr1", First: 100, Last: 1349, Variants: 3, MeanWeight: 0.5}, Tag: ids[1]},
		{Interval: core.Interval{Chrom: "chr1", First: 3000, Last: 3001, Variants: 2, MeanWeight: 0.9}, Tag: ids[5]},
	} {
		b.MeanRho = []float64{0, 0}
		err = errors.Join(err, out.Block(&b))
	}
	blocks := []string{"chr1_100_1349", "chr1_100_1349", "chr1_100_1349", "", "chr1_3000_3001", "chr1_3000_3001", ""}
	for i, pos := range []int64{100, 100, 1349, 2000, 3000, 3001, 1} {
		v := core.Variant{
			Site:  geno.Site{Chrom: "chr1", Pos: pos, ID: ids[i], Ref: "A", Alt: "CGT"[i%3:][:1]},
			Block: blocks[i], Community: []int{1, 1, 2, 1, 3, 3, 1}[i], Crossing: []float64{0, 0},
		}
		if i == 6 {
			v.Chrom = second
		}
		err = errors.Join(err, out.Variant(&v))
	}
	if err := errors.Join(err, tables.Close()); err != nil {
		t.Fatal(err)
	}
	s := &Summary{Counts: core.Counts{Blocks: 2}, Chromosomes: []core.Chromosome{
		{Name: "chr1", First: 100, Last: 3001}, {Name: second, First: 1, Last: 1},
	}}
	s.RecordPopulations(pops)
	return files.run(s)
}

func formatNamed(name string) ExportFormat {
	formats := ExportFormats()
	return formats[slices.IndexFunc(formats, func(f ExportFormat) bool { return f.Name == name })]
}

// exported returns the files with ~ for each tab and / for each line's end, and the warnings.
func exported(t *testing.T, r *Run, name string, opts ExportOptions) (files []string, warnings string) {
	t.Helper()
	format := formatNamed(name)
	if opts.ChrPrefix == "" {
		opts.ChrPrefix = format.ChrPrefix
	}
	var writers []io.Writer
	for range format.Suffixes {
		writers = append(writers, new(strings.Builder))
	}
	warned, err := Export(writers, r, format, opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range writers {
		files = append(files, strings.NewReplacer("\t", "~", "\n", "/").Replace(w.(*strings.Builder).String()))
	}
	return files, strings.Join(warned, "\n")
}

func TestExportLayouts(t *testing.T) {
	r := smallRun(t, "2")
	regions := []geno.Region{
		{Chrom: "chr1", From: 100, To: 2500}, {Chrom: "chr1", From: 2501, To: 3001}, {Chrom: "2", From: 1, To: 1},
	}
	for name, want := range map[string][]string{
		"plink-blocks": {
			"* a b c/* e f/", "CHR~BP1~BP2~KB~NSNPS~SNPS/chr1~100~1349~1.25~3~a|b|c/chr1~3000~3001~0.002~2~e|f/",
		},
		"set":      {"chr1_100_1349/a/b/c/END//chr1_3000_3001/e/f/END//"},
		"range":    {"chr1~100~1349~chr1_100_1349/chr1~3000~3001~chr1_3000_3001/"},
		"tags":     {"b/d/f/g/"},
		"covar":    {"FID~IID~x__y/0~a%20b~0/f~c~1/f~d~0/"},
		"ldetect":  {"chr~start~stop/chr1~99~2999/chr1~2999~3001/chr2~0~1/"},
		"lava":     {"LOC~CHR~START~STOP/1~1~100~1349/2~1~3000~3001/"},
		"sbayesrc": {"Block~Chrom~StartBP~EndBP/1~1~1~3000/2~1~3000~2000000000/3~2~1~2000000000/"},
		"magma":    {"chr1_100_1349~1:100:1349~a~b~c/chr1_3000_3001~1:3000:3001~e~f/"},
		"regenie": {
			"chr1_100_1349~chr1~100~a,b,c/chr1_3000_3001~chr1~3000~e,f/",
			"a~chr1_100_1349~all/b~chr1_100_1349~all/c~chr1_100_1349~all/e~chr1_3000_3001~all/f~chr1_3000_3001~all/",
			"ALL~all/",
		},
		"bed": {"chr1~99~1349~chr1_100_1349~500~./chr1~2999~3001~chr1_3000_3001~900~./"},
		"bed12": {"chr1~99~2000~chr1_c1~0~.~99~2000~0,114,178~2~1,1~0,1900/" +
			"chr1~1348~1349~chr1_c2~0~.~1348~1349~230,159,0~1~1~0/" +
			"chr1~2999~3001~chr1_c3~0~.~2999~3001~0,158,115~2~1,1~0,1/2~0~1~2_c1~0~.~0~1~0,114,178~1~1~0/"},

		"ldetect regions":  {"chr~start~stop/chr1~99~2500/chr1~2500~3001/chr2~0~1/"},
		"lava regions":     {"LOC~CHR~START~STOP/1~1~100~2500/2~1~2501~3001/3~2~1~1/"},
		"sbayesrc regions": {"Block~Chrom~StartBP~EndBP/1~1~1~2501/2~1~2501~2000000000/3~2~1~2000000000/"},
		"magma regions":    {"chr1_100_2500~1:100:2500~a~b~c~d/chr1_2501_3001~1:2501:3001~e~f/2_1_1~2:1:1~g/"},
	} {
		var opts ExportOptions
		format, ofRegions := strings.CutSuffix(name, " regions")
		if ofRegions {
			opts.Regions = regions
		}
		got, warnings := exported(t, r, format, opts)
		if diff := cmp.Diff(want, got); diff != "" || warnings != "" && name != "covar" {
			t.Errorf("%s (-want +got):\n%s%s", name, diff, warnings)
		}
	}
}

func TestAwkwardNamesCorruptNoFormat(t *testing.T) {
	r := smallRun(t, "HLA:1 x", "a b", "END", "c|d,e", "é", "f", "f")
	whole := []geno.Region{{Chrom: "chr1", From: 100, To: 3001}, {Chrom: "HLA:1 x", From: 1, To: 1}}
	for _, c := range []struct {
		format        string
		opts          ExportOptions
		text, warning string
	}{
		{"set", ExportOptions{}, "chr1_100_1349/a%20b/%45ND/c|d,e/END/", `2 in all, such as "a b" as a%20b`},
		{"plink-blocks", ExportOptions{}, "~3~a%20b|END|c%7Cd,e/", "--ids position"},
		{"regenie", ExportOptions{}, "~a%20b,END,c|d%2Ce/", "percent-encoded"},
		{"tags", ExportOptions{}, "END/é/f/g/", "duplicate IDs: 1, such as f"},
		{"tags", ExportOptions{PositionIDs: true}, "chr1:100:A:G/chr1:2000:A:C/", "--set-all-var-ids"},
		{"magma", ExportOptions{Regions: whole}, "/HLA:1%20x_1_1~HLA%3A1%20x:1:1~g/", "percent-encoded"},
		{"lava", ExportOptions{Regions: whole}, "/2~HLA:1%20x~1~1/", "LAVA expects chromosome numbers"},
	} {
		files, warnings := exported(t, r, c.format, c.opts)
		if !strings.Contains(strings.Join(files, ""), c.text) || !strings.Contains(warnings, c.warning) {
			t.Errorf("%s: want %q in %q, and %q in %q", c.format, c.text, files, c.warning, warnings)
		}
	}
}

func TestChrPrefix(t *testing.T) {
	for name, want := range map[string][2]string{
		"Chr02": {"chr02", "02"}, "X": {"chrX", "X"}, "chromosome_2": {"chromosome_2", "chromosome_2"},
	} {
		for i, how := range []string{"add", "strip"} {
			files, _ := exported(t, smallRun(t, name), "ldetect", ExportOptions{ChrPrefix: how})
			if !strings.HasSuffix(files[0], "/"+want[i]+"~0~1/") {
				t.Errorf("%s on %s gives %q", how, name, files)
			}
		}
	}
}

func TestMAGMAGetsChromosomesThatItReads(t *testing.T) {
	for chrom, c := range map[string]struct {
		written  string
		nonhuman bool
		warning  string
	}{
		"chr22": {written: "22"}, "Chr09": {written: "9"}, "chrx": {written: "X"}, "chrM": {written: "MT"},
		"23":    {written: "23"},
		"chr24": {"24", true, "if 23 to 26 are human"},
		"29":    {"29", true, ""},
		"2L":    {"2L", false, "such as 2L"},
		"PAR1":  {"PAR1", false, "such as PAR1"},
	} {
		whole := []geno.Region{{Chrom: "chr1", From: 100, To: 3001}, {Chrom: chrom, From: 1, To: 1}}
		files, warnings := exported(t, smallRun(t, chrom), "magma", ExportOptions{Regions: whole})
		declared := strings.HasPrefix(files[0], "# nonhuman = 1/")
		if !strings.HasSuffix(files[0], "~"+c.written+":1:1~g/") || declared != c.nonhuman {
			t.Errorf("%s gives %q", chrom, files[0])
		}
		if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: want the warning %q, got %q", chrom, c.warning, warnings)
		}
	}
	if _, warnings := exported(t, smallRun(t, "2"), "magma", ExportOptions{ChrPrefix: "keep"}); warnings == "" {
		t.Error("no warning that MAGMA skips chr1")
	}
}

func TestUsageHasWhatTheConsumerNeeds(t *testing.T) {
	r := smallRun(t, "scaffold")
	r.Summary.Genotypes = []Genotypes{{Flag: "--bfile", Path: "my data.bed"}}
	for _, f := range ExportFormats() {
		if usage := f.Usage(r, ExportOptions{}, "x.out"); !strings.Contains(usage, "x.out") ||
			strings.ContainsAny(usage, "{}\n") {
			t.Errorf("%s: %q", f.Name, usage)
		}
	}
	for _, c := range []struct{ format, want string }{
		{"regenie", "--mask-def 'a b'.masks --vc-tests"},
		{"range", "--fastBAT-gene-list 'a b' --fastBAT-wind 0"},
		{"range", "--chr-prefix strip"},
		{"tags", "ldblocks tag"},
		{"bed", "--bfile 'my data' --allow-extra-chr "},
		{"sbayesrc", `"my data", "ld", blockRef = "a b"`},
	} {
		if usage := formatNamed(c.format).Usage(r, ExportOptions{}, "a b"); !strings.Contains(usage, c.want) {
			t.Errorf("%s: want %q in %q", c.format, c.want, usage)
		}
	}
}

func TestExportErrors(t *testing.T) {
	r, discard := smallRun(t, "1"), []io.Writer{io.Discard}
	_, closed := io.Pipe()
	closed.Close()
	foreign := ExportOptions{Regions: []geno.Region{{Chrom: "chr1", From: 1, To: 200}}}
	for _, c := range []struct {
		files  []io.Writer
		format string
		opts   ExportOptions
		want   string
	}{
		{discard, "bed", ExportOptions{ChrPrefix: "strip"}, "chr1 and 1 would both be named 1"},
		{discard, "bed", ExportOptions{ChrPrefix: "yes"}, "keep, add or strip"},
		{discard, "set", foreign, "c at chr1:1349 is in none of the regions"},
		{discard, "tags", foreign, "cannot hold regions"},
		{discard, "regenie", ExportOptions{}, "cannot be written to 1 files"},
		{[]io.Writer{closed}, "bed12", ExportOptions{}, "closed pipe"},
	} {
		_, err := Export(c.files, r, formatNamed(c.format), c.opts)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.format, err, c.want)
		}
	}
}
