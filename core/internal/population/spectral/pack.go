package spectral

import (
	"encoding/binary"
	"math/bits"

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

const (
	// A variant is passed over if its r² with one of the last thinWindow kept
	// exceeds thinR2, in thinWords words of samples spread over all of them.
	thinWindow = 32
	thinWords  = 8
	thinR2     = 0.5
	// thinSpares variants are kept whatever their LD: so few cost nothing, and
	// a panel of markers chosen to tell populations apart needs them all.
	thinSpares = 64
)

// spared reports whether variant j of m is one of those. They are evenly spaced,
// as a run of them would be a component.
func spared(j, m int) bool { return j*thinSpares%m < thinSpares }

// A thinner drops variants that repeat their neighbours. Long runs of them would
// make components of haplotypes, and take time without adding evidence.
type thinner struct {
	kept   int
	recent [thinWindow]sketch
}

// A sketch holds some of a variant's calls, with 0 for those that are missing.
type sketch struct {
	any, both    [thinWords]uint64
	sum, squares float64 // squares is n Σg² − (Σg)²
}

// admit reports whether a variant of n samples repeats none, and remembers it if so.
func (t *thinner) admit(c geno.Calls, n int) bool {
	var s sketch
	words, seen := min(thinWords, len(c.Any)), 0.0
	for k := range words {
		w := k * len(c.Any) / words
		s.any[k], s.both[k] = c.Any[w], c.Any[w]&c.Both[w]
		seen += float64(min(64, n-64*w))
		s.sum += float64(bits.OnesCount64(s.any[k]) + bits.OnesCount64(s.both[k]))
	}
	s.squares = seen*s.dot(&s) - s.sum*s.sum
	for back := 1; back <= min(thinWindow, t.kept); back++ {
		r := &t.recent[(t.kept-back)%thinWindow]
		if cov := seen*s.dot(r) - s.sum*r.sum; cov*cov > thinR2*s.squares*r.squares {
			return false
		}
	}
	t.recent[t.kept%thinWindow] = s
	t.kept++
	return true
}

// dot returns the sum of the products of two variants' allele counts.
func (s *sketch) dot(r *sketch) float64 {
	sum := 0
	for k := range thinWords {
		// 2×1 and 1×2 add one to the first count, and 2×2 adds three.
		sum += bits.OnesCount64(s.any[k]&r.any[k]) +
			bits.OnesCount64((s.both[k]|r.both[k])&s.any[k]&r.any[k]) +
			2*bits.OnesCount64(s.both[k]&r.both[k])
	}
	return float64(sum)
}
