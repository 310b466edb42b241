package main

import (
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

// newSequelWorkspace has small.vcf, a part of the example, and its run "run".
func newSequelWorkspace(t *testing.T) *workspace {
	w := newWorkspace(t)
	var small strings.Builder
	for line := range strings.Lines(w.gunzip("example.vcf.gz")) {
		if fields := strings.SplitN(line, "\t", 3); line[0] == '#' || fields[0] != "chr3" && len(fields[1]) <= 5 {
			small.WriteString(line)
		}
	}
	w.write("small.vcf", small.String())
	w.ok("call --vcf small.vcf --labels example.labels.tsv --no-report --out run")
	return w
}

func (w *workspace) gunzip(name string) string {
	w.t.Helper()
	in, err := gzip.NewReader(strings.NewReader(w.read(name)))
	w.must(err)
	text, err := io.ReadAll(in)
	w.must(err)
	return string(text)
}

func (w *workspace) sameFiles(a, b string, suffixes ...string) {
	w.t.Helper()
	for _, suffix := range suffixes {
		if w.read(a+suffix) != w.read(b+suffix) {
			w.t.Errorf("%s%s and %s%[2]s differ", a, suffix, b)
		}
	}
}

func TestHaplotypeFiles(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	// Ten diploids, five haploids, and one whose two heterozygotes are in different phase sets.
	var names, first, second string
	for i, calls := range slices.Concat(
		slices.Repeat([]string{"0|1:7 0|1:7", "1|1:7 1|1:7", "0|0:7 0|0:7"}, 3), []string{"./.:7 ./.:7"},
		slices.Repeat([]string{"1:7 1:7"}, 5), []string{"0|1:7 1|0:8"},
	) {
		a, b, _ := strings.Cut(calls, " ")
		names, first, second = names+"\ts"+strconv.Itoa(i), first+"\t"+a, second+"\t"+b
	}
	w.write("in.vcf", "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"+names+
		"\nX\t10\ta\tC\tT\t.\t.\t.\tGT:PS"+first+"\nX\t25\tb\tG\tA\t.\t.\t.\tGT:PS"+second+"\n")
	w.ok("call --vcf in.vcf -K 1 --no-report --out run")
	before := w.snapshot()
	w.ok("haplotypes --from run --vcf in.vcf")

	want := "#HAPLOTYPE SUBBLOCK BLOCK CHROM FIRST LAST VARIANTS ALLELES FREQ FREQ_POP1\n" +
		"X_10_25_h1 X_10_25 X_10_25 X 10 25 2 11 0.6 0.6\n" +
		"X_10_25_h2 X_10_25 X_10_25 X 10 25 2 00 0.4 0.4\n"
	if got := w.read("run.haplotypes.tsv"); got != strings.ReplaceAll(want, " ", "\t") {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	w.contains(strings.ReplaceAll(w.gunzip("run.haplotypes.vcf.gz"), "\t", " "), " FORMAT s0 s1 ",
		"\nX 10 X_10_25_h1 C <H1> . PASS END=25 GT 0/1 1/1 0/0 0/1 1/1 0/0 0/1 1/1 0/0 ./. 1 1 1 1 1 0/1\n",
		"\nX 10 X_10_25_h2 C <H2> . PASS END=25 GT 0/1 0/0 1/1 0/1 0/0 1/1 0/1 0/0 1/1 ./. 0 0 0 0 0 0/1\n")
	w.must(os.Remove(w.path("run.haplotypes.tsv")))
	w.must(os.Remove(w.path("run.haplotypes.vcf.gz")))
	w.unchanged(before)
}

func TestSequelsDependOnlyOnTheData(t *testing.T) {
	t.Parallel()
	w := newSequelWorkspace(t)
	suffixes := []string{".haplotypes.tsv", ".haplotypes.vcf.gz", ".tags.txt", ".proxies.tsv"}
	both := func(flags string) {
		w.ok("haplotypes --from run " + flags)
		w.ok("tag --from run " + flags)
	}
	both("--vcf small.vcf --threads 1")

	lines := strings.SplitAfter(w.read("small.vcf"), "\n")
	slices.Reverse(lines[slices.IndexFunc(lines, func(line string) bool { return line[0] != '#' }):])
	w.write("unsorted.vcf", strings.Join(lines, ""))
	both("--vcf unsorted.vcf --threads 5 --memory 200MB --out unsorted")
	w.sameFiles("run", "unsorted", suffixes...)

	both("--vcf small.vcf --region 1 --out one")
	both("--vcf small.vcf --region chr2 --out two")
	for _, suffix := range []string{".haplotypes.tsv", ".tags.txt", ".proxies.tsv"} {
		parts := append(w.rows("one"+suffix), w.rows("two"+suffix)...)
		if !slices.EqualFunc(w.rows("run"+suffix), parts, slices.Equal) {
			t.Errorf("the chromosomes' %s do not add up to the whole", suffix)
		}
	}

	// PLINK 1.9 makes the minor allele the first, and drops the "chr".
	genotest.Run(t, "plink1.9", "--vcf", w.path("small.vcf"), "--make-bed", "--memory", "500",
		"--out", w.path("swapped"))
	both("--bfile swapped --out swapped")
	w.sameFiles("run", "swapped", suffixes...)
}

func TestSequelsOfAReleasedMerge(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	flags := []string{"--from", testdata(t, "format1/parts/genome"), "--vcf", testdata(t, "format1/parts/sim.vcf.gz")}
	w.ok("haplotypes --out old", flags...)
	w.contains(w.read("old.haplotypes.tsv"), "\tFREQ_POP2\n", "\tchr1\t", "\tchr2\t")
	w.contains(w.ok("tag --out old", flags...).stderr, "70 of the run")
}

func TestSequelsRefuse(t *testing.T) {
	t.Parallel()
	w := newSequelWorkspace(t)
	text := w.read("small.vcf")
	w.write("renamed.vcf", strings.Replace(text, "\tS7\t", "\tstranger\t", 1))
	w.write("chr1.vcf", text[:strings.Index(text, "\nchr2\t")+1])
	w.write("tetraploid.vcf", strings.ReplaceAll(text, "\t0/1", "\t0/0/0/1"))
	for _, command := range []string{"haplotypes", "tag"} {
		w.fails(exitBadFlag, command+" --vcf small.vcf", "--from")
		w.fails(exitBadFlag, command+" --from run", "no genotypes")
		from := command + " --from run --vcf "
		w.fails(exitFailed, from+"renamed.vcf", "not those of run", "399 of its 400 samples")
		w.fails(exitFailed, from+"chr1.vcf", "none on chromosome chr2", "--region")
		w.fails(exitFailed, from+"tetraploid.vcf", "tetraploid.vcf, line", "polyploid")
		w.fails(exitFailed, from+"small.vcf --region 3", `no variant on chromosome "3"`)
		w.fails(exitFailed, from+"small.vcf --region 2:5Mb-6Mb", "no variant in --region")
	}
	w.fails(exitBadFlag, "haplotypes --from run --vcf small.vcf --coverage 0", "above 0")
	w.write("run.tags.txt", "snp2\n")
	w.fails(exitBadFlag, "tag --from run --vcf small.vcf --include run.tags.txt", "run.tags.txt")
}

func TestGWASProgramsTestHaplotypes(t *testing.T) {
	t.Parallel()
	w := newSequelWorkspace(t)
	w.ok("haplotypes --from run --vcf small.vcf")
	records := splitRows(w.gunzip("run.haplotypes.vcf.gz"))
	cause, trait := records[len(records)/2], "#IID\tY\n"
	for i, call := range cause[9:] {
		trait += fmt.Sprintf("S%d\t%.3f\n", i+1, 5+float64(strings.Count(call, "1"))+math.Sin(float64(i*i))/5)
	}
	w.write("trait.tsv", trait)
	strongest := func(name string, id, p int) string {
		rows := slices.DeleteFunc(w.rows(name), func(row []string) bool { return row[p] == "p_wald" || row[p] == "NA" })
		if 10*len(rows) < 9*len(records) {
			t.Errorf("%s has %d of %d haplotypes", name, len(rows), len(records))
		}
		slices.SortFunc(rows, func(a, b []string) int { return int(math.Copysign(1, w.number(a[p])-w.number(b[p]))) })
		return rows[0][id]
	}
	genotest.Run(t, "tabix", w.path("run.haplotypes.vcf.gz"))
	genotest.Run(t, "plink2", "--vcf", w.path("run.haplotypes.vcf.gz"), "--pheno", w.path("trait.tsv"),
		"--threads", "1", "--memory", "700", "--glm", "allow-no-covars", "cols=chrom,p",
		"--make-bed", "--out", w.path("gwas"))
	if got := strongest("gwas.Y.glm.linear", 1, 3); got != cause[2] {
		t.Errorf("PLINK 2 found %s, not %s", got, cause[2])
	}
	genotest.Run(t, "gemma", "-bfile", w.path("gwas"), "-lm", "1", "-outdir", w.dir, "-o", "gemma")
	if got := strongest("gemma.assoc.txt", 1, 10); got != cause[2] {
		t.Errorf("GEMMA found %s, not %s", got, cause[2])
	}
}

func TestPlotHaplotypes(t *testing.T) {
	t.Parallel()
	w := newSequelWorkspace(t)
	const plot = "plot --vcf small.vcf --region chr2:30000-90000 --haplotypes "
	w.ok(plot + "--from run --out found.svg")
	w.contains(w.read("found.svg"), ">Haplotypes<", ">Sub-blocks<", ">POP4<", ">others<")
	w.ok(plot + "--labels example.labels.tsv --out own.svg")
	w.contains(w.read("own.svg"), ">Haplotypes<", ">POP4<")

	for flags, same := range map[string]bool{
		"": true, "--coverage 0.5": false,
		"--coverage 0.5 --region chr2:1-50000": true, "--coverage 0.5 --region 1": true,
	} {
		w.ok("haplotypes --from run --vcf small.vcf " + flags)
		if w.ok(plot + "--from run --out read.svg"); (w.read("read.svg") == w.read("found.svg")) != same {
			t.Errorf("after haplotypes %s: is the picture the same? Want %t", flags, same)
		}
	}

	w.ok("haplotypes --from run --vcf small.vcf")
	w.write("run.haplotypes.tsv", strings.ReplaceAll(w.read("run.haplotypes.tsv"), "_h2\t", "_h9\t"))
	w.fails(exitFailed, plot+"--from run", "run.haplotypes.tsv", "damaged or altered")
	w.ok("call --vcf small.vcf -K 1 --no-report --out run")
	w.contains(w.ok(plot+"--from run").stderr, "made from an earlier run")
}
