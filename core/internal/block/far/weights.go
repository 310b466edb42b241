package far

// The segmenter takes one variant after another, and would spend most of its time adding up
// far weights. So the worker that measures a stripe leaves it running sums in their place.
// It asks every variant of the stripe for its sums at the same few draws, and so those lie
// side by side in memory.
//
// Σ stride·w would not fit 32 bits, but Σ w does. Over the draws of one stride, the first is
// the stride times the second, plus a constant.

import "math/bits"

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

	// These two cover a draw and the nearer ones.
	pairs []int64    // by draw: Σ stride
	sums  [][]uint32 // by draw and variant: Σ w
	// constants are by the length in bits of a stride, and then by variant.
	constants [bits.UintSize][]int64
}

// Weights are those of one variant to the nearest draws of its stripe's sample. The zero
// value has none.
type Weights struct {
	Sample *Sample

	variant, draws int
}

// NewWeights returns the weights of each variant of a stripe, given its values, nearest
// first. No variant may have more than the one before. It keeps the draws, whose strides
// must be powers of two and never fall.
func NewWeights(draws []Draw, values [][]uint16) []Weights {
	weights := make([]Weights, len(values))
	if len(values) == 0 || len(values[0]) == 0 {
		return weights
	}
	n, size := len(draws), 0
	s := &Sample{Draws: draws, Weight: make([]int64, n), Ending: make([]int64, n)}
	for variant, own := range values {
		if len(own) > 0 {
			weights[variant] = Weights{s, variant, len(own)}
			s.Ending[len(own)-1]++
			size += len(own)
		}
	}
	s.sumUp(values, make([]uint32, size))
	return weights
}

// sumUp fills in the sums, in some storage.
func (s *Sample) sumUp(values [][]uint16, storage []uint32) {
	nearer, constants := make([]uint32, len(values)), make([]int64, len(values))
	var pairs int64
	stride := 0
	for k, draw := range s.Draws[:len(values[0])] {
		for len(values[len(values)-1]) <= k {
			values = values[:len(values)-1]
		}
		if draw.Stride != stride {
			constants = afterRise(constants, nearer[:len(values)], draw.Stride-stride)
			stride = draw.Stride
			s.constants[bits.Len(uint(stride))] = constants
		}
		sums := storage[:len(values)]
		var weight int64
		for variant, own := range values {
			sums[variant] = nearer[variant] + uint32(own[k])
			weight += int64(own[k])
		}
		pairs += int64(stride)
		s.Weight[k] = weight
		s.pairs, s.sums = append(s.pairs, pairs), append(s.sums, sums)
		nearer, storage = sums, storage[len(sums):]
	}
}

// afterRise returns the constants that leave Σ stride·w as it is when the stride rises.
func afterRise(constants []int64, sums []uint32, rise int) []int64 {
	after := make([]int64, len(sums))
	for variant, sum := range sums {
		after[variant] = constants[variant] - int64(rise)*int64(sum)
	}
	return after
}

// Len returns to how many draws it has weights.
func (w Weights) Len() int { return w.draws }

// Reach returns how many variants before the near ones the weights stand for.
func (w Weights) Reach() int {
	if w.draws == 0 {
		return 0
	}
	return w.Sample.Draws[w.draws-1].Before
}

// Excess returns Σ stride·(w − γ) over the n nearest draws, or all if it has fewer.
func (w Weights) Excess(n int, gamma uint16) int64 {
	s, last := w.Sample, min(n, w.draws)-1
	if last < 0 {
		return 0
	}
	stride := s.Draws[last].Stride
	weighted := int64(stride)*int64(s.sums[last][w.variant]) + s.constants[bits.Len(uint(stride))][w.variant]
	return weighted - int64(gamma)*s.pairs[last]
}
