package plink

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"ldblocks/core/geno"
	"ldblocks/core/text"
)

const (
	maxLine    = 64 << 20
	maxSamples = 10_000_000
)

// A table is a bim or fam file. Unlike a text.Rows it has no quoting, and it
// allocates nothing for the rows that are passed over.
type table struct {
	file    *os.File
	scanner *bufio.Scanner
	line    int64
	rows    int64 // lines that are not blank
	row     []byte
	fields  [][]byte
}

func openTable(path string) (*table, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	t := &table{file: f, scanner: bufio.NewScanner(text.NewReader(f))}
	t.scanner.Buffer(nil, maxLine)
	return t, nil
}

func (t *table) where() string { return fmt.Sprintf("%s, line %d", t.file.Name(), t.line) }

// next moves to the next row, or returns io.EOF.
func (t *table) next() error {
	for t.scanner.Scan() {
		t.line++
		if t.row = bytes.TrimSpace(t.scanner.Bytes()); len(t.row) > 0 {
			t.rows++
			return nil
		}
	}
	switch err := t.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		t.line++
		return fmt.Errorf("%s: the line is longer than the limit of %d MB", t.where(), maxLine>>20)
	case err != nil:
		return err
	}
	return io.EOF
}

// split parts the row at tabs if that gives six fields or more, so that IDs may
// hold spaces, and otherwise at any run of spaces and tabs.
func (t *table) split() [][]byte {
	t.fields = t.fields[:0]
	for field := range bytes.SplitSeq(t.row, []byte("\t")) {
		if field = bytes.TrimSpace(field); len(field) > 0 {
			t.fields = append(t.fields, field)
		}
	}
	if len(t.fields) < 6 {
		t.fields = t.fields[:0]
		for field := range bytes.FieldsSeq(t.row) {
			t.fields = append(t.fields, field)
		}
	}
	return t.fields
}

// sex matches what column 5 of a fam file may hold, and a title does not.
var sex = regexp.MustCompile(`(?i)^(-?\d(\.0)?|[.mfu]|nan?|male|female|unknown|other)$`)

func readFam(path string) ([]geno.Sample, error) {
	t, err := openTable(path)
	if err != nil {
		return nil, err
	}
	defer t.file.Close()
	var samples []geno.Sample
	lines, width := map[geno.Sample]int64{}, 0
	for err = t.next(); err == nil; err = t.next() {
		fields := t.split()
		switch {
		case len(fields) < 5:
			return nil, fmt.Errorf("%s: found %d columns; a fam file has FID, IID, father, mother, sex and phenotype, parted by spaces or tabs", t.where(), len(fields))
		case t.rows == 1 && bytes.EqualFold(fields[1], []byte("IID")):
			continue
		case t.rows == 1 && !sex.Match(fields[4]):
			return nil, fmt.Errorf("%s: column 5 is %q, not a sex (1, 2 or 0); a fam file has no title or header row", t.where(), fields[4])
		case width > 0 && len(fields) != width:
			return nil, fmt.Errorf("%s: the row has %d columns but those before have %d; if IDs hold spaces, part the columns by tabs", t.where(), len(fields), width)
		case len(samples) == maxSamples:
			return nil, fmt.Errorf("%s: there are more samples than the limit of %d", t.where(), maxSamples)
		}
		sample := geno.Sample{FID: string(fields[0]), IID: string(fields[1])}
		if first, ok := lines[sample]; ok {
			return nil, fmt.Errorf("%s: duplicate sample %q of family %q, also on line %d; rename one", t.where(), sample.IID, sample.FID, first)
		}
		samples, lines[sample], width = append(samples, sample), t.line, len(fields)
	}
	if err != io.EOF {
		return nil, err
	} else if len(samples) == 0 {
		return nil, fmt.Errorf("%s: the file has no samples", path)
	}
	return samples, nil
}
