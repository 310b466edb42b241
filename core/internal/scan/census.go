package scan

import (
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// Sparse is the most variants in a cell that a Census does not list.
const Sparse = 256

// A Cell is the positions p of a chromosome that have ⌊p / window⌋ = Index.
type Cell struct {
	Chrom string
	Index int64
}

// A Census measures, as variants go by in order, what pairing them will take.
type Census struct {
	Window int64

	Pairs      int64 // within the window
	Bytes      int64 // of the variants, as stored
	Missing    bool  // some call is
	WindowMost int   // variants in a window
	// DenseCells has the number of variants in each cell that has over Sparse.
	DenseCells map[Cell]int

	recent []int64 // the positions within a window of the latest
	cell   Cell
	inCell int
}

func (c *Census) add(v *geno.Site, samples int, missing bool) {
	if v.Chrom != c.cell.Chrom {
		c.cell.Chrom, c.recent, c.inCell = strings.Clone(v.Chrom), c.recent[:0], 0
	}
	for len(c.recent) > 0 && v.Pos-c.recent[0] > c.Window {
		c.recent = c.recent[1:]
	}
	c.Pairs += int64(len(c.recent))
	c.recent = append(c.recent, v.Pos)
	c.WindowMost = max(c.WindowMost, len(c.recent))
	c.Bytes += spill.Size(v, samples)
	c.Missing = c.Missing || missing

	if index := v.Pos / max(c.Window, 1); index != c.cell.Index {
		c.cell.Index, c.inCell = index, 0
	}
	if c.inCell++; c.inCell > Sparse {
		if c.DenseCells == nil {
			c.DenseCells = map[Cell]int{}
		}
		c.DenseCells[c.cell] = c.inCell
	}
}
