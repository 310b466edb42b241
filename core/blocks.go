package core

// Calling blocks is three ordered queues on one pool of workers:
//
//	stripes of pairs → tiles of Leiden → (intervals) → summaries of blocks
//
// The weights of a stripe live until the intervals have been scored on them. The
// genotypes live only for a window: a second cursor brings them back for the
// summaries, once the intervals are settled.

import (
	"math"
	"slices"
	"sort"

	"ldblocks/core/internal/block/segment"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
)

type blockPass struct {
	*pairing
	gamma          uint16
	stripes, tiles *queue.Queue[*worker]
	emitter        *emitter
	preview        *previewer
}

// A calling is one chromosome on its way through the queues.
type calling struct {
	*Chromosome
	// tracks[0] has the combined weights, and tracks[1+k] those of population k.
	tracks []*track
	// From variant number emitted on: each variant's community, and by population
	// its r² with later variants less that with earlier ones.
	emitted     int
	communities []int
	balance     [][]int64
	crossing    []int64 // by population: the balance of the variants emitted
}

// A track turns one kind of weight into intervals.
type track struct {
	cutter    tile.Cutter
	stitcher  tile.Stitcher
	segmenter segment.Segmenter
	intervals []segment.Interval // settled, and still needed
	settled   int64              // the position up to which there will be no more
}

func (p *pairing) callBlocks() error {
	b := &blockPass{
		pairing: p, gamma: uint16(math.Round(p.opts.Resolution * pairs.WeightUnit)),
		stripes: queue.New(p.pool, stripesAhead(p.threads)), tiles: queue.New(p.pool, p.threads),
		preview: newPreviewer(p),
	}
	b.emitter = newEmitter(p, b.preview)
	cursor := p.store.newCursor(p.layout)
	for i := range p.result.Chromosomes {
		if err := b.addChromosome(&p.result.Chromosomes[i], cursor); err != nil {
			return err
		}
	}
	for _, finish := range []func() error{b.stripes.Drain, b.tiles.Drain, b.emitter.finish, b.preview.finish} {
		if err := finish(); err != nil {
			return err
		}
	}
	return nil
}

func (b *blockPass) addChromosome(chromosome *Chromosome, cursor *cursor) error {
	pops, tracks := len(b.result.Populations.Sizes), 1
	if b.opts.PerPopulation {
		tracks += pops
	}
	c := &calling{Chromosome: chromosome, balance: make([][]int64, pops), crossing: make([]int64, pops)}
	for range tracks {
		c.tracks = append(c.tracks, &track{
			cutter:    tile.Cutter{Window: b.opts.Window},
			segmenter: segment.Segmenter{Window: b.opts.Window, Gamma: b.gamma},
		})
	}
	var window strand
	for read := 0; read < int(c.Variants); {
		rows, err := cursor.next(min(pairs.Stripe, int(c.Variants)-read))
		if err != nil {
			return err
		}
		read += len(rows.sites)
		window = window.slice(b.reach(window.sites, rows.sites[0].Pos), len(window.sites)).join(rows)
		if err := b.addStripe(c, window, len(rows.sites), read-len(window.sites)); err != nil {
			return err
		}
	}
	return b.stripes.Add(0, nil, func() error {
		for t, track := range c.tracks {
			if err := b.addTiles(c, t, track.cutter.Finish()); err != nil {
				return err
			}
		}
		return b.tiles.Add(0, nil, func() error {
			for t, track := range c.tracks {
				c.segment(t, track.stitcher.Finish())
				track.segmenter.Finish()
				if err := b.collect(c, t); err != nil {
					return err
				}
				track.settled = math.MaxInt64
			}
			return b.emitter.take(c)
		})
	})
}

// reach returns the first of sites that is within the window before pos.
func (b *blockPass) reach(sites []site, pos int64) int {
	return sort.Search(len(sites), func(i int) bool { return pos-sites[i].Pos <= b.opts.Window })
}

// addStripe queues the pairs of the last n variants of a window with those
// before them. The window starts at variant number offset of the chromosome.
func (b *blockPass) addStripe(c *calling, window strand, n, offset int) error {
	top := len(window.sites) - n
	set := pairs.Set{Rows: window.variants[top:], Columns: window.variants}
	for i, s := range window.sites[top:] {
		set.Spans = append(set.Spans, pairs.Span{From: b.reach(window.sites, s.Pos), To: top + i})
	}
	if err := b.preview.sampleDecay(set, window.sites); err != nil {
		return err
	}
	var band *pairs.Band
	rows := make([][]tile.Row, len(c.tracks))
	return b.stripes.Add(1, func(w *worker) {
		band = w.Band(set, b.opts.PerPopulation)
		for i, weights := range band.Weights {
			rows[0] = append(rows[0], tile.Row{Pos: window.sites[top+i].Pos, Weights: weights})
		}
		for k, weights := range band.PopulationWeights {
			rows[1+k] = varyingRows(set, window.sites[top:], weights, k)
		}
	}, func() error {
		for k := range c.balance {
			for _, r2 := range band.RowR2[k] {
				c.balance[k] = append(c.balance[k], -r2)
			}
			for i, r2 := range band.ColumnR2[k] {
				c.balance[k][offset+i-c.emitted] += r2
			}
		}
		for t, track := range c.tracks {
			for _, row := range rows[t] {
				if err := b.addTiles(c, t, track.cutter.Add(row)); err != nil {
					return err
				}
			}
		}
		return b.advance(set.Spans)
	})
}

// varyingRows returns a population's weights without the variants that are fixed
// in it: they say nothing about its blocks, and would break them up.
func varyingRows(set pairs.Set, sites []site, weights [][]uint16, pop int) (rows []tile.Row) {
	for i, v := range set.Rows {
		if !v.Varies(pop) {
			continue
		}
		kept := weights[i][:0]
		for b, partner := range set.Columns[set.Spans[i].From:set.Spans[i].To] {
			if partner.Varies(pop) {
				kept = append(kept, weights[i][b])
			}
		}
		rows = append(rows, tile.Row{Pos: sites[i].Pos, Weights: slices.Clip(kept)})
	}
	return rows
}

func (b *blockPass) addTiles(c *calling, t int, tiles []*tile.Tile) error {
	track := c.tracks[t]
	for _, next := range tiles {
		var community []int32
		err := b.tiles.Add(1, func(w *worker) {
			community = next.Communities(b.gamma, b.opts.Seed, c.Name, &w.scratch)
		}, func() error {
			c.segment(t, track.stitcher.Next(next, community))
			if err := b.collect(c, t); err != nil {
				return err
			}
			return b.emitter.take(c)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// segment passes rows whose communities are final to a track's segmenter.
func (c *calling) segment(t int, members []tile.Member) {
	for _, m := range members {
		c.tracks[t].segmenter.Add(m.Pos, m.Weights, m.Community)
		if t == 0 {
			c.communities = append(c.communities, m.Community)
		}
	}
}

// collect takes a track's newly settled intervals. Those of a population go
// straight out.
func (b *blockPass) collect(c *calling, t int) error {
	track := c.tracks[t]
	for _, interval := range track.segmenter.Take() {
		track.intervals, track.settled = append(track.intervals, interval), interval.Last
		if t > 0 && interval.Block {
			if err := b.out.PopulationBlock(t-1, c.describe(interval)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *calling) describe(i segment.Interval) *Interval {
	n := float64(i.Variants)
	return &Interval{c.Name, i.First, i.Last, i.Variants, float64(i.Weight) / pairs.WeightUnit / (n * (n - 1) / 2)}
}
