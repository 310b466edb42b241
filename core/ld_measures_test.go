package core

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/floats"

	"ldblocks/core/geno"
	"ldblocks/core/internal/even"
)

// A measured is a pair with whichever measures were chosen, each by population.
type measured struct {
	A, B                   geno.Site
	IndexA, IndexB         int64
	Weight, Rho, R, DPrime []float32
}

func (c *cohort) measure(t testing.TB, choice PairOptions) (all []measured, pops *Populations) {
	t.Helper()
	opts := c.opts
	opts.Pairs = choice
	result, err := LD(t.Context(), c.source(), opts, Output{Pairs: func(p *Pairs) error {
		for j, b := range p.B {
			at := func(values [][]float32) []float32 {
				return convert(values, func(v []float32) float32 { return v[j] })
			}
			m := measured{A: p.A, B: b, IndexA: p.Index, IndexB: p.Index + int64(p.After[j])}
			if m.Rho, m.R, m.DPrime = at(p.Rho), at(p.R), at(p.DPrime); p.Weight != nil {
				m.Weight = []float32{p.Weight[j]}
			}
			all = append(all, m)
		}
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	return all, result.Populations
}

func plainR(table [9]int) float64 {
	var n, x, y, xx, yy, xy int
	for cell, count := range table {
		a, b := cell/3, cell%3
		n, x, y = n+count, x+count*a, y+count*b
		xx, yy, xy = xx+count*a*a, yy+count*b*b, xy+count*a*b
	}
	return float64(n*xy-x*y) / math.Sqrt(float64((n*xx-x*x)*(n*yy-y*y)))
}

// plainDPrimes tries a grid of D′ on a table, and returns each |D′| that is about
// as likely as the best.
func plainDPrimes(table [9]int) (likeliest []float64) {
	var n, p, q float64
	for cell, count := range table {
		n, p, q = n+float64(2*count), p+float64(count*(cell/3)), q+float64(count*(cell%3))
	}
	p, q = p/n, q/n
	const steps = 200
	var fits [2*steps + 1]float64
	for i := range fits {
		d := float64(i-steps) / steps
		d = max(d, 0)*min(p*(1-q), q*(1-p)) + min(d, 0)*min(p*q, (1-p)*(1-q))
		f := [4]float64{(1-p)*(1-q) + d, (1-p)*q - d, p*(1-q) - d, p*q + d}
		var chance [9]float64
		for a := range f {
			for b := range f {
				chance[3*(a/2+b/2)+a%2+b%2] += max(f[a], 0) * max(f[b], 0)
			}
		}
		for cell, count := range table {
			if count > 0 {
				fits[i] += float64(count) * math.Log(chance[cell])
			}
		}
	}
	best := slices.Max(fits[:])
	for i, fit := range fits {
		if fit > best-1e-6 {
			likeliest = append(likeliest, math.Abs(float64(i-steps))/steps)
		}
	}
	return likeliest
}

func TestRAndDPrimeMatchThePlainTwin(t *testing.T) {
	for _, missing := range []float64{0, 0.0005, 0.04} {
		c := simulatedCohort(t, 500, missing)
		swapAlleles(c)
		all, pops := c.measure(t, PairOptions{NoRho: true, R: true, DPrime: true})
		calls, partial := c.callsOf(), 0
		for _, p := range all {
			for k, table := range plainTables(calls[p.A], calls[p.B], pops) {
				if got, want := float64(p.R[k]), plainR(table); !near(got, want, 1e-7) {
					t.Fatalf("%v: r = %g, want %g", table, got, want)
				}
			}
		}
		for _, p := range even.Pick(all, 400) {
			for k, table := range plainTables(calls[p.A], calls[p.B], pops) {
				got := float64(p.DPrime[k])
				if math.IsNaN(plainR(table)) {
					continue
				}
				want := plainDPrimes(table)
				if !slices.ContainsFunc(want, func(d float64) bool { return near(got, d, 0.005) }) {
					t.Fatalf("%v: D′ = %g, want one of %g", table, got, want)
				} else if got < 0.99 {
					partial++
				}
			}
		}
		if partial < 200 || all[0].Rho != nil || all[0].Weight != nil {
			t.Errorf("%d values of D′ under 1 were checked, and the first pair is %v", partial, all[0])
		}
	}
}

func TestMinR2OnlyDropsPairs(t *testing.T) {
	c := simulatedCohort(t, 500, 0.002)
	swapAlleles(c)
	choice := PairOptions{R: true, DPrime: true}
	all, _ := c.measure(t, choice)
	kept := c.call(t).Variants
	for _, p := range all {
		if kept[p.IndexA].Site != p.A || kept[p.IndexB].Site != p.B {
			t.Fatalf("%v has the wrong indices", p)
		}
	}
	for _, choice.MinR2 = range []float64{0.25, 1} {
		want := slices.DeleteFunc(slices.Clone(all), func(p measured) bool {
			return !slices.ContainsFunc(p.R, func(r float32) bool { return float64(r*r) > choice.MinR2-1e-7 })
		})
		got, _ := c.measure(t, choice)
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" || len(want) == 0 || len(want) == len(all) {
			t.Errorf("r² ≥ %g keeps %d of %d pairs, want %d\n%s", choice.MinR2, len(got), len(all), len(want), diff)
		}
	}
}

func TestAnOverviewThinsThePairs(t *testing.T) {
	c := simulatedCohort(t, 900, 0.01)
	swapAlleles(c)
	all, pops := c.measure(t, PairOptions{R: true})
	const lead, step = 300, 3
	var sites []geno.Site
	var withLead []float32 // in the last population
	got, _ := c.measure(t, PairOptions{R: true, Overview: &Overview{
		MostPairs: int64(len(all) / (step*step - 1)),
		Site:      func(s *geno.Site) error { sites = append(sites, *s); return nil },
		Lead:      func() int64 { return lead },
		LeadR:     func(r [][]float32) { withLead = append(withLead, r[2]...) },
	}})
	want := slices.DeleteFunc(all, func(p measured) bool { return p.IndexA%step != 0 || p.IndexB%step != 0 })
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" || len(withLead) != len(sites) {
		t.Fatalf("%d of %d variants were compared with the lead\n%s", len(withLead), len(sites), diff)
	}
	calls := c.callsOf()
	for i, site := range sites {
		want := plainR(plainTables(calls[sites[lead]], calls[site], pops)[2])
		if !near(float64(withLead[i]), want, 1e-7) {
			t.Fatalf("variant %d has r = %g with the lead, want %g", i, withLead[i], want)
		}
	}
}

// filledScores returns a population's genotypes with their mean for each missing
// call, centred and of unit length, or zeros if they are constant.
func filledScores(calls geno.Calls, of []int, pop int) (scores []float64, frequency float64) {
	var sum, called float64
	for s, k := range of {
		if g := calls.At(s); k == pop && g != geno.Missing {
			sum, called = sum+float64(g), called+1
		}
	}
	scores = make([]float64, len(of))
	for s, k := range of {
		if g := calls.At(s); k == pop && g != geno.Missing {
			scores[s] = float64(g) - sum/called
		}
	}
	if length := floats.Norm(scores, 2); length > 0 {
		floats.Scale(1/length, scores)
	}
	return scores, sum / called / 2
}

func TestMatricesMatchThePlainTwin(t *testing.T) {
	for _, missing := range []float64{0, 0.05} {
		c := simulatedCohort(t, 250, missing)
		swapAlleles(c)
		calls, checked := c.callsOf(), 0
		var pops *Populations
		c.opts.Pairs.Matrix = func(m *Matrix) error {
			scores, constant := make([][]float64, len(m.Sites)), 0
			for i, site := range m.Sites {
				var frequency float64
				scores[i], frequency = filledScores(calls[site], pops.Of, m.Population)
				if floats.Norm(scores[i], 2) == 0 {
					constant++
				}
				if !near(m.Frequency[i], frequency, 1e-12) || m.At(i, i) != 1 {
					t.Fatalf("%v: frequency %g, want %g; or its own r is not 1", site, m.Frequency[i], frequency)
				}
				for j := range i {
					want := floats.Dot(scores[i], scores[j])
					if !near(m.At(i, j), want, 1e-12) || m.At(j, i) != m.At(i, j) {
						t.Fatalf("r(%d, %d) = %g, want %g", i, j, m.At(i, j), want)
					}
				}
			}
			if checked++; m.Constant != constant || constant == 0 || len(m.Sites) < 150 {
				t.Errorf("%d of %d variants are constant, want %d", m.Constant, len(m.Sites), constant)
			}
			return nil
		}
		start := func(p *Populations) error { pops = p; return nil }
		if _, err := LD(t.Context(), c.source(), c.opts, Output{Start: start}); err != nil || checked != 3 {
			t.Errorf("%d matrices, and %v", checked, err)
		}
	}
}
