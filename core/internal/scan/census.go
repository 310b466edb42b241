package scan

import (
	"ldblocks/core/geno"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/scan/spill"
)

// A Census measures, as variants go by, what pairing them will take.
type Census struct {
	Window int64

	Pairs, Bytes int64
	Missing      bool
	// The most variants in a window, and the most variants and pairs in a tile.
	WindowMost, TileMost int
	TilePairsMost        int64

	chrom     string
	recent    []counted // those within a tile's span of the latest
	outside   int       // how many of them are beyond its window
	tilePairs int64
}

type counted struct{ pos, pairs int64 }

func (c *Census) add(v *geno.Site, samples int, missing bool) {
	if v.Chrom != c.chrom {
		c.chrom, c.recent, c.outside, c.tilePairs = v.Chrom, c.recent[:0], 0, 0
	}
	for c.outside < len(c.recent) && v.Pos-c.recent[c.outside].pos > c.Window {
		c.outside++
	}
	for c.outside > 0 && v.Pos-c.recent[0].pos > tile.Windows*c.Window {
		c.tilePairs -= c.recent[0].pairs
		c.recent, c.outside = c.recent[1:], c.outside-1
	}
	partners := len(c.recent) - c.outside
	c.recent = append(c.recent, counted{v.Pos, int64(partners)})
	c.Pairs, c.tilePairs = c.Pairs+int64(partners), c.tilePairs+int64(partners)
	c.WindowMost, c.TileMost = max(c.WindowMost, partners+1), max(c.TileMost, len(c.recent))
	c.TilePairsMost = max(c.TilePairsMost, c.tilePairs)
	c.Bytes += spill.Size(v, samples)
	c.Missing = c.Missing || missing
}
