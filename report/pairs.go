package report

import (
	"bytes"
	"io"
	"slices"
	"strconv"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/run"
	"ldblocks/report/internal/tsv"
)

// A PairTable writes the results of core.LD as they come, in BGZF.
//
// Deprecated: it serves the ldblocks command, whose needs may change. Use core.LD.
type PairTable struct {
	// R, R2 and DPrime each add a column for every population. They must be set
	// first, and core.Options.Pairs must give r for R and R2, and D′ for DPrime.
	R, R2, DPrime bool

	zip   *tsv.BGZF
	piece *pairPiece
	rows  int64
}

// A pairColumn is a column of numbers.
type pairColumn struct {
	of       func(*core.Pairs) []float32
	decimals int
	squared  bool
}

// NewPairTable returns a table that writes to w, and formats and compresses on up
// to the given number of threads. It must be closed.
//
// Deprecated: it serves the ldblocks command, whose needs may change. Use core.LD.
func NewPairTable(w io.Writer, threads int) *PairTable {
	return &PairTable{zip: tsv.NewBGZF(w, threads), piece: new(pairPiece)}
}

// Output returns the functions that write the table.
func (t *PairTable) Output() core.Output {
	return core.Output{Start: t.start, Pairs: t.pairs}
}

// Rows returns how many pairs the table has been given.
func (t *PairTable) Rows() int64 { return t.rows }

func (t *PairTable) start(pops *core.Populations) error {
	names := []string{"CHROM", "POS_A", "ID_A", "POS_B", "ID_B", "WEIGHT"}
	columns := []pairColumn{{of: func(p *core.Pairs) []float32 { return p.Weight }, decimals: 4}}
	add := func(stem string, decimals int, of func(*core.Pairs) [][]float32) {
		names = run.WithLabels(names, stem, pops.Labels)
		for k := range pops.Labels {
			ofPopulation := func(p *core.Pairs) []float32 { return of(p)[k] }
			columns = append(columns, pairColumn{of: ofPopulation, decimals: decimals, squared: stem == "R2_"})
		}
	}
	add("RHO_", 4, func(p *core.Pairs) [][]float32 { return p.Rho })
	if t.R {
		add("R_", 6, func(p *core.Pairs) [][]float32 { return p.R })
	}
	if t.R2 {
		add("R2_", 6, func(p *core.Pairs) [][]float32 { return p.R })
	}
	if t.DPrime {
		add("DPRIME_", 4, func(p *core.Pairs) [][]float32 { return p.DPrime })
	}
	t.piece.columns = columns

	var header bytes.Buffer
	tsv.NewWriter(&header, names...).Flush() // a bytes.Buffer gives no error
	return t.zip.Add(func(text []byte) []byte { return append(text, header.Bytes()...) })
}

func (t *PairTable) pairs(p *core.Pairs) error {
	t.rows += int64(len(p.B))
	for done := 0; done < len(p.B); {
		if done = t.piece.take(p, done); t.piece.room() <= 0 {
			if err := t.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *PairTable) flush() error {
	full := t.piece
	t.piece = &pairPiece{
		columns: full.columns, partners: make([]span, 0, len(full.partners)*9/8),
		values: make([]float32, 0, len(full.values)*9/8), sites: make([]byte, 0, len(full.sites)*9/8),
	}
	return t.zip.Add(full.format)
}

// Close writes the last rows and the end marker.
func (t *PairTable) Close() error {
	t.flush() // zip keeps its error
	return t.zip.Close()
}

// A pairPiece is a copy of some rows, which another goroutine can format. A
// variant is in many of them, and its position and name are spelt only once.
type pairPiece struct {
	columns []pairColumn
	bytes   int // about as many as the rows will take

	sites []byte // the fields that name variants
	// spelt[i] is where in sites variant first+i is, or empty if it is not yet.
	first int64
	spelt []span

	groups   []pairGroup
	partners []span    // variant B of each row
	values   []float32 // by group, then column, then row
}

type span struct{ from, to int32 }

// A pairGroup is the rows that share variant A.
type pairGroup struct {
	a    span
	rows int
}

func (c *pairPiece) room() int { return tsv.PieceBytes - c.bytes }

// take adds the pairs of p from one index on, until the piece is full, and returns
// the index of the first left.
func (c *pairPiece) take(p *core.Pairs, from int) (to int) {
	if len(c.groups) == 0 {
		c.first = p.Index
	}
	start := len(c.sites)
	c.sites = append(append(c.sites, tsv.Escape(p.A.Chrom)...), '\t')
	a := span{int32(start), c.spell(&p.A).to}
	rest := int(a.to-a.from) + 8*len(c.columns)
	for to = from; to < len(p.B) && c.room() > 0; to++ {
		b := c.partner(p, to)
		c.partners, c.bytes = append(c.partners, b), c.bytes+rest+int(b.to-b.from)
	}
	c.groups = append(c.groups, pairGroup{a, to - from})
	for _, column := range c.columns {
		c.values = append(c.values, column.of(p)[from:to]...)
	}
	return to
}

// mostSpelt bounds pairPiece.spelt, where the pairs kept are few and far between.
const mostSpelt = 1 << 16

// partner returns where in c.sites p.B[j] is.
func (c *pairPiece) partner(p *core.Pairs, j int) span {
	if p.After == nil {
		return c.spell(&p.B[j])
	}
	i := int(p.Index-c.first) + int(p.After[j])
	if i >= mostSpelt {
		return c.spell(&p.B[j])
	} else if i >= len(c.spelt) {
		c.spelt = slices.Grow(c.spelt, i+1-len(c.spelt))
		c.spelt = c.spelt[:cap(c.spelt)]
	}
	if c.spelt[i].to == 0 {
		c.spelt[i] = c.spell(&p.B[j])
	}
	return c.spelt[i]
}

// spell adds a variant's position and name to c.sites.
func (c *pairPiece) spell(site *geno.Site) span {
	start := len(c.sites)
	c.sites = append(strconv.AppendInt(c.sites, site.Pos, 10), '\t')
	c.sites = append(append(c.sites, tsv.Escape(site.Name())...), '\t')
	return span{int32(start), int32(len(c.sites))}
}

// format appends the rows.
func (c *pairPiece) format(text []byte) []byte {
	partners, values := c.partners, c.values
	for _, group := range c.groups {
		a := c.sites[group.a.from:group.a.to]
		for row, b := range partners[:group.rows] {
			text = append(append(text, a...), c.sites[b.from:b.to]...)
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
	return text
}
