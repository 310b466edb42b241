// Package pairs measures the LD of many pairs of variants in every population.
//
// A Layout splits variants by population. A Worker then takes the pairs in
// patches that fit the cache, and within a patch solves each pair of distinct
// genotype patterns once: in one population, a third or more of the variants
// repeat a neighbour exactly. No result depends on how pairs fall into patches.
package pairs

import (
	"math/bits"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/lanes"
	"ldblocks/core/internal/permute"
)

// Batch is the most variants that are split by population at once.
const Batch = permute.Batch / 2

// A Variant holds genotypes split by population, or is unloaded (load.go). Its
// patterns never change.
type Variant struct {
	patterns []pattern
	memo     memo // written by the one job that weighs it as a column

	place  int64  // in the store
	varies []bool // by population, if it has been unloaded
}

// Varies reports whether a population has more than one genotype. The variant must be
// loaded, or have been.
func (v *Variant) Varies(pop int) bool {
	if !v.loaded() {
		return v.varies[pop]
	}
	return v.patterns[pop].planes != nil
}

// A pattern is one variant in one population.
type pattern struct {
	// planes are lanes.Two, Some and, if any call is missing, Called, end to
	// end. They are nil where the population has a single genotype.
	planes []uint64
	hash   uint64
	count  [lanes.Planes]int32
}

// A Layout orders samples by population, each starting at a whole word.
type Layout struct {
	// Pooled makes its workers pool the evidence of the populations; see lanes.Sums.Pool.
	// It is true in a new Layout.
	Pooled bool

	pops   []population
	stored int     // samples in the calls that are to be split
	from   []int32 // the sample of each bit, or −1 for padding
}

type population struct {
	size, firstWord int
	everyone        []uint64
	scale           float32 // how many of the population each of its samples stands for
}

// NewLayout returns the layout for samples whose populations, of k, are given.
// A sample whose population is negative is left out.
func NewLayout(of []int, k int) *Layout {
	members := make([][]int32, k)
	for sample, pop := range of {
		if pop >= 0 {
			members[pop] = append(members[pop], int32(sample))
		}
	}
	l := &Layout{Pooled: true, stored: len(of)}
	for _, samples := range members {
		p := population{len(samples), len(l.from) / 64, make([]uint64, geno.Words(len(samples))), 1}
		for i := range samples {
			p.everyone[i/64] |= 1 << (i % 64)
		}
		padding := slices.Repeat([]int32{-1}, 64*len(p.everyone)-len(samples))
		l.from = slices.Concat(l.from, samples, padding)
		l.pops = append(l.pops, p)
	}
	return l
}

// StandFor makes the samples of each population weigh as much as one of the given
// size, of which they are a subset.
func (l *Layout) StandFor(sizes []int) {
	for k := range l.pops {
		l.pops[k].scale = float32(sizes[k]) / float32(max(l.pops[k].size, 1))
	}
}

// Samples returns how many are laid out.
func (l *Layout) Samples() (n int) {
	for _, p := range l.pops {
		n += p.size
	}
	return n
}

// Populations returns how many there are.
func (l *Layout) Populations() int { return len(l.pops) }

// hashedWords of a pattern, with its counts, are enough to tell nearly all apart.
const hashedWords = 16

func (p *population) pattern(c geno.Calls) pattern {
	ones, twos, missing := c.Count(nil)
	called, words := p.size-missing, len(p.everyone)
	if max(ones, twos, called-ones-twos) == called {
		return pattern{}
	}
	planes := make([]uint64, (2+min(missing, 1))*words)
	copy(planes[words:], c.Any)
	if missing == 0 {
		copy(planes, c.Both)
	} else {
		for w, some := range c.Any {
			planes[w] = some & c.Both[w]
			planes[2*words+w] = p.everyone[w] &^ (c.Both[w] &^ some)
		}
	}
	hash := uint64(ones)<<32 | uint64(twos)
	for w, some := range c.Any[:min(words, hashedWords)] {
		high, low := bits.Mul64(hash^some^bits.RotateLeft64(c.Both[w], 29), 0x9e3779b97f4a7c15)
		hash = high ^ low + uint64(w)
	}
	return pattern{planes, hash, [lanes.Planes]int32{int32(twos), int32(ones + twos), int32(called)}}
}

func (p *population) complete(v *pattern) bool { return int(v.count[lanes.Called]) == p.size }

func (p *population) plane(v *pattern, plane int) []uint64 {
	if plane == lanes.Called && p.complete(v) {
		return p.everyone
	}
	return v.planes[plane*len(p.everyone):][:len(p.everyone)]
}

func (p *population) planes(v *pattern) lanes.Variant {
	return lanes.Variant{p.plane(v, lanes.Two), p.plane(v, lanes.Some), p.plane(v, lanes.Called)}
}

// GenotypeBytes bounds the memory that unloading frees, of a Variant of n samples in k
// populations.
func GenotypeBytes(n, k int, missing bool) int64 {
	const patternBytes = 48
	planes := 2
	if missing {
		planes = 3
	}
	const wordBytes = 9 // allocations are rounded up by an eighth at most
	return int64(wordBytes*planes*(geno.Words(n)+k) + patternBytes*k)
}
