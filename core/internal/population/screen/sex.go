package screen

import (
	"math/bits"
	"slices"
)

// Hets marks which of 128 samples are heterozygous at a variant, and which called.
type Hets struct{ Het, Called [2]uint64 }

// A hetCount has, for each of those samples, its heterozygous and called variants.
type hetCount [128]struct{ het, called float64 }

func countHets(hets []Hets) (count hetCount) {
	for _, h := range hets {
		for w := range h.Het {
			for word := h.Het[w]; word != 0; word &= word - 1 {
				count[64*w+bits.TrailingZeros64(word)].het++
			}
			for word := ^h.Called[w]; word != 0; word &= word - 1 {
				count[64*w+bits.TrailingZeros64(word)].called--
			}
		}
	}
	for i := range count {
		count[i].called += float64(len(hets))
	}
	return count
}

// SingleCopy returns the chromosomes on which many samples are never heterozygous,
// though they are elsewhere: X or Z in one sex, or an organelle. No name tells
// these, since 23 is X in people and an autosome in sheep; and as both sexes have
// the same allele frequencies, they may carry no component.
func SingleCopy(variants []Variant, hets []Hets) (found []Stretch) {
	chroms := slices.DeleteFunc(chromosomes(variants), func(c span) bool {
		return c.len() == len(variants) || independent(variants[c.from:c.to], nil) < fewIndependent
	})
	if len(chroms) == 0 {
		return nil
	}
	all := countHets(hets)
	for _, c := range chroms {
		if here := countHets(hets[c.from:c.to]); here.singleCopy(&all) {
			found = append(found, c.as(SexLinked, variants))
		}
	}
	if independent(variants, found) < fewIndependent {
		return nil
	}
	return found
}

// singleCopy reports whether a fifth of the samples have almost none of the
// heterozygous calls that the other chromosomes lead one to expect. Inbreeding also
// leaves chromosomes bare, but many others partly so.
func (here *hetCount) singleCopy(all *hetCount) bool {
	const leastExpected, leastBare = 8, 4
	judged, bare, partly := 0, 0, 0
	for i, c := range here {
		expected := c.called * (all[i].het - c.het) / max(all[i].called-c.called, 1)
		if expected < leastExpected {
			continue
		}
		if judged++; c.het <= 0.15*expected {
			bare++
		} else if c.het < 0.5*expected {
			partly++
		}
	}
	return bare >= leastBare && 5*bare >= judged && 5*partly <= bare
}
