package ld

import (
	"errors"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
)

// Pairs holds the LD of variant A with each later variant within the window.
// Each measure is by population and then as B, and is nil unless it was chosen.
type Pairs struct {
	A      geno.Site
	B      []geno.Site
	Weight []float32
	Rho    [][]float32
	R      [][]float32
	DPrime [][]float32
	Index  int64
	After  []int32
}

// Measures choose the pairs and the measures of a list. The zero value is the
// weight and ρ of every pair.
type Measures struct {
	NoRho     bool // leaves out the weight and ρ, and so the polychoric search
	R, DPrime bool
	MinR2     float64 // keeps only the pairs whose r² reaches it in some population
}

// CountsAlleles reports whether m needs genotypes to be counts of alleles, and not
// only ordered classes.
func (m Measures) CountsAlleles() bool { return m.R || m.DPrime || m.MinR2 > 0 }

// ErrPolyploid refuses a measure that counts alleles.
var ErrPolyploid = errors.New("r, r² and D′ need haploid or diploid calls, and some here are polyploid; " +
	"the polychoric ρ of ld --measure rho serves any ploidy")

// ListOptions say which pairs List measures, and where they go.
type ListOptions struct {
	Window int64
	Measures
	// Pairs receives the pairs of each variant that has any, in order, and must
	// not keep them.
	Pairs func(*Pairs) error
	// Advance is told of each batch of pairs done. An error from it ends the pass.
	Advance func(pairs int64) error
}

// List gives out each variant's pairs with those after it.
func List(e *Engine, opts ListOptions) error {
	cursor, stripes := e.NewCursor(), queue.New(e.Pool, StripesAhead(e.Threads))
	counters, first := e.newCounters(), int64(0)
	for _, chromosome := range e.Store.Chromosomes {
		var window Variants
		for unread := int(chromosome.Variants); unread+window.Len() > 0; {
			if unread > 0 && !holdsStripe(window, opts.Window) {
				more, err := cursor.Next(min(unread, pairs.Stripe))
				if err != nil {
					return err
				}
				window, unread = window.Join(more), unread-more.Len()
				continue
			}
			rows := min(pairs.Stripe, window.Len())
			s := newStripe(window, first, rows, opts.Window)
			measure := func(w *pairs.Worker) {
				counter := <-counters
				s.measure(w, counter, opts.Measures)
				counters <- counter
			}
			if err := stripes.Add(1, measure, func() error { return s.emit(opts) }); err != nil {
				return err
			}
			window, first = window.Slice(rows, window.Len()), first+int64(rows)
		}
	}
	return stripes.Drain()
}

// holdsStripe reports whether v has a whole stripe, and all its partners.
func holdsStripe(v Variants, window int64) bool {
	return v.Len() >= pairs.Stripe && v.Sites[v.Len()-1].Pos-v.Sites[pairs.Stripe-1].Pos > window
}

// newCounters returns a counter for each thread, to be borrowed and put back.
func (e *Engine) newCounters() chan *pairs.Counter {
	counters := make(chan *pairs.Counter, e.Threads)
	for range e.Threads {
		counters <- e.layout.NewCounter()
	}
	return counters
}

// SignedValues computes a set whose rows and columns both start at sites, with ρ
// signed by the Alt counts.
func SignedValues(w *pairs.Worker, set pairs.Set, sites []Site) *pairs.Values {
	values := w.Values(set)
	sign(values.Rho, set.Spans, sites, sites)
	return values
}

// sign turns each population's correlations of stored calls into those of Alt counts.
func sign(values [][][]float32, spans []pairs.Span, rows, columns []Site) {
	for _, ofPopulation := range values {
		for i, row := range ofPopulation {
			partners := columns[spans[i].From:spans[i].To]
			for b := range partners {
				if partners[b].Flipped != rows[i].Flipped {
					row[b] = 0 - row[b] // never −0
				}
			}
		}
	}
}
