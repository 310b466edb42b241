package model

import (
	"math"

	"ldblocks/core/internal/model/precision"
	"ldblocks/core/internal/population"
	"ldblocks/core/internal/scan"
)

// A Fit is a fitted model. core.Model describes the fields that it shares.
type Fit struct {
	// Tally counts the items as if they were variants.
	Tally scan.Tally
	// CallRates are those of all the samples of a source of genotypes.
	CallRates   []float64
	Populations *population.Populations
	IDs         []string
	ClassOf     []int
	Moved       int
	Items       []ModelItem
	Classes     []Class
	Weights     Symmetric
	Partitions  []Partition
	Unclustered *Partition
	Grid        []float64
}

// The parts of a Fit. Their namesakes in core describe the fields.
type (
	ModelItem struct {
		Name       string
		Categories []int
	}
	Class struct {
		Thresholds   [][]float64
		Correlations Symmetric
		Lambda       float64
		Loss         []float64
		Precision    []Entry
		Repaired     int
		Shift        precision.Shift // of the pairs in those blocks
	}
	Entry struct {
		A, B           int
		Omega, Partial float64
	}
	Partition struct {
		Resolution float64
		BlockOf    []int
		Blocks     int
		OffBlock   float64
	}
)

// Members returns the items of each block, ascending.
func (p *Partition) Members() [][]int {
	members := make([][]int, p.Blocks)
	for j, l := range p.BlockOf {
		members[l] = append(members[l], j)
	}
	return members
}

// A Symmetric holds a value for each pair of different items. That of items
// a < b is at index b(b−1)/2 + a.
type Symmetric []float32

// At returns the value of two items, in either order; NaN if they are the same.
func (s Symmetric) At(a, b int) float64 {
	if a == b {
		return math.NaN()
	}
	a, b = min(a, b), max(a, b)
	return float64(s[b*(b-1)/2+a])
}
