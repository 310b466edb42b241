// Package table reads the text files of PLINK, which list samples (fam, psam)
// or variants (bim, pvar, map) in columns parted by tabs or spaces.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"ldblocks/core/text"
	"ldblocks/plink/internal/disk"
)

const (
	maxLine   = 64 << 20
	maxWindow = 128 << 20 // of zstd, which its own program also keeps to
	firstRead = 64 << 10
)

// Lines reads the lines that are not blank. Unlike a text.Rows it has no
// quoting, and it allocates nothing for the rows that are passed over.
type Lines struct {
	Row    []byte // without the space around it
	Number int64  // of Row among all lines, from 1

	name    string
	limit   int
	scanner *bufio.Scanner
	fields  [][]byte
}

// NewLines reads a file from its start, in any encoding that package text takes,
// plain or compressed with gzip or zstd. No line may be longer than limit.
func NewLines(f *disk.File, limit int) (*Lines, error) {
	head, err := f.Head(4)
	var in io.Reader = io.NewSectionReader(f, 0, f.Size)
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		in, err = gzip.NewReader(in)
	case string(head) == "\x28\xb5\x2f\xfd": // one thread starts no goroutine, and so needs no Close
		in, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: the file is damaged: %w", f.Name, err)
	}
	t := &Lines{name: f.Name, limit: limit, scanner: bufio.NewScanner(&cleanReader{in: in})}
	t.scanner.Buffer(make([]byte, min(f.Size+utf8.UTFMax, firstRead)), limit)
	return t, nil
}

// A cleanReader is a text.NewReader that costs next to nothing for as long as the
// text is ASCII with LF line endings.
type cleanReader struct {
	in      io.Reader
	decoded bool
}

func (c *cleanReader) Read(p []byte) (n int, err error) {
	if c.decoded {
		return c.in.Read(p)
	}
	for more := 0; n < len(p) && err == nil; n += more {
		more, err = c.in.Read(p[n:])
	}
	if isClean(p[:n]) || err != nil && err != io.EOF {
		return n, err
	}
	c.in, c.decoded = text.NewReader(io.MultiReader(bytes.NewReader(bytes.Clone(p[:n])), c.in)), true
	return c.in.Read(p)
}

func isClean(p []byte) bool {
	for _, special := range []byte("\r\x00\x1a\xef") { // the last starts a byte-order mark
		if bytes.IndexByte(p, special) >= 0 {
			return false
		}
	}
	return utf8.Valid(p)
}

// Where names a line of the file.
func (t *Lines) Where(number int64) string { return fmt.Sprintf("%s, line %d", t.name, number) }

// Errorf returns an error that names the current line.
func (t *Lines) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.Where(t.Number), fmt.Errorf(format, args...))
}

// Next moves to the next row, or returns io.EOF.
func (t *Lines) Next() error {
	for t.scanner.Scan() && t.scanner.Err() == nil { // a row cut short by an error is not given out
		t.Number++
		if t.Row = bytes.TrimSpace(t.scanner.Bytes()); len(t.Row) > 0 {
			return nil
		}
	}
	err := t.scanner.Err()
	if err == nil {
		return io.EOF
	}
	t.Number++
	if errors.Is(err, bufio.ErrTooLong) {
		return t.Errorf("the line is longer than the limit of %d MB", t.limit>>20)
	}
	return t.Errorf("the file is truncated or damaged here or soon after: %w", err)
}

// split parts the row at tabs if that gives at least want fields, so that IDs may
// hold spaces, and otherwise at any run of spaces and tabs.
func (t *Lines) split(want int) [][]byte {
	if t.splitAt('\t'); len(t.fields) >= want {
		return t.fields
	}
	if len(t.fields) == 1 {
		t.splitAt(' ')
	} else {
		t.fields = slices.AppendSeq(t.fields[:0], bytes.FieldsSeq(t.Row))
	}
	return t.fields
}

// splitAt sets fields to the parts of the row that are not blank.
func (t *Lines) splitAt(separator byte) {
	fields := t.fields[:0]
	for rest := t.Row; len(rest) > 0; {
		end := bytes.IndexByte(rest, separator)
		if end < 0 {
			end = len(rest)
		}
		if field := bytes.TrimSpace(rest[:end]); len(field) > 0 {
			fields = append(fields, field)
		}
		rest = rest[min(end+1, len(rest)):]
	}
	t.fields = fields
}

// heading returns the index of the field with a name, in any case, or -1.
func heading(fields [][]byte, name string) int {
	for i, field := range fields {
		if bytes.EqualFold(bytes.TrimPrefix(field, []byte("#")), []byte(name)) {
			return i
		}
	}
	return -1
}
