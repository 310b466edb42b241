package bgen

// The genotypes of a variant in layout 1.2 are a block: the counts of samples and
// alleles, the least and greatest ploidy, a byte for each sample with its ploidy
// and whether it is missing, whether the block is phased, the bits of a value,
// and then each sample's values. A value is a probability times 2^bits − 1. An
// unphased sample has one for each genotype but the last, in the order of VCF;
// a phased one has, for each haplotype, one for each allele but the last.

import (
	"bytes"
	"fmt"

	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/planes"
)

const (
	blockHeader = 10   // bytes other than ploidies and values
	isMissing   = 0x80 // in a sample's byte
	maxPloidy   = 0x3f // and the mask of its ploidy
)

type block struct {
	alleles  int
	ploidies []byte
	phased   bool
	bits     int
	values   []byte

	counts         [maxPloidy + 1]int // of the samples with each ploidy, missing or not
	widths         [maxPloidy + 1]int // how many values a sample has, for the ploidies in use
	missingAlleles int                // those of the missing haploids and diploids
}

func (b *block) diploid() bool { return b.counts[2] == len(b.ploidies) }

// countPloidies sets counts and missingAlleles, by vectors if that finds everyone.
func (b *block) countPloidies() {
	b.counts, b.missingAlleles = [maxPloidy + 1]int{}, 0
	for ploidy := byte(2); ploidy > 0; ploidy-- {
		missing := bytes.Count(b.ploidies, []byte{isMissing | ploidy})
		b.counts[ploidy] = missing + bytes.Count(b.ploidies, []byte{ploidy})
		if b.missingAlleles += int(ploidy) * missing; b.counts[1]+b.counts[2] == len(b.ploidies) {
			return
		}
	}
	b.counts[1], b.counts[2] = 0, 0
	for _, ploidy := range b.ploidies {
		b.counts[ploidy&maxPloidy]++
	}
}

// parse checks a block against the counts that the file has given before.
func (b *block) parse(data []byte, samples, alleles int) error {
	if len(data) < blockHeader+samples {
		return fmt.Errorf("the genotypes have %d bytes, too few for %d samples", len(data), samples)
	}
	if n, k := disk.Uint(data[:4]), disk.Uint(data[4:6]); n != int64(samples) || k != int64(alleles) {
		return fmt.Errorf("the genotypes are of %d samples and %d alleles, not %d and %d", n, k, samples, alleles)
	}
	phased, bits := data[8+samples], int(data[9+samples])
	if phased > 1 || bits < 1 || bits > 32 {
		return fmt.Errorf("the genotypes have %d for phased and %d bits a probability", phased, bits)
	}
	b.alleles, b.phased, b.bits = alleles, phased == 1, bits
	b.ploidies, b.values = data[8:8+samples], data[blockHeader+samples:]

	b.countPloidies()
	values, room := 0, 8*len(b.values)
	for ploidy, count := range b.counts {
		if count > 0 {
			b.widths[ploidy] = b.width(ploidy, room)
			values += count * b.widths[ploidy]
		}
	}
	if values > room || (values*bits+7)/8 != len(b.values) {
		return fmt.Errorf("the %d bytes of probabilities do not fit the samples' ploidies", len(b.values))
	}
	return nil
}

// width returns how many values a sample of some ploidy has, or any number above limit.
func (b *block) width(ploidy, limit int) int {
	if b.phased {
		return ploidy * (b.alleles - 1)
	}
	genotypes := 1 // rises to C(alleles+ploidy−1, ploidy)
	for z := 1; z <= ploidy && genotypes <= limit+1; z++ {
		genotypes = genotypes * (b.alleles + z - 1) / z
	}
	return genotypes - 1
}

// whole returns the value of a probability of 1.
func (b *block) whole() int64 { return 1<<b.bits - 1 }

// value returns value i of the block.
func (b *block) value(i int) int64 {
	at := uint(i * b.bits)
	return int64(planes.Word(b.values[at/8:], 0)>>(at%8)) & b.whole()
}

// weigh calls visit with each outcome that may hold for a sample, and its value.
// The outcomes are the genotypes, or the alleles of one haplotype, that have the
// values from first on; alleles has the length of one. It reports whether they
// add up to no more than 1, give or take a rounding.
func (b *block) weigh(first int, alleles []int32, visit func(alleles []int32, value int64)) bool {
	count := b.alleles - 1
	if !b.phased {
		count = b.widths[len(alleles)]
	}
	clear(alleles)
	rest := b.whole()
	for i := range count {
		if value := b.value(first + i); value > 0 {
			visit(alleles, value)
			rest -= value
		}
		nextGenotype(alleles)
	}
	if rest > 0 {
		visit(alleles, rest)
	}
	return rest >= -1
}

// nextGenotype steps through the genotypes in the order 00 01 11 02 12 22: the
// first allele that is below the next one rises, and those before it start again.
func nextGenotype(alleles []int32) {
	for i := range alleles {
		if i == len(alleles)-1 || alleles[i] < alleles[i+1] {
			alleles[i]++
			return
		}
		alleles[i] = 0
	}
}
