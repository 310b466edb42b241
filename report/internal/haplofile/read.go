package haplofile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/run"
	"ldblocks/report/internal/tsv"
)

// Why Read finds nothing to read.
var (
	ErrAbsent = errors.New("the run has no files of haplotypes that cover the region")
	ErrStale  = errors.New("they were made from an earlier run")
)

// Read visits the sub-blocks in the files under a run's prefix that overlap a region.
// variants are those of all the run's blocks that do. Frequencies are in the order
// of the run's populations.
func Read(r *run.Run, region geno.Region, variants []core.Variant, visit func(*core.SubBlock) error) error {
	var files [2]*os.File
	for i, suffix := range [...]string{Table, VCF} {
		f, err := os.Open(r.Prefix + suffix)
		if errors.Is(err, fs.ErrNotExist) {
			return ErrAbsent
		} else if err != nil {
			return err
		}
		defer f.Close()
		files[i] = f
	}
	in := &reader{run: r, variants: variants, table: newScanner(files[0])}
	text, err := gzip.NewReader(files[1])
	if err != nil {
		return in.damaged(err)
	}
	in.vcf = newScanner(text)
	if err := in.readHeaders(region); err != nil {
		return err
	}
	return in.readRows(region, visit)
}

func newScanner(r io.Reader) *bufio.Scanner {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 1<<20), math.MaxInt32)
	return lines
}

// A reader goes through the table and the VCF in step.
type reader struct {
	run        *run.Run
	variants   []core.Variant
	table, vcf *bufio.Scanner
	samples    int
}

func (in *reader) damaged(err error) error {
	return fmt.Errorf("%s or %s is damaged or altered (%w): delete them, or run ldblocks haplotypes again",
		in.run.Prefix+Table, in.run.Prefix+VCF, err)
}

func (in *reader) readHeaders(want geno.Region) error {
	fresh, covered := false, true
	for in.vcf.Scan() && strings.HasPrefix(in.vcf.Text(), "##") {
		fresh = fresh || in.vcf.Text() == runKey+fingerprint(in.run)
		if text, ok := strings.CutPrefix(in.vcf.Text(), regionKey); ok {
			had, err := geno.ParseRegion(text)
			lacks := func(v core.Variant) bool { return want.Covers(v.Pos) && !had.Covers(v.Pos) }
			covered = err == nil && had.Chrom == want.Chrom && !slices.ContainsFunc(in.variants, lacks)
		}
	}
	const fixedColumns = 9
	in.samples = strings.Count(in.vcf.Text(), "\t") + 1 - fixedColumns
	switch {
	case in.vcf.Err() != nil:
		return in.damaged(in.vcf.Err())
	case !fresh:
		return ErrStale
	case !covered:
		return ErrAbsent
	case in.samples < 1 || !in.table.Scan() || !strings.HasPrefix(in.table.Text(), "#HAPLOTYPE\t"):
		return in.damaged(errors.New("a header is missing"))
	}
	return nil
}

// The places of the table's columns.
const (
	columnHaplotype = iota
	columnSubBlock
	columnBlock
	columnChrom
	columnFirst
	columnLast
	columnVariants
	columnAlleles
	columnFrequency
)

func (in *reader) readRows(region geno.Region, visit func(*core.SubBlock) error) error {
	var s *core.SubBlock
	name, width := "", len(columns(in.run.Summary.Labels()))
	for line := 2; in.table.Scan(); line++ {
		row := strings.Split(in.table.Text(), "\t")
		if !in.vcf.Scan() || len(row) < width {
			return in.damaged(errors.Join(in.vcf.Err(), fmt.Errorf("line %d is short, or not in the VCF", line)))
		}
		first, errFirst := strconv.ParseInt(row[columnFirst], 10, 64)
		last, errLast := strconv.ParseInt(row[columnLast], 10, 64)
		if errFirst != nil || errLast != nil {
			return in.damaged(fmt.Errorf("line %d has no positions", line))
		}
		if row[columnChrom] != region.Chrom || last < region.From || region.To > 0 && first > region.To {
			if s != nil {
				break
			}
			continue
		}
		if row[columnSubBlock] != name {
			if s != nil {
				if err := visit(s); err != nil {
					return err
				}
			}
			s, name = in.newSubBlock(row[columnBlock], first, last), row[columnSubBlock]
		}
		if err := in.addHaplotype(s, row[:width]); err != nil {
			return in.damaged(fmt.Errorf("line %d: %w", line, err))
		}
	}
	if err := in.table.Err(); err != nil || s == nil {
		return err
	}
	return visit(s)
}

func (in *reader) newSubBlock(block string, first, last int64) *core.SubBlock {
	s := &core.SubBlock{Block: block, Haploid: make([]uint64, geno.Words(in.samples))}
	for _, v := range in.variants {
		if v.Block == block && first <= v.Pos && v.Pos <= last {
			s.Variants = append(s.Variants, v.Site)
		}
	}
	return s
}

// addHaplotype gives s that of a row of the table, and of the VCF's current line.
func (in *reader) addHaplotype(s *core.SubBlock, row []string) error {
	h := core.Haplotype{Alleles: row[columnAlleles]}
	if len(s.Variants) == 0 || len(h.Alleles) != len(s.Variants) || strings.Trim(h.Alleles, "01") != "" {
		return errors.New("ALLELES does not have a 0 or 1 for each of the run's variants")
	}
	for _, text := range row[columnFrequency:] {
		x, err := strconv.ParseFloat(text, 64)
		if text == tsv.NA {
			x = math.NaN()
		} else if err != nil || !(x >= 0 && x <= 1) {
			return fmt.Errorf("%q is not a frequency", text)
		}
		h.Frequencies = append(h.Frequencies, x)
	}
	h.Frequency, h.Frequencies = h.Frequencies[0], h.Frequencies[1:]

	fields := bytes.Split(in.vcf.Bytes(), []byte("\t"))
	if len(fields) != 9+in.samples || string(fields[2]) != row[columnHaplotype] {
		return fmt.Errorf("the VCF does not have %s next", row[columnHaplotype])
	}
	h.Copies.Reset(in.samples)
	for i, call := range fields[9:] {
		copies := bytes.Count(call, []byte("1"))
		if len(call) == 1 {
			s.Haploid[i/64] |= 1 << (i % 64)
			copies *= 2
		}
		if copies > 2 || bytes.ContainsRune(call, '.') {
			copies = geno.Missing
		}
		h.Copies.Set(i, copies)
	}
	s.Haplotypes = append(s.Haplotypes, h)
	return nil
}
