// Package index says where in a BGZF file the records of a region are, from a
// tabix or CSI index.
//
// biogo/hts answers the queries. It allocates whatever a length field says, so
// the index is walked first; the walk also finds what biogo keeps to itself,
// the many places where a record is known to start.
package index

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	hts "github.com/biogo/hts/bgzf"
	"github.com/biogo/hts/csi"
	"github.com/biogo/hts/tabix"
	"github.com/klauspost/compress/gzip"

	"ldblocks/vcf/internal/bgzf"
)

// maxSize is the greatest size of an index once inflated.
const maxSize = 256 << 20

// An Index describes the contigs of a file, by their numbers.
type Index struct {
	Contigs []Contig

	data         []byte
	tabix        bool
	shift, depth int // the smallest bins are 2^shift bases, depth levels below the largest
}

// A Contig is what an index says of one contig.
type Contig struct {
	Name    string        // "" for BCF, whose header has the names
	Span    bgzf.Span     // of all its records; zero if it has none
	Records int64         // 0 if the index does not say
	Starts  []bgzf.Offset // of some of its records, ascending
	reach   int64         // no record starts past this position
}

// Read reads a compressed index.
func Read(r io.Reader) (*Index, error) {
	z, err := gzip.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("it is not compressed as an index is (%w)", err)
	}
	data, err := io.ReadAll(io.LimitReader(z, 4))
	if err == nil && string(data) != "TBI\x01" && string(data) != "CSI\x01" {
		return nil, errMagic
	}
	buf := bytes.NewBuffer(data)
	if err == nil {
		_, err = buf.ReadFrom(io.LimitReader(z, maxSize))
	}
	if err != nil {
		return nil, err
	} else if buf.Len() > maxSize {
		return nil, fmt.Errorf("it is larger than the limit of %d MB", maxSize>>20)
	}
	return parse(buf.Bytes())
}

var (
	errMagic  = errors.New("it is not a tabix or CSI index")
	errLength = errors.New("a length in it is wrong")
)

func parse(data []byte) (*Index, error) {
	x := &Index{data: data, shift: 14, depth: 5}
	w := &walker{data: data}
	var names []string
	var contigs int
	switch string(w.take(4)) {
	case "TBI\x01":
		x.tabix, contigs = true, w.count(8)
		if names = w.names(); len(names) != contigs {
			return nil, errLength
		}
	case "CSI\x01":
		x.shift, x.depth = int(w.uint32()), int(w.uint32())
		aux := walker{data: w.take(w.count(1))}
		if len(aux.data) > 0 {
			names = aux.names()
		}
		if contigs = w.count(4); aux.bad || len(names) > contigs || x.shift < 0 ||
			x.shift > 32 || x.depth < 0 || x.depth > 10 {
			return nil, errLength
		}
	default:
		return nil, errMagic
	}
	for i := 0; i < contigs && !w.bad; i++ {
		if i == 10_000_000 {
			return nil, errors.New("it has more than ten million contigs")
		}
		x.Contigs = append(x.Contigs, x.walkContig(w))
		if i < len(names) {
			x.Contigs[i].Name = names[i]
		}
	}
	if w.bad || len(w.data) != 0 && len(w.data) != 8 { // the count of unplaced records is optional
		return nil, errLength
	}
	return x, nil
}

func (x *Index) walkContig(w *walker) (c Contig) {
	statsBin := (int64(1)<<(3*x.depth+3)-1)/7 + 1
	for range w.count(8) {
		bin := int64(w.uint32())
		if !x.tabix {
			c.Starts = append(c.Starts, w.offset())
		}
		chunks := w.count(16)
		if w.bad = w.bad || bin > statsBin || bin == statsBin && chunks != 2; w.bad {
			return c
		} else if bin == statsBin {
			w.take(16)
			c.Records = int64(w.offset() & (1<<48 - 1))
			w.take(8)
			continue
		}
		c.reach = max(c.reach, x.binEnd(bin))
		for range chunks {
			begin, end := w.offset(), w.offset()
			w.bad = w.bad || begin == 0 || end < begin || end>>63 != 0
			c.Span = bgzf.Span{Begin: min(begin, cmp.Or(c.Span.Begin, begin)), End: max(end, c.Span.End)}
			c.Starts = append(c.Starts, begin)
		}
	}
	if x.tabix {
		for range w.count(8) {
			c.Starts = append(c.Starts, w.offset())
		}
	}
	c.Starts = slices.DeleteFunc(c.Starts, func(o bgzf.Offset) bool { return o < c.Span.Begin || o >= c.Span.End })
	slices.Sort(c.Starts)
	c.Starts = slices.Compact(c.Starts)
	return c
}

// binEnd returns the last position of a bin. Each level has eight times as many
// bins as the one above.
func (x *Index) binEnd(bin int64) int64 {
	level := 0
	for ; level < x.depth && bin >= 1<<(3*level); level++ {
		bin -= 1 << (3 * level)
	}
	return (bin + 1) << (x.shift + 3*(x.depth-level))
}

// Whole describes all the contigs as one.
func (x *Index) Whole() (all Contig) {
	for _, c := range x.Contigs {
		all.Starts, all.Records = append(all.Starts, c.Starts...), all.Records+c.Records
		all.Span.End = max(all.Span.End, c.Span.End)
	}
	slices.Sort(all.Starts)
	if all.Starts = slices.Compact(all.Starts); len(all.Starts) > 0 {
		all.Span.Begin = all.Starts[0]
	}
	return all
}

// Spans returns parts of the file, in order and apart, that hold every record
// of a contig with a position in [from, to]. A to of 0 is the contig's end.
func (x *Index) Spans(contig int, from, to int64) []bgzf.Span {
	c := x.Contigs[contig]
	if to == 0 || to > c.reach {
		to = c.reach
	}
	if c.Span == (bgzf.Span{}) || from > to {
		return nil
	}
	// A query lists every bin of the region, however few are in use.
	if from <= 1 && to == c.reach || (to-from)>>x.shift > 1<<17 {
		return []bgzf.Span{c.Span}
	}
	chunks, ok := x.query(contig, int(max(from-1, 0)), int(to))
	if !ok {
		return []bgzf.Span{c.Span}
	}
	offset := func(o hts.Offset) bgzf.Offset { return bgzf.Offset(o.File)<<16 | bgzf.Offset(o.Block) }
	var spans []bgzf.Span
	for _, chunk := range chunks {
		span := bgzf.Span{Begin: offset(chunk.Begin), End: offset(chunk.End)}
		if last := len(spans) - 1; last >= 0 && span.Begin.File() <= spans[last].End.File() {
			spans[last].End = max(spans[last].End, span.End)
		} else {
			spans = append(spans, span)
		}
	}
	return spans
}

// query reports false for the valid indexes that biogo cannot read: those of
// very short and of very long contigs.
func (x *Index) query(contig, begin, end int) ([]hts.Chunk, bool) {
	if x.tabix {
		t, err := tabix.ReadFrom(bytes.NewReader(x.data))
		if err != nil {
			return nil, false
		}
		chunks, _ := t.Chunks(x.Contigs[contig].Name, begin, end) // an error means none
		return chunks, true
	}
	c, err := csi.ReadFrom(bytes.NewReader(x.data))
	if err != nil || x.depth > 9 {
		return nil, false
	}
	return c.Chunks(contig, begin, end), true
}

// A walker reads fields. Once one does not fit, bad is set and all are zero.
type walker struct {
	data []byte
	bad  bool
}

func (w *walker) take(n int) []byte {
	if w.bad = w.bad || n > len(w.data); w.bad {
		return make([]byte, 8)
	}
	taken := w.data[:n]
	w.data = w.data[n:]
	return taken
}

func (w *walker) uint32() uint32 { return binary.LittleEndian.Uint32(w.take(4)) }

func (w *walker) offset() bgzf.Offset { return bgzf.Offset(binary.LittleEndian.Uint64(w.take(8))) }

// count reads the number of some items of at least size bytes each.
func (w *walker) count(size int64) int {
	n := int64(w.uint32())
	if w.bad = w.bad || n*size > int64(len(w.data)); w.bad {
		return 0
	}
	return int(n)
}

// names reads tabix's settings and the contig names that follow them.
func (w *walker) names() []string {
	w.take(24)
	all := string(w.take(w.count(1)))
	if all == "" {
		return nil
	}
	all, ended := strings.CutSuffix(all, "\x00")
	if w.bad = w.bad || !ended || strings.Contains(all, "\x00\x00"); w.bad {
		return nil
	}
	return strings.Split(all, "\x00")
}
