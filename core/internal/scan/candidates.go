package scan

import (
	"ldblocks/core/geno"
	"ldblocks/core/internal/even"
	"ldblocks/core/internal/scan/spill"
)

// MostCandidates is the most variants that a Store offers for clustering.
const MostCandidates = 16_000

// candidates are evenly spread variants for clustering, of four kinds, best first:
// common and autosomal; autosomal; common; any.
type candidates [4]even.Sample[int64]

func (c *candidates) of(chrom string, common bool) *even.Sample[int64] {
	kind := 0
	if !common {
		kind++
	}
	if !geno.Chrom(chrom).Autosomal() {
		kind += 2
	}
	c[kind].Most = 2 * MostCandidates
	return &c[kind]
}

// offsets returns up to MostCandidates of the best kind that has any.
func (c *candidates) offsets() []int64 {
	for _, sample := range c {
		if len(sample.Items) > 0 {
			return even.Pick(sample.Items, MostCandidates)
		}
	}
	return nil
}

// Candidates are variants of a store that suit clustering, in the store's order.
// They are not safe for concurrent use.
type Candidates struct {
	reader  *spill.Reader
	offsets []int64
}

// Candidates returns up to MostCandidates variants, evenly spaced.
func (s *Store) Candidates() *Candidates {
	return &Candidates{s.file.NewReader(256), s.candidates.offsets()}
}

// Len returns how many there are.
func (c *Candidates) Len() int { return len(c.offsets) }

// Read returns the site of candidate i, and stores its calls, which count the
// minor allele.
func (c *Candidates) Read(i int, calls *geno.Calls) (geno.Site, error) {
	record := spill.Record{Calls: *calls}
	c.reader.MoveTo(c.offsets[i])
	err := c.reader.Read(&record)
	*calls = record.Calls
	return record.Site, err
}
