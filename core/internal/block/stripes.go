package block

import (
	"ldblocks/core/internal/block/community"
	"ldblocks/core/internal/block/reach"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
	"ldblocks/core/work"
)

// A stripe gathers its results as it goes down the pipeline.
type stripe struct {
	reach.Stripe
	chromosome  int   // in the store
	first, last bool  // of the chromosome
	offset      int   // on the chromosome, of the first variant of the Stripe
	err         error // of its latest job

	// own are its own variants, as they are to wait for their block.
	own batch
	// anyGap says that every gap beside its variants is a candidate cut.
	anyGap bool
	band   *reach.Band

	// By layer: the finders of its chromosome, the steps of Leiden that it completes, and the
	// communities that those make final.
	finders     []*community.Finder
	steps       [][]*community.Step
	communities [][]int
}

// pos returns the position of one of the stripe's own variants, by its index in the Stripe.
func (s *stripe) pos(index int) int64 { return s.own.Sites[index-s.Top].Pos }

// crowdedAbove returns the most variants of a cell that is not crowded. Leiden's cuts
// move with weights that lie beyond the reach, so where they are the candidates the
// whole window is measured. With many samples that is dear sooner.
func crowdedAbove(samples int) int {
	const manySamples = 4000
	if samples < manySamples {
		return community.MostNodes
	}
	return scan.Sparse
}

// nearCrowd reports whether Leiden would need a crowded cell to settle a cell, or
// the reverse.
func nearCrowd(e *ld.Engine, chrom string, cell int64) bool {
	for apart := int64(-community.Lag); apart <= community.Lag; apart++ {
		if e.Store.Census.DenseCells[scan.Cell{Chrom: chrom, Index: cell + apart}] > crowdedAbove(e.Samples) {
			return true
		}
	}
	return false
}

// stripes reads the sites of the store. A stripe never leaves its cell, so the stripes of a
// region are those of its chromosome but for the cell at its start.
func stripes(e *ld.Engine, opts Options) sequence[stripe] {
	cursor, most := e.NewCursor(), reach.GrainFor(e.Samples).Stripe
	sameCell := func(a, b int64) bool { return a/opts.Window == b/opts.Window }
	return func(yield func(*stripe, error) bool) {
		for index, counted := range e.Store.Chromosomes {
			for read, total := 0, int(counted.Variants); read < total; {
				own, err := cursor.NextWhile(min(most, total-read), sameCell)
				if err != nil {
					yield(nil, err)
					return
				}
				s := &stripe{Stripe: reach.Stripe{Variants: own}, chromosome: index, first: read == 0, offset: read}
				read += own.Len()
				s.last = read == total
				if !yield(s, nil) {
					return
				}
			}
		}
	}
}

// loadsAhead is how many stripes may be loaded before they are wanted. Loading is quick, and
// they may be large.
func loadsAhead(threads int) int { return threads }

// load reads each stripe's own genotypes.
func load(e *ld.Engine, in sequence[stripe]) sequence[stripe] {
	return work.Map(e.Pool, loadsAhead(e.Threads), in, func(s *stripe) (int, func(*pairs.Worker)) {
		return 1, func(w *pairs.Worker) {
			s.Calls = w.Load(s.Calls)
			s.err = w.Err()
		}
	})
}

// widen puts before each stripe the window of earlier variants, and says how to measure it.
func widen(e *ld.Engine, opts Options, in sequence[stripe], free *freeRoom, preview *previewer) sequence[stripe] {
	var w *window
	return inTurn(in, func(s *stripe) error {
		if s.first {
			w = &window{bases: opts.Window, mostLoaded: e.Room.Window}
		}
		cell := scan.Cell{Chrom: e.Store.Chromosomes[s.chromosome].Name, Index: s.Sites[0].Pos / opts.Window}
		s.own = free.admit(s.Variants)
		s.Stripe = w.slide(s.Variants, e.Store.Census.DenseCells[cell])
		s.offset -= s.Top
		s.anyGap = nearCrowd(e, cell.Chrom, cell.Index)
		s.Whole = opts.Exhaustive || !s.anyGap
		s.Memos = s.own.taken.memos > 0
		return preview.sampleDecay(s.Stripe)
	})
}

// measure gives each stripe its band, and lets go of its window.
func measure(e *ld.Engine, opts Options, in sequence[stripe]) sequence[stripe] {
	walkers := reuse[reach.Walker]{make: func() *reach.Walker {
		return reach.NewWalker(reach.Options{
			Window: opts.Window, Gamma: opts.gamma(), Grain: reach.GrainFor(e.Samples),
			Populations: e.Populations, Layers: opts.layers(e.Populations), NearestNodes: community.Nearest,
		})
	}}
	return work.Map(e.Pool, ld.StripesAhead(e.Threads), in, func(s *stripe) (int, func(*pairs.Worker)) {
		return stripeCost(s.Top, s.Whole), func(w *pairs.Worker) {
			s.band = walkers.of(w).Measure(w, s.Stripe)
			s.err = w.Err()
			s.Variants = ld.Variants{}
		}
	})
}
