//go:build !purego

package planes

import (
	"golang.org/x/sys/cpu"

	"ldblocks/core/geno"
)

// pairs maps, for each coding, the four bits of two samples to their bits of
// Any (as bits 0 and 1) and of Both (as bits 4 and 5).
var pairs = func() (tables [2][16]byte) {
	for coding, one := range [2][4]byte{Bed: {0x11, 0x10, 0x01, 0x00}, PGEN: {0x00, 0x01, 0x11, 0x10}} {
		for i := range tables[coding] {
			tables[coding][i] = one[i&3] | one[i>>2]<<1
		}
	}
	return tables
}()

// unpackVectors decodes as many whole vectors as row has, and returns how many
// words of each plane they fill.
func unpackVectors(row []byte, coding Coding, to geno.Calls) int {
	vectors := len(row) / 32
	if vectors == 0 || !cpu.X86.HasAVX2 {
		return 0
	}
	unpackAVX2(&row[0], vectors, &pairs[coding], &to.Any[0], &to.Both[0])
	return 2 * vectors
}

//go:noescape
func unpackAVX2(row *byte, vectors int, pairs *[16]byte, any, both *uint64)
