package vcf

import (
	"encoding/binary"
	"fmt"
	"math"

	"ldblocks/core/geno"
)

// bcfColumns are the FORMAT vectors of a BCF record.
type bcfColumns struct {
	samples int
	vectors [noField]vector
	alleles []int32
}

func (c *bcfColumns) has(f field) bool { return c.vectors[f].length > 0 }

// sixteenFrom returns the GT of 16 samples from a multiple of 16 on, if each is
// a pair of bytes.
func (c *bcfColumns) sixteenFrom(sample int) *[32]byte {
	if gt := &c.vectors[fieldGT]; sample%16 == 0 && c.samples-sample >= 16 && gt.kind == typeInt8 && gt.length == 2 {
		return (*[32]byte)(gt.data[2*sample:])
	}
	return nil
}

func (c *bcfColumns) biallelic(to geno.Calls) (notes geno.Notes, err error) {
	for i := 0; i < c.samples; i++ {
		if data := c.sixteenFrom(i); data != nil {
			if first, second, ok := sixteenPairs(data); ok {
				to.Any[i/64] |= (first | second) << (i % 64)
				to.Both[i/64] |= (first & second) << (i % 64)
				i += 15
				continue
			}
		}
		var any, both uint64
		var more geno.Notes
		if _, err = c.scanCall(i); err == nil {
			any, both, more, err = biallelicBits(c.alleles)
		}
		if err == errPolyploid {
			return 0, err
		} else if err != nil {
			return 0, &sampleError{i, err}
		}
		to.Any[i/64] |= any << (i % 64)
		to.Both[i/64] |= both << (i % 64)
		notes |= more
	}
	return notes, nil
}

func (c *bcfColumns) list(alts int, l *callList, g *genotypes) error {
	for i := 0; i < c.samples; i++ {
		if data := c.sixteenFrom(i); data != nil {
			if first, second, ok := sixteenPairs(data); ok && (alts == 1 || first|second == 0) {
				g.setSixteen(i, first, second, sixteenPhases(data))
				i += 15
				continue
			}
		}
		phased, err := c.scanCall(i)
		if err == nil {
			err = l.add(i, c.alleles, phased, alts)
		}
		if err != nil {
			return &sampleError{i, err}
		}
	}
	return nil
}

// scanCall reads a sample's GT into c.alleles. An allele is stored as
// 2×(allele+1), plus 1 if it is phased.
func (c *bcfColumns) scanCall(sample int) (phased bool, err error) {
	gt := &c.vectors[fieldGT]
	c.alleles = c.alleles[:0]
	for i := range gt.length {
		x := gt.at(sample*gt.length + i)
		switch {
		case x == endOfVector || x == noValue:
			return phased, nil
		case x < 0:
			return false, errCall
		case i == maxPloidy:
			return false, errPloidy
		}
		c.alleles, phased = append(c.alleles, x>>1-1), x&1 != 0
	}
	return phased, nil
}

// pairLanes has the lowest bit of each of the four samples in a word of GT.
const pairLanes = 0x0001_0001_0001_0001

// weave gathers 16 samples' bits, of which sample 4i+j is bit 4i of lane j.
func weave(x uint64) uint64 { return (x | x>>15 | x>>30 | x>>45) & 0xffff }

// sixteenPairs returns the first and the second alleles of 16 diploid samples,
// one bit each, if all are 0 or 1.
func sixteenPairs(data *[32]byte) (first, second uint64, ok bool) {
	const ones = 0x0101010101010101
	alleles := func(at int) uint64 { return (binary.LittleEndian.Uint64(data[at:])&^ones)>>1 - ones }
	x0, x1, x2, x3 := alleles(0), alleles(8), alleles(16), alleles(24)
	if seen := x0 | x1 | x2 | x3; seen == 0 || seen&^ones != 0 {
		return 0, 0, seen == 0
	}
	first = x0&pairLanes | x1&pairLanes<<4 | x2&pairLanes<<8 | x3&pairLanes<<12
	second = x0>>8&pairLanes | x1>>8&pairLanes<<4 | x2>>8&pairLanes<<8 | x3>>8&pairLanes<<12
	return weave(first), weave(second), true
}

// sixteenPhases returns which of 16 diploid samples are phased.
func sixteenPhases(data *[32]byte) (phased uint64) {
	for i := range 4 {
		phased |= binary.LittleEndian.Uint64(data[8*i:]) >> 8 & pairLanes << (4 * i)
	}
	return weave(phased)
}

func (c *bcfColumns) numbers(f field, to *numbers) error {
	v := &c.vectors[f]
	to.reset()
	values, starts := to.values, to.starts
	for i := range c.samples {
		had, whole := len(values), true
		var err error
		if values, err = v.appendNumbers(values, i); err != nil {
			return &sampleError{i, fmt.Errorf("%s %w", fieldNames[f], err)}
		}
		for _, value := range values[had:] {
			whole = whole && !math.IsNaN(value)
		}
		if !whole {
			values = withoutMissing(values, had, f)
		}
		starts = append(starts, int32(len(values)))
	}
	to.values, to.starts = values, starts
	return nil
}

// appendNumbers appends a sample's values, with NaN for those that are missing.
// A key that the VCF header lacked is stored as text.
func (v *vector) appendNumbers(values []float64, sample int) ([]float64, error) {
	const floatEndOfVector = 0x7f800002
	switch from := sample * v.length; v.kind {
	case typeFloat:
		for data := v.data[4*from : 4*(from+v.length)]; len(data) >= 4; data = data[4:] {
			bits := binary.LittleEndian.Uint32(data)
			if bits == floatEndOfVector {
				break
			}
			values = append(values, float64(math.Float32frombits(bits)))
		}
	case typeChar:
		return appendList(values, v.textOf(sample))
	default:
		for i := from; i < from+v.length && v.at(i) != endOfVector; i++ {
			if x := v.at(i); x == noValue {
				values = append(values, math.NaN())
			} else {
				values = append(values, float64(x))
			}
		}
	}
	return values, nil
}

func (c *bcfColumns) widths(f field, to []int32) {
	values := make([]float64, 0, 8)
	for i := range to {
		if values, _ = c.vectors[f].appendNumbers(values[:0], i); len(values) > 0 && !math.IsNaN(values[0]) {
			if f == fieldHDS && len(values) == 2 && math.IsNaN(values[1]) {
				values = values[:1]
			}
			to[i] = int32(len(values))
		}
	}
}

func (c *bcfColumns) phaseSets(to []uint32) {
	v := &c.vectors[fieldPS]
	for i := range to {
		if v.kind == typeChar {
			to[i] = phaseSet(v.textOf(i))
		} else if v.isInteger() && v.at(i*v.length) > endOfVector {
			to[i] = uint32(v.at(i * v.length))
		}
	}
}
