package phase

import (
	"math"

	"ldblocks/core/geno"
)

// LeastCopies is the fewest copies of a common haplotype.
const LeastCopies = 5

// slack keeps rounding from deciding what lies exactly on a limit.
const slack = 1e-9

// A Haplotype is one that is common.
type Haplotype struct {
	// Alleles has a 0 for Ref or a 1 for Alt at each variant.
	Alleles string
	// Frequency is its share of the chromosomes that have a call at any of the
	// variants. Frequencies has that in each population, or NaN if there are none.
	Frequency   float64
	Frequencies []float64
	// Copies has those of each sample, or geno.Missing where they are in doubt. A
	// haploid carrier has 2, as in any geno.Calls.
	Copies geno.Calls
}

func (t *Table) leastCopies(minFrequency float64) float64 {
	return max(LeastCopies, minFrequency*t.chromosomes) - slack
}

// Covers reports whether common haplotypes have a share of the chromosomes.
func (t *Table) Covers(share, minFrequency float64) bool {
	least, covered := t.leastCopies(minFrequency), 0.0
	for _, copies := range t.copies {
		if copies >= least {
			covered += copies
		}
	}
	return covered > 0 && covered >= share*t.chromosomes-slack
}

// Haploid marks the samples whose calls all have one allele.
func (t *Table) Haploid() []uint64 {
	plane := make([]uint64, geno.Words(len(t.classOf)))
	for i, c := range t.classOf {
		if t.classes[c].ploidy == 1 {
			plane[i/64] |= 1 << (i % 64)
		}
	}
	return plane
}

// Common returns the common haplotypes, commonest first.
func (t *Table) Common(minFrequency float64) []Haplotype {
	chromosomes := make([]float64, len(t.hets))
	for _, c := range t.classes {
		chromosomes[c.population] += float64(c.size * c.ploidy)
	}
	var common []Haplotype
	least := t.leastCopies(minFrequency)
	verdicts, calls := t.verdicts(least), make([]int8, len(t.classes))
	for _, h := range t.commonestFirst() {
		if t.copies[h] < least {
			break
		}
		found := Haplotype{
			Alleles: t.spell(h), Frequency: t.copies[h] / t.chromosomes, Frequencies: make([]float64, len(chromosomes)),
		}
		for i := range t.classes {
			c := &t.classes[i]
			chances := t.chances(c, h)
			found.Frequencies[c.population] += (chances[1] + 2*chances[2]) * c.eachOfPair()
			calls[i] = verdicts[i].call(h, chances)
		}
		for k, n := range chromosomes {
			if found.Frequencies[k] /= n; n == 0 {
				found.Frequencies[k] = math.NaN()
			}
		}
		found.Copies.Reset(len(t.classOf))
		for i, c := range t.classOf {
			if calls[c] != 0 {
				found.Copies.Set(i, int(calls[c]))
			}
		}
		common = append(common, found)
	}
	return common
}

func (t *Table) spell(h int32) string {
	text := make([]byte, t.variants)
	for j := range text {
		text[j] = '0' + byte(t.allele(h, int32(j)))
	}
	return string(text)
}
