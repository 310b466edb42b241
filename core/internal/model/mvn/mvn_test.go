package mvn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"ldblocks/core/internal/model/precision"
)

// equicorrelated returns the Cholesky factor for n variables of correlation rho.
func equicorrelated(n int, rho float64) []float64 {
	s := precision.Identity(n)
	for at, v := range s.Data {
		s.Data[at] = max(v, rho)
	}
	l, _ := s.Cholesky()
	return l.Data
}

// With equal correlations the variables are independent given one factor, and
// the probability is an integral over that.
func TestAgainstOneFactorIntegral(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	cuts := []float64{math.Inf(-1), -1, 0.2, 1.3, math.Inf(1)}
	for _, n := range []int{1, 2, 5, 20} {
		for _, rho := range []float64{0, 0.3, 0.7} {
			lower, upper := make([]float64, n), make([]float64, n)
			for j := range n {
				a := rng.IntN(4)
				lower[j], upper[j] = cuts[a], cuts[a+1+rng.IntN(4-a)]
			}
			want := math.Log(quad.Fixed(func(f float64) float64 {
				p, given := distuv.UnitNormal.Prob(f), distuv.Normal{Mu: f * math.Sqrt(rho), Sigma: math.Sqrt(1 - rho)}
				for j := range n {
					p *= given.CDF(upper[j]) - given.CDF(lower[j])
				}
				return p
			}, -8, 8, 300, nil, 0))
			got := LogRectangle(equicorrelated(n, rho), lower, upper, Lattice(4000, n, rng))
			if !(math.Abs(got-want) < 0.03) {
				t.Errorf("%d variables, ρ = %g: got %g, want %g", n, rho, got, want)
			}
		}
	}
}

func TestFarTails(t *testing.T) {
	const n = 400
	// log P(X > x), from R's pnorm.
	for x, want := range map[float64]float64{3: -6.607726, 10: -53.23129, 40: -804.6084} {
		from, inf := slices.Repeat([]float64{x}, n), slices.Repeat([]float64{math.Inf(1)}, n)
		if got := LogRectangle(equicorrelated(n, 0), from, inf, Centre(n)) / n; !(math.Abs(got-want) < 1e-4) {
			t.Errorf("beyond %g: got %g for each variable, want %g", x, got, want)
		}
	}
}
