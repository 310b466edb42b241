// Package block turns the LD of a store into communities and blocks.
package block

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
	"sync"

	"ldblocks/core/internal/block/segment"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
	"ldblocks/core/internal/scan"
)

// Options control Call. The first five are those of core.Options.
type Options struct {
	Window                 int64
	Resolution             float64
	Seed                   uint64
	PerPopulation, Preview bool

	// Advance is told of each batch of pairs done. An error from it ends the pass.
	Advance func(pairs int64) error
	Warn    func(message string)
}

// An Output receives results as core.Output does. No function may be nil.
type Output struct {
	Variant         func(*Variant) error
	Block           func(*Block) error
	PopulationBlock func(pop int, b *Interval) error
}

// A Result counts what went to the Output.
type Result struct {
	Blocks           []int64 // by chromosome
	VariantsInBlocks int64
	Preview          *Preview
}

type blockPass struct {
	engine         *ld.Engine
	opts           Options
	out            Output
	gamma          uint16
	stripes, tiles *queue.Queue[*pairs.Worker]
	scratch        sync.Pool
	emitter        *emitter
	preview        *previewer
}

// A calling is one chromosome on its way through the queues.
type calling struct {
	scan.Chromosome
	index int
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

// Call finds the blocks of the engine's store.
func Call(e *ld.Engine, opts Options, out Output) (*Result, error) {
	result := &Result{Blocks: make([]int64, len(e.Store.Chromosomes))}
	b := &blockPass{
		engine: e, opts: opts, out: out, gamma: uint16(math.Round(opts.Resolution * pairs.WeightUnit)),
		stripes: queue.New(e.Pool, ld.StripesAhead(e.Threads)), tiles: queue.New(e.Pool, e.Threads),
		scratch: sync.Pool{New: func() any { return new(tile.Scratch) }},
		preview: newPreviewer(e, opts, result),
	}
	b.emitter = newEmitter(e, opts, out, result, b.preview)
	cursor := e.NewCursor()
	for i, chromosome := range e.Store.Chromosomes {
		if err := b.addChromosome(i, chromosome, cursor); err != nil {
			return nil, err
		}
	}
	for _, finish := range []func() error{b.stripes.Drain, b.tiles.Drain, b.emitter.finish, b.preview.finish} {
		if err := finish(); err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (b *blockPass) addChromosome(index int, chromosome scan.Chromosome, cursor *ld.Cursor) error {
	pops, tracks := b.engine.Populations, 1
	if b.opts.PerPopulation {
		tracks += pops
	}
	c := &calling{Chromosome: chromosome, index: index, balance: make([][]int64, pops), crossing: make([]int64, pops)}
	for range tracks {
		c.tracks = append(c.tracks, &track{
			cutter:    tile.Cutter{Window: b.opts.Window},
			segmenter: segment.Segmenter{Window: b.opts.Window, Gamma: b.gamma},
		})
	}
	var window ld.Variants
	for read := 0; read < int(c.Variants); {
		rows, err := cursor.Next(min(pairs.Stripe, int(c.Variants)-read))
		if err != nil {
			return err
		}
		read += len(rows.Sites)
		window = window.Slice(b.reach(window.Sites, rows.Sites[0].Pos), len(window.Sites)).Join(rows)
		if err := b.addStripe(c, window, len(rows.Sites), read-len(window.Sites)); err != nil {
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
func (b *blockPass) reach(sites []ld.Site, pos int64) int {
	return sort.Search(len(sites), func(i int) bool { return pos-sites[i].Pos <= b.opts.Window })
}

// addStripe queues the pairs of the last n variants of a window with those
// before them. The window starts at variant number offset of the chromosome.
func (b *blockPass) addStripe(c *calling, window ld.Variants, n, offset int) error {
	top := len(window.Sites) - n
	set := pairs.Set{Rows: window.Calls[top:], Columns: window.Calls}
	for i, s := range window.Sites[top:] {
		set.Spans = append(set.Spans, pairs.Span{From: b.reach(window.Sites, s.Pos), To: top + i})
	}
	if err := b.preview.sampleDecay(set, window.Sites); err != nil {
		return err
	}
	var band *pairs.Band
	rows := make([][]tile.Row, len(c.tracks))
	return b.stripes.Add(1, func(w *pairs.Worker) {
		band = w.Band(set, b.opts.PerPopulation)
		for i, weights := range band.Weights {
			rows[0] = append(rows[0], tile.Row{Pos: window.Sites[top+i].Pos, Weights: weights})
		}
		for k, weights := range band.PopulationWeights {
			rows[1+k] = varyingRows(set, window.Sites[top:], weights, k)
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
		return b.opts.Advance(set.Pairs())
	})
}

// varyingRows returns a population's weights without the variants that are fixed
// in it: they say nothing about its blocks, and would break them up.
func varyingRows(set pairs.Set, sites []ld.Site, weights [][]uint16, pop int) (rows []tile.Row) {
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
		err := b.tiles.Add(1, func(w *pairs.Worker) {
			scratch := b.scratch.Get().(*tile.Scratch)
			defer b.scratch.Put(scratch)
			community = next.Communities(b.gamma, b.opts.Seed, c.Name, scratch)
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
