package spectral

import (
	"encoding/binary"

	"ldblocks/core/geno"
)

// newCodes returns room for the codes of n samples, in whole words of calls.
func newCodes(n int) []byte { return make([]byte, 64*geno.Words(n)) }

// pack stores one to four variants in codes, variant v as bits 2v and 2v + 1.
func pack(codes []byte, calls []geno.Calls) {
	for w := range calls[0].Any {
		packWord((*[64]byte)(codes[64*w:]), calls, w)
	}
}

// packWord packs the samples of word w. The eight planes are a matrix of 8 × 64
// bits, and the codes its transpose. Three rounds of swaps transpose it as 8 × 8
// bytes, and three more the bits of each resulting word.
func packWord(codes *[64]byte, calls []geno.Calls, w int) {
	var planes [8]uint64
	for v := range min(len(calls), 4) {
		planes[2*v], planes[2*v+1] = calls[v].Any[w], calls[v].Both[w]
	}
	a, e := swap(planes[0], planes[4], 32, 0x00000000ffffffff)
	b, f := swap(planes[1], planes[5], 32, 0x00000000ffffffff)
	c, g := swap(planes[2], planes[6], 32, 0x00000000ffffffff)
	d, h := swap(planes[3], planes[7], 32, 0x00000000ffffffff)
	a, c = swap(a, c, 16, 0x0000ffff0000ffff)
	b, d = swap(b, d, 16, 0x0000ffff0000ffff)
	e, g = swap(e, g, 16, 0x0000ffff0000ffff)
	f, h = swap(f, h, 16, 0x0000ffff0000ffff)
	a, b = swap(a, b, 8, 0x00ff00ff00ff00ff)
	c, d = swap(c, d, 8, 0x00ff00ff00ff00ff)
	e, f = swap(e, f, 8, 0x00ff00ff00ff00ff)
	g, h = swap(g, h, 8, 0x00ff00ff00ff00ff)
	for at, x := range [8]uint64{a, b, c, d, e, f, g, h} {
		x = mirror(mirror(mirror(x, 7, 0x00aa00aa00aa00aa), 14, 0x0000cccc0000cccc), 28, 0x00000000f0f0f0f0)
		binary.LittleEndian.PutUint64(codes[8*at:], x)
	}
}

// swap exchanges the bits of y under low with those of x that are shift higher.
func swap(x, y uint64, shift uint, low uint64) (uint64, uint64) {
	t := (x>>shift ^ y) & low
	return x ^ t<<shift, y ^ t
}

// mirror exchanges the bits of x under low with those that are shift higher.
func mirror(x uint64, shift uint, low uint64) uint64 {
	t := (x>>shift ^ x) & low
	return x ^ t ^ t<<shift
}
