package vcf

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"ldblocks/core/geno"
	"ldblocks/core/text"
)

const (
	maxSamples    = 10_000_000
	maxHeader     = 1 << 30
	maxHeaderLine = 128 << 20

	fixedColumns = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
	byteOrder    = "\ufeff"
)

type header struct {
	bcf        bool
	lines      int64  // of a VCF header
	columns    string // the #CHROM line
	samples    []geno.Sample
	hasCalls   bool // GT or a dosage is declared
	hasQuality bool // one of the qualityKeys is
	// The dictionaries by which BCF numbers contigs, and FILTER, INFO and FORMAT keys.
	contigs, keys dictionary
}

type dictionary struct {
	names   map[int32]string
	numbers map[string]int32
	next    int32
}

// add gives name the next number, or that of an IDX attribute.
func (d *dictionary) add(name, idx string) {
	if d.names == nil {
		d.names, d.numbers = map[int32]string{}, map[string]int32{}
	}
	if _, ok := d.numbers[name]; ok {
		return
	}
	number := d.next
	if n, err := strconv.ParseInt(idx, 10, 32); err == nil {
		number = int32(n)
	}
	name = strings.Clone(name)
	d.names[number], d.numbers[name], d.next = name, number, max(d.next, number+1)
}

func (h *header) contigNames() []string { return slices.Collect(maps.Keys(h.contigs.numbers)) }

// maxRecord returns the greatest length of a line or BCF record in bytes.
func (h *header) maxRecord() int64 { return 64<<20 + 2048*int64(len(h.samples)) }

// patience returns how many records without genotypes a file may start with.
func (h *header) patience() int {
	if h.hasCalls {
		return 10_000
	}
	return 100
}

// A lineError is a fault on one line of a header.
type lineError struct {
	line int64
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }

func readHeader(in *bufio.Reader, name string) (*header, error) {
	h := new(header)
	h.keys.add("PASS", "")
	if magic, _ := in.Peek(3); string(magic) != "BCF" {
		return h, h.readText(in, name)
	}
	var start [9]byte
	if _, err := io.ReadFull(in, start[:]); err != nil {
		return nil, err
	}
	if start[3] != 2 || start[4] != 2 {
		return nil, errors.New("this BCF is not version 2.2; export it as VCF with the program that wrote it")
	}
	size := int64(binary.LittleEndian.Uint32(start[5:]))
	if size > maxHeader {
		return nil, fmt.Errorf("the BCF header claims %d bytes, over the limit of 1 GB: the file is damaged", size)
	}
	limited := &io.LimitedReader{R: in, N: size}
	rest := bufio.NewReader(limited)
	if err := h.readText(rest, name); err != nil {
		return nil, err
	}
	h.bcf, h.lines = true, 0
	for {
		switch c, err := rest.ReadByte(); {
		case err == io.EOF && limited.N == 0:
			return h, nil
		case err == io.EOF:
			return nil, io.ErrUnexpectedEOF
		case err != nil:
			return nil, err
		case c != 0 && c != '\n' && c != ' ':
			return nil, fmt.Errorf("the BCF header claims %d bytes but ends sooner: the file is damaged", size)
		}
	}
}

// readText reads up to the end of the #CHROM line.
func (h *header) readText(in *bufio.Reader, name string) error {
	var buf []byte
	for size, started := 0, false; size <= maxHeader; size += len(buf) {
		var err error
		h.lines++
		if buf, err = readLine(in, buf[:0]); err != nil && err != io.EOF {
			return &lineError{h.lines, err}
		}
		line := bytes.TrimRight(bytes.TrimLeft(buf, byteOrder+" \t"), "\r\n\t \x00")
		switch {
		case bytes.HasPrefix(line, []byte("#CHROM")):
			sitesOnly := bytes.HasSuffix(line, []byte("INFO"))
			if err == io.EOF && strings.HasPrefix(fixedColumns, string(line)) && !sitesOnly {
				return io.ErrUnexpectedEOF
			}
			if err := h.setColumns(clean(line)); err != nil {
				return &lineError{h.lines, err}
			}
			return nil
		case len(line) == 0:
		case line[0] == '#':
			started = true
			h.declare(line)
		default:
			return &lineError{h.lines, notVCF(line, name)}
		}
		if err == io.EOF && started {
			return errors.New("the header ends without a #CHROM line: the file is truncated, or is not VCF")
		} else if err == io.EOF {
			return errors.New("the input is empty")
		}
	}
	return errors.New("the header is longer than the limit of 1 GB")
}

func readLine(in *bufio.Reader, line []byte) ([]byte, error) {
	for {
		part, err := in.ReadSlice('\n')
		if line = append(line, part...); err != bufio.ErrBufferFull {
			return line, err
		}
		if start := bytes.TrimLeft(line[:16], byteOrder+" \t"); len(start) == 0 || start[0] != '#' {
			return line, nil // not a header line, however long it is
		}
		if len(line) > maxHeaderLine {
			return nil, fmt.Errorf("the header line is longer than the limit of %d MB", maxHeaderLine>>20)
		}
	}
}

// declare notes a line such as ##FORMAT=<ID=GT,...>.
func (h *header) declare(line []byte) {
	kind, list, _ := bytes.Cut(line, []byte("="))
	dict := &h.keys
	switch string(kind) {
	case "##contig":
		dict = &h.contigs
	case "##FORMAT", "##INFO", "##FILTER":
	default:
		return
	}
	var id, idx string
	rest := strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(clean(list)), "<"), ">")
	for rest != "" {
		var key, value string
		key, value, rest = nextAttribute(rest)
		if key == "ID" {
			id = value
		} else if key == "IDX" {
			idx = value
		}
	}
	if id != "" {
		dict.add(id, idx)
		h.hasCalls = h.hasCalls || string(kind) == "##FORMAT" && fieldNamed(id) <= fieldGP
		h.hasQuality = h.hasQuality || string(kind) == "##INFO" && slices.Contains(qualityKeys[:], id)
	}
}

// nextAttribute cuts key=value from a list parted by commas outside quotes.
func nextAttribute(list string) (key, value, rest string) {
	end := 0
	for quoted := false; end < len(list) && (quoted || list[end] != ','); end++ {
		if list[end] == '"' {
			quoted = !quoted
		} else if list[end] == '\\' && quoted && end+1 < len(list) {
			end++
		}
	}
	key, value, _ = strings.Cut(list[:end], "=")
	return strings.TrimSpace(key), strings.TrimSpace(value), list[min(end+1, len(list)):]
}

func (h *header) setColumns(line string) error {
	h.columns = line
	ids, ok := strings.CutPrefix(line, fixedColumns+"\t")
	switch {
	case line == fixedColumns || line+"\tFORMAT" == fixedColumns:
		return errors.New("the file has no samples, only sites; use a file with genotype columns")
	case !ok:
		return fmt.Errorf("the columns must be %s and the samples, parted by tabs; found %s",
			strings.ReplaceAll(fixedColumns, "\t", " "), quote([]byte(line)))
	}
	n := strings.Count(ids, "\t") + 1
	if n > maxSamples {
		return fmt.Errorf("the file has %d samples, over the limit of %d", n, maxSamples)
	}
	room := min(n, len(ids)/4) // a run of tabs is no reason to allocate
	column := make(map[string]int32, room)
	h.samples = make([]geno.Sample, 0, room)
	for id := range strings.SplitSeq(ids, "\t") {
		this := int32(len(h.samples) + 10)
		if id == "" {
			return fmt.Errorf("the sample in column %d has no name; remove the extra tab", this)
		}
		if first, ok := column[id]; ok {
			return fmt.Errorf("duplicate sample %q, in columns %d and %d; rename one with bcftools reheader --samples",
				id, first, this)
		}
		column[id] = this
		h.samples = append(h.samples, geno.Sample{FID: "0", IID: id})
	}
	return nil
}

// noGenotypes explains a file without calls. none is such as "no record has".
func (r *Reader) noGenotypes(none string) error {
	return fmt.Errorf("%s: %s a GT field, or DS, HDS or GP (FORMAT is %s); "+
		"call genotypes first, such as with bcftools call", r.name, none, quote([]byte(r.format)))
}

// clean returns b as UTF-8, decoded as label files are so that the two match.
func clean(b []byte) string {
	if !utf8.Valid(b) {
		// The lead keeps b from being taken for UTF-16.
		lead := strings.Repeat(" ", 512)
		if decoded, err := io.ReadAll(text.NewReader(strings.NewReader(lead + string(b)))); err == nil {
			return string(decoded[len(lead):])
		}
	}
	return string(b)
}

// quote shows the start of some text in a message.
func quote(b []byte) string {
	if len(b) > 60 {
		return strconv.Quote(string(b[:60])) + "..."
	}
	return strconv.Quote(string(b))
}

func hasExtension(name, ext string) bool {
	return strings.EqualFold(filepath.Ext(strings.TrimSuffix(name, ".gz")), ext)
}
