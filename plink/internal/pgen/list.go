package pgen

// A list (the specification's "difflist") names samples in rising order, in
// groups of 64. It is stored as its length; the first sample of each group; the
// sizes of the groups, which only serve searching; a genotype code for each
// sample, if it is a list of differences; and the steps from each sample to the
// next in its group, as varints.

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/planes"
)

const groupSize = 64

var errList = errors.New("a list of samples is out of order, cut short, or goes past the last sample")

// A cursor is what is left of a record.
type cursor []byte

// takeBits returns the bytes that hold the next n bits.
func (c *cursor) takeBits(n int) ([]byte, error) {
	size := (n + 7) / 8
	if size > len(*c) {
		return nil, errShort
	}
	taken := (*c)[:size]
	*c = (*c)[size:]
	return taken, nil
}

// A list is the part of one that comes before the steps.
type list struct {
	length, idSize int
	firsts, codes  []byte
}

func (c *cursor) openList(n int, hasCodes bool) (l list, err error) {
	length, size := binary.Uvarint(*c)
	if size <= 0 {
		return l, errShort
	} else if length > uint64(n) {
		return l, errList
	}
	if *c = (*c)[size:]; length == 0 {
		return l, nil
	}
	// PLINK 2 takes the bytes that n needs, so two for 256 samples, where the
	// specification has one.
	l.length, l.idSize = int(length), (bits.Len(uint(n))+7)/8
	groups := (l.length + groupSize - 1) / groupSize
	if l.firsts, err = c.takeBits(8 * (groups*l.idSize + groups - 1)); err == nil && hasCodes {
		l.codes, err = c.takeBits(2 * l.length)
	}
	return l, err
}

// readGroup reads the samples of group g of a list into to, and returns them.
func (c *cursor) readGroup(l *list, g, n int, to *[groupSize]uint32) ([]uint32, error) {
	group := to[:min(groupSize, l.length-groupSize*g)]
	sample, steps, at := uint64(disk.Uint(l.firsts[g*l.idSize:][:l.idSize])), *c, 0
	group[0] = uint32(sample)
	if rest := group[1:]; len(steps) >= groupSize && allShort(steps[:groupSize]) {
		for i, step := range steps[:len(rest)] {
			sample += uint64(step)
			rest[i] = uint32(sample)
		}
		at = len(rest)
	}
	for i := 1 + at; i < len(group); i++ {
		if at >= len(steps) {
			return nil, errList
		}
		step := uint64(steps[at])
		if at++; step >= 0x80 {
			long, size := binary.Uvarint(steps[at-1:])
			if size <= 0 || long >= uint64(n) {
				return nil, errList
			}
			step, at = long, at+size-1
		}
		sample += step
		group[i] = uint32(sample)
	}
	if sample >= uint64(n) {
		return nil, errList
	}
	*c = steps[at:]
	return group, nil
}

// allShort reports whether each of a group's worth of bytes is a whole varint.
func allShort(steps []byte) bool {
	var all uint64
	for i := 0; i < groupSize; i += 8 {
		all |= binary.LittleEndian.Uint64(steps[i:])
	}
	return all&0x8080808080808080 == 0
}

// applyDifferences reads a list with genotype codes, and gives them to its samples.
func (c *cursor) applyDifferences(n int, to geno.Calls) error {
	l, err := c.openList(n, true)
	var buffer [groupSize]uint32
	for g := 0; err == nil && groupSize*g < l.length; g++ {
		var group []uint32
		group, err = c.readGroup(&l, g, n, &buffer)
		setCodes(group, l.codes[g*groupSize/4:], to)
	}
	return err
}

// setCodes gives a group of samples their genotype codes.
func setCodes(group []uint32, codes []byte, to geno.Calls) {
	anys, boths := planes.UnpackWord(codes, planes.PGEN)
	any, both := to.Any, to.Both[:len(to.Any)]
	for _, sample := range group {
		w, bit := sample/64, uint64(1)<<(sample%64)
		any[w] ^= (any[w] ^ -(anys & 1)) & bit
		both[w] ^= (both[w] ^ -(boths & 1)) & bit
		anys, boths = anys>>1, boths>>1
	}
}

// readList reads a list without codes, and returns it as a plane.
func (c *cursor) readList(n int, old []uint64) ([]uint64, error) {
	plane := planes.Filled(old, n, 0)
	l, err := c.openList(n, false)
	var buffer [groupSize]uint32
	for g := 0; err == nil && groupSize*g < l.length; g++ {
		var group []uint32
		group, err = c.readGroup(&l, g, n, &buffer)
		for _, sample := range group {
			plane[sample/64] |= 1 << (sample % 64)
		}
	}
	if err == nil && planes.Count(plane) != l.length {
		err = errList
	}
	return plane, err
}

// readSubset reads a bit for each sample of a plane, and returns those that are set.
func (c *cursor) readSubset(of, old []uint64) ([]uint64, error) {
	packed, err := c.takeBits(planes.Count(of))
	if err != nil {
		return old, err
	}
	return planes.Deposit(old, of, packed, 0), nil
}
