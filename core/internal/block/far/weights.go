package far

// The segmenter takes one variant after another, and would spend most of its time adding up
// far weights. So the worker that measures a stripe also makes the sums that it will ask for.

// A Draw is a variant that a stripe has drawn.
type Draw struct {
	Before int // how many variants it is before the first of the near ones
	Stride int
}

// A Sample is the draws of one stripe, nearest first, with sums over the stripe's variants.
type Sample struct {
	Draws []Draw
	// By draw: the sum of the weights to it, and of how many variants it is the farthest.
	Weight, Ending []int64

	pairsBefore []int64 // by draw, and after the last: the sum of the nearer draws' strides
}

// Weights are those of one variant to the nearest draws of its stripe's sample. The zero
// value has none.
type Weights struct {
	Sample *Sample
	Values []uint16 // nearest first

	sumsBefore []int64 // Σ stride·w of the draws before each multiple of sumEvery
}

// sumEvery makes the sums a quarter of the size of the values.
const sumEvery = 16

// NewWeights returns the weights of each variant of a stripe, given its values. It keeps
// the slices.
func NewWeights(draws []Draw, values [][]uint16) []Weights {
	weights := make([]Weights, len(values))
	if len(draws) == 0 {
		return weights
	}
	n := len(draws)
	sample := &Sample{Draws: draws, Weight: make([]int64, n), Ending: make([]int64, n), pairsBefore: make([]int64, n+1)}
	for k, draw := range draws {
		sample.pairsBefore[k+1] = sample.pairsBefore[k] + int64(draw.Stride)
	}
	for i, own := range values {
		if len(own) > 0 {
			weights[i] = sample.add(own)
		}
	}
	return weights
}

func (s *Sample) add(values []uint16) Weights {
	s.Ending[len(values)-1]++
	draws, weight := s.Draws[:len(values)], s.Weight[:len(values)]
	sums := make([]int64, len(values)/sumEvery+1)
	var sum int64
	for k, w := range values {
		weight[k] += int64(w)
		sum += int64(draws[k].Stride) * int64(w)
		if done := uint(k + 1); done%sumEvery == 0 {
			sums[done/sumEvery] = sum
		}
	}
	return Weights{s, values, sums}
}

// Reach returns how many variants before the near ones the weights stand for.
func (w Weights) Reach() int {
	if len(w.Values) == 0 {
		return 0
	}
	return w.Sample.Draws[len(w.Values)-1].Before
}

// Excess returns Σ stride·(w − γ) over the n nearest draws, or all if it has fewer.
func (w *Weights) Excess(n int, gamma uint16) int64 {
	n = min(n, len(w.Values))
	summed := n / sumEvery * sumEvery
	sum := w.sumsBefore[n/sumEvery]
	draws := w.Sample.Draws[summed:n]
	for k, value := range w.Values[summed:n] {
		sum += int64(draws[k].Stride) * int64(value)
	}
	return sum - int64(gamma)*w.Sample.pairsBefore[n]
}
