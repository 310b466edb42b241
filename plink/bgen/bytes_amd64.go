//go:build !purego

package bgen

import (
	"bytes"

	"golang.org/x/sys/cpu"

	"ldblocks/core/geno"
)

// byteSums has, in eight lanes each, sums over the samples that are not missing.
type byteSums struct {
	copies, squares, totals [8]uint32  // of 2a+b, its square, and a+b
	seen                    [16]uint16 // every bit of any a+b
}

// callBytes calls the whole words of an unphased diploid block of 8 bits, as UK Biobank's
// are, and returns how many it called and their sums.
func (d *decoder) callBytes(to geno.Calls) (words int, s sums) {
	const (
		whole   = 255
		atATime = 512 // words whose squares cannot overflow a lane
	)
	b, calls := &d.block, d.tables.diploid
	if b.bits != 8 || b.phased || !b.diploid() || !cpu.X86.HasAVX2 {
		return 0, s
	}
	// The table has a stretch of each genotype, and missing calls between them.
	bounds := [4]int16{
		int16(bytes.LastIndexByte(calls, callTwo)),
		int16(bytes.IndexByte(calls, callOne) - 1), int16(bytes.LastIndexByte(calls, callOne)),
		int16(bytes.IndexByte(calls, callNone) - 1),
	}
	words = d.samples / 64
	for w := 0; w < words; w += atATime {
		var lanes byteSums
		n := min(atATime, words-w)
		callBytesAVX2(&b.values[128*w], &b.ploidies[64*w], n, &bounds, &to.Any[w], &to.Both[w], &lanes)
		for i := range 8 {
			copies, totals := int64(lanes.copies[i]), int64(lanes.totals[i])
			s.copies += copies
			s.variance += (3*copies-2*totals)*whole - int64(lanes.squares[i]) // 4a+b is 3(2a+b) − 2(a+b)
			s.spare |= whole - int64(lanes.seen[2*i]|lanes.seen[2*i+1])
		}
	}
	return words, s
}

// callBytesAVX2 calls by how many of the bounds 2a+b is above: none for two copies,
// two for one copy, all four for none.
//
//go:noescape
func callBytesAVX2(values, ploidies *byte, words int, bounds *[4]int16, any, both *uint64, sums *byteSums)
