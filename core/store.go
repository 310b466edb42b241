package core

import (
	"errors"
	"io"
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan/spill"
)

// A store is what the one pass over the input leaves for those that follow.
type store struct {
	file       *spill.File
	candidates candidates
	census     census
}

// load scans src into a store, which the caller must close. If all is not set,
// only the candidates for clustering are written.
func (j *job) load(src geno.Source, all bool, leastSamples int) (*store, error) {
	n := len(j.samples)
	file, err := spill.Create(j.opts.TempDir, n)
	if err != nil {
		return nil, err
	}
	s := &store{file: file, census: census{window: j.opts.Window}}
	err = j.scan(src, func(v *geno.Variant) error {
		ones, twos, missing := v.Calls.Count(nil)
		s.census.add(v, n, missing > 0)
		alt, alleles := ones+2*twos, 2*(n-missing)
		sample := s.candidates.of(v.Chrom, 20*min(alt, alleles-alt) >= alleles)
		wanted := sample.wants()
		if !all && !wanted {
			return nil
		}
		// Counting the minor allele makes results exactly alike however a file
		// codes its alleles, where rounding would otherwise tell them apart.
		record := spill.Record{Site: v.Site, Calls: v.Calls, Flipped: 2*alt > alleles || 2*alt == alleles && startsWithTwo(v.Calls, n)}
		if record.Flipped {
			v.Calls.Flip(n)
		}
		offset, err := file.Write(&record)
		if wanted {
			sample.add(offset)
		}
		return err
	})
	if err == nil {
		err = errors.Join(file.Flush(), j.checkKept(leastSamples))
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return s, nil
}

// startsWithTwo reports whether the first homozygous sample has genotype 2.
func startsWithTwo(c geno.Calls, n int) bool {
	for w, some := range c.Any {
		if homozygous := ^(some ^ c.Both[w]); homozygous != 0 {
			i := 64*w + bits.TrailingZeros64(homozygous)
			return i < n && c.At(i) == 2
		}
	}
	return false
}

// candidates are evenly spread variants for clustering, of four kinds, best first:
// common and autosomal; autosomal; common; any.
type candidates [4]evenSample[int64]

func (c *candidates) of(chrom string, common bool) *evenSample[int64] {
	kind := 0
	if !common {
		kind++
	}
	if !geno.Chrom(chrom).Autosomal() {
		kind += 2
	}
	c[kind].most = 2 * ClusterVariants
	return &c[kind]
}

// offsets returns up to ClusterVariants of the best kind that has any.
func (c *candidates) offsets() []int64 {
	for _, sample := range c {
		if len(sample.items) > 0 {
			return spread(sample.items, ClusterVariants)
		}
	}
	return nil
}

// An evenSample keeps every 2ᵏ-th item of a stream, for the least k that leaves
// at most most, which must be even.
type evenSample[T any] struct {
	most  int
	items []T
	seen  int64
	k     uint
}

// wants must be called for each item of the stream, and add for those it wants.
func (s *evenSample[T]) wants() bool {
	if s.seen == int64(s.most)<<s.k {
		s.items, s.k = spread(s.items, s.most/2), s.k+1
	}
	s.seen++
	return (s.seen-1)%(1<<s.k) == 0
}

func (s *evenSample[T]) add(item T) { s.items = append(s.items, item) }

// spread returns at most n of the items, evenly spaced from the first.
func spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	chosen := make([]T, n)
	for i := range chosen {
		chosen[i] = items[int64(i)*int64(len(items))/int64(n)]
	}
	return chosen
}

// A strand is consecutive variants of a store, ready for pairing. Jobs may keep
// slices of one: its elements are never changed.
type strand struct {
	sites    []site
	variants []*pairs.Variant
}

type site struct {
	geno.Site
	flipped bool
}

func (s strand) slice(from, to int) strand { return strand{s.sites[from:to], s.variants[from:to]} }

// join returns s followed by t in new storage, so that what was sliced off s can
// be collected.
func (s strand) join(t strand) strand {
	return strand{append(s.sites[:len(s.sites):len(s.sites)], t.sites...), append(s.variants[:len(s.variants):len(s.variants)], t.variants...)}
}

// A cursor reads a store in order.
type cursor struct {
	reader *spill.Reader
	layout *pairs.Layout
	calls  [pairs.Batch]geno.Calls
	ahead  strand
}

func (s *store) newCursor(layout *pairs.Layout) *cursor {
	return &cursor{reader: s.file.NewReader(1 << 18), layout: layout}
}

// next returns the next n variants.
func (c *cursor) next(n int) (strand, error) {
	s := strand{make([]site, 0, n), make([]*pairs.Variant, 0, n)}
	for len(s.sites) < n {
		if len(c.ahead.sites) == 0 {
			if err := c.readAhead(); err != nil {
				return s, err
			}
		}
		m := min(n-len(s.sites), len(c.ahead.sites))
		s.sites, s.variants = append(s.sites, c.ahead.sites[:m]...), append(s.variants, c.ahead.variants[:m]...)
		c.ahead = c.ahead.slice(m, len(c.ahead.sites))
	}
	return s, nil
}

func (c *cursor) readAhead() error {
	sites := make([]site, 0, len(c.calls))
	for i := range c.calls {
		record := spill.Record{Calls: c.calls[i]}
		if err := c.reader.Read(&record); err == io.EOF && i > 0 {
			break
		} else if err != nil {
			return err
		}
		sites, c.calls[i] = append(sites, site{record.Site, record.Flipped}), record.Calls
	}
	c.ahead = strand{sites, c.layout.Prepare(c.calls[:len(sites)])}
	return nil
}
