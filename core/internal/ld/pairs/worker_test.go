package pairs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/lanes"
	"ldblocks/core/internal/ld/pairs/pairstest"
	"ldblocks/core/internal/ld/polychoric"
)

// A cohort is linked variants, some repeated, fixed in a population or lacking calls.
type cohort struct {
	of       []int // −1 for a sample that is left out
	calls    []geno.Calls
	layout   *Layout
	variants []*Variant
}

var fullSizes = []int{1000, 90, 30}

func newCohort(variants int) *cohort {
	const samples = 200
	rng, c := rand.New(rand.NewPCG(1, 1)), &cohort{}
	for range samples {
		c.of = append(c.of, rng.IntN(4)-1)
	}
	genotypes := make([]int, samples)
	for v := range variants {
		var calls geno.Calls
		calls.Reset(samples)
		for s := range genotypes {
			if v%5 != 4 && rng.IntN(8) == 0 {
				genotypes[s] = rng.IntN(3)
			}
			switch calls.Set(s, genotypes[s]); {
			case v%11 == 0 && c.of[s] == 2:
				calls.Set(s, 1)
			case v > variants/2 && v%7 == 0 && rng.IntN(10) == 0:
				calls.Set(s, geno.Missing)
			}
		}
		c.calls = append(c.calls, calls)
	}
	c.layout = NewLayout(c.of, len(fullSizes))
	c.layout.StandFor(fullSizes)
	for batch := range slices.Chunk(c.calls, Batch) {
		c.variants = append(c.variants, c.layout.NewLoader(nil).Split(batch)...)
	}
	return c
}

// plain is what the careful solver makes of one pair, counted sample by sample.
type plain struct {
	weight, r2   float64
	z2, pooledZ2 float64
	rho, own     [3]float64 // by population
	tables       int
	borderline   bool // rounding could decide whether a test passes
}

func (c *cohort) plain(a, b int) (p plain) {
	var tables [3][9]int
	var sizes [3]float64
	for s, k := range c.of {
		if k < 0 {
			continue
		}
		sizes[k]++
		if x, y := c.calls[a].At(s), c.calls[b].At(s); x != geno.Missing && y != geno.Missing {
			tables[k][3*x+y]++
		}
	}
	var solver polychoric.Solver
	var total, filtered, score, signed float64
	for k, table := range tables {
		p.rho[k] = math.NaN()
		if !solver.Load(table[:], 3, 3) {
			continue
		}
		n := float64(solver.N()) * float64(fullSizes[k]) / sizes[k]
		z := solver.Score()
		p.rho[k] = solver.Rho()
		if math.Abs(z) > 1.96 {
			p.own[k] = math.Abs(p.rho[k])
			signed += n * p.rho[k]
		} else {
			signed += n * pairstest.OneStepRho(table)
		}
		total += n
		filtered += n * p.own[k]
		score += math.Sqrt(n) * z
		p.r2 += n * pairstest.R2(table)
		p.z2 += z * z
		p.tables++
		p.borderline = p.borderline || math.Abs(math.Abs(z)-1.96) < 1e-3
	}
	total = max(total, 1)
	p.weight = filtered / total
	p.r2 /= total
	p.pooledZ2 = score * score / total
	if c.layout.Pooled && p.pooledZ2 > 1.96*1.96 {
		p.weight = max(p.weight, math.Abs(signed)/total)
	}
	p.borderline = p.borderline || math.Abs(math.Sqrt(p.pooledZ2)-1.96) < 1e-3
	return p
}

func TestWeighMatchesTheCarefulSolver(t *testing.T) {
	t.Run("pooled", func(t *testing.T) { checkWeigh(t, true) })
	t.Run("filtered", func(t *testing.T) { checkWeigh(t, false) })
}

func checkWeigh(t *testing.T, pooled bool) {
	const apart, rows, columns = 20, 60, 70
	c := newCohort(apart + columns)
	c.layout.Pooled = pooled
	set := Set{Rows: c.variants[:rows], Columns: c.variants[apart:]}
	for r := range rows {
		set.Spans = append(set.Spans, Span{max(0, r+1-apart), min(r+15, columns)})
	}
	patch, tests := NewPatch(4, 3), make([][]Tests, 4)
	for layer := range tests {
		tests[layer] = make([]Tests, columns)
	}
	c.layout.NewWorker(&lanes.Kernels()[0], nil).Weigh(set, apart, patch, tests)
	for r, span := range set.Spans {
		for column := span.From; column < span.To; column++ {
			want := c.plain(r, apart+column)
			for layer, weight := range append([]float64{want.weight}, want.own[:]...) {
				if got := float64(patch.Weights[layer][column][r]) / WeightUnit; math.Abs(got-weight) > 1e-3 &&
					!want.borderline {
					t.Fatalf("row %d, column %d, layer %d: weight %g, want %g", r, column, layer, got, weight)
				}
			}
			if d := apart + column - r; d <= Neighbours {
				got := tests[0][column].Test[d-1]
				if int(got.Apart) != d || int(got.Tables) != want.tables ||
					math.Abs(float64(got.Z2)-want.z2) > 1e-3*(1+want.z2) {
					t.Fatalf("row %d, column %d: %+v, want %d tables and Σ z² = %g", r, column, got, want.tables,
						want.z2)
				}
				if !pooled {
					want.pooledZ2 = 0
				}
				if math.Abs(float64(got.PooledZ2)-want.pooledZ2) > 1e-3*(1+want.pooledZ2) {
					t.Fatalf("row %d, column %d: %+v, want Z² = %g", r, column, got, want.pooledZ2)
				}
			}
		}
	}
}

func TestSummariesOfPartsAddUpToTheBlock(t *testing.T) {
	c := newCohort(Stripe + 20)
	w := c.layout.NewWorker(&lanes.Kernels()[0], nil)
	got := w.Summarise(c.variants, Span{0, Stripe})
	got.Add(w.Summarise(c.variants, Span{Stripe, len(c.variants)}))

	strength := make([]float64, len(c.variants))
	var rho, informative [3]float64
	var r2 []float64
	for b := range c.variants {
		for a := range b {
			p := c.plain(a, b)
			r2 = append(r2, p.r2)
			strength[a], strength[b] = strength[a]+p.weight, strength[b]+p.weight
			for k, r := range p.rho {
				if !math.IsNaN(r) {
					rho[k], informative[k] = rho[k]+math.Abs(r), informative[k]+1
				}
			}
		}
	}
	if most := slices.Max(strength); strength[got.Tag()] < most-1e-2 {
		t.Errorf("the tag weighs %g, and another variant %g", strength[got.Tag()], most)
	}
	if want := stat.Mean(r2, nil); math.Abs(got.MeanR2()-want) > 1e-5 {
		t.Errorf("mean r² %g, want %g", got.MeanR2(), want)
	}
	for k, mean := range got.MeanRho() {
		if want := rho[k] / informative[k]; math.Abs(mean-want) > 1e-4 {
			t.Errorf("population %d: mean |ρ| %g, want %g", k, mean, want)
		}
	}
}
