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
		stride := 2
		for k := range draws {
			if rng.IntN(8) == 0 && stride < 1<<20 {
				stride <<= 1 + rng.IntN(3)
			}
			draws[k].Stride = stride
		}
		values := make([][]uint16, 5)
		weight, ending := make([]int64, len(draws)), make([]int64, len(draws))
		length := len(draws)
		for i := range values[:4] { // the last has none
			length -= rng.IntN(length) / 2
			for k := range length {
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
		for i, w := range all[:4] {
			var want int64
			for n := range len(draws) + 1 {
				if got := w.Excess(n, gamma); got != want {
					t.Fatalf("the excess of %d of %d draws is %d, want %d", n, len(values[i]), got, want)
				}
				if n < len(values[i]) {
					want += int64(draws[n].Stride) * (int64(values[i][n]) - gamma)
				}
			}
		}
	}
}
