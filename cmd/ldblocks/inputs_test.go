package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

// A sheet is a small VCF file as rows of fields, the header's first.
type sheet [][]string

const firstSample = 9 // column

// exampleSheet takes the first variants of each chromosome of the example.
func exampleSheet(w *workspace) (s sheet) {
	taken := map[string]int{}
	for line := range strings.Lines(w.unzip("example.vcf.gz")) {
		fields := strings.Fields(line)
		if taken[fields[0]]++; !strings.HasPrefix(line, "##") && taken[fields[0]] <= 120 {
			s = append(s, fields)
		}
	}
	return s
}

func (s sheet) vcf() string {
	var text strings.Builder
	text.WriteString("##fileformat=VCFv4.2\n")
	for _, row := range s {
		text.WriteString(strings.Join(row, "\t") + "\n")
	}
	return text.String()
}

func (s sheet) hapMap() string {
	text := "rs#\talleles\tchrom\tpos\tstrand\tassembly#\tcenter\tprotLSID\tassayLSID\tpanelLSID\tQCcode\t" +
		strings.Join(s[0][firstSample:], "\t") + "\n"
	for _, row := range s[1:] {
		letters := strings.NewReplacer("0", row[3], "1", row[4], ".", "N", "/", "", "|", "")
		text += fmt.Sprintf("%s\t%s/%s\t%s\t%s\t+%s\t%s\n", row[2], row[3], row[4], row[0], row[1],
			strings.Repeat("\tNA", 6), letters.Replace(strings.Join(row[firstSample:], "\t")))
	}
	return text
}

// convert writes NAME.vcf again in every other format, by PLINK 2 where it can.
func (s sheet) convert(w *workspace, name string) {
	w.write(name+".vcf", s.vcf())
	w.write(name+".hmp.txt", s.hapMap())
	for _, step := range []string{"--make-bed", "--make-pgen", "--export ped", "--export bgen-1.3 ref-first"} {
		genotest.Run(w.t, "plink2", append(strings.Fields(step+" --threads 1 --memory 640 --output-chr chrM"),
			"--vcf", w.path(name+".vcf"), "--out", w.path(name))...)
	}
}

// formatsOf gives the flags that read what convert wrote.
func formatsOf(name string) []string {
	return []string{
		"--vcf " + name + ".vcf", "--bfile " + name, "--pfile " + name, "--pedmap " + name,
		"--bgen " + name + ".bgen", "--hapmap " + name + ".hmp.txt",
	}
}

func TestEveryFormatGivesTheSameBlocks(t *testing.T) {
	w := newWorkspace(t)
	all := exampleSheet(w)
	all.convert(w, "all")
	inputs := append(formatsOf("all"), "--bgen all.bgen --sample all.sample")
	mixed := ""
	for i, part := range slices.Collect(slices.Chunk(all[1:], 60)) {
		name := fmt.Sprint("part", i)
		append(sheet{all[0]}, part...).convert(w, name)
		mixed += formatsOf(name)[i%2*3+i/2] + " " // so that the chromosomes are interleaved
	}
	for i, input := range append(inputs, mixed) {
		prefix := fmt.Sprint("run", i)
		w.ok("call -K 2 --window 50kb --no-report --out " + prefix + " " + input)
		files := strings.Count(input, "--") - strings.Count(input, "--sample")
		if s := w.summary(prefix); s.Counts.Blocks < 10 || len(s.Genotypes) != files {
			t.Errorf("%s: %d blocks, from %v", input, s.Counts.Blocks, s.Genotypes)
		}
		if w.read(prefix+".blocks.tsv") != w.read("run0.blocks.tsv") {
			t.Errorf("%s gives other blocks than VCF", input)
		}
	}
}

func TestAFileGivenToTheWrongFlagIsNamed(t *testing.T) {
	w := newWorkspace(t)
	exampleSheet(w)[:5].convert(w, "all")
	flags := map[string]string{
		".vcf": "--vcf", ".bed": "--bfile", ".pgen": "--pfile", ".ped": "--pedmap", ".bgen": "--bgen",
		".hmp.txt": "--hapmap", ".pvar": "--pfile", ".fam": "--bfile",
	}
	for suffix, right := range flags {
		w.write("lone"+right+suffix, w.read("all"+suffix))
	}
	for suffix, right := range flags {
		for _, wrong := range []string{"--vcf", "--bfile", "--pfile", "--pedmap", "--bgen", "--hapmap"} {
			if wrong != right {
				w.fails(exitFailed, "call "+wrong+" lone"+right+suffix, "give it with "+right)
			}
		}
	}
	w.fails(exitFailed, "call --vcf lone--pfile", "give it with --pfile")
	w.fails(exitFailed, "call --pfile lone--hapmap", "lone--hapmap.hmp.txt is HapMap text")
	w.fails(exitFailed, "call --bgen all", "all.bgen")
	w.fails(exitFailed, "call --hapmap example.vcf.gz", "give it with --vcf")
}

func TestFlagsThatCannotApplyAreNamed(t *testing.T) {
	w := newWorkspace(t)
	s := exampleSheet(w)[:30]
	w.write("in.vcf", s.vcf())
	w.write("in.hmp.txt", s.hapMap())
	for _, input := range []string{"--vcf in.vcf", "--hapmap in.hmp.txt"} {
		got := w.ok("call -K 1 --no-report --min-dp 4 --min-info 0.5 --hard-call-threshold 0 --mind 1 " + input)
		w.contains(got.stderr, "--min-dp", "warning: --min-info ha", "warning: --hard-call-threshold ha")
	}
	o := w.summary("ldblocks").Options
	if o.MinDP != 4 || o.MinInfo != 0.5 || o.HardCallThreshold != "0" || o.Mind != 1 {
		t.Errorf("the summary has %+v", o)
	}
	w.fails(exitBadFlag, "call --vcf in.vcf --sample in.sample", "--bgen")
	w.fails(exitBadFlag, "call --bgen a --bgen b --bgen c --sample a --sample b", "one for each")
	w.fails(exitBadFlag, "call --vcf in.vcf --hard-call-threshold 0.6", "from 0 to 0.5")
}

func TestMindEqualsRemove(t *testing.T) {
	w := newWorkspace(t)
	s, hopeless := exampleSheet(w), ""
	for column := firstSample; column < len(s[0]); column += 5 {
		hopeless += s[0][column] + "\n"
		for _, row := range s[15:] {
			row[column] = "./."
		}
	}
	w.write("in.vcf", s.vcf())
	w.write("hopeless.txt", hopeless)
	const call = "call --no-report --window 50kb "
	for _, flags := range [][2]string{
		{"-K 2", ""},
		{"--labels example.labels.tsv --max-samples 20", "--mind 0.5"},
	} {
		w.ok(call + flags[0] + " --vcf in.vcf --remove hopeless.txt --out removed")
		for _, input := range []string{"in.vcf", "-"} {
			cmd := w.command(call + flags[0] + " " + flags[1] + " --out dropped --vcf " + input)
			cmd.Stdin = strings.NewReader(s.vcf())
			w.contains(w.succeeds(cmd).stderr, "warning: --mind 0.", "S1 (", " to --mind")
			for _, table := range []string{".blocks.tsv", ".variants.tsv", ".populations.tsv"} {
				if w.read("dropped"+table) != w.read("removed"+table) {
					t.Errorf("%v from %s: %s differs", flags, input, table)
				}
			}
		}
	}
	// Where samples are not clustered, none is dropped unless asked.
	for _, flags := range []string{"-K 1", "--labels example.labels.tsv", "-K 2 --mind 1"} {
		got := w.ok(call + "--vcf in.vcf " + flags).stderr
		if w.contains(got, "--geno 0.3 would pass"); strings.Contains(got, "to --mind") {
			t.Errorf("%s drops samples:\n%s", flags, got)
		}
	}
	w.contains(w.ok(call+"--vcf in.vcf -K 1 --mind 0").stderr, "warning: --mind 0 dropped")
}

func TestMindAgreesWithPLINK(t *testing.T) {
	w := newWorkspace(t)
	s, random := exampleSheet(w), rand.New(rand.NewPCG(1, 2))
	for column := firstSample; column < len(s[0]); column++ {
		lacking := math.Pow(random.Float64(), 4)
		for _, row := range s[1:] {
			if random.Float64() < lacking {
				row[column] = "./."
			}
		}
	}
	w.write("in.vcf", s.vcf())
	const filters = "--mind 0.4 --geno 0.08 --maf 0.1 "
	for _, step := range []string{"--missing", filters + "--write-samples --write-snplist"} {
		genotest.Run(t, "plink2", append(strings.Fields(step+" --threads 1 --memory 640"),
			"--vcf", w.path("in.vcf"), "--out", w.path("plink"))...)
	}
	w.ok("call --vcf in.vcf -K 1 --no-report " + filters)
	column := func(name string, at int) (values []string) {
		for _, row := range w.rows(name) {
			values = append(values, row[at])
		}
		return values
	}
	if !slices.Equal(column("ldblocks.populations.tsv", 1), column("plink.id", 0)) {
		t.Error("other samples are kept")
	}
	if ours := column("ldblocks.variants.tsv", 2); !slices.Equal(ours, column("plink.snplist", 0)) || len(ours) < 20 {
		t.Errorf("other variants are kept: %v", ours)
	}
	rates := column("ldblocks.samples.tsv", 3)
	for i, text := range column("plink.smiss", 3) {
		missing, _ := strconv.ParseFloat(text, 64)
		if rate, _ := strconv.ParseFloat(rates[i], 64); math.Abs(rate+missing-1) > 1e-3 {
			t.Fatalf("sample %d has call rate %s, and PLINK says %s are missing", i+1, rates[i], text)
		}
	}
}

func TestShuffledVariantsGiveTheSameTables(t *testing.T) {
	w := newWorkspace(t)
	s := exampleSheet(w)
	w.write("sorted.vcf", s.vcf())
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(s)-1, func(i, j int) { s[i+1], s[j+1] = s[j+1], s[i+1] })
	w.write("shuffled.vcf", s.vcf())
	for _, command := range []string{"call", "cluster"} {
		w.ok(command + " -K 2 --no-report --vcf sorted.vcf --out a" + command)
		got := w.ok(command + " -K 2 --no-report --vcf shuffled.vcf --out b" + command)
		w.contains(got.stderr, "warning: the input is not sorted")
		w.sameTables("a"+command, "b"+command)
	}
	w.fails(exitFailed, "call --vcf sorted.vcf --vcf shuffled.vcf", "come twice", "shuffled.vcf")
}
