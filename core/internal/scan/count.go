package scan

import (
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// counts describes a variant in the kept samples.
type counts struct {
	ones, twos, missing int // samples
	// alt of all alleles are Alt. Only for dosages and polyploids do these not follow
	// from the rest.
	alt, alleles int
	// shares, if the variant has any, are those of spill.Record for all the source's
	// samples, and alt and alleles are then in their unit.
	shares    []uint16
	magnified spill.End
}

func (c *counts) minor() int { return min(c.alt, c.alleles-c.alt) }

// count makes c the counts of the set's samples, and reports whether any sample at
// all is missing.
func (s *sampleSet) count(calls geno.Calls, c *counts) (anyMissing bool) {
	words := len(s.mask)
	carriers, twosOrMissing, missing, lacking := countBits(calls.Any[:words], calls.Both[:words], s.mask)
	*c = counts{missing: missing}
	c.twos = twosOrMissing - missing
	c.ones = carriers - c.twos
	c.alt, c.alleles = carriers+c.twos, 2*(len(s.indices)-missing)
	return lacking != 0
}

// countBits is countBitsPlain, or a faster twin.
var countBits = countBitsPlain

// countBitsPlain counts, under a mask, the bits of two planes and the missing calls.
// lacking is 0 unless some call is missing, whatever the mask.
func countBitsPlain(some, both, mask []uint64) (inSome, inBoth, missing int, lacking uint64) {
	some, both = some[:len(mask)], both[:len(mask)]
	for w, kept := range mask {
		a, b := some[w], both[w]
		inSome += bits.OnesCount64(a & kept)
		inBoth += bits.OnesCount64(b & kept)
		lacking |= b &^ a
	}
	for w := 0; lacking != 0 && w < len(mask); w++ {
		missing += bits.OnesCount64(both[w] &^ some[w] & mask[w])
	}
	return inSome, inBoth, missing, lacking
}

// altIsMajor reports whether genotype 2 is commoner than 0, or as common and the
// first of the two in the set. So of a variant and its flip, just one is.
func (c *counts) altIsMajor(calls geno.Calls, s *sampleSet) bool {
	if zeros := len(s.indices) - c.ones - c.twos - c.missing; c.twos != zeros {
		return c.twos > zeros
	}
	for w, kept := range s.mask {
		if homozygous := ^(calls.Any[w] ^ calls.Both[w]) & kept; homozygous != 0 {
			return calls.At(64*w+bits.TrailingZeros64(homozygous)) == 2
		}
	}
	return false
}
