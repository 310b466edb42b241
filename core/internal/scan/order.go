package scan

import (
	"fmt"
	"strings"

	"ldblocks/core/geno"
)

// An Order requires each chromosome to come once, by ascending position.
type Order struct {
	seen  map[string]bool
	chrom string
	pos   int64
}

// Next takes the next site, and says how it is out of order if it is.
func (o *Order) Next(s *geno.Site) error {
	before := *o
	if how := o.step(s); how != forward {
		return fmt.Errorf("not sorted: %s", before.describe(s, how))
	}
	return nil
}

// A step is how a site follows the one before.
type step int

const (
	forward   step = iota
	backward       // on the same chromosome
	returning      // to an earlier chromosome
)

func (o *Order) step(s *geno.Site) (how step) {
	if o.seen == nil || s.Chrom != o.chrom {
		if o.seen == nil {
			o.seen = map[string]bool{}
		} else if o.seen[s.Chrom] {
			how = returning
		}
		o.chrom = strings.Clone(s.Chrom)
		o.seen[o.chrom] = true
	} else if s.Pos < o.pos {
		how = backward
	}
	o.pos = s.Pos
	return how
}

// describe says how the next site is out of order.
func (o *Order) describe(s *geno.Site, how step) string {
	if how == returning {
		return fmt.Sprintf("%s at %s:%d returns to chromosome %[2]s after %[4]s", s.Name(), s.Chrom, s.Pos, o.chrom)
	}
	return fmt.Sprintf("%s at %s:%d comes after position %d", s.Name(), s.Chrom, s.Pos, o.pos)
}

// arrivals follows the order in which the kept variants come. Each step back
// starts a new sweep of the genome.
type arrivals struct {
	Order
	interleaved bool     // some chromosome comes more than once
	first       string   // describes the first step back, if there is one
	places      []string // where the second and some later sweeps start
}

const mostPlaces = 1000

func (a *arrivals) next(s *geno.Site, src geno.Source) {
	before := a.Order
	how := a.step(s)
	if how == forward {
		return
	}
	if a.interleaved = a.interleaved || how == returning; a.first == "" {
		a.first = before.describe(s, how)
	}
	if len(a.places) < mostPlaces {
		a.places = append(a.places, src.Where())
	}
}
