package far

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSumsEqualThoseOfTheValues(t *testing.T) {
	const gamma = 20_000
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		draws := make([]Draw, 1+rng.IntN(70))
		for k := range draws {
			draws[k].Stride = 2 << rng.IntN(20)
		}
		values := make([][]uint16, 5)
		weight, ending := make([]int64, len(draws)), make([]int64, len(draws))
		for i := range values[:4] { // the last has none
			for k := range 1 + rng.IntN(len(draws)) {
				values[i] = append(values[i], uint16(rng.Uint32()))
				weight[k] += int64(values[i][k])
			}
			ending[len(values[i])-1]++
		}
		all := NewWeights(draws, values)
		if s := all[0].Sample; !slices.Equal(s.Weight, weight) || !slices.Equal(s.Ending, ending) {
			t.Fatalf("the sample has %v and %v, want %v and %v", s.Weight, s.Ending, weight, ending)
		}
		if all[4].Sample != nil {
			t.Fatal("a variant without values has a sample")
		}
		for _, w := range all[:4] {
			var want int64
			for n := range len(draws) + 1 {
				if got := w.Excess(n, gamma); got != want {
					t.Fatalf("the excess of %d of %d draws is %d, want %d", n, len(w.Values), got, want)
				}
				if n < len(w.Values) {
					want += int64(draws[n].Stride) * (int64(w.Values[n]) - gamma)
				}
			}
		}
	}
}
