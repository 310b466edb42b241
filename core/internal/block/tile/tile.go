// Package tile finds Leiden communities along a chromosome, a piece at a time.
//
// Tile t holds the variants whose position p has ⌊p / 2w⌋ = t, for the window w,
// if there are any, and those within w of that range. Tiles and their seeds depend
// on positions alone, so neither threads nor memory nor the rest of the input
// change a result.
package tile

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/block/leiden"
)

// Windows is how many windows a tile spans, margins included.
const Windows = 4

// A Row is a variant with its weights to some of those just before it, nearest
// last. The rest weigh 0.
type Row struct {
	Pos     int64
	Weights []uint16
}

// A Tile is consecutive rows.
type Tile struct {
	Rows   []Row
	index  int64
	offset int // of Rows[0] on the chromosome
	alone  int // how many rows come before the reach of the next tile
}

// A Cutter gathers the rows of one chromosome into tiles.
type Cutter struct {
	Window int64

	rows   []Row
	offset int // of rows[0] on the chromosome
	next   int // the first of rows that is in the range of no tile so far
	end    int // of the last tile given, on the chromosome
}

// Add takes the next row, and returns the tiles that it completes.
func (c *Cutter) Add(row Row) (tiles []*Tile) {
	for c.next < len(c.rows) && row.Pos-c.start() >= 3*c.Window {
		tiles = c.cut(tiles)
	}
	c.rows = append(c.rows, row)
	return tiles
}

// Finish returns the remaining tiles. Rows may follow, if none of them has a weight
// to one before.
func (c *Cutter) Finish() (tiles []*Tile) {
	for c.next < len(c.rows) {
		tiles = c.cut(tiles)
	}
	c.rows, c.offset, c.next = nil, c.offset+len(c.rows), 0
	return tiles
}

// start returns the position at which the range of the next tile starts.
func (c *Cutter) start() int64 { return c.rows[c.next].Pos / (2 * c.Window) * (2 * c.Window) }

// cut appends the next tile, unless it lies wholly within the one before or after,
// as happens at the ends of a short input.
func (c *Cutter) cut(tiles []*Tile) []*Tile {
	start := c.start()
	at := func(windows int64) int {
		return sort.Search(len(c.rows), func(i int) bool { return c.rows[i].Pos-start >= windows*c.Window })
	}
	first, keep, next, end := at(-1), at(1), at(2), c.offset+len(c.rows)
	if withinNext := first == keep && next < len(c.rows); !withinNext && end > c.end {
		tiles, c.end = append(tiles, &Tile{c.rows[first:], start / (2 * c.Window), c.offset + first, keep - first}), end
	}
	c.rows, c.offset, c.next = slices.Clone(c.rows[keep:]), c.offset+keep, next-keep
	return tiles
}

// Scratch is storage that successive calls of Communities reuse.
type Scratch struct{ weights []uint16 }

// Communities returns the constant Potts community of each row, for gamma in the
// units of the weights. Leiden runs the given number of times, each from the last
// result. "22" and "chr22" are seeded alike.
func (t *Tile) Communities(gamma uint16, iterations int, seed uint64, chrom string, scratch *Scratch) []int32 {
	name := fnv.New64a()
	name.Write([]byte(strings.ToLower(geno.Chrom(chrom).Key())))
	rng := rand.New(rand.NewPCG(seed, name.Sum64()+uint64(t.index)*0x9e3779b97f4a7c15))
	return leiden.Potts(t.graph(scratch), float64(gamma), iterations, rng)
}

// graph mirrors the rows into a symmetric band.
func (t *Tile) graph(scratch *Scratch) leiden.Graph[uint16] {
	g, total := make(leiden.Graph[uint16], len(t.Rows)), len(t.Rows)
	// A row of the band starts no later than the next, so short rows are padded.
	for v, first := len(g)-1, len(g); v >= 0; v-- {
		first = min(first, max(0, v-len(t.Rows[v].Weights)))
		g[v].First = first
		total += 2 * (v - g[v].First)
	}
	if total > len(scratch.weights) {
		scratch.weights = nil // free to be collected first
		scratch.weights = make([]uint16, total)
	}
	store, end := scratch.weights, 0
	for v, row := range t.Rows {
		for end < len(g) && g[end].First <= v {
			end++
		}
		before := v - g[v].First
		g[v].Weights, store = store[:end-g[v].First], store[end-g[v].First:]
		given := min(before, len(row.Weights))
		clear(g[v].Weights[:before-given])
		copy(g[v].Weights[before-given:], row.Weights[len(row.Weights)-given:])
		g[v].Weights[before] = 0
	}
	// A few rows at a time are read across and written as one cache line.
	const strip = 32
	for top := 0; top < len(g); top += strip {
		rows := g[top:min(top+strip, len(g))]
		reaching := 0
		for u := rows[0].First; u < top+len(rows); u++ {
			for reaching < len(rows) && rows[reaching].First <= u {
				reaching++
			}
			from := max(0, u+1-top)
			if from >= reaching {
				continue
			}
			to := g[u].Weights[top+from-g[u].First:][:reaching-from]
			for i, row := range rows[from:reaching] {
				to[i] = row.Weights[u-row.First]
			}
		}
	}
	return g
}
