package scan

import (
	"hash/maphash"
	"slices"
	"strings"

	"ldblocks/core/geno"
)

// idsCompared is how many IDs in a row are searched for duplicates, which bounds
// the memory that takes.
const idsCompared = 1 << 20

// poorQuality is the imputation quality under which a variant is poorly imputed.
const poorQuality = 0.5

// Lost and Noted have the fields of their namesakes in core, which describes them.
type (
	Lost struct {
		Unplaced, Excluded, FailedFilter, NoGenotypes, Missingness, Monomorphic, Rare, LowQuality int64
	}
	Noted struct {
		MultiAllelic, Indel, Symbolic, Haploid, HalfCalled, FailedFilter, SamePosition, NoID, DuplicateID int64
		Polyploid, Dosage, PoorlyImputed, OutOfOrder                                                      int64
	}
)

// A Chromosome summarises the variants kept on one chromosome.
type Chromosome struct {
	Name     string
	First    int64 // position of the first variant
	Last     int64
	Variants int64
	Blocks   int64
}

// A Tally counts the records of a pass.
type Tally struct {
	VariantsIn, VariantsKept int64
	Lost                     Lost
	Noted                    Noted
	// Chromosomes lists, in input order, those that have a variant kept.
	Chromosomes []Chromosome

	ids  []uint64 // hashes
	seed maphash.Seed
}

// Finish completes the counts, after the last Add.
func (t *Tally) Finish() {
	t.countDuplicates()
	t.ids = nil
}

// Add counts a variant that is kept.
func (t *Tally) Add(v *geno.Variant) { t.add(&v.Site, v.Notes, v.Quality) }

func (t *Tally) add(v *geno.Site, notes geno.Notes, quality float32) {
	noted := &t.Noted
	if n := len(t.Chromosomes); n == 0 || t.Chromosomes[n-1].Name != v.Chrom {
		t.Chromosomes = append(t.Chromosomes, Chromosome{Name: strings.Clone(v.Chrom), First: v.Pos})
		t.countDuplicates()
	} else if t.Chromosomes[n-1].Last == v.Pos {
		noted.SamePosition++
	}
	c := &t.Chromosomes[len(t.Chromosomes)-1]
	c.Last = v.Pos
	c.Variants++
	t.VariantsKept++

	for _, n := range [...]struct {
		note  geno.Notes
		count *int64
	}{
		{geno.MultiAllelic, &noted.MultiAllelic}, {geno.Indel, &noted.Indel}, {geno.Symbolic, &noted.Symbolic},
		{geno.Haploid, &noted.Haploid}, {geno.HalfCalled, &noted.HalfCalled},
		{geno.FailedFilter, &noted.FailedFilter},
		{geno.Polyploid, &noted.Polyploid}, {geno.Dosage, &noted.Dosage},
	} {
		if notes&n.note != 0 {
			*n.count++
		}
	}
	if notes&geno.Imputed != 0 && quality < poorQuality {
		noted.PoorlyImputed++
	}
	if v.ID == "" {
		noted.NoID++
	} else if t.ids = append(t.ids, maphash.String(t.seed, v.ID)); len(t.ids) == idsCompared {
		t.countDuplicates()
	}
}

// countDuplicates counts those among the IDs so far, and starts afresh.
func (t *Tally) countDuplicates() {
	slices.Sort(t.ids)
	t.Noted.DuplicateID += int64(len(t.ids) - len(slices.Compact(t.ids)))
	t.ids, t.seed = t.ids[:0], maphash.MakeSeed()
}
