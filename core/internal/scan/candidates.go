package scan

import (
	"sync"

	"ldblocks/core/geno"
	"ldblocks/core/internal/even"
	"ldblocks/core/internal/scan/spill"
)

// MostCandidates is the most variants that a Store offers for clustering.
const MostCandidates = 16_000

// candidates are evenly spread variants for clustering, of four kinds, best first:
// common and autosomal; autosomal; common; any.
type candidates [4]even.Sample[Place]

func (c *candidates) of(chrom string, common bool) *even.Sample[Place] {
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

// places returns up to MostCandidates of the best kind that has any.
func (c *candidates) places() []Place {
	for _, sample := range c {
		if len(sample.Items) > 0 {
			return even.Pick(sample.Items, MostCandidates)
		}
	}
	return nil
}

func (c *candidates) offsets() (offsets []int64) {
	for _, place := range c.places() {
		offsets = append(offsets, place.Offset)
	}
	return offsets
}

// Candidates are variants of a store that suit clustering, in the store's order.
// They are safe for concurrent use.
type Candidates struct {
	offsets []int64
	readers sync.Pool // of *spill.Reader
}

// nearBytes take about as long to read through as a system call takes to skip them.
const nearBytes = 4 << 10

// Candidates returns up to MostCandidates variants, evenly spaced.
func (s *Store) Candidates() *Candidates {
	offsets, buffer := s.candidates.offsets(), 256
	if n := len(offsets); n > 0 && offsets[n-1]-offsets[0] < int64(n)*nearBytes {
		buffer = 16 * nearBytes
	}
	c := &Candidates{offsets: offsets}
	c.readers.New = func() any { return s.file.NewReader(buffer) }
	return c
}

// Len returns how many there are.
func (c *Candidates) Len() int { return len(c.offsets) }

// Read returns the site of candidate i, and stores its calls, which count the
// minor allele.
func (c *Candidates) Read(i int, calls *geno.Calls) (geno.Site, error) {
	reader := c.readers.Get().(*spill.Reader)
	defer c.readers.Put(reader)
	return reader.ReadCallsAt(c.offsets[i], calls)
}
