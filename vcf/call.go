package vcf

import (
	"errors"
	"fmt"
	"slices"

	"ldblocks/core/geno"
)

// A call is one sample's two alleles, 0 for REF. A haploid call has its allele
// twice, and a missing or half call has uncalled twice.
type call [2]int32

const uncalled = -1

var errPolyploid = errors.New("polyploid calls are not read, only haploid and diploid ones")

// newCall makes a call of the alleles of a GT field, which has at least one.
func newCall(alleles []int32, alts int) (call, geno.Notes, error) {
	a, b := alleles[0], alleles[len(alleles)-1]
	switch {
	case int(max(a, b)) > alts:
		return call{}, 0, fmt.Errorf("allele %d is called but ALT lists only %d", max(a, b), alts)
	case a == uncalled && b == uncalled:
		return call{uncalled, uncalled}, 0, nil
	case a == uncalled || b == uncalled:
		return call{uncalled, uncalled}, geno.HalfCalled, nil
	case len(alleles) == 1:
		return call{a, a}, geno.Haploid, nil
	}
	return call{a, b}, 0, nil
}

// bits returns the call's bits in the two planes when allele is counted.
func (c call) bits(allele int32) (any, both uint64) {
	if c[0] == allele || c[1] == allele {
		any = 1
	}
	if c[0] == c[1] && (c[0] == allele || c[0] == uncalled) {
		both = 1
	}
	return any, both
}

// A tally holds the calls of a site with several ALT alleles until the
// commonest is known.
type tally struct {
	calls  []call
	counts []int
}

// pack writes the genotypes of the commonest ALT, the first of equals, to blank
// planes, and returns its index among the ALTs.
func (t *tally) pack(alts int, to geno.Calls) int {
	t.counts = slices.Grow(t.counts[:0], alts+2)[:alts+2]
	clear(t.counts)
	for _, c := range t.calls {
		if c != (call{}) {
			t.counts[c[0]+1]++
			t.counts[c[1]+1]++
		}
	}
	best := slices.Index(t.counts[2:], slices.Max(t.counts[2:]))
	for i, c := range t.calls {
		if c != (call{}) {
			any, both := c.bits(int32(best + 1))
			to.Any[i/64] |= any << (i % 64)
			to.Both[i/64] |= both << (i % 64)
		}
	}
	return best
}
