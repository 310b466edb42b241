package vcf

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// The types of BCF values.
const (
	typeNone  = 0
	typeInt8  = 1
	typeInt16 = 2
	typeInt32 = 3
	typeFloat = 5
	typeChar  = 7
)

// fixedBytes is the size of a record's fields from CHROM to the sample count.
const fixedBytes = 24

var errRecord = errors.New("the BCF record is damaged: its fields do not fit its length; copy or make the file again")

// A bcfParser parses the records of BCF 2.2. Each is two lengths, then the
// fields of the site, then one vector for each FORMAT key across all samples.
type bcfParser struct {
	sites
	contig  int32 // the number of chrom
	columns bcfColumns
	filter  []byte
	values  []float64
}

// firstEnd cannot tell: only the length of the record before says where one starts.
func (p *bcfParser) firstEnd([]byte) int { return -1 }

func (p *bcfParser) end(begun, text []byte) (int, error) {
	var lengths [8]byte
	if n := copy(lengths[:], begun); n+copy(lengths[n:], text) < len(lengths) {
		return -1, nil
	}
	shared := int64(binary.LittleEndian.Uint32(lengths[:]))
	size := 8 + shared + int64(binary.LittleEndian.Uint32(lengths[4:]))
	if limit := p.header.maxRecord(); size > limit {
		const problem = "the BCF record claims %d bytes, over the limit of %d MB: the file is damaged"
		return 0, fmt.Errorf(problem, size, limit>>20)
	} else if shared < fixedBytes {
		return 0, errRecord
	}
	if need := size - int64(len(begun)); need <= int64(len(text)) {
		return int(need), nil
	}
	return -1, nil
}

func (p *bcfParser) parseRest([]byte, *batch) error { return io.ErrUnexpectedEOF }

func (p *bcfParser) parse(record []byte, b *batch) error {
	le := binary.LittleEndian
	shared := 8 + int(le.Uint32(record))
	fixed, site := record[8:], cursor{data: record[8+fixedBytes : shared]}
	if contig := int32(le.Uint32(fixed)); contig != p.contig || p.chrom == "" {
		chrom, ok := p.header.contigs.names[contig]
		if !ok {
			const problem = "the BCF record is on contig number %d, which the header lacks: the file is damaged"
			return fmt.Errorf(problem, contig)
		}
		p.contig = contig
		p.setChrom(chrom)
	}
	if !p.wanted(int64(le.Uint32(fixed[4:])+1), b) { // POS 0 is stored as -1
		return nil
	}
	alleles, samples, keys := int(le.Uint16(fixed[18:])), int(le.Uint32(fixed[20:])&0xffffff), int(fixed[23])
	n := len(p.header.samples)
	if samples != n && keys > 0 {
		return fmt.Errorf("the BCF record has %d samples but the header has %d; make the file again", samples, n)
	}
	id, ref := site.text(), site.text()
	p.alts = p.alts[:0]
	for i := 1; i < alleles && !site.bad; i++ {
		p.alts = append(p.alts, site.text())
	}
	if len(p.alts) == 0 {
		p.alts = append(p.alts, []byte("."))
	}
	p.readFilter(&site)
	quality := p.findQuality(&site, int(le.Uint16(fixed[16:])))
	if !p.findFields(record[shared:], keys, b) || site.bad || alleles == 0 {
		return errRecord
	}
	for _, alt := range p.altsToCount() {
		alt, notes, err := p.caller.call(&p.columns, n, p.alts, alt, b)
		if fault, ok := errors.AsType[*sampleError](err); ok {
			return fmt.Errorf("sample %q: %w", p.header.samples[fault.sample].IID, fault.err)
		} else if err != nil {
			return err
		}
		r := p.add(b, id, ref, alt, notes)
		p.setFilter(r, p.filter)
		if p.values, err = quality.appendNumbers(p.values[:0], 0); err == nil {
			r.setQuality(p.values, alt)
		}
	}
	return nil
}

// readFilter sets p.filter to the text of FILTER, without PASS.
func (p *bcfParser) readFilter(site *cursor) {
	p.filter = p.filter[:0]
	filters := site.vector(1)
	for i := 0; i < filters.length && filters.isInteger(); i++ {
		if key := filters.at(i); key > 0 { // PASS is 0
			p.filter = append(append(p.filter, cmp.Or(p.header.keys.names[key], "?")...), ';')
		}
	}
}

// findQuality returns the value of the first of the qualityKeys that INFO has.
func (p *bcfParser) findQuality(site *cursor, keys int) (quality vector) {
	best := len(qualityKeys)
	for i := 0; i < keys && p.header.hasQuality && !site.bad; i++ {
		name, value := p.header.keys.names[site.integer()], site.vector(1)
		if rank := slices.Index(qualityKeys[:best], name); rank >= 0 {
			quality, best = value, rank
		}
	}
	return quality
}

// findFields sets p.columns, and reports whether the FORMAT vectors fill the record.
func (p *bcfParser) findFields(data []byte, keys int, b *batch) bool {
	c, in := cursor{data: data}, &p.columns
	in.samples, in.vectors = len(p.header.samples), [noField]vector{}
	names := make([]string, 0, 16)
	for i := 0; i < keys && !c.bad; i++ {
		name, values := p.header.keys.names[c.integer()], c.vector(in.samples)
		if f := fieldNamed(name); f != noField && !in.has(f) {
			in.vectors[f] = values
		}
		names = append(names, name)
	}
	if !in.has(fieldGT) && b.format == "" {
		b.format = strings.Join(names, ":")
	}
	return !c.bad && len(c.data) == 0 && (!in.has(fieldGT) || in.vectors[fieldGT].isInteger())
}

// A vector holds length values of one kind for each of some samples.
type vector struct {
	kind   byte
	length int
	data   []byte
}

// The values with which at stands for the two reserved ones of any width.
const (
	noValue     = math.MinInt32
	endOfVector = math.MinInt32 + 1
)

func (v *vector) isInteger() bool { return v.kind >= typeInt8 && v.kind <= typeInt32 }

// at returns value i of a vector of integers.
func (v *vector) at(i int) int32 {
	var x, least int32
	switch v.kind {
	case typeInt8:
		x, least = int32(int8(v.data[i])), math.MinInt8
	case typeInt16:
		x, least = int32(int16(binary.LittleEndian.Uint16(v.data[2*i:]))), math.MinInt16
	default:
		return int32(binary.LittleEndian.Uint32(v.data[4*i:]))
	}
	if x <= least+1 {
		return noValue + (x - least)
	}
	return x
}

// textOf returns a sample's value in a vector of characters.
func (v *vector) textOf(sample int) []byte {
	return bytes.TrimRight(v.data[sample*v.length:(sample+1)*v.length], "\x00")
}

// A cursor reads typed values. Once one does not fit, bad is set and all are empty.
type cursor struct {
	data []byte
	bad  bool
}

func (c *cursor) take(n int64) []byte {
	if c.bad = c.bad || n < 0 || n > int64(len(c.data)); c.bad {
		return nil
	}
	taken := c.data[:n]
	c.data = c.data[n:]
	return taken
}

// vector reads a type, a length, and that many values for each of the samples.
func (c *cursor) vector(samples int) vector {
	head := c.take(1)
	if c.bad {
		return vector{}
	}
	v := vector{kind: head[0] & 15, length: int(head[0] >> 4)}
	if v.length == 15 {
		v.length = int(c.integer())
	}
	width := [16]int64{typeInt8: 1, typeInt16: 2, typeInt32: 4, typeFloat: 4, typeChar: 1}[v.kind]
	c.bad = c.bad || v.length < 0 || width == 0 && v.kind != typeNone
	if v.data = c.take(width * int64(v.length) * int64(samples)); c.bad || v.kind == typeNone {
		return vector{}
	}
	return v
}

// integer reads a vector of one integer.
func (c *cursor) integer() int32 {
	if c.bad = c.bad || len(c.data) == 0 || c.data[0] < 0x10|typeInt8 || c.data[0] > 0x10|typeInt32; !c.bad {
		if v := c.vector(1); !c.bad {
			return v.at(0)
		}
	}
	return 0
}

func (c *cursor) text() []byte {
	v := c.vector(1)
	c.bad = c.bad || v.length > 0 && v.kind != typeChar
	return bytes.TrimRight(v.data, "\x00")
}
