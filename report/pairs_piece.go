package report

import (
	"strconv"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/bgzf"
	"ldblocks/report/internal/tsv"
)

// A pairPiece is a copy of some rows, which another goroutine can format. A
// variant is in many of them, and its position and name are spelt only once.
type pairPiece struct {
	columns []pairColumn
	bytes   int // about as many as the rows will take

	fields []byte // those that name variants
	sites  []speltSite
	// siteOf[i] is 1 more than the index in sites of variant first+i, or 0.
	first  int64
	siteOf []int32

	groups   []pairGroup
	partners []int32   // the site of each row's variant B
	values   []float32 // by group, then column, then row
}

// A speltSite is a stretch of pairPiece.fields.
type speltSite struct {
	from, to int32
	written  int32 // where it last was in the text
}

// A pairGroup is the rows that share variant A.
type pairGroup struct {
	a    speltSite // with its chromosome
	rows int
}

func (c *pairPiece) full() bool { return c.bytes >= bgzf.PieceBytes }

// reset empties the piece, and keeps its storage.
func (c *pairPiece) reset() {
	clear(c.siteOf)
	c.bytes, c.fields, c.sites = 0, c.fields[:0], c.sites[:0]
	c.groups, c.partners, c.values = c.groups[:0], c.partners[:0], c.values[:0]
}

// take adds the pairs of p from one index on, until the piece is full, and returns
// the index of the first left.
func (c *pairPiece) take(p *core.Pairs, from int) (to int) {
	if len(c.groups) == 0 {
		c.first = p.Index
	}
	start := len(c.fields)
	c.fields = append(append(c.fields, tsv.Escape(p.A.Chrom)...), '\t')
	a := speltSite{from: int32(start), to: c.spell(&p.A).to}
	rest := int(a.to-a.from) + 8*len(c.columns)
	for to = from; to < len(p.B) && !c.full(); to++ {
		b := c.partner(p, to)
		c.partners, c.bytes = append(c.partners, b), c.bytes+rest+int(c.sites[b].to-c.sites[b].from)
	}
	c.groups = append(c.groups, pairGroup{a, to - from})
	for _, column := range c.columns {
		c.values = append(c.values, column.of(p)[from:to]...)
	}
	return to
}

// mostIndexed bounds pairPiece.siteOf, where the pairs kept are few and far between.
const mostIndexed = 1 << 15

// partner returns the index of p.B[j] in c.sites.
func (c *pairPiece) partner(p *core.Pairs, j int) int32 {
	i := mostIndexed
	if p.After != nil {
		i = int(p.Index-c.first) + int(p.After[j])
	}
	if i < len(c.siteOf) && c.siteOf[i] > 0 {
		return c.siteOf[i] - 1
	}
	c.sites = append(c.sites, c.spell(&p.B[j]))
	if i < mostIndexed {
		c.siteOf = append(c.siteOf, make([]int32, max(i+1-len(c.siteOf), 0))...)
		c.siteOf[i] = int32(len(c.sites))
	}
	return int32(len(c.sites) - 1)
}

// spell adds a variant's position and name to c.fields.
func (c *pairPiece) spell(site *geno.Site) speltSite {
	start := len(c.fields)
	c.fields = append(strconv.AppendInt(c.fields, site.Pos, 10), '\t')
	c.fields = append(append(c.fields, tsv.Escape(site.Name())...), '\t')
	return speltSite{from: int32(start), to: int32(len(c.fields))}
}

// format writes the rows. Each repeats the start of the one before, and the last
// mention of its variant B.
func (c *pairPiece) format(out *bgzf.Piece) {
	text, hints, lastRow := out.Text, out.Hints, int32(0)
	partners, values := c.partners, c.values
	for _, group := range c.groups {
		a := c.fields[group.a.from:group.a.to]
		for row, partner := range partners[:group.rows] {
			b, startA, startB := &c.sites[partner], int32(len(text)), int32(len(text)+len(a))
			hints = append(hints, bgzf.Hint{At: startA, From: lastRow}, bgzf.Hint{At: startB, From: b.written})
			text, lastRow, b.written = append(append(text, a...), c.fields[b.from:b.to]...), startA, startB
			for i := range c.columns {
				column, x := &c.columns[i], float64(values[i*group.rows+row])
				if column.squared {
					x *= x
				}
				text = append(tsv.AppendFixed(text, x, column.decimals), '\t')
			}
			text[len(text)-1] = '\n'
		}
		partners, values = partners[group.rows:], values[group.rows*len(c.columns):]
	}
	out.Text, out.Hints = text, hints
}
