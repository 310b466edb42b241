package ordinal

import (
	"math"

	"ldblocks/core/internal/ld/polychoric"
	"ldblocks/core/internal/model/precision"
)

// A Block holds every pair of a group's items, with N = 0 where a pair is
// uninformative. That of items a < b is at index b(b−1)/2 + a.
type Block struct {
	items int
	pairs []Pair
}

// Block measures all pairs of g.
func (e *Estimator) Block(g *Group) Block {
	n := len(g.columns)
	block := Block{n, make([]Pair, n*(n-1)/2)}
	for b := range n {
		e.Row(g, b, block.pairs[b*(b-1)/2:])
	}
	return block
}

// pulledIn is Rho, unless that is at its limit. One empty cell can put it there
// on almost no evidence, so the first-order estimate stands in: that is small for
// a sparse table, and still at the limit for items that truly coincide.
func (p Pair) pulledIn() float64 {
	if math.Abs(p.Rho) < polychoric.Limit {
		return p.Rho
	}
	return max(-polychoric.Limit, min(polychoric.Limit, p.Z/math.Sqrt(p.Info)))
}

func (b Block) matrix(entry func(at int) float64) precision.Matrix {
	m, at := precision.Identity(b.items), 0
	for j := range b.items {
		for i := range j {
			m.SetSym(i, j, entry(at))
			at++
		}
	}
	return m
}

// Raw returns the correlations as estimated, with 0 for an uninformative pair.
func (b Block) Raw() precision.Matrix {
	return b.matrix(func(at int) float64 { return b.pairs[at].Rho })
}

// PulledIn is Raw with the values at their limit replaced.
func (b Block) PulledIn() precision.Matrix {
	return b.matrix(func(at int) float64 { return b.pairs[at].pulledIn() })
}

// Without returns the correlations of the samples that are in b and not in rest,
// as jackknife pseudo-values. A fold of twenty samples is too small to have
// polychoric correlations of its own: most would be at their limit.
func (b Block) Without(rest Block) precision.Matrix {
	return b.matrix(func(at int) float64 {
		all, part := b.pairs[at], rest.pairs[at]
		if all.N == part.N {
			return all.pulledIn()
		}
		return (float64(all.N)*all.pulledIn() - float64(part.N)*part.pulledIn()) / float64(all.N-part.N)
	})
}
