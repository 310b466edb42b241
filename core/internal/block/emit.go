package block

import (
	"cmp"

	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/work"
)

// A share is one job of summarising: whole parts, about a stripe's worth in all, or
// a stripe's worth of the rows of one large block.
type share struct {
	pieces   []piece
	variants int
	err      error // of its job

	// What else the stripe that settled it has to tell the caller.
	pairsInWindow, pairsMeasured int64
	populationBlocks             []populationBlock
}

func (s *share) add(p piece) {
	s.pieces = append(s.pieces, p)
	s.variants += p.rows.Len()
}

// A piece is some rows of a part. Its last piece has the last row.
type piece struct {
	*part
	rows    pairs.Span
	summary *pairs.Summary
}

// largestExact is the most variants of a block in which every pair is summarised. In a larger
// one a sample is less work.
const largestExact = 2 * pairs.SampledPartners

// summariesAhead is how many variants may be waiting for their summaries.
func summariesAhead(threads int) int { return ld.StripesAhead(threads) * pairs.Stripe }

// summarise measures the pairs within each block once more, solving every table.
func summarise(e *ld.Engine, opts Options, in sequence[share]) sequence[share] {
	return work.Map(e.Pool, summariesAhead(e.Threads), in, func(s *share) (int, func(*pairs.Worker)) {
		if s.pieces == nil {
			return 0, nil
		}
		return min(s.variants, pairs.Stripe), func(w *pairs.Worker) {
			for i, p := range s.pieces {
				switch {
				case p.block == nil:
				case opts.Exhaustive || p.members.Len() <= largestExact:
					s.pieces[i].summary = w.Summarise(p.members.Calls, p.rows)
				default:
					s.pieces[i].summary = w.SummariseSample(p.members.Calls, p.rows)
				}
			}
			s.err = w.Err()
		}
	})
}

// emit gives out each part once its last piece is done, and counts the blocks.
func emit(in sequence[share], opts Options, out Output, preview *previewer, free *freeRoom, result *Result) error {
	var summary *pairs.Summary // of the pieces of one block so far
	for s, err := range in {
		if err != nil {
			return err
		}
		if err := cmp.Or(s.err, opts.Advance(s.pairsInWindow)); err != nil {
			return err
		}
		result.PairsMeasured += s.pairsMeasured
		for _, b := range s.populationBlocks {
			if err := out.PopulationBlock(b.pop, b.interval); err != nil {
				return err
			}
		}
		for _, p := range s.pieces {
			if p.rows.From == 0 {
				summary = p.summary
			} else if p.block != nil {
				summary.Add(p.summary)
			}
			if p.rows.To < p.members.Len() {
				continue
			}
			if p.block != nil {
				p.block.Tag = p.members.Sites[summary.Tag()].Name()
				p.block.MeanRho = summary.MeanRho()
				p.block.MeanR2 = summary.MeanR2()
				result.Blocks[p.chromosome]++
				result.VariantsInBlocks += int64(p.members.Len())
			}
			if err := give(p.part, out, preview); err != nil {
				return err
			}
			free.giveBack(p.taken)
		}
	}
	return nil
}

func give(p *part, out Output, preview *previewer) error {
	name := ""
	if p.block != nil {
		name = p.block.Name()
		if err := out.Block(p.block); err != nil {
			return err
		}
	}
	for i := range p.variants {
		v := &p.variants[i]
		v.Site, v.Block = p.members.Sites[i].Site, name
		if err := out.Variant(v); err != nil {
			return err
		}
	}
	return preview.sampleStretch(p.members, name)
}
