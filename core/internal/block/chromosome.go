package block

import (
	"math"
	"slices"

	"ldblocks/core/internal/block/segment"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
)

// A chromosome holds what is known of its variants that are not yet given out.
type chromosome struct {
	index int // in the store
	name  string
	// layers[0] has the combined weights, and layers[1+k] those of population k.
	layers []*layer

	unsummarised backlog

	// From variant number given on, and by population: each variant's r² with later
	// variants less that with earlier ones.
	given    int
	complete int // variants to whose balance no later stripe can add
	balance  [][]int64
	crossing []int64 // by population: the balance of the variants given
}

func newChromosome(index int, name string, pops int, opts Options) *chromosome {
	c := &chromosome{index: index, name: name, balance: make([][]int64, pops), crossing: make([]int64, pops)}
	for k := range opts.layers(pops) {
		c.layers = append(c.layers, newLayer(opts, k == 0))
	}
	return c
}

// A populationBlock is one of a population's own layer.
type populationBlock struct {
	pop      int
	interval *Interval
}

// score takes the next stripe, and returns the populations' blocks that it settles.
func (c *chromosome) score(s *stripe) (settled []populationBlock) {
	c.unsummarised.add(s.own)
	c.complete = s.offset
	if s.last {
		c.complete = math.MaxInt
	}
	for k, changes := range s.band.Balance {
		c.balance[k] = append(c.balance[k], make([]int64, s.own.Len())...)
		for _, change := range changes {
			c.balance[k][s.offset+change.Index-c.given] += change.R2
		}
	}
	for k, l := range c.layers {
		for _, row := range s.band.Rows[k] {
			l.add(s.offset+row.Index, s.pos(row.Index), row, s.anyGap)
		}
		for _, interval := range l.advance(s.communities[k], s.last) {
			if !l.combined && interval.Block {
				settled = append(settled, populationBlock{k - 1, c.describe(interval)})
			}
		}
	}
	return settled
}

func (c *chromosome) describe(i segment.Interval) *Interval {
	pairsInside := float64(i.Variants) * float64(i.Variants-1) / 2
	mean := min(float64(i.Weight)/pairs.WeightUnit/pairsInside, 1) // an estimate could be over 1
	return &Interval{c.name, i.First, i.Last, i.Variants, mean}
}

// A part is an interval with all that is known of it before it is summarised.
type part struct {
	chromosome int
	variants   []Variant
	members    ld.Variants
	taken      room   // by the members, until they are given out
	block      *Block // nil if the interval is not one
}

// nextPart returns the next interval, once its communities are known, every layer
// has passed it, and no later variant can add to the r² that crosses it. Until then it returns nil.
func (c *chromosome) nextPart() *part {
	combined, populations := c.layers[0], c.layers[1:]
	if len(combined.intervals) == 0 {
		return nil
	}
	interval := combined.intervals[0]
	behind := func(l *layer) bool { return l.settled < interval.Last }
	known := min(len(combined.communities), c.complete-c.given)
	if known < interval.Variants || slices.ContainsFunc(populations, behind) {
		return nil
	}
	p := &part{chromosome: c.index, variants: c.nextVariants(combined.take(interval.Variants))}
	p.members, p.taken = c.unsummarised.take(interval.Variants)
	if interval.Block {
		p.block = &Block{Interval: *c.describe(interval)}
		for _, l := range populations {
			start, end := l.shares(interval)
			p.block.SharesStart, p.block.SharesEnd = append(p.block.SharesStart, start), append(p.block.SharesEnd, end)
		}
	}
	for _, l := range c.layers {
		l.pass(interval.Last)
	}
	return p
}

// nextVariants returns those that have the given communities, as yet without sites
// and blocks.
func (c *chromosome) nextVariants(communities []int) []Variant {
	n, pops := len(communities), len(c.balance)
	variants, crossing := make([]Variant, n), make([]float64, n*pops)
	for i := range variants {
		variants[i] = Variant{Community: communities[i], Crossing: crossing[i*pops:][:pops:pops]}
		for k, balance := range c.balance {
			variants[i].Crossing[k] = float64(c.crossing[k]) / pairs.R2Unit
			c.crossing[k] += balance[i]
		}
	}
	c.given += n
	for k := range c.balance {
		c.balance[k] = c.balance[k][n:]
	}
	return variants
}

// intervals scores the stripes, and yields the intervals in shares as they are settled. Each
// stripe gives at least one share, which tells of its pairs.
func intervals(e *ld.Engine, opts Options, in sequence[stripe]) sequence[share] {
	return func(yield func(*share, error) bool) {
		var c *chromosome
		for s, err := range in {
			if err != nil {
				yield(nil, err)
				return
			}
			if s.first {
				c = newChromosome(s.chromosome, e.Store.Chromosomes[s.chromosome].Name, e.Populations, opts)
			}
			next := &share{pairsInWindow: s.band.InWindow, pairsMeasured: s.band.Measured}
			next.populationBlocks = c.score(s)
			for p := range c.pieces {
				if next.variants >= pairs.Stripe {
					if !yield(next, nil) {
						return
					}
					next = &share{}
				}
				next.add(p)
			}
			if !yield(next, nil) {
				return
			}
		}
	}
}

// pieces yields those of every part that is ready.
func (c *chromosome) pieces(yield func(piece) bool) {
	for p := c.nextPart(); p != nil; p = c.nextPart() {
		for from := 0; from < p.members.Len(); from += pairs.Stripe {
			if !yield(piece{part: p, rows: pairs.Span{From: from, To: min(from+pairs.Stripe, p.members.Len())}}) {
				return
			}
		}
	}
}
