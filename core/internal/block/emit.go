package block

import (
	"fmt"

	"ldblocks/core/internal/block/segment"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
)

// nearWindow is the share of the window at which a block counts as reaching it.
const nearWindow = 0.9

// An emitter summarises settled intervals and gives them out with their variants.
type emitter struct {
	engine    *ld.Engine
	opts      Options
	out       Output
	result    *Result
	preview   *previewer
	cursor    *ld.Cursor
	summaries *queue.Queue[*pairs.Worker]

	batch      []part // gathered until they make a job worth starting
	variants   int    // in the batch
	atTheLimit int64  // variants in blocks that reach the window
}

// A part is an interval with all that is known of it before its sites are read.
type part struct {
	variants []Variant
	block    *Block // nil if the interval is not one
}

func newEmitter(e *ld.Engine, opts Options, out Output, result *Result, preview *previewer) *emitter {
	budget := e.Store.Census.WindowMost + ld.StripesAhead(e.Threads)*pairs.Stripe
	return &emitter{
		engine: e, opts: opts, out: out, result: result, preview: preview,
		cursor: e.NewCursor(), summaries: queue.New(e.Pool, budget),
	}
}

// take moves on the intervals of a chromosome that every track has passed.
func (e *emitter) take(c *calling) error {
	main := c.tracks[0]
	for ; len(main.intervals) > 0; main.intervals = main.intervals[1:] {
		interval := main.intervals[0]
		for _, t := range c.tracks[1:] {
			if t.settled < interval.Last {
				return nil
			}
		}
		next := part{variants: c.nextVariants(interval.Variants)}
		if interval.Block {
			next.block = e.newBlock(c, interval)
		}
		for _, t := range c.tracks[1:] {
			for len(t.intervals) > 0 && t.intervals[0].Last <= interval.Last {
				t.intervals = t.intervals[1:]
			}
		}
		e.batch = append(e.batch, next)
		if e.variants += interval.Variants; e.variants >= pairs.Stripe {
			if err := e.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// nextVariants returns the next n variants, as yet without sites and blocks.
func (c *calling) nextVariants(n int) []Variant {
	pops := len(c.balance)
	variants, crossing := make([]Variant, n), make([]float64, n*pops)
	for i := range variants {
		variants[i] = Variant{Community: c.communities[i], Crossing: crossing[i*pops:][:pops:pops]}
		for k, balance := range c.balance {
			variants[i].Crossing[k] = float64(c.crossing[k]) / pairs.R2Unit
			c.crossing[k] += balance[i]
		}
	}
	c.emitted, c.communities = c.emitted+n, c.communities[n:]
	for k := range c.balance {
		c.balance[k] = c.balance[k][n:]
	}
	return variants
}

func (e *emitter) newBlock(c *calling, interval segment.Interval) *Block {
	e.result.Blocks[c.index]++
	e.result.VariantsInBlocks += int64(interval.Variants)
	if float64(interval.Last-interval.First) >= nearWindow*float64(e.opts.Window) {
		e.atTheLimit += int64(interval.Variants)
	}
	b := &Block{Interval: *c.describe(interval)}
	for _, t := range c.tracks[1:] {
		start, end := true, true
		for _, own := range t.intervals {
			if own.First > b.Last {
				break
			}
			start = start && !(own.Block && own.First < b.First && b.First <= own.Last)
			end = end && !(own.Block && b.Last < own.Last)
		}
		b.SharesStart, b.SharesEnd = append(b.SharesStart, start), append(b.SharesEnd, end)
	}
	return b
}

// flush queues the batch.
func (e *emitter) flush() error {
	batch, n := e.batch, e.variants
	e.batch, e.variants = nil, 0
	if err := e.summaries.Reserve(n); err != nil {
		return err
	}
	members, err := e.cursor.Next(n)
	if err != nil {
		return err
	}
	var blocks []pairs.Span
	from := 0
	for _, p := range batch {
		if p.block != nil {
			blocks = append(blocks, pairs.Span{From: from, To: from + len(p.variants)})
		}
		from += len(p.variants)
	}
	var summaries []pairs.Summary
	return e.summaries.Add(n, func(w *pairs.Worker) {
		summaries = w.Summarise(members.Calls, blocks)
	}, func() error {
		rest := members
		for _, p := range batch {
			if p.block != nil {
				p.block.Tag, p.block.MeanRho = members.Sites[summaries[0].Tag].Name(), summaries[0].MeanRho
				summaries = summaries[1:]
			}
			if err := e.give(p, rest.Slice(0, len(p.variants))); err != nil {
				return err
			}
			rest = rest.Slice(len(p.variants), len(rest.Sites))
		}
		return e.opts.Advance(0)
	})
}

func (e *emitter) give(p part, members ld.Variants) error {
	name := ""
	if p.block != nil {
		name = p.block.Name()
		if err := e.out.Block(p.block); err != nil {
			return err
		}
	}
	for i := range p.variants {
		v := &p.variants[i]
		v.Site, v.Block = members.Sites[i].Site, name
		if err := e.out.Variant(v); err != nil {
			return err
		}
	}
	return e.preview.sampleStretch(members, name)
}

func (e *emitter) finish() error {
	if err := e.flush(); err != nil {
		return err
	}
	if kept := e.engine.Store.VariantsKept; 10*e.atTheLimit > kept {
		e.opts.Warn(fmt.Sprintf("%.0f%% of the variants lie in blocks that reach --window (%d bases), so LD probably runs further; raise --window, "+
			"or --resolution for smaller blocks", 100*float64(e.atTheLimit)/float64(kept), e.opts.Window))
	}
	return e.summaries.Drain()
}
