// Package block turns the LD of a store into communities and blocks.
//
// The problem is to do so in one pass, on all threads, in memory that grows only in
// proportion to the variants in a window, and with results that depend on neither.
// Call is a pipeline of iterators. The indented steps hand their items to the pool, and get
// them back in order. The others must see the items one after another, so they are spread
// over four goroutines, each with its own state, lest one hold up a large pool (apart.go):
//
//	stripes.go      stripes      read the sites of up to 128 variants at a time
//	                  load       their genotypes
//	                widen        put the window of earlier variants before them
//	                  measure    their weights, as far as LD reaches (package reach)
//
//	communities.go  tiles        choose the nodes of Leiden, and gather them (package community)
//	                  solve      Leiden on each tile
//	                stitch       give each variant its community
//
//	chromosome.go   intervals    find the best cuts (package segment), and drop chance blocks
//
//	emit.go           summarise  each block's tag and mean |ρ|
//	                emit         give out the blocks and their variants, on the caller's goroutine
//
// Where variants are sparse, every pair is measured and cuts are sought only where the
// community changes, so a variant's weights wait until Leiden has seen it. In and near
// a crowded cell they would be too many to measure or to hold. There the reach ends
// them, every gap is a candidate, and they are scored and dropped at once. Genotypes stay
// loaded as far as memory allows (window.go), and are otherwise read again when needed.
package block

import (
	"iter"
	"math"
	"sync"

	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
)

// Options control Call. All but the functions are those of core.Options.
type Options struct {
	Window                             int64
	Resolution                         float64
	Seed                               uint64
	PerPopulation, Exhaustive, Preview bool

	// Advance is told of each batch of the window's pairs that is measured or passed
	// over. An error from it ends the pass.
	Advance func(pairs int64) error
}

func (o *Options) gamma() uint16 { return uint16(math.Round(o.Resolution * pairs.WeightUnit)) }

// layers counts the kinds of weight: all populations together, and perhaps each alone.
func (o *Options) layers(pops int) int {
	if o.PerPopulation {
		return 1 + pops
	}
	return 1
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
	PairsMeasured    int64
	Preview          *Preview
}

// Call finds the blocks of the engine's store.
func Call(e *ld.Engine, opts Options, out Output) (*Result, error) {
	result := &Result{Blocks: make([]int64, len(e.Store.Chromosomes))}
	preview := newPreviewer(e, opts, result)
	free := &freeRoom{room: room{loaded: e.Room.Waiting, memos: e.Room.Memos}}

	loaded := load(e, stripes(e, opts))
	measured := apart(e.Threads, measure(e, opts, widen(e, opts, loaded, free, preview)))
	stitched := apart(e.Threads, stitch(solve(e, opts, tiles(e, opts, measured))))
	settled := apart(e.Threads, intervals(e, opts, stitched))
	summarised := summarise(e, opts, settled)
	if err := emit(summarised, opts, out, preview, free, result); err != nil {
		return nil, err
	}
	return result, preview.finish()
}

// A sequence is what one step of the pipeline gives the next. It ends at an error.
type sequence[T any] = iter.Seq2[*T, error]

// inTurn yields the stripes, each once do has seen it. A stripe whose job failed ends them.
func inTurn(in sequence[stripe], do func(*stripe) error) sequence[stripe] {
	return func(yield func(*stripe, error) bool) {
		for s, err := range in {
			if err == nil {
				err = s.err
			}
			if err == nil {
				err = do(s)
			}
			if !yield(s, err) || err != nil {
				return
			}
		}
	}
}

// reuse lends each worker of a pool its own T, made when it is first needed.
type reuse[T any] struct {
	make func() *T
	held sync.Map // by worker
}

func (r *reuse[T]) of(w *pairs.Worker) *T {
	held, ok := r.held.Load(w)
	if !ok {
		held = r.make()
		r.held.Store(w, held)
	}
	return held.(*T)
}
