package ld

import (
	"io"
	"slices"
	"sort"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan/spill"
)

// A Site is that of a stored variant.
type Site struct {
	geno.Site
	Flipped bool // its calls count Ref
}

// Variants are consecutive variants of a store, ready for pairing. Jobs may keep
// slices of them: their elements are never changed.
type Variants struct {
	Sites []Site
	Calls []*pairs.Variant
}

// Len returns the number of variants.
func (v Variants) Len() int { return len(v.Sites) }

// Slice returns the variants from one index up to another.
func (v Variants) Slice(from, to int) Variants { return Variants{v.Sites[from:to], v.Calls[from:to]} }

// Join returns v followed by more in new storage, so that what was sliced off v
// can be collected.
func (v Variants) Join(more Variants) Variants {
	return Variants{slices.Concat(v.Sites, more.Sites), slices.Concat(v.Calls, more.Calls)}
}

// Append is Join for a window that slides: it copies v only now and then. Nothing
// else may be appended to v.
func (v Variants) Append(more Variants) Variants {
	if n := v.Len() + more.Len(); n > min(cap(v.Sites), cap(v.Calls)) {
		room := n + n/4
		v = Variants{append(make([]Site, 0, room), v.Sites...), append(make([]*pairs.Variant, 0, room), v.Calls...)}
	}
	return Variants{append(v.Sites, more.Sites...), append(v.Calls, more.Calls...)}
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

// A Cursor reads a store in order.
type Cursor struct {
	reader *spill.Reader
	layout *pairs.Layout
	calls  [pairs.Batch]geno.Calls
	offset int64 // of the next batch
	ahead  Variants

	// A cursor with a follower leaves it batches on a trail, and one that follows
	// takes them.
	trail             *trail
	follows, handedOn bool
}

// A trail holds batches that one cursor has prepared and another has yet to reach.
type trail struct {
	batches []batch
	room    int // for more of them
}

type batch struct {
	Variants
	offset, end int64 // in the store
}

// HandsOn reports whether the latest batch was left for a follower.
func (c *Cursor) HandsOn() bool { return c.handedOn }

// Next returns the next n variants.
func (c *Cursor) Next(n int) (Variants, error) {
	return c.NextWhile(n, func(_, _ *Site) bool { return true })
}

// NextWhile returns the next n variants, or those before the first one that does
// not belong with the first of all.
func (c *Cursor) NextWhile(n int, belongs func(first, next *Site) bool) (Variants, error) {
	v := Variants{make([]Site, 0, n), make([]*pairs.Variant, 0, n)}
	for v.Len() < n {
		if c.ahead.Len() == 0 {
			if err := c.readAhead(); err != nil {
				return v, err
			}
		}
		if v.Len() > 0 && !belongs(&v.Sites[0], &c.ahead.Sites[0]) {
			break
		}
		v.Sites, v.Calls = append(v.Sites, c.ahead.Sites[0]), append(v.Calls, c.ahead.Calls[0])
		c.ahead = c.ahead.Slice(1, c.ahead.Len())
	}
	return v, nil
}

func (c *Cursor) readAhead() (err error) {
	var b batch
	switch t := c.trail; {
	case c.follows && len(t.batches) > 0 && t.batches[0].offset == c.offset:
		b, t.batches[0] = t.batches[0], batch{}
		t.batches, t.room = t.batches[1:], t.room+1
	case c.follows || t == nil || t.room == 0:
		b, err = c.read()
		c.handedOn = false
	default:
		b, err = c.read()
		t.batches, t.room = append(t.batches, b), t.room-1
		c.handedOn = true
	}
	c.ahead, c.offset = b.Variants, b.end
	return err
}

func (c *Cursor) read() (batch, error) {
	c.reader.MoveTo(c.offset)
	sites := make([]Site, 0, len(c.calls))
	for i := range c.calls {
		record := spill.Record{Calls: c.calls[i]}
		if err := c.reader.Read(&record); err == io.EOF && i > 0 {
			break
		} else if err != nil {
			return batch{}, err
		}
		sites, c.calls[i] = append(sites, Site{record.Site, record.Flipped}), record.Calls
	}
	return batch{Variants{sites, c.layout.Prepare(c.calls[:len(sites)])}, c.offset, c.reader.Offset()}, nil
}
