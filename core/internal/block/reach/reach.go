// Package reach measures a pair of variants only where it can matter to a block.
//
// Nine in ten of the pairs in a window end in no block. So a stripe of variants is
// paired first with itself, and then with the variants before it a patch at a
// time, until LD has died out. Pairs beyond weigh 0.
//
//	                      earlier variants →   the stripe
//	first of the stripe   . . . ####|####|####|#
//	                      . . . . . |####|####|##
//	                      . . . . . . . .|####|###
//	last of the stripe    . . . . . . . .|####|####
//
// A block that starts in some patch holds the first few variants of the stripe, or
// all of them. So a patch is *live* for the leading part of the stripe that has the
// greatest positive Σ (w − 0.7 γ) there. It is also live for a leading part whose mean
// there is over 0.3 γ while that of its whole walk is over γ, as in a long block whose
// LD fades slowly. The stripe thus narrows as the walk goes on.
//
// A variant's walk ends once it has been quiet for both a patch and 15 kb: in dense
// data a block often has a hole of hundreds of variants, but seldom one of that
// length. A thin probe of the rest of the window (probe.go) carries it across longer
// holes.
//
// Each layer of weights has its own reach, which depends on nothing but the
// stripe's genotypes and positions, those before it, and the options.
package reach

import (
	"slices"

	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
)

const (
	liveShare, fadingShare = 0.7, 0.3 // of γ

	// A walk ends after a quiet stretch of both a patch and quietBases, or of
	// mostQuiet variants.
	quietBases, mostQuiet = 15_000, 1024
)

// A Grain is how finely the walk and its probe divide the pairs.
type Grain struct {
	Stripe int // the most variants in one
	patch  int // its earlier variants
	// The probe draws one variant from each stripeRun of the stripe. A run of earlier
	// variants is their distance over runsToDouble, but no shorter than leastRun.
	stripeRun, leastRun, runsToDouble int
}

// GrainFor returns that for some number of samples. With few, large patches pay, as
// variants that repeat are solved once. With many, none repeats, each pair is dear,
// and a small patch is enough to show that LD has died out.
func GrainFor(samples int) Grain {
	if samples < 10_000 {
		return Grain{Stripe: pairs.Stripe, patch: 64, stripeRun: 4, leastRun: 4, runsToDouble: 16}
	}
	return Grain{Stripe: 32, patch: 32, stripeRun: 2, leastRun: 8, runsToDouble: 4}
}

// Options say which pairs are measured.
type Options struct {
	Window      int64
	Gamma       uint16 // in pairs.WeightUnit
	Grain       Grain
	Populations int
	// Layers is 1, or one more than Populations; see pairs.Patch.
	Layers int
}

// A Stripe is up to Grain.Stripe variants, from index Top on, after all those
// within the window before the first of them.
type Stripe struct {
	ld.Variants
	Top int
	// Whole asks for every pair in the window.
	Whole bool
	// Memos asks for memos of the pairs that are likely to end in a block.
	Memos bool
}

// A Row is a variant of a stripe in one layer.
type Row struct {
	Index int // in the Stripe
	// Weights are to the variants just before it in the layer, nearest last.
	Weights []uint16
	Tests   pairs.Tests
}

// A Band is the LD of a stripe with the variants before it.
type Band struct {
	// Rows is by layer. A population's layer lacks the variants that are fixed in
	// it: they say nothing about its blocks, and would break them up.
	Rows [][]Row
	// Balance is by population. Summed up to a gap, over all stripes, it gives the
	// r² of the pairs that span that gap.
	Balance [][]Change
	// InWindow counts the stripe's pairs, and Measured those within reach.
	InWindow, Measured int64
}

// A Change is r² of one variant with later ones, less that with earlier ones.
type Change struct {
	Index int // in the Stripe
	R2    int64
}

// A Walker measures one stripe at a time, in storage that it reuses.
type Walker struct {
	opts  Options
	patch *pairs.Patch

	worker *pairs.Worker
	stripe Stripe
	band   *Band
	first  []int // by variant of the stripe: its first partner in the window
	layers []layer
	probe  probe
	tests  [][]pairs.Tests
	spans  []pairs.Span
	// The balance so far, by population: of the variants before the stripe, and of its own.
	changes [][]Change
	ownR2   [][pairs.Stripe]int64
}

// NewWalker returns a walker with the given options.
func NewWalker(opts Options) *Walker {
	w := &Walker{opts: opts, patch: pairs.NewPatch(opts.Layers, opts.Populations), layers: make([]layer, opts.Layers)}
	w.probe.Grain = opts.Grain
	w.changes, w.ownR2 = make([][]Change, opts.Populations), make([][pairs.Stripe]int64, opts.Populations)
	for range opts.Layers {
		w.tests = append(w.tests, make([]pairs.Tests, pairs.Stripe))
	}
	return w
}

// Measure returns the band of a stripe.
func (w *Walker) Measure(worker *pairs.Worker, s Stripe) *Band {
	w.begin(worker, s)
	if w.patch.Memos = 0; s.Memos {
		w.patch.Memos = len(w.first)
	}
	w.weigh(pairs.Span{From: s.Top, To: s.Len()})
	reached := slices.Repeat([]int{s.Top}, len(w.first)) // in layer 0
	for right := s.Top; w.narrow(right); right -= w.opts.Grain.patch {
		rows := pairs.Span{From: max(right-w.opts.Grain.patch, 0), To: right}
		for c := range w.layers[0].live {
			reached[c] = rows.From
		}
		w.weigh(rows)
	}
	w.probe.estimate(reached, s.Top, w.opts.Populations, w.change)
	w.takeBalance()
	return w.finish()
}

func (w *Walker) begin(worker *pairs.Worker, s Stripe) {
	w.worker, w.stripe, w.first = worker, s, w.first[:0]
	w.band = &Band{Rows: make([][]Row, w.opts.Layers), Balance: make([][]Change, w.opts.Populations)}
	for c, site := range s.Sites[s.Top:] {
		w.first = append(w.first, s.FirstWithin(w.opts.Window, site.Pos))
		w.band.InWindow += int64(s.Top + c - w.first[c])
	}
	w.probe.take(worker, &s, w.first)
	for k := range w.layers {
		l, pops := &w.layers[k], pairs.Span{From: k - 1, To: k}
		if k == 0 {
			pops = pairs.Span{To: w.opts.Populations}
		}
		l.live = len(w.first)
		for c := range w.first {
			l.quiet[c], l.loud[c], l.until[c], l.weights[c] = 0, s.Sites[s.Top].Pos, s.Top, l.weights[c][:0]
		}
		w.probe.oblige(l.until[:], s.Top, pops, liveShare*float64(w.opts.Gamma)/pairs.WeightUnit)
		clear(l.walked[:])
		clear(w.tests[k])
	}
}

// narrow ends the walks that have been quiet for long enough on coming to index
// right, or have no partner before it, and reports whether any is left.
func (w *Walker) narrow(right int) (left bool) {
	for k := range w.layers {
		l := &w.layers[k]
		for ; l.live > 0; l.live-- {
			c := l.live - 1
			obliged := w.stripe.Whole || l.until[c] < right
			if w.first[c] < right && (obliged || !l.diedOut(c, w.opts.Grain.patch, w.stripe.Sites[right-1].Pos)) {
				left = true
				break
			}
		}
	}
	return left
}

// weigh measures some earlier variants against those that are live in any layer.
// The ones live only in a population's layer go apart, so that the combined results
// do not depend on whether there are such layers.
func (w *Walker) weigh(rows pairs.Span) {
	combined, all := w.layers[0].live, 0
	for k := range w.layers {
		all = max(all, w.layers[k].live)
	}
	if all > combined {
		w.weighColumns(rows, pairs.Span{From: combined, To: all})
	}
	if combined > 0 {
		w.weighColumns(rows, pairs.Span{To: combined})
		w.addBalance(rows, combined)
	}
	for k := range w.layers {
		w.take(k, rows)
	}
}

func (w *Walker) weighColumns(rows, columns pairs.Span) {
	s, end := &w.stripe, columns.From
	w.spans = w.spans[:0]
	for row := rows.From; row < rows.To; row++ {
		for end < columns.To && w.first[end] <= row {
			end++
		}
		w.spans = append(w.spans, pairs.Span{From: min(max(columns.From, row+1-s.Top), end), To: end})
	}
	set := pairs.Set{Rows: s.Calls[rows.From:rows.To], Columns: s.Calls[s.Top:], Spans: w.spans}
	w.band.Measured += set.Pairs()
	w.worker.Weigh(set, s.Top-rows.From, w.patch, w.tests)
}

func (w *Walker) addBalance(rows pairs.Span, columns int) {
	for pop := range w.band.Balance {
		for i, r2 := range w.patch.RowR2[pop][:rows.To-rows.From] {
			w.change(pop, rows.From+i, int64(r2))
		}
		for c, r2 := range w.patch.ColumnR2[pop][:columns] {
			w.change(pop, w.stripe.Top+c, -int64(r2))
		}
	}
}

func (w *Walker) change(pop, index int, r2 int64) {
	if index >= w.stripe.Top {
		w.ownR2[pop][index-w.stripe.Top] += r2
	} else if r2 != 0 {
		w.changes[pop] = append(w.changes[pop], Change{index, r2})
	}
}

// takeBalance moves the balance into the band.
func (w *Walker) takeBalance() {
	for pop, changes := range w.changes {
		for c, r2 := range w.ownR2[pop][:len(w.first)] {
			changes = append(changes, Change{w.stripe.Top + c, r2})
		}
		w.band.Balance[pop], w.changes[pop] = slices.Clone(changes), changes[:0]
	}
	clear(w.ownR2)
}
