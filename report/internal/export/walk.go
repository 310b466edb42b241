package export

import (
	"fmt"

	"ldblocks/core"
	"ldblocks/core/geno"
)

// Name returns the name of a region, which has the form of a block's.
func Name(r geno.Region) string {
	return (&core.Interval{Chrom: r.Chrom, First: r.From, Last: r.To}).Name()
}

// A Walk finds the regions of variants that come in the regions' order.
type Walk struct {
	regions []geno.Region
	at      int
}

// NewWalk starts at the first region.
func NewWalk(regions []geno.Region) *Walk { return &Walk{regions: regions} }

// Find returns the index of the region that holds the site.
func (w *Walk) Find(s *geno.Site) (int, error) {
	for ; w.at < len(w.regions); w.at++ {
		if r := w.regions[w.at]; r.Chrom == s.Chrom && r.Covers(s.Pos) {
			return w.at, nil
		}
	}
	return 0, fmt.Errorf("variant %s at %s:%d is in none of the regions: they are not this run's",
		s.Name(), s.Chrom, s.Pos)
}

// A span is a block or a region, with its names ready to write.
type span struct {
	name, chrom string
	from, to    int64 // 1-based and closed
}

func (e *exporter) newSpan(r geno.Region) span {
	return span{name: e.text(Name(r), ""), chrom: e.chroms[r.Chrom], from: r.From, to: r.To}
}

// eachSpan visits the blocks or the regions.
func (e *exporter) eachSpan(visit func(span) error) error {
	if e.Regions != nil {
		for _, r := range e.Regions {
			if err := visit(e.newSpan(r)); err != nil {
				return err
			}
		}
		return nil
	}
	for b, err := range e.run.Blocks() {
		if err != nil {
			return err
		}
		if err := visit(e.newSpan(geno.Region{Chrom: b.Chrom, From: b.First, To: b.Last})); err != nil {
			return err
		}
	}
	return nil
}

// A set is a span and its variants.
type set struct {
	span
	first, last int64 // the variants' positions
	ids         []string
}

// eachSet visits the blocks or the regions with their variants.
func (e *exporter) eachSet(visit func(*set) error) error {
	var s set
	walk, block, region := NewWalk(e.Regions), "", -1
	finish := func() error {
		if len(s.ids) == 0 {
			return nil
		}
		if e.Regions == nil {
			s.from, s.to = s.first, s.last
		}
		return visit(&s)
	}
	for v, err := range e.run.Variants() {
		if err != nil {
			return err
		}
		e.ids.add(e.name(v), &v.Site)
		var next span
		if e.Regions != nil {
			i, err := walk.Find(&v.Site)
			if err != nil {
				return err
			} else if i != region {
				region, next = i, e.newSpan(e.Regions[i])
			}
		} else if v.Block == "" {
			continue
		} else if v.Block != block {
			block, next = v.Block, span{name: e.text(v.Block, ""), chrom: e.chroms[v.Chrom]}
		}
		if next.name != "" {
			if err := finish(); err != nil {
				return err
			}
			s = set{span: next, first: v.Pos, ids: s.ids[:0]}
		}
		s.last, s.ids = v.Pos, append(s.ids, e.id(v))
	}
	return finish()
}
