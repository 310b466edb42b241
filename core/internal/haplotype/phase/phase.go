// Package phase estimates the haplotypes of consecutive variants, adding one
// variant at a time as SNPHAP and haplo.stats do.
//
// Samples of one population whose calls so far are the same form a class, and a
// class lists the pairs of haplotypes that explain those calls. A new variant
// splits the classes, and extends each pair in every way that the call allows:
// one for a homozygote or a phased heterozygote, two for another heterozygote,
// four for a missing call. Expectation-maximisation then weighs the pairs, and
// the unlikely ones are dropped. With full phase and no missing call each class
// has one pair, and all this is a plain count.
package phase

import (
	"slices"

	"ldblocks/core/geno"
)

// A Table holds the haplotypes of some variants, and who may carry them.
type Table struct {
	variants int
	classOf  []int32 // by sample
	classes  []class
	pairs    []pair

	alleles []uint64  // a bit for each variant, haplotype after haplotype
	copies  []float64 // expected, by haplotype
	// chromosomes counts those of the samples that have a call.
	chromosomes float64
	// hets sums each population's heterozygotes over the variants.
	hets []heterozygotes
}

type class struct {
	population, size int32
	// ploidy is the most alleles in any of its calls. It is 0 until it has one,
	// and the class has no pairs until then.
	ploidy   int32
	from, to int32 // its pairs
}

// A pair is two haplotypes in no order, and the chance that a class has them. A
// haploid has the same one twice.
type pair struct {
	a, b int32
	p    float64
}

// heterozygotes are those seen, and those that random mating would give.
type heterozygotes struct{ seen, expected float64 }

func (t *Table) pairsOf(c *class) []pair { return t.pairs[c.from:c.to] }

// bitsOf returns the alleles of haplotype h.
func (t *Table) bitsOf(h int32) []uint64 {
	words := geno.Words(t.variants)
	return t.alleles[int(h)*words:][:words]
}

func (t *Table) allele(h, variant int32) int32 {
	return int32(t.bitsOf(h)[variant/64] >> (variant % 64) & 1)
}

// A Grower grows a table. It can try some variants and then go back.
type Grower struct {
	of          []int
	populations int
	// kept is the table as of the last Keep, and tried that of the last Add.
	kept, tried *Table
	tables      [3]Table

	wide      []pair // room for the pairs of one table before they are pruned
	splitter  splitter
	estimator estimator
}

// NewGrower returns an empty grower for samples whose populations are given.
func NewGrower(of []int, populations int) *Grower {
	g := &Grower{of: of, populations: populations}
	g.Reset()
	return g
}

// Reset goes back to no variants.
func (g *Grower) Reset() {
	t := &g.tables[0]
	g.kept, g.tried = t, t
	t.variants, t.chromosomes, t.pairs = 0, 0, t.pairs[:0]
	t.copies = zeroed(t.copies, 1) // the haplotype of no alleles
	t.hets, t.classes = zeroed(t.hets, g.populations), zeroed(t.classes, g.populations)
	t.classOf = zeroed(t.classOf, len(g.of))
	for i, k := range g.of {
		t.classOf[i], t.classes[k].population = int32(k), int32(k)
	}
	g.splitter.reset(len(g.of))
}

// Add returns the table with one more variant, which is valid until the next Add.
// Some sample must have a call at it.
func (g *Grower) Add(v *geno.Variant) *Table {
	var next *Table
	for i := range g.tables {
		if t := &g.tables[i]; t != g.kept && t != g.tried {
			next = t
		}
	}
	narrow := next.pairs
	next.pairs = g.wide
	next.extend(g.tried, g.splitter.split(next, g.tried, v))
	g.estimator.estimate(next, 2*len(g.tried.copies))
	g.wide = next.pairs
	g.estimator.prune(next, g.tried, narrow)
	g.tried = next
	return next
}

// Keep makes the last table stay valid until the next Keep or Reset.
func (g *Grower) Keep() { g.kept = g.tried }

// Bytes bounds the memory of a grower for n samples.
func Bytes(n int) int64 {
	const (
		perSample = 3*(4+20) + 8*kinds + 60 // classes in three tables, their splits, and anchors
		perPair   = (3+4)*16 + 128          // in three tables, and extended four ways; and its haplotypes
	)
	return int64(n)*perSample + int64(pairBudget(n))*perPair
}

// zeroed returns n zero values, in the storage of s if they fit.
func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
