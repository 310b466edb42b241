package scan

import (
	"cmp"
	"slices"

	"ldblocks/core/geno"
)

// A classCutter makes three ordered classes of a polyploid variant's dosages.
//
// Polychoric ρ needs only ordered classes, and does not depend on where they are
// cut, but it is most precise if they are even. The usual none, some and all would
// put most tetraploids in one class. A dosage is taken as a share of the sample's
// ploidy, so that ploidies may be mixed.
type classCutter struct {
	// samples[ploidy][alt] counts the samples with that dosage, and then holds
	// their class. A row is nil until needed.
	samples [256][]int
	dosages []dosage // those that occur
}

type dosage struct{ alt, ploidy int }

func (a dosage) compare(b dosage) int { return cmp.Compare(a.alt*b.ploidy, b.alt*a.ploidy) }

// recode gives the set's samples their classes as calls, and counts those again.
// If none of them is polyploid it only takes the note off v.
func (c *classCutter) recode(v *geno.Variant, set *sampleSet, counted *counts) {
	defer c.reset()
	alt, alleles, lean := c.count(v.Copies, set)
	if !slices.ContainsFunc(c.dosages, func(d dosage) bool { return d.ploidy > 2 }) {
		v.Notes &^= geno.Polyploid
		return
	}
	// Going from the major allele settles ties alike whichever is Alt.
	c.classify(cmp.Or(2*alt-alleles, lean) > 0)
	for _, i := range set.indices {
		if ploidy := v.Copies.Ploidy[i]; ploidy > 0 {
			v.Calls.Set(int(i), c.samples[ploidy][v.Copies.Alt[i]])
		}
	}
	set.count(v.Calls, counted)
	counted.alt, counted.alleles = alt, alleles
}

// count counts the dosages. The sign of lean is that of the first to have more
// of one allele than of the other: positive for Alt.
func (c *classCutter) count(copies geno.Copies, set *sampleSet) (alt, alleles, lean int) {
	for _, i := range set.indices {
		d := dosage{int(copies.Alt[i]), int(copies.Ploidy[i])}
		if d.ploidy == 0 {
			continue
		}
		if c.samples[d.ploidy] == nil {
			c.samples[d.ploidy] = make([]int, 256)
		}
		if c.samples[d.ploidy][d.alt]++; c.samples[d.ploidy][d.alt] == 1 {
			c.dosages, lean = append(c.dosages, d), cmp.Or(lean, 2*d.alt-d.ploidy)
		}
		alt, alleles = alt+d.alt, alleles+d.ploidy
	}
	return alt, alleles, lean
}

// classify replaces the count of each dosage by its class.
func (c *classCutter) classify(altIsMajor bool) {
	if slices.SortFunc(c.dosages, dosage.compare); altIsMajor {
		slices.Reverse(c.dosages)
	}
	var sizes []int // of the levels: equal shares, such as 1/2 and 2/4, are one
	levels := make([]int, len(c.dosages))
	for i, d := range c.dosages {
		if i == 0 || d.compare(c.dosages[i-1]) != 0 {
			sizes = append(sizes, 0)
		}
		levels[i] = len(sizes) - 1
		sizes[levels[i]] += c.samples[d.ploidy][d.alt]
	}
	second, third := evenCuts(sizes)
	if last := c.dosages[len(c.dosages)-1]; len(sizes) == 2 && last.alt%last.ploidy == 0 {
		third = 1 // those with one allele only are at an end, as diploids are
	}
	for i, d := range c.dosages {
		class := 0
		if levels[i] >= third {
			class = 2
		} else if levels[i] >= second {
			class = 1
		}
		if altIsMajor {
			class = 2 - class
		}
		c.samples[d.ploidy][d.alt] = class
	}
}

// evenCuts returns the levels at which the second and the third class start, so
// that the sum of the squares of the classes' sizes is least. A lone level is the
// middle class, and two are the first two.
func evenCuts(sizes []int) (second, third int) {
	if len(sizes) < 3 {
		return len(sizes) - 1, len(sizes)
	}
	below := make([]int64, len(sizes)+1)
	for i, size := range sizes {
		below[i+1] = below[i] + int64(size)
	}
	all := below[len(sizes)]
	least := all * all
	for i := 1; i < len(sizes); i++ {
		for j := i + 1; j < len(sizes); j++ {
			low, middle, high := below[i], below[j]-below[i], all-below[j]
			if squares := low*low + middle*middle + high*high; squares < least {
				least, second, third = squares, i, j
			}
		}
	}
	return second, third
}

func (c *classCutter) reset() {
	for _, d := range c.dosages {
		c.samples[d.ploidy][d.alt] = 0
	}
	c.dosages = c.dosages[:0]
}
