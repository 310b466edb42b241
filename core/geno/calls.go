package geno

import (
	"math/bits"
	"slices"
)

// Missing is the genotype of a sample that was not called.
const Missing = -1

// Calls holds one variant's genotypes as two bit planes. Sample i is bit i%64
// of word i/64, and the bits past the last sample are zero.
//
//	genotype  0  1  2  Missing
//	Any       0  1  1  0
//	Both      0  0  1  1
type Calls struct{ Any, Both []uint64 }

// Words returns the length of a plane for n samples.
func Words(n int) int { return (n + 63) / 64 }

// Reset makes c hold genotype 0 for n samples, reusing its storage.
func (c *Calls) Reset(n int) {
	w := Words(n)
	c.Any, c.Both = slices.Grow(c.Any[:0], w)[:w], slices.Grow(c.Both[:0], w)[:w]
	clear(c.Any)
	clear(c.Both)
}

// CopyFrom makes c equal to src, reusing its storage.
func (c *Calls) CopyFrom(src Calls) {
	c.Any, c.Both = append(c.Any[:0], src.Any...), append(c.Both[:0], src.Both...)
}

// At returns the genotype of sample i: 0, 1, 2 or Missing.
func (c Calls) At(i int) int {
	w, b := i/64, uint(i%64)
	return [4]int{0, 1, Missing, 2}[c.Any[w]>>b&1|c.Both[w]>>b&1<<1]
}

// Set gives sample i the genotype g: 0, 1, 2 or Missing.
func (c Calls) Set(i, g int) {
	w, bit := i/64, uint64(1)<<(i%64)
	c.Any[w] &^= bit
	c.Both[w] &^= bit
	if g > 0 {
		c.Any[w] |= bit
	}
	if g == 2 || g == Missing {
		c.Both[w] |= bit
	}
}

// Count returns how many samples have genotype 1, 2 and Missing. If mask is
// not nil, only the samples whose bit is set in it count.
func (c Calls) Count(mask []uint64) (ones, twos, missing int) {
	for w, a := range c.Any {
		b := c.Both[w]
		if mask != nil {
			a, b = a&mask[w], b&mask[w]
		}
		if a|b != 0 {
			ones += bits.OnesCount64(a &^ b)
			twos += bits.OnesCount64(a & b)
			missing += bits.OnesCount64(b &^ a)
		}
	}
	return ones, twos, missing
}

// Flip makes the calls of n samples count the other allele.
func (c Calls) Flip(n int) {
	for w, a := range c.Any {
		swap := ^(a ^ c.Both[w]) // genotypes 0 and 2
		if rest := n - 64*w; rest < 64 {
			swap &= 1<<rest - 1
		}
		c.Any[w] ^= swap
		c.Both[w] ^= swap
	}
}
