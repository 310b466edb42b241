package reach

import (
	"slices"

	"ldblocks/core/internal/ld/pairs"
)

// A layer is the walk in one kind of weight. Its slices are by variant of the stripe.
type layer struct {
	live int // the walk goes on for so many of the first variants
	// quiet counts the partners since the last live patch, which began at position loud.
	quiet  [pairs.Stripe]int
	loud   [pairs.Stripe]int64
	until  [pairs.Stripe]int   // the index that the probe obliges it to come to
	walked [pairs.Stripe]total // before the stripe
	// weights are nearest first, as the walk finds them.
	weights [pairs.Stripe][]uint16
}

// A total sums the weights of some pairs.
type total struct{ weight, pairs int64 }

func (t *total) add(more total) { t.weight, t.pairs = t.weight+more.weight, t.pairs+more.pairs }

// excess returns Σ (w − limit).
func (t total) excess(limit float64) float64 { return float64(t.weight) - limit*float64(t.pairs) }

// over reports whether their mean is over a limit.
func (t total) over(limit float64) bool { return t.excess(limit) > 0 }

// diedOut reports whether the walk of variant c may end before a partner at pos.
func (l *layer) diedOut(c, patch int, pos int64) bool {
	return l.quiet[c] >= mostQuiet || l.quiet[c] >= patch && l.loud[c]-pos >= quietBases
}

// holds reports whether layer k has the variant at an index of the stripe.
func (w *Walker) holds(k, index int) bool { return k == 0 || w.stripe.Calls[index].Varies(k-1) }

// take keeps layer k's weights from the patch just measured, and finds for which
// variants it is live.
func (w *Walker) take(k int, rows pairs.Span) {
	l, top := &w.layers[k], w.stripe.Top
	partners := make([]uint8, 0, pairs.Stripe) // the layer's rows of the patch, nearest first
	for row := rows.To - 1; row >= rows.From; row-- {
		if w.holds(k, row) {
			partners = append(partners, uint8(row-rows.From))
		}
	}
	var patch, walk total // of the stripe's variants so far
	gamma, most := float64(w.opts.Gamma), 0.0
	lively, strong := 0, 0
	for c := range l.live {
		if !w.holds(k, top+c) {
			continue
		}
		paired := partners
		for len(paired) > 0 && rows.From+int(paired[0]) >= top+c {
			paired = paired[1:]
		}
		for len(paired) > 0 && rows.From+int(paired[len(paired)-1]) < w.first[c] {
			paired = paired[:len(paired)-1]
		}
		had, measured := len(l.weights[c]), &w.patch.Weights[k][c]
		l.weights[c] = slices.Grow(l.weights[c], len(paired))[:had+len(paired)]
		kept, own := l.weights[c][had:][:len(paired)], total{pairs: int64(len(paired))}
		for i, row := range paired {
			kept[i] = measured[row%pairs.Stripe]
			own.weight += int64(kept[i])
		}
		if patch.add(own); patch.over(gamma) || patch.pairs == 0 {
			strong = c + 1
		}
		if rows.From == top {
			continue
		}
		l.walked[c].add(own)
		walk.add(l.walked[c])
		excess := patch.excess(liveShare * gamma)
		if excess > most || patch.over(fadingShare*gamma) && walk.over(gamma) {
			lively, most = c+1, max(most, excess)
		}
	}
	if k == 0 {
		w.patch.Memos = min(w.patch.Memos, strong) // a block seldom goes back past a weak patch
	}
	if rows.From == top {
		return // the stripe's own pairs say nothing of what lies before it
	}
	for c := range l.live {
		if l.quiet[c] += len(partners); c < lively {
			l.quiet[c], l.loud[c] = 0, w.stripe.Sites[rows.From].Pos
		}
	}
}

// finish copies each layer's weights into the band, nearest last.
func (w *Walker) finish() *Band {
	for k := range w.layers {
		found, total := w.layers[k].weights[:len(w.first)], 0
		for _, weights := range found {
			total += len(weights)
		}
		store := make([]uint16, total)
		w.band.Rows[k] = make([]Row, 0, len(found))
		for c, weights := range found {
			if index, n := w.stripe.Top+c, len(weights); w.holds(k, index) {
				row := Row{index, store[:n:n], w.tests[k][c]}
				for i, weight := range weights {
					row.Weights[n-1-i] = weight
				}
				w.band.Rows[k], store = append(w.band.Rows[k], row), store[n:]
			}
		}
	}
	band := w.band
	w.band, w.stripe = nil, Stripe{} // so that they can be collected
	return band
}
