package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

// editedExample writes a VCF of 40 variants on each of the given chromosomes,
// after edit has seen the fields of each record.
func (w *workspace) editedExample(name string, chroms []string, edit func(nth int, record []string)) {
	text := w.unzip("example.vcf.gz")
	var vcf strings.Builder
	vcf.WriteString("##fileformat=VCFv4.2\n")
	vcf.WriteString(`##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">` + "\n")
	for _, chrom := range chroms {
		fmt.Fprintf(&vcf, "##contig=<ID=%s>\n", chrom)
	}
	vcf.WriteString(text[strings.Index(text, "##FORMAT") : strings.Index(text, "\nchr1\t")+1])
	for i, record := range splitRows(text)[:40*len(chroms)] {
		record[0] = chroms[i/40]
		edit(i, record)
		vcf.WriteString(strings.Join(record, "\t") + "\n")
	}
	w.write(name, vcf.String())
}

// runAdvice runs the command that a warning gives, and returns it.
func (w *workspace) runAdvice(warning string) string {
	w.t.Helper()
	_, command, _ := strings.Cut(warning, ":\n  ")
	command, _, _ = strings.Cut(command, "\n")
	w.shell(command)
	return command
}

// shell runs a command line in the workspace, with PLINK held to little memory.
func (w *workspace) shell(command string) {
	w.t.Helper()
	w.t.Chdir(w.dir)
	genotest.Run(w.t, "plink2", "--version")
	genotest.Run(w.t, "bcftools", "--version")
	modest := regexp.MustCompile(`\bplink(2|1\.9) `).ReplaceAllString(command, "$0--memory 640 --threads 1 ")
	genotest.Run(w.t, "sh", "-c", modest)
}

// followAdvice runs the command that a warning gives, and checks that plink1.9
// then finds every variant of p's blocks by the name that the export gives it.
func (w *workspace) followAdvice(warning, exportFlags string) {
	w.t.Helper()
	command := w.runAdvice(warning)
	w.contains(command, "plink2 ")
	w.ok("export --from p --format set --out sets.txt " + exportFlags)
	w.plink("plink1.9 --bfile named --allow-extra-chr --chr-set 95 --set sets.txt --write-set")
	got, want := strings.Fields(w.read("plink.set")), strings.Fields(w.read("sets.txt"))
	if s := w.summary("p"); int64(len(want)) != s.Counts.VariantsInBlocks+2*s.Counts.Blocks {
		w.t.Errorf("the sets have %d words", len(want))
	}
	w.equal("after "+command, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
}

// unnamed takes the IDs of most records, and gives some a long allele or a half call.
func unnamed(nth int, record []string) {
	if nth%3 > 0 {
		record[2] = "."
	}
	if nth%10 == 1 {
		record[4] = record[3] + strings.Repeat("ACGT", 30)
	}
	if nth%10 == 2 {
		record[9] = "./1"
	}
}

// secondAllele also moves the ALT allele of some records to second place.
func secondAllele(nth int, record []string) {
	if unnamed(nth, record); nth%6 == 5 {
		record[4] = record[3] + "TT," + record[4]
		for i := 9; i < len(record); i++ {
			record[i] = strings.ReplaceAll(record[i], "1", "2")
		}
	}
}

// interleaved also has two chromosomes take turns.
func interleaved(nth int, record []string) {
	secondAllele(nth, record)
	record[0] = fmt.Sprint(1 + nth/10%2)
}

// dosages gives each call as a dosage that is too far from it for PLINK's default.
func dosages(_ int, record []string) {
	record[2], record[8] = ".", "DS"
	for i := 9; i < len(record); i++ {
		record[i] = []string{"0.3", "1.3", "1.7"}[strings.Count(record[i], "1")]
	}
}

func TestThePrintedCommandNamesVariantsAsWeDo(t *testing.T) {
	for name, c := range map[string]struct {
		chroms []string
		edit   func(int, []string)
	}{
		"UCSC":          {[]string{"chr1", "chrX", "chrM", "chrUn_1"}, unnamed},
		"Ensembl":       {[]string{"22", "X", "MT"}, unnamed},
		"cattle":        {[]string{"23", "29", "X"}, unnamed},
		"rice":          {[]string{"Chr01", "Chr12"}, unnamed},
		"ends of X":     {[]string{"1", "PAR1", "X"}, unnamed},
		"unsorted":      {[]string{"1", "2"}, interleaved},
		"dosages":       {[]string{"1"}, dosages},
		"multi-allelic": {[]string{"chr1", "chr2"}, secondAllele},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.editedExample("it's mine.vcf", c.chroms, c.edit)
			w.ok("call --labels example.labels.tsv --no-report --out p --vcf", "it's mine.vcf")
			got := w.ok("export --from p --format tags")
			w.contains(got.stderr, "warning: ", "have no ID")
			w.followAdvice(got.stderr, "")
			hasX := slices.Contains(c.chroms, "X") || slices.Contains(c.chroms, "chrX")
			if strings.Contains(got.stderr, " --lax-chrx-import ") != hasX {
				t.Errorf("current PLINK 2 needs --lax-chrx-import just for X:\n%s", got.stderr)
			}
			w.plink("plink1.9 --bfile named --allow-extra-chr --chr-set 95 --missing")
			for _, row := range wordRows(w.read("plink.lmiss")) {
				if w.number(row[4]) > 0.05 {
					t.Fatalf("calls were lost: %q", row)
				}
			}
		})
	}
}

func TestDuplicateIDsOfAMergedFileset(t *testing.T) {
	w := newWorkspace(t)
	w.editedExample("twice.vcf", []string{"1", "2"}, func(nth int, record []string) {
		record[2] = fmt.Sprint("rs", nth%40)
	})
	w.plink("plink2 --vcf twice.vcf --make-bed")
	for _, ext := range []string{".bed", ".bim", ".fam"} {
		w.write("twice"+ext, w.read("plink"+ext))
	}
	for _, chrom := range []string{"1", "2"} {
		w.ok("call --bfile=twice --labels example.labels.tsv --maf 0 --no-report " +
			"--region " + chrom + " --out c" + chrom)
		if got := w.ok("export -q --format set --from c" + chrom); got.stderr != "" {
			t.Errorf("distinct IDs gave:\n%s", got.stderr)
		}
	}
	w.ok("merge c1 c2 --no-report --out p")
	got := w.ok("export --from p --format magma")
	w.contains(got.stderr, "warning: duplicate IDs: 40, such as rs0", "--ids position")
	w.followAdvice(got.stderr, "--ids position")
	if got := w.ok("export -q --from p --format range"); got.stderr != "" {
		t.Errorf("a format without IDs gave:\n%s", got.stderr)
	}
}

func TestThePrintedCommandServesEveryPLINKFormat(t *testing.T) {
	plain, padded := []string{"1", "X"}, []string{"Chr01", "Chr02"}
	for name, c := range map[string]struct {
		chroms        []string
		edit          func(int, []string)
		convert, then string
		input         string
	}{
		"pgen":                {plain, unnamed, "--make-pgen", "", "--pfile in"},
		"pgen, zstd":          {plain, unnamed, "--chr-set 29 --make-pgen vzs", "", "--pfile in.pgen"},
		"pgen, bim":           {plain, unnamed, "--make-bpgen", "", "--pfile in"},
		"pgen, multi":         {plain, secondAllele, "--make-pgen", "", "--pfile in"},
		"bed, padded":         {padded, unnamed, "--make-bed", "sed -i s/^/Chr0/ in.bim", "--bfile in"},
		"bgen":                {plain, unnamed, "--export bgen-1.2 ref-first", "rm in.sample", "--bgen in.bgen"},
		"bgen, sample, last":  {plain, unnamed, "--export bgen-1.1", "", "--bgen in.bgen --sample in.sample"},
		"bgen, sample beside": {plain, unnamed, "--export bgen-1.1 ref-first", "", "--bgen in.bgen"},
		"ped, gzip":           {plain, unnamed, "--export ped", "gzip in.ped in.map", "--pedmap in.ped.gz"},
		"bed, zstd":           {plain, unnamed, "--make-bed vzs", "", "--bfile in"},
		"ped":                 {plain, unnamed, "--export ped", "", "--pedmap in"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.editedExample("in.vcf", c.chroms, c.edit)
			w.shell("plink2 --vcf in.vcf --vcf-half-call m --lax-chrx-import --out in " + c.convert + "; " + c.then)
			w.ok("call -K 1 --no-report --out p " + c.input)
			for _, flags := range []string{"", "--ids position"} {
				w.followAdvice(w.ok("export --from p --format set "+flags).stderr, flags)
			}
		})
	}
}

// PLINK can hold neither, so ldblocks itself reads the result.
func TestThePrintedCommandServesHapMapAndPolyploids(t *testing.T) {
	w := newWorkspace(t)
	w.editedExample("four.vcf", []string{"1"}, func(_ int, record []string) {
		for i := 9; i < len(record); i++ {
			record[i] += "/" + record[i]
		}
	})
	hapmap := "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"
	for i := range 400 {
		hapmap += fmt.Sprint(" S", i)
	}
	for _, r := range splitRows(w.unzip("example.vcf.gz"))[:40] {
		calls := strings.NewReplacer("0", r[3], "1", r[4], "/", "", "|", "", ".", "N").Replace(strings.Join(r[9:], " "))
		hapmap += fmt.Sprintf("\n%s %s/%s 1 %s + NA NA NA NA NA NA %s", r[2], r[3], r[4], r[1], calls)
	}
	w.write("in.hmp.txt", strings.ReplaceAll(hapmap, " ", "\t")+"\n")
	for input, renamed := range map[string]string{
		"--vcf four.vcf": "--vcf named.vcf.gz", "--hapmap in.hmp.txt": "--hapmap named.hmp.txt",
	} {
		w.ok("call -K 1 --no-report --out p " + input)
		want := w.ok("export --from p --format set --ids position")
		w.runAdvice(want.stderr)
		w.ok("call -K 1 --no-report --out q " + renamed)
		got := w.ok("export -q --from q --format set")
		w.equal(input, strings.Fields(got.stdout+got.stderr), strings.Fields(want.stdout))
	}
}

func TestThePrintedPLINKCommandsRun(t *testing.T) {
	w := newWorkspace(t)
	w.editedExample("in.vcf", []string{"1", "29", "scaffold"}, func(int, []string) {})
	w.shell("plink2 --vcf in.vcf --chr-set 29 --allow-extra-chr --make-bed --out \"it's mine\"")
	w.ok("call --labels example.labels.tsv --no-report --out p --bfile", "it's mine")
	var phenotypes strings.Builder
	for i, s := range w.rows("p.populations.tsv") {
		fmt.Fprintln(&phenotypes, s[0], s[1], float64(i*i%17)+0.5)
	}
	w.write("PHENO", phenotypes.String())
	for format, result := range map[string]string{
		"set": "plink.qassoc.set.mperm", "range": "plink.set", "tags": "thinned.bim",
		"covar": "plink2.PHENO1.glm.linear", "bed": "inside.bim",
	} {
		_, command, _ := strings.Cut(w.ok("export --from p --format "+format+" --out", "my file").stderr, "to use it: ")
		if w.shell(command); strings.Count(w.read(result), "\n") < 3 {
			t.Errorf("%s gave %q", command, w.read(result))
		}
	}
}
