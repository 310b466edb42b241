// Package far samples the pairs of variants that have many others between them.
//
// Where LD runs over thousands of variants, measuring every pair takes time that grows as
// the square of the density. But cutting a chromosome into intervals needs only sums of
// weights. So a stripe is paired with each of the Near variants before it, and beyond
// them with one variant in 2, 4, 8 … as the distance doubles:
//
//	                 1 in 4          1 in 2      Near     stripe
//	one stripe   #...#...#...#...#.#.#.#.#.#.##########|####
//	the next     .#...#...#...#...#...#.#.#.#.#.##########|####
//
// Each stripe draws other variants than the last, so that every variant is drawn as often
// as any other. That matters, as variants differ greatly in their mean weight.
//
// A drawn pair of weight w, which stands for s pairs, counts as s·(w − γ) towards an
// interval's Σ (w − γ), and the pairs that were passed over count as 0. That estimates
// the sum without bias, for an interval that starts at any variant.
package far

import "math/bits"

const (
	// Near is how many variants before a stripe are all measured. Few blocks of common human
	// variants are longer, so those are found exactly.
	Near = 512
	// WorthSampling is how many variants a window must exceed for its pairs to be sampled.
	// Up to there, the draws and the pairs that Leiden needs would be over half of all.
	WorthSampling = 4 * Near
	// perDoubling is how many variants are drawn each time the distance doubles.
	perDoubling = 256
)

// Stride returns for how many variants each stands that is drawn at a distance from a
// stripe, in variants. It is a power of two.
func Stride(distance int) int {
	if distance < Near {
		return 1
	}
	return 1 << (bits.Len(uint(distance/perDoubling)) - 1)
}

// Partners bounds how many of so many variants before a stripe are measured.
func Partners(variants int) int { return Near + perDoubling*bits.Len(uint(variants/Near)) }

// Drawn reports whether a stripe draws a variant, of which it takes one in stride. Both are
// numbered from the start of the stripe's cell, the variant perhaps negatively.
func Drawn(variant, stripe, stride int) bool {
	// An odd factor leaves each remainder once in every stride stripes. This one, near 2¹⁶
	// over the golden ratio, keeps those of consecutive stripes apart.
	const scatter = 40503
	return (variant-scatter*stripe)&(stride-1) == 0
}
