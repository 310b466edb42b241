package segment

import (
	"math"
	"math/rand/v2"
	"testing"

	"ldblocks/core/internal/block/far"
)

// A sampledVariant has every weight back to firstNear, and some before it.
type sampledVariant struct {
	firstNear  int
	near, rest []uint16
	draws      []far.Draw
}

// gain returns, from the definition, its part of Σ (w − γ) for an interval from a variant on.
func (v sampledVariant) gain(from int, gamma int64) (gain int64) {
	for i, w := range v.near {
		if v.firstNear+i >= from {
			gain += int64(w) - gamma
		}
	}
	farthest := v.firstNear
	for k, w := range v.rest {
		farthest = v.firstNear - v.draws[k].Before
		if farthest >= from {
			gain += int64(v.draws[k].Stride) * (int64(w) - gamma)
		}
	}
	return gain - gamma*int64(max(farthest-from, 0))
}

// addSampledStripes gives s some stripes of random weights, and returns their variants.
func addSampledStripes(s *Segmenter, rng *rand.Rand, stripes int) (all []sampledVariant) {
	const stripe, near = 4, 3
	randomWeights := func(n int) (weights []uint16) {
		for range n {
			weights = append(weights, uint16(rng.IntN(100)))
		}
		return weights
	}
	for range stripes {
		firstNear := max(len(all)-near, 0)
		var draws []far.Draw
		for before := 1 + rng.IntN(2); before <= firstNear; before += draws[len(draws)-1].Stride {
			draws = append(draws, far.Draw{Before: before, Stride: 2 << (len(draws) / 3)})
		}
		if len(draws) > 0 {
			draws[len(draws)-1].Before = firstNear // so that every start is reached
		}
		var values [][]uint16
		for length := len(draws); len(values) < stripe; length -= rng.IntN(length+1) / 2 {
			values = append(values, randomWeights(length))
		}
		for i, weights := range far.NewWeights(draws, values) {
			v := sampledVariant{firstNear, randomWeights(len(all) - firstNear), values[i], draws}
			all = append(all, v)
			s.Add(int64(len(all)), v.near, weights, Mixed)
		}
	}
	return all
}

// Where a stripe reaches all the starts, and they are fewer than the leaders, each is a group
// of its own and the search is exact.
func TestSampledWeightsGiveTheBestPartition(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		s := Segmenter{Window: math.MaxInt64, Gamma: uint16(35 + rng.IntN(20))}
		variants := addSampledStripes(&s, rng, 1+rng.IntN(8))
		s.Finish()
		gain := func(from, to int) (sum int64) {
			for _, v := range variants[from:to] {
				sum += v.gain(from, int64(s.Gamma))
			}
			return sum
		}
		best := make([]int64, len(variants)+1)
		for to := 1; to < len(best); to++ {
			for from := range to {
				best[to] = max(best[to], best[from]+gain(from, to))
			}
		}
		from, score := 0, int64(0)
		for _, interval := range s.Take() {
			want := gain(from, from+interval.Variants)
			if got := interval.Weight - int64(s.Gamma)*pairsAmong(interval.Variants); got != want {
				t.Fatalf("the interval at %d gains %d, want %d", from, got, want)
			}
			from, score = from+interval.Variants, score+want
		}
		if from != len(variants) || score != best[from] {
			t.Fatalf("%d of %d variants score %d, want %d", from, len(variants), score, best[len(variants)])
		}
	}
}

func TestValuesSurviveOverflow(t *testing.T) {
	const index, gamma = 40_000_000, math.MaxUint16 // γ·C(index, 2) is over 2⁶³
	s := Segmenter{Gamma: gamma, count: index + 10, total: 3}
	from := s.newStart(&cut{index: index, score: 1000}, 1)
	if got, want := s.ending().value(&from), int64(1000-3-45*gamma); got != want {
		t.Errorf("the value is %d, want %d", got, want)
	}
}
