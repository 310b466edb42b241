package reach

// The problem: to tell from the patches measured so far, in one layer of weights, whether a
// block could still hold a variant of the stripe and one further back. Stopping too soon
// cuts a block, and going on costs time.
//
// The strategy: a block holds a *leading part* of the stripe, its first so many variants.
// After each patch we find the longest leading part that is *in LD* with it, which is either
//
//   - the part with the greatest positive Σ (w − strongShare·γ) in the patch, or
//   - one whose mean weight is over fadingShare·γ in the patch, and over γ in its whole walk.
//
// A variant's walk ends once it has gone far enough without being in LD with any patch.

import (
	"slices"

	"ldblocks/core/internal/block/far"
	"ldblocks/core/internal/ld/pairs"
)

const (
	// strongShare is under 1 because a patch at the far end of a block may be weaker than γ,
	// and be carried by those nearer.
	strongShare = 0.7
	// fadingShare is lower still for a long block whose LD fades slowly, yet is over what
	// noise gives.
	fadingShare = 0.3

	// In dense data a block often has a hole of hundreds of variants, but seldom one of
	// longestHole bases. So a walk ends after both a patch and that length without LD, or
	// after mostInHole variants, which bounds the work however dense they are.
	longestHole = 15_000
	mostInHole  = 1024
)

// A layer is the walks of a stripe's variants in one kind of weight.
type layer struct {
	walking int // so many of the first variants go on
	walks   [pairs.Stripe]walk
	reached [pairs.Stripe]int // by variant: the index that it has come to

	draws  []far.Draw
	passed int // variants of the layer before the near ones that the draws have covered
}

// A walk is that of one variant.
type walk struct {
	// Its weights, nearest first: to every variant, then to the draws, and apart to far nodes.
	near, far, farNodes []uint16

	total     total // of its pairs with the variants before the stripe
	sinceLD   int   // variants passed since the last patch with which it was in LD
	lastLD    int64 // the position at which that patch begins
	mustReach int   // the index up to which the probe has seen LD
}

// A total sums the weights of some pairs.
type total struct{ weight, pairs int64 }

func (t *total) add(more total) {
	t.weight += more.weight
	t.pairs += more.pairs
}

// excess returns Σ (w − limit).
func (t total) excess(limit float64) float64 { return float64(t.weight) - limit*float64(t.pairs) }

// over reports whether their mean is over a limit.
func (t total) over(limit float64) bool { return t.excess(limit) > 0 }

func (l *layer) begin(s *Stripe) {
	l.walking = s.Len() - s.Top
	l.draws = l.draws[:0]
	l.passed = 0
	for c := range l.walking {
		old := &l.walks[c]
		l.walks[c] = walk{
			near: old.near[:0], far: old.far[:0], farNodes: old.farNodes[:0],
			lastLD: s.Sites[s.Top].Pos, mustReach: s.Top,
		}
	}
}

// diedOut reports whether the walk may end before a partner at pos.
func (w *walk) diedOut(patch int, pos int64) bool {
	return w.sinceLD >= mostInHole || w.sinceLD >= patch && w.lastLD-pos >= longestHole
}

// holds reports whether layer k has the variant at an index of the stripe.
func (w *Walker) holds(k, index int) bool { return k == 0 || w.stripe.Calls[index].Varies(k-1) }

// keep takes layer k's weights from the patch just measured, and judges its walks by them.
func (w *Walker) keep(k int, st step) {
	l := &w.layers[k]
	if l.walking == 0 {
		return
	}
	partners := make([]uint8, 0, pairs.Stripe) // the rows of the patch that the layer has, nearest first
	for i, row := range slices.Backward(st.rows) {
		if w.holds(k, row) {
			partners = append(partners, uint8(i))
		}
	}
	if st.stride > 1 {
		w.addDraws(k, st)
	}
	var totals [pairs.Stripe]total
	for c := range l.walking {
		l.reached[c] = st.span.From
		if w.holds(k, w.stripe.Top+c) {
			totals[c] = w.keepWeights(k, c, st, partners)
		}
	}
	gamma := float64(w.opts.Gamma)
	if k == 0 {
		// A block seldom goes back past a patch that is under γ, so memos would be wasted.
		w.patch.Memos = min(w.patch.Memos, longestOver(totals[:l.walking], gamma))
	}
	if st.span.From == w.stripe.Top {
		return // the stripe's own pairs say nothing of what lies before it
	}
	inLD := w.longestInLD(k, totals[:l.walking])
	for c := range l.walking {
		walk := &l.walks[c]
		walk.sinceLD += len(partners) * st.stride
		if c < inLD {
			walk.sinceLD = 0
			walk.lastLD = w.stripe.Sites[st.span.From].Pos
		}
	}
}

// addDraws records the rows of a step, counting only the variants that layer k has.
func (w *Walker) addDraws(k int, st step) {
	l := &w.layers[k]
	counted := st.span.To // the first variant that l.passed includes
	countFrom := func(index int) {
		if k == 0 {
			l.passed += counted - index
			counted = index
		}
		for ; counted > index; counted-- {
			if w.holds(k, counted-1) {
				l.passed++
			}
		}
	}
	for _, row := range slices.Backward(st.rows) {
		countFrom(row)
		if w.holds(k, row) {
			l.draws = append(l.draws, far.Draw{Before: l.passed, Stride: st.stride})
		}
	}
	countFrom(st.span.From)
}

// keepWeights copies out the weights of variant c to those partners that are before it and
// within its window. It returns the total that they stand for.
func (w *Walker) keepWeights(k, c int, st step, partners []uint8) total {
	for len(partners) > 0 && st.rows[partners[0]] >= w.stripe.Top+c {
		partners = partners[1:]
	}
	for len(partners) > 0 && st.rows[partners[len(partners)-1]] < w.first[c] {
		partners = partners[:len(partners)-1]
	}
	walk := &w.layers[k].walks[c]
	weights := &walk.near
	if st.stride > 1 {
		weights = &walk.far
	}
	had := len(*weights)
	*weights = slices.Grow(*weights, len(partners))[:had+len(partners)]
	kept := (*weights)[had:][:len(partners)]
	measured := &w.patch.Weights[k][c]
	sum := 0
	for i, row := range partners {
		kept[i] = measured[row%pairs.Stripe]
		sum += int(kept[i])
	}
	return total{weight: int64(sum) * int64(st.stride), pairs: int64(len(partners) * st.stride)}
}

// longestOver returns the length of the longest leading part that has no pairs, or a mean
// weight over a limit.
func longestOver(totals []total, limit float64) (longest int) {
	var part total
	for c, own := range totals {
		part.add(own)
		if part.pairs == 0 || part.over(limit) {
			longest = c + 1
		}
	}
	return longest
}

// longestInLD adds the totals of a patch to the walks, and returns the length of the longest
// leading part that is in LD with it.
func (w *Walker) longestInLD(k int, totals []total) (longest int) {
	gamma := float64(w.opts.Gamma)
	var inPatch, inWalk total // of the leading part
	greatest := 0.0
	for c, own := range totals {
		if !w.holds(k, w.stripe.Top+c) {
			continue
		}
		walk := &w.layers[k].walks[c]
		walk.total.add(own)
		inPatch.add(own)
		inWalk.add(walk.total)
		excess := inPatch.excess(strongShare * gamma)
		if excess > greatest || inPatch.over(fadingShare*gamma) && inWalk.over(gamma) {
			longest = c + 1
			greatest = max(greatest, excess)
		}
	}
	return longest
}

// rowsOf copies out the results of layer k.
func (w *Walker) rowsOf(k int) []Row {
	l := &w.layers[k]
	walks := l.walks[:len(w.first)]
	size := 0
	for c := range walks {
		size += len(walks[c].near) + len(walks[c].farNodes)
	}
	store := make([]uint16, 0, size)
	copyOf := func(weights []uint16) []uint16 {
		store = append(store, weights...)
		return slices.Clip(store[len(store)-len(weights):])
	}
	rows := make([]Row, 0, len(walks))
	farValues := make([][]uint16, 0, len(walks))
	for c := range walks {
		walk, index := &walks[c], w.stripe.Top+c
		if !w.holds(k, index) {
			continue
		}
		row := Row{Index: index, Weights: copyOf(walk.near), FarNodes: copyOf(walk.farNodes), Tests: w.tests[k][c]}
		slices.Reverse(row.Weights)
		slices.Reverse(row.FarNodes)
		rows = append(rows, row)
		farValues = append(farValues, walk.far)
	}
	for i, weights := range far.NewWeights(slices.Clone(l.draws), farValues) {
		rows[i].Far = weights
	}
	return rows
}
