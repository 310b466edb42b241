package hapmap

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"ldblocks/core/geno"
)

const (
	fixedColumns = 11
	maxLine      = 64 << 20
	// maxTitles is how many rows other than comments may stand above the header.
	maxTitles = 20

	wantedColumns = "rs#, alleles, chrom, pos, strand, assembly#, center, protLSID, assayLSID, panelLSID, QCcode"
)

var errLong = fmt.Errorf("the line is longer than the limit of %d MB", maxLine>>20)

type header struct {
	separator byte   // ' ' stands for any run of spaces and tabs
	numbered  bool   // a column of row names comes first, as from R's write.csv
	columns   []byte // parted by tabs
	samples   []geno.Sample
}

// readHeader reads up to the end of the header row. It returns the number of that
// line, or of the one at fault.
func readHeader(in *bufio.Reader) (h *header, number int64, err error) {
	var first []byte
	var firstNumber int64
	for titles := 0; titles <= maxTitles && err == nil; {
		var line []byte
		number++
		if line, err = readLine(in); err != nil && err != io.EOF {
			return nil, number, err
		}
		if h := asHeader(line); h != nil {
			return h, number, h.setSamples()
		}
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '#' {
			if titles++; first == nil {
				first, firstNumber = line, number
			}
		}
	}
	const problem = "expected the header of HapMap text (%s, and the samples), but found %s"
	return nil, max(firstNumber, 1), fmt.Errorf(problem, wantedColumns, quote(first))
}

func readLine(in *bufio.Reader) (line []byte, err error) {
	for len(line) <= maxLine {
		part, err := in.ReadSlice('\n')
		if line = append(line, part...); err != bufio.ErrBufferFull {
			return bytes.TrimSuffix(line, []byte("\n")), err
		}
	}
	return nil, errLong
}

// asHeader returns the header that line is, under any separator, or nil.
func asHeader(line []byte) *header {
	for _, separator := range []byte("\t,; ") {
		h := &header{separator: separator}
		names := strings.SplitN(strings.ToLower(string(h.withTabs(nil, line[:min(len(line), 400)]))), "\t", 6)
		if h.numbered = len(names) == 6 && names[0] == "" && strings.HasPrefix(names[3], "chr"); h.numbered {
			names = names[1:]
		}
		named := func(column int, start string) bool { return strings.HasPrefix(names[column], start) }
		if len(names) >= 4 && (named(0, "rs") && named(1, "allele") || named(2, "chr") && named(3, "pos")) {
			h.columns = bytes.TrimRight(h.withTabs(nil, line), "\t")
			return h
		}
	}
	return nil
}

func (h *header) setSamples() error {
	names := strings.Split(string(h.columns), "\t")
	heads := func(column int, starts ...string) bool {
		name := strings.ToLower(names[column])
		return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(name, start) })
	}
	// Writers spell these differently, but without them samples would be passed over.
	if len(names) < fixedColumns || !heads(10, "qc") && !heads(9, "panel") && !heads(8, "assay") {
		return fmt.Errorf("the samples must follow these %d columns: %s", fixedColumns, wantedColumns)
	} else if len(names) == fixedColumns {
		return errors.New("the file has no samples; use a file with genotype columns")
	}
	columns := map[string]int{}
	for i, id := range names[fixedColumns:] {
		column := fixedColumns + i + 1
		if id == "" {
			return fmt.Errorf("the sample in column %d has no name; name it, or remove the column", column)
		} else if first, ok := columns[id]; ok {
			return fmt.Errorf("duplicate sample %q, in columns %d and %d; rename one", id, first, column)
		}
		columns[id] = column
		h.samples = append(h.samples, geno.Sample{FID: "0", IID: id})
	}
	return nil
}

// isPlain reports whether withTabs would leave a line as it is.
func (h *header) isPlain(line []byte) bool {
	return h.separator == '\t' && !h.numbered && bytes.IndexByte(line, '"') < 0 && bytes.IndexByte(line, ' ') < 0
}

// withTabs appends the fields of line to dst, parted by tabs, without their double
// quotes or the space around them, and without the row's name.
func (h *header) withTabs(dst, line []byte) []byte {
	spaces := h.separator == ' '
	if spaces {
		line = bytes.TrimSpace(line)
	}
	field, quoted, drop := len(dst), false, h.numbered
	endField := func() {
		if drop {
			dst, drop = dst[:field], false
			return
		}
		dst = append(append(dst[:field], bytes.TrimSpace(dst[field:])...), '\t')
		field = len(dst)
	}
	for i, c := range line {
		switch {
		case c == '"' && (quoted || len(bytes.TrimSpace(dst[field:])) == 0):
			quoted = !quoted
		case c == '\t' && h.separator == '\t': // even after a stray quote
			quoted = false
			endField()
		case quoted || c != h.separator && !(spaces && c == '\t'):
			dst = append(dst, max(c, ' '))
		case !spaces || line[i-1] != ' ' && line[i-1] != '\t':
			endField()
		}
	}
	endField()
	return bytes.TrimSuffix(dst, []byte("\t"))
}

// quote shows the start of some text in a message.
func quote(b []byte) string {
	const shown = 60
	if len(b) <= shown {
		return strconv.Quote(string(b))
	}
	return strconv.Quote(string(b[:shown])) + "..."
}
