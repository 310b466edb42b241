package plink

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"ldblocks/core/geno"
)

// A bim reads the variants. parse sets the fields from the current row.
type bim struct {
	*table
	width      int // of the first row parsed
	chrom      string
	pos        int64
	id, a1, a2 []byte
}

func openBim(path string) (*bim, error) {
	t, err := openTable(path)
	return &bim{table: t}, err
}

func (b *bim) parse() error {
	fields := b.split()
	n := len(fields)
	if b.width == 0 && n == 5 { // PLINK lets the distance be left out of every row
		if x, isNumber := parsePosition(fields[3]); !isNumber || x <= 4 { // alleles may be 1 to 4
			b.width = 5
		}
	}
	if b.width = cmp.Or(b.width, 6); n != b.width {
		return fmt.Errorf("%s: found %d columns; a bim file has 6: chromosome, ID, distance, position, A1 and A2, parted by spaces or tabs", b.where(), n)
	}
	var ok bool
	if b.pos, ok = parsePosition(fields[n-3]); !ok {
		return fmt.Errorf("%s: the position is %q, not a whole number written in full", b.where(), fields[n-3])
	}
	if b.chrom != string(fields[0]) {
		b.chrom = string(fields[0])
	}
	b.id, b.a1, b.a2 = fields[1], fields[n-2], fields[n-1]
	return nil
}

// parsePosition also takes R's exact 1e+05, but not a spreadsheet's rounded 1.23E+08.
func parsePosition(field []byte) (int64, bool) {
	if pos, err := strconv.ParseInt(string(field), 10, 64); err == nil {
		return pos, true
	}
	x, err := strconv.ParseFloat(string(field), 64)
	exact := bytes.Contains(field, []byte("e+")) || bytes.HasSuffix(field, []byte(".0"))
	return int64(x), err == nil && exact && x == math.Trunc(x) && math.Abs(x) < 1<<53
}

func (b *bim) site() (geno.Site, geno.Notes) {
	all := string(b.id) + string(b.a2) + string(b.a1)
	site := geno.Site{Chrom: b.chrom, Pos: b.pos, ID: all[:len(b.id)], Ref: all[len(b.id):][:len(b.a2)], Alt: all[len(b.id)+len(b.a2):]}
	if site.ID == "." {
		site.ID = ""
	}
	notes := site.AlleleNotes()
	if b.chrom == "0" || b.chrom == "." || b.pos < 1 {
		notes |= geno.Unplaced
	}
	return site, notes
}

// A survey is what a first pass over a bim file finds.
type survey struct {
	variants, inRegion int64
	chrom              string   // the file's name for the region's chromosome
	present            []string // the first chromosomes, if there is a region
}

func surveyBim(path string, region geno.Region) (survey, error) {
	var s survey
	b, err := openBim(path)
	if err != nil {
		return s, err
	}
	defer b.file.Close()
	for err = b.next(); err == nil; err = b.next() {
		last := b.chrom
		if region.Chrom == "" && b.rows > 1 {
			continue
		} else if err := b.parse(); err != nil {
			return s, err
		}
		if b.chrom != last {
			if len(s.present) <= 10 && !slices.Contains(s.present, b.chrom) {
				s.present = append(s.present, b.chrom)
			}
			if b.chrom != s.chrom && (b.chrom == region.Chrom || s.chrom == "" && region.On(b.chrom)) {
				s.chrom, s.inRegion = b.chrom, 0
			}
		}
		if b.chrom == s.chrom && region.Covers(b.pos) {
			s.inRegion++
		}
	}
	if s.variants = b.rows; region.Chrom == "" {
		s.inRegion = s.variants
	}
	if err != io.EOF {
		return s, err
	} else if s.variants == 0 {
		return s, fmt.Errorf("%s: the file has no variants", path)
	}
	return s, nil
}
