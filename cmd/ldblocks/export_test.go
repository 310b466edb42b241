package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ldblocks/core/geno/genotest"
)

// plink runs plink1.9 or plink2 in the workspace, with outputs named "plink".
func (w *workspace) plink(line string) string {
	w.t.Helper()
	w.t.Chdir(w.dir)
	words := strings.Fields(line + " --memory 640 --threads 1 --out plink")
	return genotest.Run(w.t, words[0], words[1:]...)
}

func (w *workspace) equal(what string, got, want []string) {
	w.t.Helper()
	if diff := cmp.Diff(want, got); diff != "" || len(want) == 0 {
		w.t.Errorf("%s (-want +got):\n%.1500s", what, diff)
	}
}

func columnOf(rows [][]string, i int) []string {
	var column []string
	for _, row := range rows {
		column = append(column, row[i])
	}
	return column
}

// wordRows splits a table that is padded with spaces, and drops its header.
func wordRows(text string) [][]string {
	var rows [][]string
	for line := range strings.Lines(text) {
		rows = append(rows, strings.Fields(line))
	}
	return rows[1:]
}

// crowdedExample writes crowded.vcf: the start of each chromosome of the
// example, with each variant one base after the last, or now and then at its
// position. Any coordinate that is off by one then takes in a wrong variant.
func (w *workspace) crowdedExample() {
	text := w.unzip("example.vcf.gz")
	lines := []string{text[:strings.Index(text, "\nchr1\t")]}
	for i, row := range splitRows(text) {
		if nth := i % 2000; nth < 300 {
			row[1] = strconv.Itoa(1 + nth - nth/7)
			lines = append(lines, strings.Join(row, "\t"))
		}
	}
	w.write("crowded.vcf", strings.Join(lines, "\n")+"\n")
}

// members returns "set variant" for each variant of the run p that is in a
// block or a region.
func (w *workspace) members(level string) []string {
	var all []string
	regions := w.rows("p.regions.tsv")
	for _, v := range w.rows("p.variants.tsv") {
		set := v[5]
		for _, r := range regions {
			pos := w.number(v[1])
			if level == "regions" && r[1] == v[0] && w.number(r[2]) <= pos && pos <= w.number(r[3]) {
				set = r[0]
			}
		}
		if set != "NA" {
			all = append(all, set+" "+v[2])
		}
	}
	slices.Sort(all)
	return all
}

// plinkSets returns the same of the sets that plink1.9 reads with the flags.
func (w *workspace) plinkSets(flags string) []string {
	w.plink("plink1.9 --bfile kept --write-set " + flags)
	var all []string
	for set := range strings.SplitSeq(w.read("plink.set"), "END\n") {
		words := strings.Fields(set)
		for _, id := range words[min(1, len(words)):] {
			all = append(all, words[0]+" "+id)
		}
	}
	slices.Sort(all)
	return all
}

// extracted returns the sorted IDs that a PLINK command keeps.
func (w *workspace) extracted(line string) []string {
	w.plink(line + " --bfile kept --write-snplist")
	return slices.Sorted(strings.FieldsSeq(w.read("plink.snplist")))
}

func TestConsumersSeeExactlyTheVariantsMeant(t *testing.T) {
	w := newWorkspace(t)
	w.crowdedExample()
	w.ok("call --vcf crowded.vcf --labels example.labels.tsv --window 90 --resolution 0.5 --no-report --out p")
	w.ok("regions --from p --count 12")
	variants := w.rows("p.variants.tsv")
	w.write("kept.txt", strings.Join(columnOf(variants, 2), "\n"))
	w.shell("plink2 --vcf crowded.vcf --extract kept.txt --make-bed --out kept")
	var sites strings.Builder
	for _, v := range variants {
		fmt.Fprintf(&sites, "%s\t%.0f\t%s\t%s\n", v[0], w.number(v[1])-1, v[1], v[2])
	}
	w.write("sites.bed", sites.String())

	for _, level := range []string{"blocks", "regions"} {
		want := w.members(level)
		if inBlocks := len(want) < len(variants); inBlocks != (level == "blocks") {
			t.Fatalf("%d of %d variants are in %s", len(want), len(variants), level)
		}
		var ids []string
		for _, member := range want {
			ids = append(ids, strings.Fields(member)[1])
		}
		slices.Sort(ids)
		export := "export --from p --level " + level + " --format "
		w.ok(export + "set --out sets.txt")
		w.ok(export + "range --chr-prefix strip --out ranges.txt")
		w.equal(level+" by --set", w.plinkSets("--set sets.txt"), want)
		w.equal(level+" by --make-set", w.plinkSets("--make-set ranges.txt"), want)
		w.equal(level+" by --extract range", w.extracted("plink1.9 --extract range ranges.txt"), ids)

		bed := "p." + level + ".bed"
		w.equal(level+" by --extract bed0", w.extracted("plink2 --extract bed0 "+bed), ids)
		w.equal("the format bed", []string{w.ok(export + "bed").stdout}, []string{w.read(bed)})
		var overlaps []string
		both := genotest.Run(t, "bedtools", "intersect", "-sorted", "-wa", "-wb", "-a", "sites.bed", "-b", bed)
		for _, row := range splitRows(both) {
			overlaps = append(overlaps, row[7]+" "+row[3])
		}
		w.equal(level+" by bedtools", slices.Sorted(slices.Values(overlaps)), want)
	}

	tags := columnOf(w.rows("p.blocks.tsv"), 6)
	var communities []string
	for _, v := range variants {
		if communities = append(communities, v[6]+" "+v[1]); v[5] == "NA" {
			tags = append(tags, v[2])
		}
	}
	w.ok("export --from p --format tags --out tags.txt")
	for _, plink := range []string{"plink1.9", "plink2"} {
		w.equal("tags by "+plink, w.extracted(plink+" --extract tags.txt"), slices.Sorted(slices.Values(tags)))
	}

	w.ok("export --from p --format bed12 --out communities.bed")
	genotest.Run(t, "bedtools", "merge", "-i", "communities.bed") // which refuses a file out of order
	var parts []string
	for _, row := range splitRows(genotest.Run(t, "bedtools", "bed12tobed6", "-i", "communities.bed")) {
		parts = append(parts, row[3]+" "+row[2])
	}
	w.equal("communities by bedtools", slices.Sorted(slices.Values(parts)),
		slices.Compact(slices.Sorted(slices.Values(communities))))
}

func TestPLINKBlocksAreLaidOutAsPLINKs(t *testing.T) {
	w := newWorkspace(t)
	const two = "--vcf example.vcf.gz --chr 1 --from-bp 1 --to-bp 100000 "
	w.plink("plink1.9 " + two + "--const-fid --blocks no-pheno-req")
	first := wordRows(w.read("plink.blocks.det"))[0]
	w.write("ids.txt", strings.ReplaceAll(first[5], "|", "\n"))
	w.ok("call --vcf example.vcf.gz -K 1 --extract ids.txt --resolution 0.01 --no-report --out p")
	w.ok("export --from p --format plink-blocks --chr-prefix strip --out ours.blocks")
	for suffix, lines := range map[string]int{".blocks": 1, ".blocks.det": 2} {
		want := strings.Join(strings.Split(w.read("plink"+suffix), "\n")[:lines], " ")
		w.equal(suffix, strings.Fields(w.read("ours"+suffix)), strings.Fields(want))
	}
}

func TestPLINKReadsTheCovariatesOfAwkwardLabels(t *testing.T) {
	w := newWorkspace(t)
	relabel := strings.NewReplacer("POP2", "East Asia", "POP3", "3", "POP4", "IID")
	w.write("odd.tsv", relabel.Replace(w.read("example.labels.tsv")))
	w.ok("call --vcf example.vcf.gz --labels odd.tsv --region chr1:1-50kb --no-report --out p")
	w.contains(w.ok("export --from p --format covar --out p.covar").stderr,
		`warning: population "East Asia" has the column name East_Asia`)
	var want []string
	for _, s := range w.rows("p.populations.tsv") {
		columns := map[string]string{"POP1": " 0 0 0", "East Asia": " 1 0 0", "3": " 0 1 0", "IID": " 0 0 1"}
		want = append(want, s[1]+columns[s[2]])
	}
	for _, plink := range []string{"plink1.9", "plink2"} {
		w.plink(plink + " --vcf example.vcf.gz --chr 1 --const-fid --covar p.covar --write-covar")
		var got []string
		for _, row := range wordRows(w.read("plink.cov")) {
			got = append(got, strings.Join(row[len(row)-4:], " "))
		}
		w.equal(plink+" --covar", got, want)
		w.contains(strings.Join(strings.Fields(w.read("plink.cov")), " "), "IID East_Asia POP_3 IID_2 ")
	}
}

func TestPLINKPutsEachSampleWithinItsPopulation(t *testing.T) {
	w := newWorkspace(t)
	w.write("drop.txt", "S7\n")
	w.ok("cluster --vcf example.vcf.gz -K 4 --remove drop.txt --no-report --out p")
	w.plink("plink1.9 --vcf example.vcf.gz --const-fid --within p.populations.tsv --write-cluster omit-unassigned")
	_, want, _ := strings.Cut(w.read("p.populations.tsv"), "\n")
	w.equal("--within", strings.Fields(w.read("plink.clst")), strings.Fields(want))
	if got := len(splitRows(w.ok("export --from p --format covar").stdout)); got != 1+399 {
		t.Errorf("the covariates of a run of cluster have %d lines", got)
	}
	w.fails(exitFailed, "export --from p --format set", "made by ldblocks cluster and has no blocks")
	w.fails(exitFailed, "regions --from p", "made by ldblocks cluster and has no blocks")
}

func TestExportRefusals(t *testing.T) {
	w := newWorkspace(t)
	w.ok("call --region chr1:1-200kb --no-report --out p " + quick)
	w.ok("regions --from p")
	for line, want := range map[string]string{
		"--format set":                                       "--from",
		"p --format set":                                     `unexpected argument "p"`,
		"--from p":                                           "one of plink-blocks, set,",
		"--from p --format vcf":                              "want one of plink-blocks",
		"--from p --format set --level genes":                "want one of blocks, regions",
		"--from p --format bed --chr-prefix yes":             "want one of keep, add, strip",
		"--from p --format tags --level regions":             "does not describe regions",
		"--from p --format bed --level blocks --regions p":   "--regions goes with --level regions",
		"--from p --format bed --out p.blocks.bed":           "is an input",
		"--from p --format bed --out ./p.regions.bed":        "the same file as the input",
		"--from p --format bed --out example.vcf.gz":         "the same file as the input",
		"--from p --format covar --out example.labels.tsv":   "the same file as the input",
		"--from p --format regenie --out p.summary.json/../": "names no file",
	} {
		w.fails(exitBadFlag, "export "+line, want)
	}
	w.fails(exitFailed, "export --from q --format set", "q.summary.json is missing")
	w.fails(exitFailed, "export --from p --format set --out none/x", "does not exist")
	w.fails(exitFailed, "export --from p --format set --regions q", "ldblocks regions --from p --out q")

	got := w.ok("export --from p --format regenie")
	w.contains(got.stderr, "warning: format regenie has 3 files")
	w.ok("export --from p --format regenie --out sets")
	if got.stdout != w.read("sets.setlist") || !w.exists("sets.annotations") || !w.exists("sets.masks") {
		t.Error("--out does not give the set list of standard output and the two other files")
	}
}
