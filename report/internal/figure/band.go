package figure

import (
	"math"
	"slices"
)

// A heat map has at most mostBins cells along its top, and about mostCells in
// all, which bounds the memory and the file whatever the number of variants.
const (
	mostBins  = 2400
	mostCells = 640_000
)

// A Band averages the values of the pairs within a window, over square cells of
// Step variants a side.
type Band struct {
	Step        int
	bins, depth int // cell (i, j) exists for i ≤ j < bins and j − i < depth
	cells       []cell
}

type cell struct {
	sum          float64
	values, seen int64 // pairs with a value, and all pairs
}

// Reach returns the greatest number of later variants within the window of one.
func Reach(positions []int64, window int64) int {
	reach, first := 0, 0
	for last, pos := range positions {
		for pos-positions[first] > window {
			first++
		}
		reach = max(reach, last-first)
	}
	return reach
}

// NewBand returns an empty band for variants that have the given Reach. It is
// one of so many panels, which share the cells.
func NewBand(variants, reach, panels int) *Band {
	for step := max(1, (variants+mostBins-1)/mostBins); ; step++ {
		bins := (variants + step - 1) / step
		depth := min(bins, (reach+step-1)/step+1)
		if bins*depth*((panels+1)/2) <= mostCells || bins == 1 {
			return &Band{Step: step, bins: bins, depth: depth, cells: make([]cell, bins*depth)}
		}
	}
}

// Add takes the magnitudes of variant a's values with a+stride, a+2·stride and so
// on. NaN stands for no value.
func (b *Band) Add(a, stride int, values []float32) {
	bin := a / b.Step
	row := b.cells[bin*b.depth:][:b.depth]
	for next := a + stride; len(values) > 0; {
		n := min(len(values), (b.Step-next%b.Step+stride-1)/stride)
		c := &row[next/b.Step-bin]
		for _, v := range values[:n] {
			if !math.IsNaN(float64(v)) {
				c.sum += math.Abs(float64(v))
				c.values++
			}
		}
		c.seen += int64(n)
		next, values = next+n*stride, values[n:]
	}
}

// Mean returns the mean of a cell, which is NaN if no pair has a value, and
// whether it holds any pair.
func (b *Band) Mean(i, j int) (mean float64, ok bool) {
	if i < 0 || j < i || j >= b.bins || j-i >= b.depth {
		return 0, false
	}
	c := b.cells[i*b.depth+j-i]
	return c.sum / float64(c.values), c.seen > 0
}

// strongDepth returns the greatest distance in variants at which enough cells
// reach least to span some share of the width.
func (b *Band) strongDepth(least, share float64) int {
	for d := b.depth - 1; d > 0; d-- {
		strong := 0.0
		for i := range b.bins - d {
			if mean, _ := b.Mean(i, i+d); mean >= least {
				strong++
			}
		}
		if strong >= share*float64(b.bins) {
			return (d + 1) * b.Step
		}
	}
	return b.Step
}

// hasGaps reports whether some cell holds pairs but no value.
func (b *Band) hasGaps() bool {
	return slices.ContainsFunc(b.cells, func(c cell) bool { return c.seen > 0 && c.values == 0 })
}
