package ld

import (
	"sort"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
	"ldblocks/core/internal/scan/spill"
)

// A Site is that of a stored variant.
type Site struct {
	geno.Site
	Flipped bool // its calls count Ref
}

// Variants are consecutive variants of a store, loaded or not. Jobs may keep slices of
// them: their elements are never changed.
type Variants struct {
	Sites []Site
	Calls []*pairs.Variant
}

// Len returns the number of variants.
func (v Variants) Len() int { return len(v.Sites) }

// Slice returns the variants from one index up to another.
func (v Variants) Slice(from, to int) Variants { return Variants{v.Sites[from:to], v.Calls[from:to]} }

// Append returns v followed by more. Now and then it moves them to new storage, so that
// what was sliced off v can be collected. Nothing else may be appended to v.
func (v Variants) Append(more Variants) Variants {
	if n := v.Len() + more.Len(); n > min(cap(v.Sites), cap(v.Calls)) {
		room := n + n/4
		v = Variants{append(make([]Site, 0, room), v.Sites...), append(make([]*pairs.Variant, 0, room), v.Calls...)}
	}
	return Variants{append(v.Sites, more.Sites...), append(v.Calls, more.Calls...)}
}

// Unload returns v with new Calls, of which those in a span are unloaded.
func (v Variants) Unload(span pairs.Span) Variants {
	calls := append(make([]*pairs.Variant, 0, cap(v.Calls)), v.Calls...)
	for i := span.From; i < span.To; i++ {
		calls[i] = calls[i].Unload()
	}
	return Variants{v.Sites, calls}
}

// FirstWithin returns the index of the first variant that is at most window bases
// before pos, or Len if there is none.
func (v Variants) FirstWithin(window, pos int64) int {
	return sort.Search(v.Len(), func(i int) bool { return pos-v.Sites[i].Pos <= window })
}

// PlainSites returns the sites as the input gave them.
func (v Variants) PlainSites() []geno.Site {
	plain := make([]geno.Site, v.Len())
	for i, s := range v.Sites {
		plain[i] = s.Site
	}
	return plain
}

// A Cursor reads the sites of a store in order, and leaves their calls unloaded.
type Cursor struct {
	reader *spill.Reader
	record spill.Record
	place  int64 // of the record
	peeked bool  // the record is yet to be given out
}

// Next returns the next n variants.
func (c *Cursor) Next(n int) (Variants, error) {
	return c.NextWhile(n, func(_, _ int64) bool { return true })
}

// NextWhile returns the next n variants, or those before the first whose position does
// not belong with that of the first of all.
func (c *Cursor) NextWhile(n int, belongs func(first, next int64) bool) (Variants, error) {
	v := Variants{make([]Site, 0, n), make([]*pairs.Variant, 0, n)}
	for v.Len() < n {
		if !c.peeked {
			c.place = c.reader.Offset()
			if err := c.reader.ReadSite(&c.record); err != nil {
				return v, err
			}
		}
		c.peeked = v.Len() > 0 && !belongs(v.Sites[0].Pos, c.record.Pos)
		if c.peeked {
			break
		}
		v.Sites = append(v.Sites, Site{c.record.Site, c.record.Flipped})
		v.Calls = append(v.Calls, pairs.Unloaded(c.place))
	}
	return v, nil
}

// newSource returns a reader of the calls of variants that a Cursor gave.
func newSource(store *scan.Store) pairs.Source {
	reader := store.NewRandomReader()
	return func(place int64, calls *geno.Calls) error {
		_, err := reader.ReadCallsAt(place, calls)
		return err
	}
}
