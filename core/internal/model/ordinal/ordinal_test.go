package ordinal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"ldblocks/core/internal/ld/polychoric"
)

// draw returns items that share one factor, with loadings up to strength.
func draw(rng *rand.Rand, n, mostCategories int, strength, missing float64) (items []Item, samples []int) {
	factor := make([]float64, n)
	for i := range factor {
		factor[i], samples = rng.NormFloat64(), append(samples, i)
	}
	for j := range 30 {
		item, cuts := Item{Values: []int{-3}}, []float64{}
		for a := range 1 + rng.IntN(mostCategories-1) {
			item.Values, cuts = append(item.Values, a*a), append(cuts, 5*rng.Float64()-2.5)
		}
		slices.Sort(cuts)
		loading := strength * math.Sin(7*rng.Float64())
		for _, f := range factor {
			code, _ := slices.BinarySearch(cuts, loading*f+math.Sqrt(1-loading*loading)*rng.NormFloat64())
			if j%2 == 0 && rng.Float64() < missing {
				code = Missing
			}
			item.Codes = append(item.Codes, byte(code))
		}
		items = append(items, item)
	}
	return items, samples
}

// Every pair must match the general solver on a plainly counted table, and
// gonum's Pearson correlation.
func TestPairsMatchPlainTwins(t *testing.T) {
	rng, worst := rand.New(rand.NewPCG(1, 1)), 0.0
	var solver polychoric.Solver
	series, pearson := Estimator{}, Estimator{Pearson: true}
	for round := range 36 {
		items, samples := draw(rng, []int{12, 100, 1500}[round%3], []int{2, 4, 4, 16}[round%4], 0.99, 0.2)
		g := NewGroup(items, samples)
		byLikelihood, byMoments := series.Block(g).pairs, pearson.Block(g).pairs
		for a, x := range items {
			for b, y := range items[:a] {
				counts := make([]int, len(x.Values)*len(y.Values))
				var xs, ys []float64
				for i := range samples {
					if r, c := int(x.Codes[i]), int(y.Codes[i]); r != Missing && c != Missing {
						counts[r*len(y.Values)+c]++
						xs, ys = append(xs, float64(x.Values[r])), append(ys, float64(y.Values[c]))
					}
				}
				got := byLikelihood[a*(a-1)/2+b]
				ok := got.N > 0
				if ok != solver.Load(counts, len(x.Values), len(y.Values)) {
					t.Fatalf("table %v: informative is %v", counts, ok)
				} else if !ok {
					continue
				}
				off := math.Abs(got.Rho - solver.Rho())
				if worst = max(worst, off); !(off < 2e-4) || math.Abs(got.Z-solver.Score()) > 1e-9 ||
					got.N != solver.N() {
					t.Fatalf("table %v: got %+v, want ρ = %g and z = %g", counts, got, solver.Rho(), solver.Score())
				}
				if got := byMoments[a*(a-1)/2+b]; !(math.Abs(got.Rho-stat.Correlation(xs, ys, nil)) < 1e-9) {
					t.Fatalf("table %v: Pearson's r is %g", counts, got.Rho)
				}
			}
		}
	}
	t.Logf("greatest difference in ρ: %.2g", worst)
}

func BenchmarkBlock(b *testing.B) {
	g := NewGroup(draw(rand.New(rand.NewPCG(2, 2)), 100, 4, 0.4, 0))
	var e Estimator
	for b.Loop() {
		e.Block(g)
	}
}
