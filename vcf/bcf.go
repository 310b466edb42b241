package vcf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"ldblocks/core/geno"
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
	contig int32 // the number of chrom
}

func (p *bcfParser) end(begun, text []byte) (int, error) {
	var lengths [8]byte
	if n := copy(lengths[:], begun); n+copy(lengths[n:], text) < len(lengths) {
		return -1, nil
	}
	shared := int64(binary.LittleEndian.Uint32(lengths[:]))
	size := 8 + shared + int64(binary.LittleEndian.Uint32(lengths[4:]))
	if limit := p.header.maxRecord(); size > limit {
		return 0, fmt.Errorf("the BCF record claims %d bytes, over the limit of %d MB: the file is damaged", size, limit>>20)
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
			return fmt.Errorf("the BCF record is on contig number %d, which the header lacks: the file is damaged", contig)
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
	var notes geno.Notes
	filters := site.vector(1)
	for i := 0; i < filters.length && filters.isInteger(); i++ {
		if filters.at(i) > 0 { // PASS is 0
			notes |= geno.FailedFilter
		}
	}

	gt, found, ok := p.findGT(record[shared:], keys, b)
	if site.bad || !ok || alleles == 0 {
		return errRecord
	}
	calls, alt := b.blank(n), 0
	if found {
		var more geno.Notes
		var err error
		if alt, more, err = p.genotypes(gt, calls); err != nil {
			return err
		}
		notes |= more
	} else {
		setAllMissing(calls, n)
		notes |= geno.NoGenotypes
	}
	p.add(b, id, ref, alt, notes)
	return nil
}

// findGT walks all the FORMAT vectors, and so checks that they fill the record.
func (p *bcfParser) findGT(data []byte, keys int, b *batch) (gt vector, found, ok bool) {
	c := cursor{data: data}
	names := make([]string, 0, 16)
	for i := 0; i < keys && !c.bad; i++ {
		name := p.header.keys.names[c.integer()]
		if v := c.vector(len(p.header.samples)); name == "GT" && !found {
			gt, found = v, v.length > 0
		}
		names = append(names, name)
	}
	if !found && b.format == "" {
		b.format = strings.Join(names, ":")
	}
	return gt, found, !c.bad && len(c.data) == 0 && (!found || gt.isInteger())
}

// genotypes writes GT to blank planes, and returns which ALT they count.
func (p *bcfParser) genotypes(gt vector, to geno.Calls) (alt int, notes geno.Notes, err error) {
	n, alts := len(p.header.samples), len(p.alts)
	p.tally.calls = p.tally.calls[:0]
	for i := 0; i < n; i++ {
		if i%16 == 0 && n-i >= 16 && alts == 1 && gt.kind == typeInt8 && gt.length == 2 {
			if any, both, ok := sixteenPairs((*[32]byte)(gt.data[2*i:])); ok {
				to.Any[i/64] |= any << (i % 64)
				to.Both[i/64] |= both << (i % 64)
				i += 15
				continue
			}
		}
		c, note, err := gt.call(i, alts)
		if err != nil {
			return 0, 0, fmt.Errorf("sample %q: %w", p.header.samples[i].IID, err)
		}
		if notes |= note; alts > 1 {
			p.tally.calls = append(p.tally.calls, c)
			continue
		}
		any, both := c.bits(1)
		to.Any[i/64] |= any << (i % 64)
		to.Both[i/64] |= both << (i % 64)
	}
	if alts > 1 {
		alt = p.tally.pack(alts, to)
	}
	return alt, notes, nil
}

// sixteenPairs returns the planes of 16 diploid samples if every allele is 0 or
// 1. An allele is stored as 2×(allele+1), plus 1 if it is phased.
func sixteenPairs(data *[32]byte) (any, both uint64, ok bool) {
	const ones, lanes = 0x0101010101010101, 0x0001_0001_0001_0001
	var seen uint64
	for i := range 4 {
		x := (binary.LittleEndian.Uint64(data[8*i:])&^ones)>>1 - ones
		seen |= x
		any |= (x | x>>8) & lanes << (4 * i)
		both |= x & (x >> 8) & lanes << (4 * i)
	}
	weave := func(x uint64) uint64 { return (x | x>>15 | x>>30 | x>>45) & 0xffff }
	return weave(any), weave(both), seen&^ones == 0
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

func (v vector) isInteger() bool { return v.kind >= typeInt8 && v.kind <= typeInt32 }

// at returns value i of a vector of integers.
func (v vector) at(i int) int32 {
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

// call returns a sample's call from a GT vector.
func (v vector) call(sample, alts int) (call, geno.Notes, error) {
	alleles, ploidy := [2]int32{uncalled}, 0
	for ; ploidy < v.length; ploidy++ {
		x := v.at(sample*v.length + ploidy)
		if x == endOfVector || x == noValue {
			break
		} else if x < 0 {
			return call{}, 0, errCall
		} else if ploidy == len(alleles) {
			return call{}, 0, errPolyploid
		}
		alleles[ploidy] = x>>1 - 1
	}
	return newCall(alleles[:max(ploidy, 1)], alts)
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
