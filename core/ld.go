package core

import (
	"sort"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
)

// listPairs gives out each variant's pairs with those after it.
func (p *pairing) listPairs() error {
	cursor, stripes := p.store.newCursor(p.layout), queue.New(p.pool, stripesAhead(p.threads))
	for _, chromosome := range p.result.Chromosomes {
		var window strand
		for unread := int(chromosome.Variants); unread+len(window.sites) > 0; {
			if n := len(window.sites); unread > 0 && (n < pairs.Stripe || window.sites[n-1].Pos-window.sites[pairs.Stripe-1].Pos <= p.opts.Window) {
				more, err := cursor.next(min(unread, pairs.Stripe))
				if err != nil {
					return err
				}
				window, unread = window.join(more), unread-len(more.sites)
				continue
			}
			rows := min(pairs.Stripe, len(window.sites))
			if err := p.listStripe(stripes, window, rows); err != nil {
				return err
			}
			window = window.slice(rows, len(window.sites))
		}
	}
	return stripes.Drain()
}

// listStripe queues the pairs of the first rows of a window.
func (p *pairing) listStripe(stripes *queue.Queue[*worker], window strand, rows int) error {
	set := pairs.Set{Rows: window.variants[:rows], Columns: window.variants}
	for i, a := range window.sites[:rows] {
		end := sort.Search(len(window.sites), func(b int) bool { return window.sites[b].Pos-a.Pos > p.opts.Window })
		set.Spans = append(set.Spans, pairs.Span{From: i + 1, To: end})
	}
	var values *pairs.Values
	return stripes.Add(1, func(w *worker) {
		values = signedValues(w, set, window.sites)
	}, func() error {
		sites := plainSites(window.sites)
		out := Pairs{Rho: make([][]float32, len(values.Rho))}
		for i, span := range set.Spans {
			if span.From == span.To {
				continue
			}
			out.A, out.B, out.Weight = sites[i], sites[span.From:span.To], values.Weights[i]
			for k, rho := range values.Rho {
				out.Rho[k] = rho[i]
			}
			if err := p.out.Pairs(&out); err != nil {
				return err
			}
		}
		return p.advance(set.Spans)
	})
}

// signedValues computes a set whose rows and columns both start at sites, with ρ
// signed by the Alt counts.
func signedValues(w *worker, set pairs.Set, sites []site) *pairs.Values {
	values := w.Values(set)
	for _, rows := range values.Rho {
		for i, rho := range rows {
			for b, partner := range sites[set.Spans[i].From:set.Spans[i].To] {
				if partner.flipped != sites[i].flipped {
					rho[b] = 0 - rho[b] // never −0
				}
			}
		}
	}
	return values
}

func plainSites(sites []site) []geno.Site {
	plain := make([]geno.Site, len(sites))
	for i, s := range sites {
		plain[i] = s.Site
	}
	return plain
}
