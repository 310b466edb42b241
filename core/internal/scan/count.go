package scan

import (
	"math/bits"

	"ldblocks/core/geno"
)

// counts describes a variant in the kept samples.
type counts struct {
	ones, twos, missing int // samples
	// alt of all alleles are Alt. Only for a polyploid variant do these not follow
	// from the rest.
	alt, alleles int
}

func (c counts) minor() int { return min(c.alt, c.alleles-c.alt) }

// count counts the calls of the set's samples, and reports whether any sample at
// all is missing. Most variants lack no call, and are done after one loop.
func (s *sampleSet) count(calls geno.Calls) (c counts, anyMissing bool) {
	mask := s.mask
	some, both := calls.Any[:len(mask)], calls.Both[:len(mask)]
	var carriers, twos, missing int
	var lacking uint64
	for w, kept := range mask {
		a, b := some[w], both[w]
		carriers += bits.OnesCount64(a & kept)
		twos += bits.OnesCount64(b & kept) // with the missing
		lacking |= b &^ a
	}
	if lacking != 0 {
		for w, kept := range mask {
			missing += bits.OnesCount64(both[w] &^ some[w] & kept)
		}
	}
	twos -= missing
	return counts{
		ones: carriers - twos, twos: twos, missing: missing,
		alt: carriers + twos, alleles: 2 * (len(s.indices) - missing),
	}, lacking != 0
}

// altIsMajor reports whether genotype 2 is commoner than 0, or as common and the
// first of the two in the set. So of a variant and its flip, just one is.
func (c counts) altIsMajor(calls geno.Calls, s *sampleSet) bool {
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
