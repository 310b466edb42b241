package main

import (
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

func TestTagsCoverByPLINKsCount(t *testing.T) {
	t.Parallel()
	w := newSequelWorkspace(t)
	w.ok("tag --from run --vcf small.vcf --r2 0.7 --maf 0.1")
	tags := strings.Fields(w.read("run.tags.txt"))
	members := map[string]string{}
	for _, row := range w.rows("run.populations.tsv") {
		members[row[2]] += row[1] + " " + row[1] + "\n"
	}
	needs := 0
	for label, list := range members {
		w.write("keep", list)
		genotest.Run(t, "plink1.9", "--vcf", w.path("small.vcf"), "--keep", w.path("keep"), "--freq", "--memory", "500",
			"--r2", "--ld-window", "9999", "--ld-window-r2", "0.7", "--out", w.path("judge"))
		tagged := slices.Clone(tags)
		for line := range strings.Lines(w.read("judge.ld")) {
			if f := strings.Fields(line); slices.Contains(tags, f[2]) || slices.Contains(tags, f[5]) {
				tagged = append(tagged, f[2], f[5])
			}
		}
		for line := range strings.Lines(w.read("judge.frq")) {
			if f := strings.Fields(line); f[4] != "MAF" && w.number(f[4]) >= 0.1 {
				if needs++; !slices.Contains(tagged, f[1]) {
					t.Errorf("%s has no tag in %s", f[1], label)
				}
			}
		}
	}
	if got := len(w.rows("run.proxies.tsv")); got != needs || len(tags) >= len(w.rows("run.variants.tsv")) {
		t.Errorf("%d tags and %d proxies, for %d common variants of a population", len(tags), got, needs)
	}
}

func TestTagLists(t *testing.T) {
	t.Parallel()
	w := newSequelWorkspace(t)
	w.ok("tag --from run --vcf small.vcf")
	proxies := w.rows("run.proxies.tsv")
	tags := strings.Fields(w.read("run.tags.txt"))
	other := proxies[slices.IndexFunc(proxies, func(row []string) bool { return row[0] != row[2] })][0]
	w.write("include.csv", "\ufeffSNP,why\r\n"+other+",known\r\n")

	const tag = "tag --from run --vcf small.vcf "
	got := w.ok(tag + "--include include.csv --forbid run.tags.txt --max-samples 60 --out again")
	w.contains(got.stderr, "with 1 from --include", "with no possible tag", "their TAG is NA in again.proxies.tsv")
	again := strings.Fields(w.read("again.tags.txt"))
	forbidden := func(id string) bool { return slices.Contains(tags, id) }
	if !slices.Contains(again, other) || slices.ContainsFunc(again, forbidden) {
		t.Errorf("got %v", again)
	}
	w.contains(w.read("again.proxies.tsv"), "#ID\tPOP\tTAG\tR2\n", "\tNA\tNA\n")
	if len(w.rows("again.proxies.tsv")) != len(proxies) {
		t.Error("variants were lost")
	}

	w.fails(exitFailed, tag+"--include include.csv --forbid include.csv", other+" is in both")
	w.write("typo.txt", "rs404\n")
	w.contains(w.ok(tag+"--include typo.txt").stderr, "no ID matches", "rs404")
	w.write("typo.txt", "rs404\n"+other+"\n")
	w.contains(w.ok(tag+"--include typo.txt").stderr, "only 1 of its 2 IDs")
}
