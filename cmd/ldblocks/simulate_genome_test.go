package main

import (
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

func TestTheExampleIsTheSimulators(t *testing.T) {
	w := newWorkspace(t)
	w.ok("simulate genome --out again " + exampleFlags)
	if w.unzip("again.vcf.gz") != w.unzip("example.vcf.gz") ||
		w.read("again.labels.tsv") != w.read("example.labels.tsv") ||
		w.read("again.truth.bed") != w.read("example.truth.bed") {
		t.Error("renew the example: ldblocks simulate genome --out testdata/example " + exampleFlags)
	}
}

func TestSimulatedBedIsWhatPLINKMakesOfTheVCF(t *testing.T) {
	w := newWorkspace(t)
	const simulate = "simulate genome --samples 131 --variants 200 --chromosomes 2 --missing 0.1 --out sim"
	w.ok(simulate)
	w.ok(simulate + " --format bed")
	genotest.Run(t, "tabix", "-p", "vcf", w.path("sim.vcf.gz"))
	genotest.Run(t, "plink2", "--vcf", w.path("sim.vcf.gz"), "--make-bed", "--output-chr",
		"chrM", "--memory", "640", "--out", w.path("plink"))
	for _, suffix := range []string{".bed", ".bim", ".fam"} {
		if w.read("sim"+suffix) != w.read("plink"+suffix) {
			t.Errorf("the %s file is not plink2's", strings.TrimPrefix(suffix, "."))
		}
	}
}
