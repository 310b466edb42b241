// Package leiden finds communities in a weighted graph with the Leiden algorithm
// (Traag, Waltman and van Eck 2019): local moving, refinement and aggregation.
//
// Both objectives have the form Σ (w(u,v) − γ·s(u)·s(v)) over the pairs of nodes
// that share a community. The constant Potts model has every size s = 1. For
// modularity s is a node's total weight and γ is the resolution over Σ s.
//
// Communities are connected, and numbered from 0 in order of their first node.
package leiden

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Potts maximises Σ (w − gamma) over the pairs in a community, running the whole
// algorithm the given number of times, each from the result of the last.
func Potts(g Graph[uint16], gamma float64, iterations int, rng *rand.Rand) []int32 {
	l := level[uint16, int64]{graph: g, size: slices.Repeat([]float64{1}, len(g)), gamma: gamma, rng: rng}
	if len(g) <= maxBand {
		l.band = g
	}
	community := singletons(len(g))
	for range iterations {
		l.improve(community)
	}
	return community
}

// Modularity maximises modularity at a resolution. It iterates each of several
// starts until it stops gaining, and returns the best with its modularity.
func Modularity(g Graph[float32], resolution float64, starts int, rng *rand.Rand) ([]int32, float64) {
	sizes, total := make([]float64, len(g)), 0.0
	for v, row := range g {
		for _, w := range row.Weights {
			sizes[v] += float64(w)
		}
		total += sizes[v]
	}
	if total == 0 {
		return singletons(len(g)), 0
	}
	l := level[float32, float64]{graph: g, size: sizes, gamma: resolution / total, rng: rng}
	var best []int32
	most := math.Inf(-1)
	for range max(starts, 1) {
		community, quality := singletons(len(g)), math.Inf(-1)
		for before := quality; ; before = quality {
			l.improve(community)
			if quality = l.quality(community) / total; quality < before+1e-12 {
				break
			}
		}
		if quality > most {
			best, most = community, quality
		}
	}
	return best, most
}

// A level is the graph at one stage of aggregation, with the objective on it.
type level[W Weight, T Sum] struct {
	graph Graph[W]
	band  Graph[uint16] // graph again, if band.go may be used on it
	size  []float64
	gamma float64
	rng   *rand.Rand
}

// quality sums w − γ·s·s over the ordered pairs in a community, u = v included.
func (l level[W, T]) quality(community []int32) float64 {
	sum, total := 0.0, make([]float64, len(community))
	for v, row := range l.graph {
		total[community[v]] += l.size[v]
		for i, w := range row.Weights {
			if community[row.First+i] == community[v] {
				sum += float64(w)
			}
		}
	}
	for _, s := range total {
		sum -= float64(l.gamma * s * s)
	}
	return sum
}

// improve runs one iteration of the algorithm on a partition, in place.
func (l level[W, T]) improve(community []int32) {
	n := len(l.graph)
	communities := l.move(community)
	if communities == n {
		return
	}
	part := l.refine(community, communities)
	parts := renumber(part, n)
	if parts == n { // no two nodes gain by joining, so nothing is lost by parting all
		copy(community, part)
		return
	}
	coarse, coarseCommunity := l.aggregate(part, community, parts)
	coarse.improve(coarseCommunity)
	for v, p := range part {
		community[v] = coarseCommunity[p]
	}
	renumber(community, n)
}
