package scan

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"ldblocks/core/geno"
)

func TestLossesAreExplained(t *testing.T) {
	note := func(every int, notes geno.Notes, quality float32) func(*input) {
		return func(in *input) {
			for j := 0; j < len(in.variants); j += every {
				v := &in.variants[j]
				v.Notes, v.Quality, v.Filter = notes, quality, []string{"LowQual", "q10", "LowQual"}[j%3]
			}
		}
	}
	minInfo := func(least float64, change func(*input)) func(*input) {
		return func(in *input) { change(in); in.MinQuality = least }
	}
	for _, c := range []struct {
		change func(*input)
		want   string // "" for silence
	}{
		{func(*input) {}, ""},
		{note(50, geno.FailedFilter, 0), ""},
		{note(2, geno.FailedFilter, 0), `failing FILTER (100 "LowQual", 50 "q10"); --keep-failed`},
		{note(1, geno.FailedFilter, 0), `error: no variants are left of 300: the filters took 300 failing FILTER (2`},
		{note(50, geno.Imputed, 0.2), ""},
		{note(3, geno.Imputed, 0.9), ""},
		{note(3, geno.Imputed, 0.2), "poorly imputed, with a quality under 0.5, which blurs their LD; drop them with"},
		{minInfo(0.7, note(1, geno.Imputed, 0.7)), ""},
		{minInfo(0.8, note(1, geno.Imputed, 0.7)), "under --min-info 0.8 (--min-info 0.7 would pass 300 of them)"},
		{minInfo(0.8, func(*input) {}), "--min-info had no effect"},
		{func(in *input) { in.MAF = 0.49 }, "rarer than --maf 0.49; --maf 0."},
	} {
		in := newInput(1, 50, 300, 0.01)
		c.change(in)
		if got := in.outcome(t); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestLowQualityIsCountedBeforeCalls(t *testing.T) {
	in := newInput(1, 50, 30, 0)
	in.MinQuality = 0.8
	for j := range 10 {
		in.variants[j].Notes, in.variants[j].Quality = geno.Imputed, float32(j)/10
		in.variants[j].Calls.Reset(50)
	}
	if lost := in.load(t, NoVariants).Lost; lost.LowQuality != 8 || lost.Monomorphic < 2 {
		t.Errorf("lost %+v", lost)
	}
}

func TestTheAdvisedLimitKeepsMost(t *testing.T) {
	advice := regexp.MustCompile(`--geno ([\d.]+) would pass (\d+)`)
	for seed, missing := range []float64{0.16, 0.25, 0.4, 0.8} {
		in := newInput(uint64(seed), 100, 400, missing)
		in.AllowEmpty = true
		before := in.load(t, NoVariants)
		match := advice.FindStringSubmatch(in.warnings)
		if match == nil || before.VariantsKept > 0 && !before.Depleted {
			t.Fatalf("%g missing: %d are kept, and the warnings are %q", missing, before.VariantsKept, in.warnings)
		}
		in.MaxMissing, _ = strconv.ParseFloat(match[1], 64)
		after := in.load(t, NoVariants)
		passed := before.Lost.Missingness - after.Lost.Missingness
		if fmt.Sprint(passed) != match[2] || after.Lost.Missingness > 80 || after.Depleted || in.warnings != "" {
			t.Errorf("after %q, %d pass, and the warnings are %q", match[0], passed, in.warnings)
		}
	}
}
