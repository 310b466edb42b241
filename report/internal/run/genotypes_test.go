package run

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestGenotypeFlags(t *testing.T) {
	for want, s := range map[string]Summary{
		"[--bgen 'a b.bgen' --sample s]": {
			Genotypes:   []Genotypes{{Flag: "--bgen", Path: "a b.bgen", Sample: "s"}},
			CommandLine: []string{"ldblocks", "call", "--vcf", "not this"},
		},
		"[--vcf v --bfile b]": {CommandLine: []string{"ldblocks", "call", "--bfile=b", "--vcf", "v", "--vcf"}},
		"[--vcf all --vcf x]": {Merged: []Part{
			{CommandLine: []string{"--vcf", "all", "--region", "1"}},
			{CommandLine: []string{"--vcf", "all", "--region", "2"}},
			{CommandLine: []string{"--vcf", "x"}},
		}},
		"[]": {CommandLine: []string{"ldblocks", "fit", "--table", "t"}},
	} {
		if got := fmt.Sprint(s.GenotypeFlags()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestGenotypesAreFoundFromAnotherFolder(t *testing.T) {
	dir := t.TempDir()
	bed := filepath.Join(dir, "cohort.bed")
	if err := os.WriteFile(bed, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	s := Summary{CommandLine: []string{"--bfile", "cohort"}, Inputs: []Input{{Path: bed}}}
	check := func(when, want string) {
		if got := s.GenotypeFlags()[0].Path; got != want {
			t.Errorf("%s: got %s, want %s", when, got, want)
		}
	}
	t.Chdir(dir)
	check("in the run's folder", "cohort")
	t.Chdir(t.TempDir())
	check("elsewhere", filepath.Join(dir, "cohort"))
	os.Remove(bed)
	check("after a move", "cohort")
}
