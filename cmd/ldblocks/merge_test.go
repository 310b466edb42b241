package main

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestMergeEqualsOneRun(t *testing.T) {
	w := newWorkspace(t)
	w.env = []string{"TMPDIR=" + w.dir}
	// A fourth chromosome of one variant has no blocks.
	text := strings.NewReplacer("chr3", "chr10").Replace(w.unzip("example.vcf.gz"))
	first := splitRows(text)[0]
	first[0] = "chrX"
	w.write("all.vcf", text+strings.Join(first, "\t")+"\n")
	w.ok("cluster --vcf all.vcf -K 4 --out pops")
	const call = "call --vcf all.vcf --labels pops.populations.tsv --window 100kb --per-population --maf 0.01 "
	w.ok(call + "--no-report --out single")

	var jobs []*exec.Cmd // at once, sharing the output and temporary folders
	for _, chrom := range []string{"chr1", "chr2", "chr10", "chrX"} {
		jobs = append(jobs, w.command(call+"--no-report --region "+chrom+" --out "+chrom))
		w.must(jobs[len(jobs)-1].Start())
	}
	for _, job := range jobs {
		w.succeeds(job)
	}
	w.ok("merge chrX chr10.summary.json chr1 chr2 --out merged")
	w.sameTables("single", "merged")
	want, got := w.summary("single"), w.summary("merged")
	diff := cmp.Diff(want.Counts, got.Counts) + cmp.Diff(want.Chromosomes, got.Chromosomes) +
		cmp.Diff(want.Populations, got.Populations)
	if diff != "" || len(got.Chromosomes) != 4 {
		t.Errorf("the summaries differ (-single +merged):\n%s", diff)
	}

	w.ok("merge chr1 chr10 --out odd")
	w.ok("merge chr2 chrX --out even")
	w.ok("merge even odd --out both")
	w.sameTables("single", "both")

	w.ok("merge even odd --cluster pops --out both")
	if w.read("both.pcs.tsv") != w.read("pops.pcs.tsv") ||
		*w.summary("both").Stability != *w.summary("pops").Stability {
		t.Error("--cluster did not carry over the principal components and stability")
	}
	if diff := cmp.Diff(w.summary("pops").Clustering, w.summary("both").Clustering); diff != "" {
		t.Errorf("the evidence differs (-cluster +merged):\n%s", diff)
	}
}

func TestMergeNamesTheRunItRefuses(t *testing.T) {
	w := newWorkspace(t)
	const call = "call --vcf example.vcf.gz --no-report "
	const labelled = call + "--labels example.labels.tsv "
	const second = "--region chr2:1-50kb "
	w.ok(labelled + "--region chr1:1-50kb --out a")
	w.write("drop.txt", "S7\n")
	swap := strings.NewReplacer("POP1", "POP2", "POP2", "POP1")
	w.write("swapped.tsv", swap.Replace(w.read("example.labels.tsv")))
	for line, want := range map[string]string{
		labelled + second + "--maf 0.1":             "--maf is 0.1 there, against 0.05",
		labelled + second + "--geno 0.2":            "--geno is 0.2",
		labelled + second + "--window 1Mb":          "--window is 1000000",
		labelled + second + "--resolution 0.5":      "--resolution is 0.5",
		labelled + second + "--seed 2":              "--seed is 2",
		labelled + second + "--mind 0.5":            "--mind is 0.5",
		labelled + second + "--exhaustive":          "--exhaustive is given",
		labelled + second + "--per-population":      "--per-population is given",
		labelled + second + "--keep-failed":         "--keep-failed is given",
		labelled + second + "--remove drop.txt":     "samples from run a (399 against 400; FID 0, IID S7 is only in a)",
		call + second + "--labels swapped.tsv":      "different labels from run a",
		labelled + "--region chr1:60kb-90kb":        "chromosome chr1 is given twice",
		"cluster --vcf example.vcf.gz -K 4":         "made by ldblocks cluster and has no blocks",
		"ld -K 1 --vcf example.vcf.gz --window 1kb": "made by ldblocks ld and has no blocks",
	} {
		w.ok(line + " --out b")
		w.fails(exitFailed, "merge a b", "run b", want)
		w.must(os.Remove(w.path("b.summary.json")))
	}
	w.fails(exitFailed, "merge a b c", "run b: b.summary.json is missing, so the run is unfinished", "run c: ")
	w.fails(exitFailed, "merge a a", "given twice")

	w.ok(labelled + second + "--out b")
	w.fails(exitBadFlag, "merge a b --out a", "is an input")
	for _, c := range []struct{ name, old, new, want string }{
		{"b.variants.tsv", "chr2", "chr3", "b.variants.tsv was altered"},
		{"b.blocks.bed", "\n", "\r\n", "b.blocks.bed was altered"},
		{"b.summary.json", `"format_version": 1`, `"format_version": 2`, "format version 2"},
		{"b.summary.json", `"outputs": [`, "", "b.summary.json is damaged"},
		{"b.summary.json", `".blocks.bed"`, `"/../a.blocks.bed"`, "not the suffix of an output"},
	} {
		text := w.read(c.name)
		w.write(c.name, strings.Replace(text, c.old, c.new, 1))
		w.fails(exitFailed, "merge a b", "run b", c.want)
		w.write(c.name, text)
	}
	before := w.snapshot()
	w.contains(w.ok("merge a b --dry-run").stdout, "2 runs with 2 chromosomes can be merged")
	w.unchanged(before)
	w.must(os.Remove(w.path("b.blocks.tsv")))
	w.fails(exitFailed, "merge a b", "run b: b.blocks.tsv is missing")
}

func TestMergeTakesSamplesInAnotherOrder(t *testing.T) {
	w := newWorkspace(t)
	var one, two strings.Builder
	for _, line := range strings.Split(w.unzip("example.vcf.gz"), "\n")[:2200] {
		fields := strings.Split(line, "\t")
		if !strings.HasPrefix(line, "chr2") {
			one.WriteString(line + "\n")
		}
		if slices.Reverse(fields[min(9, len(fields)):]); !strings.HasPrefix(line, "chr1") {
			two.WriteString(strings.Join(fields, "\t") + "\n")
		}
	}
	w.write("1.vcf", one.String())
	w.write("2.vcf", two.String())
	const call = "call --labels example.labels.tsv --window 50kb --no-report "
	w.ok(call + "--vcf 1.vcf --vcf 2.vcf --out single")
	w.ok(call + "--vcf 1.vcf --out a")
	w.ok(call + "--vcf 2.vcf --out b")
	w.ok("merge b a --out merged")
	w.sameTables("single", "merged")
}
