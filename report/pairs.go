package report

import (
	"bytes"
	"io"
	"sync"

	"ldblocks/core"
	"ldblocks/report/internal/bgzf"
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

	zip   *bgzf.Writer
	piece *pairPiece
	spare *sync.Pool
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
	spare := &sync.Pool{New: func() any { return new(pairPiece) }}
	return &PairTable{zip: bgzf.NewWriter(w, threads), piece: new(pairPiece), spare: spare}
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
		if done = t.piece.take(p, done); t.piece.full() {
			if err := t.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// flush hands the piece on, and takes an empty one.
func (t *PairTable) flush() error {
	full := t.piece
	t.piece = t.spare.Get().(*pairPiece)
	t.piece.columns = full.columns
	return t.zip.AddHinted(func(p *bgzf.Piece) {
		full.format(p)
		full.reset()
		t.spare.Put(full)
	})
}

// Close writes the last rows and the end marker.
func (t *PairTable) Close() error {
	t.flush() // zip keeps its error
	return t.zip.Close()
}
