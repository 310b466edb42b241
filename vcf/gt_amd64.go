//go:build !purego

package vcf

import "golang.org/x/sys/cpu"

func packWords(text []byte, any, both []uint64) int {
	if !cpu.X86.HasAVX2 {
		return skipReference(text)
	}
	zeros := uint32(0x09302f30) // "0/0\t"
	if text[1] == '|' {
		zeros = 0x09307c30
	}
	return packAVX2(&text[0], &any[0], &both[0], len(any), zeros)
}

// packAVX2 fills words of the planes until a column differs from zeros in more
// than having 1 for an allele, and returns how many.
//
//go:noescape
func packAVX2(text *byte, any, both *uint64, words int, zeros uint32) int
