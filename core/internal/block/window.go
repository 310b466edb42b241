package block

// A variant's genotypes are needed twice: while it is within the window of the stripe that is
// being measured, and some windows later, when its block is summarised. Each use keeps as many
// loaded as the engine has Room for.

import (
	"sync"

	"ldblocks/core/internal/block/community"
	"ldblocks/core/internal/block/reach"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
)

// A window holds the latest variants of a chromosome, of which the nearest are loaded.
type window struct {
	bases      int64
	mostLoaded int

	variants ld.Variants
	isNode   []bool
	unloaded int // so many of the first variants are
	inCell   int // variants so far of the latest one's cell
}

// slide adds the next variants, whose cell has cellSize if it is crowded, and returns them as
// a stripe.
func (w *window) slide(own ld.Variants, cellSize int) reach.Stripe {
	pos, had := own.Sites[0].Pos, w.variants.Len()
	if had > 0 && w.variants.Sites[had-1].Pos/w.bases != pos/w.bases {
		w.inCell = 0
	}
	first := w.variants.FirstWithin(w.bases, pos)
	w.variants = w.variants.Slice(first, had)
	w.isNode = w.isNode[first:]
	w.unloaded = max(w.unloaded-first, 0)

	top := w.variants.Len()
	// Unloading copies the window, so it waits until a quarter too many are loaded.
	if top-w.unloaded > w.mostLoaded+w.mostLoaded/4 {
		w.variants = w.variants.Unload(pairs.Span{From: w.unloaded, To: top - w.mostLoaded})
		w.unloaded = top - w.mostLoaded
	}
	w.variants = w.variants.Append(own)
	for i := range own.Len() {
		w.isNode = append(w.isNode, community.IsNode(w.inCell+i, cellSize))
	}
	s := reach.Stripe{Variants: w.variants, Top: top, InCell: w.inCell, IsNode: w.isNode}
	w.inCell += own.Len()
	return s
}

// A room counts variants of a backlog: those that are loaded, and those that have memos.
type room struct{ loaded, memos int }

func (r *room) add(more room) {
	r.loaded += more.loaded
	r.memos += more.memos
}

// A freeRoom is that which no variant has. One goroutine takes from it, and another gives back.
type freeRoom struct {
	mutex sync.Mutex
	room
}

// A batch is a stripe's own variants, and the room that they have.
type batch struct {
	ld.Variants
	taken room
}

// admit gives some variants what room there is, and unloads them if there is none. The oldest
// keep the room that they have, or with too little none would still be loaded when its turn came.
func (f *freeRoom) admit(own ld.Variants) batch {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	n := own.Len()
	if f.loaded < n {
		return batch{Variants: own.Unload(pairs.Span{To: n})}
	}
	taken := room{loaded: n}
	if f.memos >= n {
		taken.memos = n
	}
	f.loaded -= taken.loaded
	f.memos -= taken.memos
	return batch{own, taken}
}

func (f *freeRoom) giveBack(taken room) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.add(taken)
}

// A backlog holds the variants of a chromosome that are in no part yet.
type backlog struct{ batches []batch }

func (b *backlog) add(next batch) { b.batches = append(b.batches, next) }

// take removes the first n variants. Their room is to be freed once they are done with.
func (b *backlog) take(n int) (v ld.Variants, taken room) {
	v = ld.Variants{Sites: make([]ld.Site, 0, n), Calls: make([]*pairs.Variant, 0, n)}
	for v.Len() < n {
		first := &b.batches[0]
		count := min(n-v.Len(), first.Len())
		v = v.Append(first.Slice(0, count))
		first.Variants = first.Slice(count, first.Len())
		if first.Len() == 0 {
			taken.add(first.taken)
			*first = batch{}
			b.batches = b.batches[1:]
		}
	}
	return v, taken
}
