//go:build !purego

package bgzf

// The checksum is a fifth of the work of reading rare variants. The library takes
// 16 bytes a multiplication, or 64 with AVX-512; many processors between the two
// can take 32. A stretch may be replaced by its product with xᵈ mod P, added d bits
// later, without changing the CRC. So all whole strides are folded into one, and
// the library does the rest.

import (
	"hash/crc32"

	"golang.org/x/sys/cpu"
)

var (
	foldsWide = cpu.X86.HasAVX2 && !cpu.X86.HasAVX512VPCLMULQDQ && hasVPCLMULQDQ()
	// foldFactors move the first and the second half of 16 bytes on by a stride.
	foldFactors = [2]uint64{powerOfX(8*stride + 32), powerOfX(8*stride - 32)}
)

// powerOfX returns xⁿ mod P with its bits reflected, and shifted by the one bit
// that a product of reflected numbers lacks.
func powerOfX(n int) uint64 {
	power := uint32(1) << 31
	for range n {
		power = power>>1 ^ crc32.IEEE*(power&1)
	}
	return uint64(power) << 1
}

// checksum returns crc32.ChecksumIEEE(text), and overwrites folded.
func checksum(text []byte, folded *[stride]byte) uint32 {
	if !foldsWide || len(text) < 8*stride {
		return crc32.ChecksumIEEE(text)
	}
	strides := len(text) / stride
	foldAVX2(folded, &text[0], strides, &foldFactors)
	const inverted = ^uint32(0) // the fold has taken in the CRC's first value
	return crc32.Update(crc32.Update(inverted, crc32.IEEETable, folded[:]), crc32.IEEETable, text[strides*stride:])
}

// foldAVX2 folds two or more strides of text, with its first 32 bits inverted.
//
//go:noescape
func foldAVX2(to *[stride]byte, text *byte, strides int, factors *[2]uint64)

// hasVPCLMULQDQ asks the processor, as package cpu does only if it has AVX-512.
func hasVPCLMULQDQ() bool
