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

// A Format is the layout of the files that another program reads.
type Format struct {
	Name     string
	Consumer string // who reads it, in a few words
	// Suffixes names the files of a format that has several, and is {""} otherwise.
	Suffixes []string
	// Levels lists "blocks" and "regions" as far as they apply, the one that the
	// consumer expects first.
	Levels []string
	// ChrPrefix is the Options.ChrPrefix that the consumer expects, or "" if the
	// format names no chromosome.
	ChrPrefix string
	// IDs says whether the format names variants.
	IDs bool

	separators string // the bytes, beside white space, that no name may hold
	numbered   bool   // chromosomes must be numbers
	write      func(*exporter) error
}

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

// Formats returns every format.
func Formats() []Format {
	one := []string{""}
	blocks, either, tiles := []string{"blocks"}, []string{"blocks", "regions"}, []string{"regions", "blocks"}
	return []Format{
		{"plink-blocks", "readers of PLINK's .blocks and .blocks.det", []string{".blocks", ".blocks.det"}, either, "keep", true, "|", false, writePLINKBlocks},
		{"set", "PLINK 1.9 --set, GCTA --fastBAT-set-list", one, either, "", true, "", false, writeSet},
		{"range", "PLINK 1.9 --make-set and --extract range, GCTA gene lists", one, either, "keep", false, "", false, writeRange},
		{"tags", "PLINK --extract: each block's tag, and variants in no block", one, blocks, "", true, "", false, writeTags},
		{"covar", "PLINK --covar, regenie --covarFile", one, nil, "", false, "", false, writeCovar},
		{"ldetect", "lassosum and other PRS tools", one, tiles, "add", false, "", false, writeLDetect},
		{"lava", "LAVA", one, tiles, "strip", false, "", true, writeLAVA},
		{"sbayesrc", "SBayesRC", one, tiles, "strip", false, "", true, writeSBayesRC},
		{"magma", "MAGMA --gene-annot", one, either, "keep", true, "", false, writeMAGMA},
		{"regenie", "regenie --set-list, --anno-file and --mask-def", []string{".setlist", ".annotations", ".masks"}, either, "keep", true, ",", false, writeRegenie},
		{"bed", "PLINK 2 --extract bed0, bedtools, LDSC", one, either, "keep", false, "", false, writeBED},
		{"bed12", "genome browsers: a line a community", one, nil, "keep", false, "", false, writeBED12},
	}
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
