package core

import (
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"ldblocks/core/geno"
)

// An orderCheck requires each chromosome to come once, by ascending position.
type orderCheck struct {
	seen  map[string]bool
	chrom string
	pos   int64
}

func (o *orderCheck) next(s *geno.Site) error {
	const fix = "sort the input with `bcftools sort`, or PLINK files with `plink1.9 --make-bed`"
	switch {
	case o.seen == nil:
		o.seen = map[string]bool{}
	case s.Chrom == o.chrom && s.Pos < o.pos:
		return fmt.Errorf("not sorted: %s at %s:%d comes after position %d; %s", s.Name(), s.Chrom, s.Pos, o.pos, fix)
	case s.Chrom == o.chrom:
		o.pos = s.Pos
		return nil
	case o.seen[s.Chrom]:
		return fmt.Errorf("not sorted: %s at %s:%d returns to chromosome %s after %s; %s, and give no file twice",
			s.Name(), s.Chrom, s.Pos, s.Chrom, o.chrom, fix)
	}
	o.chrom, o.pos = strings.Clone(s.Chrom), s.Pos
	o.seen[o.chrom] = true
	return nil
}

// idsCompared is how many IDs in a row are searched for duplicates, which bounds
// the memory that takes.
const idsCompared = 1 << 20

// A tally counts the variants kept into a result.
type tally struct {
	result *Result
	ids    []uint64 // hashes
	seed   maphash.Seed
}

func (t *tally) add(v *geno.Variant) {
	r, noted := t.result, &t.result.Counts.Noted
	if n := len(r.Chromosomes); n == 0 || r.Chromosomes[n-1].Name != v.Chrom {
		r.Chromosomes = append(r.Chromosomes, Chromosome{Name: strings.Clone(v.Chrom), First: v.Pos})
		t.countDuplicates()
	} else if r.Chromosomes[n-1].Last == v.Pos {
		noted.SamePosition++
	}
	c := &r.Chromosomes[len(r.Chromosomes)-1]
	c.Last = v.Pos
	c.Variants++
	r.Counts.VariantsKept++

	for _, n := range [...]struct {
		note  geno.Notes
		count *int64
	}{
		{geno.MultiAllelic, &noted.MultiAllelic}, {geno.Indel, &noted.Indel}, {geno.Symbolic, &noted.Symbolic},
		{geno.Haploid, &noted.Haploid}, {geno.HalfCalled, &noted.HalfCalled}, {geno.FailedFilter, &noted.FailedFilter},
	} {
		if v.Notes&n.note != 0 {
			*n.count++
		}
	}
	if v.ID == "" {
		noted.NoID++
	} else if t.ids = append(t.ids, maphash.String(t.seed, v.ID)); len(t.ids) == idsCompared {
		t.countDuplicates()
	}
}

// countDuplicates counts those among the IDs so far, and starts afresh.
func (t *tally) countDuplicates() {
	slices.Sort(t.ids)
	t.result.Counts.Noted.DuplicateID += int64(len(t.ids) - len(slices.Compact(t.ids)))
	t.ids, t.seed = t.ids[:0], maphash.MakeSeed()
}
