package scan

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ldblocks/core/geno"
)

func TestUnsortedInputEqualsTheSorted(t *testing.T) {
	for name, disorder := range map[string]func([]geno.Variant){
		"shuffled": func(v []geno.Variant) {
			rand.New(rand.NewPCG(1, 2)).Shuffle(len(v), func(i, j int) { v[i], v[j] = v[j], v[i] })
		},
		"reversed in part": func(v []geno.Variant) { slices.Reverse(v[110:140]) },
		"returning":        func(v []geno.Variant) { copy(v, slices.Concat(v[:50], v[100:], v[50:100])) },
	} {
		for _, contents := range []Contents{AllVariants, OnlyCandidates, NoVariants, WholeVariants} {
			in, _ := withHopeless()
			in.MaxSampleMissing, in.piped = 0.9, true
			want := everything(t, in.load(t, contents))
			disorder(in.variants)
			store := in.load(t, contents)
			if store.Noted.OutOfOrder == 0 {
				t.Errorf("%s: no record is counted as out of order", name)
			}
			store.Noted.OutOfOrder = 0
			if diff := cmp.Diff(want, everything(t, store)); diff != "" {
				t.Errorf("%s, contents %d:\n%s", name, contents, diff)
			}
			if strings.Count(in.warnings, "not sorted") != 1 {
				t.Errorf("%s: the warnings are %q", name, in.warnings)
			}
		}
	}
}

func TestChromosomesKeepAnOrderThatTheyHave(t *testing.T) {
	in := newInput(1, 40, 90, 0)
	slices.Reverse(in.variants)
	if c := in.load(t, NoVariants).Chromosomes; len(c) != 3 || c[0].Name != "X" || c[2].Name != "2" {
		t.Errorf("got %v", c)
	}
}

func TestManyUnsortedVariantsGiveEvenCandidates(t *testing.T) {
	in := newInput(1, 8, 5*MostCandidates, 0)
	slices.Reverse(in.variants)
	candidates := in.load(t, OnlyCandidates).Candidates()
	var last geno.Site
	for i := range candidates.Len() {
		var calls geno.Calls
		site, err := candidates.Read(i, &calls)
		gap := site.Pos - last.Pos
		if err != nil || len(calls.Any) != 1 || site.Chrom == last.Chrom && (gap <= 0 || gap > 3000) {
			t.Fatalf("%v with calls %v follows %v; %v", site, calls, last, err)
		}
		last = site
	}
	if candidates.Len() != MostCandidates {
		t.Errorf("there are %d", candidates.Len())
	}
}

func TestOnlyARepeatedStretchIsRefused(t *testing.T) {
	renamed := func(v *geno.Variant) { v.ID += "b" }
	for _, c := range []struct {
		name     string
		from, to int // the variants that come again
		change   func(*geno.Variant)
		want     string
	}{
		{"all", 0, 300, nil, "error: the variants of 2:100-10000 come twice, the second time from variant 301 on"},
		{"overlap", 290, 300, nil, "error: the variants of X:29100-30000 come twice"},
		{"from PLINK", 10, 20, func(v *geno.Variant) { v.ID, v.Ref, v.Alt = "", v.Alt, v.Ref }, "error: "},
		{"renamed", 0, 60, renamed, "error: "},
		{"one record", 7, 8, nil, "are kept, and there are 1\n"},
		{"RAD loci", 10, 18, renamed, "are kept, and there are 8\n"},
		{"other alleles", 0, 300, func(v *geno.Variant) { v.Alt = "T" }, "returns to chromosome 2 after X)\n"},
	} {
		in := newInput(1, 20, 300, 0)
		in.MAF = 0
		for j := range in.variants {
			in.variants[j].Calls.Set(0, 1)
		}
		for _, v := range in.variants[c.from:c.to] {
			if c.change != nil {
				c.change(&v)
			}
			in.variants = append(in.variants, v)
		}
		if got := in.outcome(t); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
		if c.name == "all" {
			if in.variants = slices.Repeat(in.variants[:2], 2); !strings.Contains(in.outcome(t), "come twice") {
				t.Errorf("two variants given twice: got %q", in.outcome(t))
			}
		}
	}
}
