package report

import (
	"compress/gzip"
	"io"
	"sync/atomic"

	"github.com/biogo/hts/bgzf"

	"ldblocks/core"
	"ldblocks/report/internal/run"
	"ldblocks/report/internal/tsv"
)

// A PairTable writes the results of core.LD as they come, in BGZF.
type PairTable struct {
	file *sink
	zip  *bgzf.Writer
	rows *tsv.Writer
}

// mostCompressors keep up with the one thread that formats rows. Each takes over
// a megabyte, which more would add to the memory for nothing.
const mostCompressors = 8

// NewPairTable returns a table that writes to w and compresses on up to the
// given number of threads. It must be closed.
func NewPairTable(w io.Writer, threads int) *PairTable {
	t := &PairTable{file: &sink{w: w}}
	t.zip, _ = bgzf.NewWriterLevel(t.file, gzip.BestSpeed, min(threads, mostCompressors)) // fails only for a bad level
	return t
}

// Output returns the functions that write the table.
func (t *PairTable) Output() core.Output {
	return core.Output{Start: t.start, Pairs: t.pairs}
}

func (t *PairTable) start(pops *core.Populations) error {
	columns := []string{"CHROM", "POS_A", "ID_A", "POS_B", "ID_B", "WEIGHT"}
	t.rows = tsv.NewWriter(t.zip, run.WithLabels(columns, "RHO_", pops.Labels)...)
	return nil
}

func (t *PairTable) pairs(p *core.Pairs) error {
	name := p.A.Name()
	for j := range p.B {
		row := t.rows.Text(p.A.Chrom).Int(p.A.Pos).Text(name).Int(p.B[j].Pos).Text(p.B[j].Name()).Fixed(float64(p.Weight[j]))
		for _, rho := range p.Rho {
			row.Fixed(float64(rho[j]))
		}
		if err := row.End(); err != nil {
			return err
		}
	}
	return t.file.failure()
}

// Close writes the last rows and the end marker.
func (t *PairTable) Close() error {
	if t.rows != nil {
		t.rows.Flush() // its only errors are those of zip
	}
	if err := t.zip.Close(); err != nil {
		return err
	}
	return t.file.failure()
}

// A sink keeps the first error of w to itself, because a bgzf.Writer that has
// met one can block for ever in Close.
type sink struct {
	w   io.Writer
	err atomic.Pointer[error]
}

func (s *sink) Write(p []byte) (int, error) {
	if s.failure() == nil {
		if _, err := s.w.Write(p); err != nil {
			s.err.Store(&err)
		}
	}
	return len(p), nil
}

func (s *sink) failure() error {
	if err := s.err.Load(); err != nil {
		return *err
	}
	return nil
}
