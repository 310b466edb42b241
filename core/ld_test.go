package core

import (
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"ldblocks/core/geno"
	"ldblocks/core/internal/even"
)

// checkAgainstTwin compares every so many pairs with the plain computation, and
// returns the greatest difference in ρ.
func checkAgainstTwin(t *testing.T, c *cohort, sampled int) (worst float64) {
	t.Helper()
	all, pops := c.ld(t)
	if len(all) == 0 {
		t.Fatal("no pairs")
	}
	calls := c.callsOf()
	for _, p := range even.Pick(all, sampled) {
		tables := plainTables(calls[p.A], calls[p.B], pops)
		weight, rho, borderline := plainLD(tables)
		if !borderline && !near(float64(p.Weight), weight, 5e-4) {
			t.Fatalf("%v: weight %g, want %g", tables, p.Weight, weight)
		}
		for k, want := range rho {
			got := float64(p.Rho[k])
			if !near(got, want, 5e-4) {
				t.Fatalf("%v: ρ = %g, want %g", tables[k], got, want)
			} else if !near(got, want, worst) {
				worst = max(got-want, want-got)
			}
		}
	}
	return worst
}

func TestPairsMatchThePlainTwin(t *testing.T) {
	checkAgainstTwin(t, simulatedCohort(t, 400, 0), 20_000)
	checkAgainstTwin(t, simulatedCohort(t, 400, 0.004), 20_000) // some patterns complete, some not

	wide := simulatedCohort(t, 3000, 0.03) // a window of several patches
	wide.variants, wide.opts.Window = wide.variants[:1500], 1_300_000
	checkAgainstTwin(t, wide, 10_000)
}

func TestEveryPairInTheWindowComesOnceInOrder(t *testing.T) {
	c := simulatedCohort(t, 700, 0)
	c.variants[20].Pos = c.variants[19].Pos
	c.opts.Window = c.variants[200].Pos - c.variants[40].Pos // met exactly
	kept := c.call(t).Variants
	var want, got [][2]string
	for i, a := range kept {
		for _, b := range kept[i+1:] {
			if b.Chrom == a.Chrom && b.Pos-a.Pos <= c.opts.Window {
				want = append(want, [2]string{a.ID, b.ID})
			}
		}
	}
	all, _ := c.ld(t)
	for _, p := range all {
		got = append(got, [2]string{p.A.ID, p.B.ID})
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// swapAlleles makes about half the variants count their other allele.
func swapAlleles(c *cohort) (swapped map[string]bool) {
	rng := rand.New(rand.NewPCG(1, 1))
	swapped = map[string]bool{}
	for _, v := range c.variants {
		if swapped[v.ID] = rng.IntN(2) == 0; swapped[v.ID] {
			v.Calls.Flip(len(c.samples))
		}
	}
	return swapped
}

func TestSwappingAllelesChangesOnlyTheSign(t *testing.T) {
	c := simulatedCohort(t, 200, 0.01)
	want, _ := c.ld(t)
	swapped := swapAlleles(c)
	for _, p := range want {
		for k := range p.Rho {
			if swapped[p.A.ID] != swapped[p.B.ID] {
				p.Rho[k] = -p.Rho[k]
			}
		}
	}
	got, _ := c.ld(t)
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}

func TestSampleOrderDoesNotMatter(t *testing.T) {
	c := simulatedCohort(t, 200, 0.01)
	shuffled := c.clone()
	shuffled.samples, shuffled.opts.Labels = nil, nil
	for to, from := range rand.New(rand.NewPCG(1, 1)).Perm(len(c.samples)) {
		shuffled.samples = append(shuffled.samples, c.samples[from])
		shuffled.opts.Labels = append(shuffled.opts.Labels, c.opts.Labels[from])
		for i, v := range c.variants {
			shuffled.variants[i].Calls.Set(to, v.Calls.At(from))
		}
	}
	want, _ := c.ld(t)
	got, _ := shuffled.ld(t)
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.EquateApprox(0, 1e-5)); diff != "" {
		t.Error(diff)
	}
}

func TestDroppingSamplesEqualsNeverHavingThem(t *testing.T) {
	c := simulatedCohort(t, 200, 0.03)
	fewer := c.clone()
	fewer.samples, fewer.opts.Labels = nil, nil
	var kept []int
	for s := range c.samples {
		if c.opts.KeepSample = append(c.opts.KeepSample, s%3 > 0); s%5 == 0 {
			c.opts.Labels[s] = ""
		} else if s%3 > 0 {
			kept = append(kept, s)
			fewer.samples = append(fewer.samples, c.samples[s])
			fewer.opts.Labels = append(fewer.opts.Labels, c.opts.Labels[s])
		}
	}
	for i, v := range c.variants {
		var calls geno.Calls
		calls.Reset(len(kept))
		for to, from := range kept {
			calls.Set(to, v.Calls.At(from))
		}
		fewer.variants[i].Calls = calls
	}
	want, _ := fewer.ld(t)
	got, _ := c.ld(t)
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}
