package pairs

import (
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/lanes"
)

// A patch is at most Stripe rows by patchColumns columns.
const (
	Stripe       = 128
	patchColumns = 1024
)

// A Span is the indices from From up to but not including To.
type Span struct{ From, To int }

// A Set is the pairs of each row with the columns in its span. Both ends of the
// spans must ascend with the rows.
type Set struct {
	Rows, Columns []*Variant
	Spans         []Span
}

// A Worker computes sets of pairs, one at a time, in storage that it reuses.
type Worker struct {
	pops   []population
	kernel *lanes.Kernel
	solver lanes.Solver

	rows, columns classes
	rowPlanes     [lanes.Planes][]uint64
	group         lanes.Group
	// tables[1+c] is row class c against the columns in the group; tables[0] is
	// never written, and stands for the rows that do not vary.
	tables []lanes.Tables
	// The margins of each row class and of the group hold where no call is
	// missing. Elsewhere each table has its own.
	rowMargins   []lanes.Margins
	groupMargins *lanes.Margins
	ownMargins   [][2]lanes.Margins

	spans   []Span                    // of each row of the patch, in its columns
	reach   []Span                    // of each column of the patch, in its rows
	weights [][Stripe]weightedAverage // by column, then row
}

// A weightedAverage gathers Σ nₖ·|ρₖ|·[|zₖ| > 1.96] and Σ nₖ over the populations.
type weightedAverage struct{ signal, n float32 }

func (a weightedAverage) value() float32 { return a.signal / max(a.n, 1) }

// NewWorker returns a worker for variants of the layout.
func (l *Layout) NewWorker(kernel *lanes.Kernel) *Worker {
	return &Worker{
		pops: l.pops, kernel: kernel, solver: lanes.Solver{Kernel: kernel},
		tables: make([]lanes.Tables, Stripe+1), rowMargins: make([]lanes.Margins, Stripe),
		groupMargins: new(lanes.Margins), ownMargins: make([][2]lanes.Margins, Stripe),
		weights: make([][Stripe]weightedAverage, patchColumns),
	}
}

// WorkerBytes bounds the memory of a Worker whose largest population has n samples.
func WorkerBytes(n int) int64 {
	return 3<<20 + int64(8*geno.Words(n)*(lanes.Planes*Stripe+lanes.Width))
}

// A run is the tables of one column and consecutive rows, in one population.
type run struct {
	pop, column, firstRow int // column and firstRow index the Set
	lane                  uint
	tables                []*lanes.Tables // of each row
}

// compute solves the tables of a set, all or only the significant ones. It gives
// each run to visit, and then the weights of that column and those rows to weigh.
func (w *Worker) compute(set Set, all bool, visit func(run), weigh func(column, firstRow int, weights []weightedAverage)) {
	for top := 0; top < len(set.Rows); top += Stripe {
		spans := set.Spans[top:min(top+Stripe, len(set.Rows))]
		from, to := spans[0].From, spans[len(spans)-1].To
		patches := (to - from + patchColumns - 1) / patchColumns
		for p := range patches {
			left, right := from+(to-from)*p/patches, from+(to-from)*(p+1)/patches
			w.frame(spans, left, right)
			for pop := range w.pops {
				w.rows.load(set.Rows[top:top+len(spans)], pop)
				w.columns.load(set.Columns[left:right], pop)
				w.solvePatch(pop, all, func(r run) {
					r.column, r.firstRow = left+r.column, top+r.firstRow
					visit(r)
				})
			}
			for column, rows := range w.reach {
				weights := w.weights[column][rows.From:rows.To]
				weigh(left+column, top+rows.From, weights)
				clear(weights)
			}
		}
	}
}

// frame finds which rows and columns of a patch are paired.
func (w *Worker) frame(spans []Span, left, right int) {
	w.spans, w.reach = w.spans[:0], w.reach[:0]
	for _, s := range spans {
		w.spans = append(w.spans, Span{s.From - left, s.To - left})
	}
	var rows Span
	for column := range right - left {
		for rows.From < len(spans) && w.spans[rows.From].To <= column {
			rows.From++
		}
		for rows.To < len(spans) && w.spans[rows.To].From <= column {
			rows.To++
		}
		w.reach = append(w.reach, Span{rows.From, max(rows.From, rows.To)})
	}
}

// solvePatch takes the column classes a vector at a time.
func (w *Worker) solvePatch(pop int, all bool, visit func(run)) {
	p := &w.pops[pop]
	rowsComplete := w.loadRows(p)
	var tablesOf [Stripe]*lanes.Tables
	for row, class := range w.rows.of {
		tablesOf[row] = &w.tables[class]
	}
	for group := range slices.Chunk(w.columns.list, lanes.Width) {
		w.solveGroup(p, group, rowsComplete, all)
		for lane, c := range group {
			for column := c.first; column >= 0; column = int(w.columns.next[column]) {
				rows := w.reach[column]
				r := run{pop, column, rows.From, uint(lane), tablesOf[rows.From:rows.To]}
				r.addTo(w.weights[column][rows.From:rows.To])
				visit(r)
			}
		}
	}
}

func (r run) addTo(weights []weightedAverage) {
	lane, weights := r.lane%lanes.Width, weights[:len(r.tables)]
	for i, t := range r.tables {
		weights[i].signal += t.Signal[lane]
		weights[i].n += t.N[lane]
	}
}

// loadRows lays out the row classes, and reports whether none lacks a call.
func (w *Worker) loadRows(p *population) (complete bool) {
	for plane := range w.rowPlanes {
		w.rowPlanes[plane] = slices.Grow(w.rowPlanes[plane][:0], len(w.rows.list)*len(p.everyone))
		for _, c := range w.rows.list {
			w.rowPlanes[plane] = append(w.rowPlanes[plane], p.plane(c.pattern, plane)...)
		}
	}
	if slices.ContainsFunc(w.rows.list, func(c class) bool { return !p.complete(c.pattern) }) {
		return false
	}
	for r, c := range w.rows.list {
		m := &w.rowMargins[r]
		for plane, count := range c.count {
			for lane := range lanes.Width {
				m.Count[plane][lane] = count
			}
		}
		w.kernel.Margins(m)
	}
	return true
}

// solveGroup fills in w.tables for up to lanes.Width column classes.
func (w *Worker) solveGroup(p *population, group []class, complete, all bool) {
	// The group's columns lie in extent, and every class has one on each side of core.
	extent, core := Span{group[0].first, 0}, Span{patchColumns, group[len(group)-1].first}
	for _, c := range group {
		extent.To, core.From = max(extent.To, c.last+1), min(core.From, c.last)
		complete = complete && p.complete(c.pattern)
	}
	reach := func(c class) Span { return Span{w.spans[c.first].From, w.spans[c.last].To} }
	meets := func(c class) bool { s := reach(c); return s.From < extent.To && extent.From < s.To }
	from, to := slices.IndexFunc(w.rows.list, meets), len(w.rows.list)
	if from < 0 {
		return
	}
	for !meets(w.rows.list[to-1]) {
		to--
	}
	w.count(p, group, Span{from, to}, complete)

	margins := func(r int) (a, b *lanes.Margins) {
		if complete {
			return &w.rowMargins[r], w.groupMargins
		}
		return &w.ownMargins[r][0], &w.ownMargins[r][1]
	}
	// Each stage takes all the rows, so that none waits on the one before.
	for r := from; r < to && !complete; r++ {
		a, b := margins(r)
		for plane, t := 0, &w.tables[1+r]; plane < lanes.Planes; plane++ {
			a.Count[plane], b.Count[plane] = t.Count[lanes.Planes*plane+lanes.Called], t.Count[lanes.Planes*lanes.Called+plane]
		}
		w.kernel.Margins(a)
		w.kernel.Margins(b)
	}
	for r := from; r < to; r++ {
		a, b := margins(r)
		w.kernel.Screen(a, b, &w.tables[1+r])
	}
	for r := from; r < to; r++ {
		mask := uint16(1<<len(group) - 1)
		if s := reach(w.rows.list[r]); s.From > core.From || s.To <= core.To {
			for lane, c := range group {
				if c.last < s.From || c.first >= s.To {
					mask &^= 1 << lane
				}
			}
		}
		a, b := margins(r)
		w.solver.Add(a, b, &w.tables[1+r], mask, all)
	}
	w.solver.Flush()
}

// count takes four popcounts a table if no call is missing, and else nine.
func (w *Worker) count(p *population, group []class, rows Span, complete bool) {
	words, planes := len(p.everyone), lanes.Planes
	if complete {
		planes = lanes.Called
		for lane, c := range group {
			for plane, count := range c.count {
				w.groupMargins.Count[plane][lane] = count
			}
		}
		w.kernel.Margins(w.groupMargins)
	}
	w.group = w.group.Resize(words)
	for j := range planes {
		for lane, c := range group {
			w.group.Set(lane, p.plane(c.pattern, j))
		}
		for i := range planes {
			w.kernel.Count(w.tables[1+rows.From:1+rows.To], lanes.Planes*i+j, w.rowPlanes[i][rows.From*words:], w.group)
		}
	}
}
