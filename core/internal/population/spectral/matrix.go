package spectral

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"ldblocks/core/internal/parallel"
)

// A table has an entry for each value of a byte.
type table [256]float64

// A column holds a code for each sample. It stands for the columns B of the
// data matrix, whose row i depends only on codes[i].
type column struct {
	codes []byte
	// gram takes the sums of a vector x by code, and leaves in their place the
	// entry of BBᵀx for each code.
	gram func(*table)
	// squares is the sum of the squares of B.
	squares float64
}

// A matrix is a centred data matrix with a row for each sample.
type matrix struct {
	rows    int
	columns []column
}

func (m *matrix) halves() [2]*matrix {
	mid := len(m.columns) / 2
	return [2]*matrix{{m.rows, m.columns[:mid]}, {m.rows, m.columns[mid:]}}
}

// shares is the number of runs of columns that a product is split into. It is
// fixed, so that sums are taken in one order on any number of threads.
const shares = 8

// A multiplier computes AAᵀx.
type multiplier struct {
	*matrix
	threads int
	partial [shares][]float64
	tables  [shares][4]table
}

func (m *matrix) multiplier(threads int) *multiplier {
	p := &multiplier{matrix: m, threads: threads}
	for s := range p.partial {
		p.partial[s] = make([]float64, m.rows)
	}
	if m.rows*len(m.columns) < 1<<19 {
		p.threads = 1 // less work than waking a thread
	}
	return p
}

// apply sets y to AAᵀx.
func (p *multiplier) apply(ctx context.Context, y, x []float64) error {
	fours := (len(p.columns) + 3) / 4
	err := parallel.For(ctx, p.threads, shares, func(_, s int) {
		clear(p.partial[s])
		for f := fours * s / shares; f < fours*(s+1)/shares; f++ {
			addGram(p.partial[s], x, p.columns[4*f:min(4*f+4, len(p.columns))], &p.tables[s])
		}
	})
	clear(y)
	for _, part := range p.partial {
		floats.Add(y, part)
	}
	return err
}

// addGram adds BBᵀx to y for one to four columns. Taking four at once hides the
// wait between additions to the same entry of a table.
func addGram(y, x []float64, cols []column, t *[4]table) {
	n, last := len(x), len(cols)-1
	a, b := cols[0].codes[:n], cols[min(1, last)].codes[:n]
	c, d := cols[min(2, last)].codes[:n], cols[last].codes[:n]
	*t = [4]table{}
	for i, v := range x {
		t[0][a[i]] += v
		t[1][b[i]] += v
		t[2][c[i]] += v
		t[3][d[i]] += v
	}
	for k := range t {
		if k <= last {
			cols[k].gram(&t[k])
		} else {
			t[k] = table{}
		}
	}
	for i := range y[:n] {
		y[i] += (t[0][a[i]] + t[1][b[i]]) + (t[2][c[i]] + t[3][d[i]])
	}
}
