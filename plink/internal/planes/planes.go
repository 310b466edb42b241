// Package planes turns the packed bits of files into planes: one bit a sample,
// laid out as in geno.Calls.
package planes

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"ldblocks/core/geno"
)

// A Coding says what the four values of two bits stand for.
type Coding int

// The codings, by the copies of ALT that the values 0 to 3 mean.
const (
	Bed  Coding = iota // 2, missing, 1, 0
	PGEN               // 0, 1, 2, missing
)

// Sized returns a plane for n samples with any content, in the storage of old.
func Sized(old []uint64, n int) []uint64 {
	return slices.Grow(old[:0], geno.Words(n))[:geno.Words(n)]
}

// Filled returns a plane in which each of n samples has bit, 0 or 1.
func Filled(old []uint64, n int, bit uint64) []uint64 {
	plane := Sized(old, n)
	if bit == 0 {
		clear(plane)
		return plane
	}
	plane[0] = ^uint64(0)
	for done := 1; done < len(plane); done *= 2 {
		copy(plane[done:], plane[:done])
	}
	Trim(plane, n)
	return plane
}

// Load returns the first n bits of packed as a plane, with those of flip inverted
// in each word.
func Load(old []uint64, n int, packed []byte, flip uint64) []uint64 {
	plane := Sized(old, n)
	rest := plane
	for ; len(rest) >= 4 && len(packed) >= 32; rest, packed = rest[4:], packed[32:] {
		rest[0], rest[1] = Word(packed, 0)^flip, Word(packed, 1)^flip
		rest[2], rest[3] = Word(packed, 2)^flip, Word(packed, 3)^flip
	}
	for w := range rest {
		rest[w] = Word(packed, w) ^ flip
	}
	Trim(plane, n)
	return plane
}

// Word returns word w of packed, with zeros for bytes past its end.
func Word(packed []byte, w int) uint64 {
	if 8*w+8 <= len(packed) {
		return binary.LittleEndian.Uint64(packed[8*w:])
	}
	var last [8]byte
	copy(last[:], packed[min(8*w, len(packed)):])
	return binary.LittleEndian.Uint64(last[:])
}

// Trim clears the bits past the last of n samples.
func Trim(plane []uint64, n int) {
	if n%64 != 0 {
		plane[n/64] &= 1<<(n%64) - 1
	}
}

// Count returns how many bits are set.
func Count(plane []uint64) (n int) {
	for _, word := range plane {
		n += bits.OnesCount64(word)
	}
	return n
}

// Deposit returns a plane in which the samples that mask marks have, in order,
// the bits of packed from bit first on. packed must have that many.
func Deposit(old, mask []uint64, packed []byte, first uint) []uint64 {
	plane := Sized(old, 64*len(mask))
	for w, rest := range mask {
		var word uint64
		for ; rest != 0; rest, first = rest&(rest-1), first+1 {
			word |= rest & -rest & -uint64(packed[first/8]>>(first%8)&1)
		}
		plane[w] = word
	}
	return plane
}

// Unpack decodes a row of n samples of two bits each, the first in the lowest.
func Unpack(row []byte, n int, coding Coding, to *geno.Calls) {
	to.Any, to.Both = Sized(to.Any, n), Sized(to.Both, n)
	done := unpackVectors(row[:n/4], coding, *to)
	unpackWords(row[16*done:], coding, geno.Calls{Any: to.Any[done:], Both: to.Both[done:]})
	Trim(to.Any, n)
	Trim(to.Both, n)
}

func unpackWords(row []byte, coding Coding, to geno.Calls) {
	for w := range to.Any {
		to.Any[w], to.Both[w] = UnpackWord(row[16*w:], coding)
	}
}

// UnpackWord decodes the first 64 samples of a row, which may have fewer.
func UnpackWord(row []byte, coding Coding) (any, both uint64) {
	// Six exchanges part the even bits of the two words from the odd ones.
	low, high := Word(row, 0), Word(row, 1)
	low, high = exchange(low, high, 0x00000000ffffffff, 32)
	low, high = exchange(low, high, 0x0000ffff0000ffff, 16)
	low, high = exchange(low, high, 0x00ff00ff00ff00ff, 8)
	low, high = exchange(low, high, 0x0f0f0f0f0f0f0f0f, 4)
	low, high = exchange(low, high, 0x3333333333333333, 2)
	low, high = exchange(low, high, 0x5555555555555555, 1)
	if coding == Bed {
		return ^low, ^high
	}
	return low ^ high, high
}

// exchange swaps the bits of y that mask selects with those of x that are by
// places higher.
func exchange(x, y, mask uint64, by uint) (uint64, uint64) {
	t := (x>>by ^ y) & mask
	return x ^ t<<by, y ^ t
}
