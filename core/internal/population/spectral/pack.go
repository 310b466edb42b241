package spectral

import (
	"encoding/binary"
	"math/bits"

	"ldblocks/core/geno"
)

// newCodes returns room for the codes of n samples, in whole words of calls.
func newCodes(n int) []byte { return make([]byte, 64*geno.Words(n)) }

// spread moves bit i of the low byte of w to the low bit of byte i.
func spread(w uint64) uint64 {
	const each = 0x0101010101010101
	return (w&0xff*each&0x8040201008040201 + 0x7f*each) >> 7 & each
}

// pack adds calls to codes, as bits 2·slot and 2·slot + 1 of each byte.
func pack(codes []byte, c geno.Calls, slot int) {
	for w, a := range c.Any {
		b, word := c.Both[w], (*[64]byte)(codes[64*w:])
		for i := 0; i < 64; i += 8 {
			eight := (spread(a>>i) | spread(b>>i)<<1) << (2 * slot & 7)
			binary.LittleEndian.PutUint64(word[i:], binary.LittleEndian.Uint64(word[i:])|eight)
		}
	}
}

const (
	// A variant is passed over if its r² with one of the last thinWindow kept
	// exceeds thinR2, in thinWords words of samples spread over all of them.
	thinWindow = 32
	thinWords  = 8
	thinR2     = 0.5
	// thinAfter variants are kept whatever their LD: so few cost nothing, and
	// a panel of markers chosen to tell populations apart needs them all.
	thinAfter = 64
)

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

// admit reports whether to keep a variant of n samples, and remembers it if so.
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
	for back := 1; back <= thinWindow && t.kept >= thinAfter; back++ {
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
