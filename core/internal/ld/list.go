package ld

import (
	"sort"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
)

// Pairs holds the LD of variant A with each later variant within the window.
type Pairs struct {
	A      geno.Site
	B      []geno.Site
	Weight []float32 // Weight[j] belongs to B[j]
	// Rho[pop][j] is the polychoric correlation of the Alt counts, not filtered
	// for noise; NaN where the pair is uninformative.
	Rho [][]float32
}

// ListOptions say which pairs List measures, and where they go.
type ListOptions struct {
	Window int64
	// Pairs receives each variant's pairs, in order, and must not keep them.
	Pairs func(*Pairs) error
	// Advance is told of each batch of pairs done. An error from it ends the pass.
	Advance func(pairs int64) error
}

// List gives out each variant's pairs with those after it.
func List(e *Engine, opts ListOptions) error {
	cursor, stripes := e.NewCursor(), queue.New(e.Pool, StripesAhead(e.Threads))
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
			if err := listStripe(stripes, window, rows, opts); err != nil {
				return err
			}
			window = window.Slice(rows, window.Len())
		}
	}
	return stripes.Drain()
}

// holdsStripe reports whether v has a whole stripe, and all its partners.
func holdsStripe(v Variants, window int64) bool {
	return v.Len() >= pairs.Stripe && v.Sites[v.Len()-1].Pos-v.Sites[pairs.Stripe-1].Pos > window
}

// listStripe queues the pairs of the first rows of a window.
func listStripe(stripes *queue.Queue[*pairs.Worker], window Variants, rows int, opts ListOptions) error {
	set := pairs.Set{Rows: window.Calls[:rows], Columns: window.Calls}
	for i, a := range window.Sites[:rows] {
		end := sort.Search(window.Len(), func(b int) bool { return window.Sites[b].Pos-a.Pos > opts.Window })
		set.Spans = append(set.Spans, pairs.Span{From: i + 1, To: end})
	}
	var values *pairs.Values
	return stripes.Add(1, func(w *pairs.Worker) {
		values = SignedValues(w, set, window.Sites)
	}, func() error {
		sites := window.PlainSites()
		out := Pairs{Rho: make([][]float32, len(values.Rho))}
		for i, span := range set.Spans {
			if span.From == span.To {
				continue
			}
			out.A, out.B, out.Weight = sites[i], sites[span.From:span.To], values.Weights[i]
			for k, rho := range values.Rho {
				out.Rho[k] = rho[i]
			}
			if err := opts.Pairs(&out); err != nil {
				return err
			}
		}
		return opts.Advance(set.Pairs())
	})
}

// SignedValues computes a set whose rows and columns both start at sites, with ρ
// signed by the Alt counts.
func SignedValues(w *pairs.Worker, set pairs.Set, sites []Site) *pairs.Values {
	values := w.Values(set)
	for _, rows := range values.Rho {
		for i, rho := range rows {
			for b, partner := range sites[set.Spans[i].From:set.Spans[i].To] {
				if partner.Flipped != sites[i].Flipped {
					rho[b] = 0 - rho[b] // never −0
				}
			}
		}
	}
	return values
}
