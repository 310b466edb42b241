// Package export writes a finished run in the formats of other programs,
// streaming its tables.
package export

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"

	"ldblocks/core/geno"
	"ldblocks/report/internal/run"
)

// Options control Write.
type Options struct {
	// Regions, if not nil, are written in place of the blocks. They must tile the
	// run's variants.
	Regions []geno.Region
	// ChrPrefix is "add", "strip", or "keep" or "" to leave chromosome names alone.
	// It changes no name of a variant, block or region.
	ChrPrefix string
	// PositionIDs names every variant chrom:pos:ref:alt.
	PositionIDs bool
}

// An exporter is one export under way. Its files keep their first error for Flush.
type exporter struct {
	Options
	run      *run.Run
	format   Format
	files    []*bufio.Writer
	chroms   map[string]string // as in the run, to as written
	ids      idCensus
	warnings []string

	encoded      int // names that held a separator
	firstEncoded string
}

// Write writes r to a writer for each of the format's suffixes.
func Write(files []io.Writer, r *run.Run, format Format, opts Options) (warnings []string, err error) {
	switch {
	case format.write == nil || len(files) != len(format.Suffixes):
		return nil, fmt.Errorf("format %q cannot be written to %d files", format.Name, len(files))
	case opts.Regions != nil && !slices.Contains(format.Levels, "regions"):
		return nil, fmt.Errorf("format %s cannot hold regions", format.Name)
	}
	e := &exporter{Options: opts, run: r, format: format}
	for _, file := range files {
		e.files = append(e.files, bufio.NewWriterSize(file, 64<<10))
	}
	if err := e.nameChromosomes(); err != nil {
		return nil, err
	}
	if err := format.write(e); err != nil {
		return nil, err
	}
	for _, file := range e.files {
		if err := file.Flush(); err != nil {
			return nil, err
		}
	}
	if format.Levels != nil && opts.Regions == nil && r.Summary.Counts.Blocks == 0 {
		e.warn("run %s has no blocks", r.Prefix)
	}
	e.warnOfEncoding()
	if format.IDs {
		err = e.warnOfIDs()
	}
	return e.warnings, err
}

func (e *exporter) warn(format string, args ...any) {
	e.warnings = append(e.warnings, fmt.Sprintf(format, args...))
}

// line writes fields, parted by sep, to the file of the given index.
func (e *exporter) line(file int, sep byte, fields ...string) error {
	w := e.files[file]
	for i, field := range fields {
		if i > 0 {
			w.WriteByte(sep)
		}
		w.WriteString(field)
	}
	return w.WriteByte('\n')
}

// row writes a tab-separated line to the first file.
func (e *exporter) row(fields ...string) error { return e.line(0, '\t', fields...) }

func number(n int64) string { return strconv.FormatInt(n, 10) }
