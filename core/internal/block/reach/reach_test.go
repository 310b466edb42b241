package reach

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/lanes"
	"ldblocks/core/internal/ld/pairs"
)

const samples, before = 300, 1500 // variants before the stripe

// A stretch is a stripe and the variants before it, evenly spaced. Those for which
// linked holds are copies of one, with a share of calls redrawn; the rest have no LD.
type stretch struct {
	spacing int64
	redrawn float64
	linked  func(index int) bool
}

// measure returns the stripe's band within reach, and that of the whole window.
func (s stretch) measure() (walked, whole *Band) {
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func() int { return rng.IntN(2) + rng.IntN(2) }
	original := make([]int, samples)
	for i := range original {
		original[i] = draw()
	}
	stripe, calls := Stripe{Top: before}, make([]geno.Calls, before+pairs.Stripe)
	for v := range calls {
		calls[v].Reset(samples)
		for i, genotype := range original {
			if !s.linked(v) || rng.Float64() < s.redrawn {
				genotype = draw()
			}
			calls[v].Set(i, genotype)
		}
		stripe.Sites = append(stripe.Sites, ld.Site{Site: geno.Site{Pos: int64(v+1) * s.spacing}})
	}
	layout := pairs.NewLayout(make([]int, samples), 1)
	for batch := range slices.Chunk(calls, pairs.Batch) {
		stripe.Calls = append(stripe.Calls, layout.NewLoader(nil).Split(batch)...)
	}
	worker := layout.NewWorker(&lanes.Kernels()[0], nil)
	walker := NewWalker(Options{
		Window: 1e9, Gamma: pairs.WeightUnit * 3 / 10, Grain: GrainFor(samples), Populations: 1, Layers: 1,
	})
	walked = walker.Measure(worker, stripe)
	stripe.Whole = true
	return walked, walker.Measure(worker, stripe)
}

func TestAWalkEndsWhereLDHasDiedOut(t *testing.T) {
	none := func(int) bool { return false }
	for _, c := range []struct {
		name        string
		stretch     stretch
		least, most int // partners of the stripe's first variant
	}{
		{"no LD: one patch", stretch{1000, 0, none}, 64, 64},
		{"no LD, dense: 15 kb", stretch{50, 0, none}, 300, 364},
		{"no LD, denser still: a bounded number", stretch{1, 0, none}, mostInHole, mostInHole},
		{"a block, and a patch more", stretch{1000, 0.1, func(v int) bool { return v >= before-400 }}, 464, 528},
		{"a block of the whole window", stretch{1000, 0.1, func(int) bool { return true }}, before, before},
		// The walk comes to the far end of the probe's zone, which is longer than the LD in it.
		{"across a hole", stretch{1000, 0.1, func(v int) bool { return v >= before || v/200 == 4 }}, 700, before - 1},
	} {
		walked, whole := c.stretch.measure()
		if n := len(walked.Rows[0][0].Weights); n < c.least || n > c.most {
			t.Errorf("%s: %d partners, want %d to %d", c.name, n, c.least, c.most)
		}
		var measured int64
		for i, row := range walked.Rows[0] {
			all := whole.Rows[0][i].Weights
			if measured += int64(len(row.Weights)); !slices.Equal(row.Weights, all[len(all)-len(row.Weights):]) {
				t.Fatalf("%s: variant %d has other weights than in the whole window", c.name, i)
			}
		}
		if walked.Measured != measured || walked.InWindow != whole.Measured {
			t.Errorf("%s: counted %d pairs of %d, want %d of %d", c.name,
				walked.Measured, walked.InWindow, measured, whole.Measured)
		}
	}
}

func TestCrossingR2IsEstimatedBeyondTheReach(t *testing.T) {
	// A third of the variants are in LD: too few for a block, but they cross every gap.
	walked, whole := stretch{1000, 0.35, func(v int) bool { return v%3 == 0 }}.measure()
	if walked.Measured > whole.Measured/5 {
		t.Fatalf("the walk measured %d pairs of %d, which leaves little to estimate", walked.Measured, whole.Measured)
	}
	crossing := func(b *Band, gap int) (r2 float64) {
		for _, change := range b.Balance[0] {
			if change.Index < gap {
				r2 += float64(change.R2) / pairs.R2Unit
			}
		}
		return r2
	}
	// About 11 of 32 drawn columns and 23 of 70 drawn rows are linked, so the estimate's error is about 30%.
	if got, want := crossing(walked, before), crossing(whole, before); math.Abs(got-want) > 0.5*want {
		t.Errorf("r² before the stripe: estimated %.0f, measured %.0f", got, want)
	}
	if rest := crossing(walked, before+pairs.Stripe); rest != 0 {
		t.Errorf("r² of %g crosses the end of the stripe", rest)
	}
}
