package pairs

import (
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/lanes"
)

// A patch is at most Stripe rows by patchColumns columns.
const (
	Stripe       = lanes.Rows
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

// Pairs returns how many the set holds.
func (s Set) Pairs() (n int64) {
	for _, span := range s.Spans {
		n += int64(span.To - span.From)
	}
	return n
}

// A Worker computes sets of pairs, one at a time, in storage that it reuses.
type Worker struct {
	pops   []population
	kernel *lanes.Kernel
	solver lanes.Solver

	rows, columns classes
	rowPlanes     []lanes.Variant // by row class
	counter       *lanes.Counter
	// tables[1+c] is row class c against the columns in the group; tables[0] is
	// never written, and stands for the rows that do not vary.
	tables   []lanes.Tables
	tablesOf [Stripe]*lanes.Tables // by row
	// The margins of each row class and of the group hold where no call is
	// missing. Elsewhere each table has its own.
	rowMargins   []lanes.Margins
	groupMargins *lanes.Margins
	ownMargins   [][2]lanes.Margins

	results *[lanes.Width]lanes.Column // of the group, by row

	top, left int          // of the patch in its Set
	spans     []Span       // of each row of the patch, in its columns
	reach     []Span       // of each column of the patch, in its rows
	sums      []lanes.Sums // of each column of the patch, over the populations
	rowR2     [Stripe]int32
}

// NewWorker returns a worker for variants of the layout.
func (l *Layout) NewWorker(kernel *lanes.Kernel) *Worker {
	return &Worker{
		pops: l.pops, kernel: kernel, solver: lanes.Solver{Kernel: kernel}, counter: &lanes.Counter{Kernel: kernel},
		tables: make([]lanes.Tables, Stripe+1), rowMargins: make([]lanes.Margins, Stripe),
		groupMargins: new(lanes.Margins), ownMargins: make([][2]lanes.Margins, Stripe),
		results: new([lanes.Width]lanes.Column), sums: make([]lanes.Sums, patchColumns),
	}
}

// WorkerBytes bounds the memory of a Worker whose largest population has n samples.
func WorkerBytes(n int) int64 {
	return 3<<20 + lanes.CounterBytes(geno.Words(n))
}

// A run is the pairs of one column with consecutive rows.
type run struct {
	column, firstRow int // in the Set
	// n is the samples in each informative table, and signal n·|ρ| where that is
	// significant; both summed if the run is of all populations.
	n, signal []float32
}

// A depth says which tables are solved for ρ.
type depth int

const (
	solveNone        depth = iota // only counted and tested
	solveSignificant              // those that count towards a weight
	solveAll
)

// A sink takes the results of a Set. own and combined are called unless the depth
// is solveNone; the others may be nil.
type sink struct {
	depth depth
	// allBefore raises the depth to solveAll for the columns before it.
	allBefore int
	// own takes a run of one population, with its total r², and its ρ if all is solved.
	own func(pop int, r run, rho []float32, r2 int32)
	// tables takes the pairs of one column in one population as they were solved:
	// that with row firstRow+i is in a lane of tables[i].
	tables func(pop, column, firstRow int, tables []*lanes.Tables, lane int)
	// rowR2 takes part of the total r² of each of some rows.
	rowR2 func(pop, firstRow int, r2 []int32)
	// combined takes a run of all populations.
	combined func(r run)
}

// compute goes through a set a patch at a time, and each patch a population at a
// time, adding up the populations in w.sums.
func (w *Worker) compute(set Set, out sink) {
	for w.top = 0; w.top < len(set.Rows); w.top += Stripe {
		spans := set.Spans[w.top:min(w.top+Stripe, len(set.Rows))]
		from, to := spans[0].From, spans[len(spans)-1].To
		patches := (to - from + patchColumns - 1) / patchColumns
		for p := range patches {
			left, right := from+(to-from)*p/patches, from+(to-from)*(p+1)/patches
			w.frame(spans, left, right)
			for pop := range w.pops {
				w.rows.load(set.Rows[w.top:][:len(spans)], pop)
				w.columns.load(set.Columns[left:right], pop)
				w.solvePatch(pop, out)
			}
			for column := 0; column < len(w.reach) && out.depth != solveNone; column++ {
				r := w.run(column, &w.sums[column].N, &w.sums[column].Signal)
				out.combined(r)
				clear(r.n)
				clear(r.signal)
			}
		}
	}
}

// run returns the part of a column of the patch that is paired.
func (w *Worker) run(column int, n, signal *[Stripe]float32) run {
	rows := w.reach[column]
	return run{w.left + column, w.top + rows.From, n[rows.From:rows.To], signal[rows.From:rows.To]}
}

// frame finds which rows and columns of a patch are paired.
func (w *Worker) frame(spans []Span, left, right int) {
	w.left, w.spans, w.reach = left, w.spans[:0], w.reach[:0]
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
func (w *Worker) solvePatch(pop int, out sink) {
	p := &w.pops[pop]
	rowsComplete := w.loadRows(p)
	for row := range w.tablesOf {
		if w.tablesOf[row] = &w.tables[0]; row < len(w.rows.of) {
			w.tablesOf[row] = &w.tables[w.rows.of[row]]
		}
	}
	clear(w.rowR2[:])
	for group := range slices.Chunk(w.columns.list, lanes.Width) {
		extent := w.solveGroup(p, group, rowsComplete, out.depth, out.allBefore-w.left)
		if out.tables != nil {
			w.eachColumn(group, func(column, lane int) {
				rows := w.reach[column]
				out.tables(pop, w.left+column, w.top+rows.From, w.tablesOf[rows.From:rows.To], lane)
			})
		}
		if out.depth == solveNone {
			continue
		}
		top, bottom := w.reach[extent.From].From, w.reach[extent.To-1].To
		withRho := out.depth == solveAll || w.left+extent.From < out.allBefore
		w.kernel.Transpose(w.results, &w.tablesOf, top, bottom, withRho)
		if p.scale != 1 {
			scale(w.results[:len(group)], Span{top, max(top, bottom)}, p.scale)
		}
		w.eachColumn(group, func(column, lane int) {
			rows, results := w.reach[column], &w.results[lane]
			r2 := w.kernel.Accumulate(&w.sums[column], &w.rowR2, results, rows.From, rows.To)
			out.own(pop, w.run(column, &results.N, &results.Signal), results.Rho[rows.From:rows.To], r2)
		})
	}
	if out.rowR2 != nil {
		out.rowR2(pop, w.top, w.rowR2[:len(w.spans)])
	}
}

// eachColumn visits the columns of the patch whose classes are in a group.
func (w *Worker) eachColumn(group []class, visit func(column, lane int)) {
	for lane, c := range group {
		for column := c.first; column >= 0; column = int(w.columns.next[column]) {
			visit(column, lane)
		}
	}
}

// scale makes the samples in some rows of results stand for their whole population.
func scale(results []lanes.Column, rows Span, factor float32) {
	for lane := range results {
		c := &results[lane]
		for row := rows.From; row < rows.To; row++ {
			c.N[row] *= factor
			c.Signal[row] *= factor
		}
	}
}

// loadRows lays out the row classes, and reports whether none lacks a call.
func (w *Worker) loadRows(p *population) (complete bool) {
	w.rowPlanes = w.rowPlanes[:0]
	for _, c := range w.rows.list {
		w.rowPlanes = append(w.rowPlanes, p.planes(c.pattern))
	}
	w.counter.SetRows(w.rowPlanes)
	if slices.ContainsFunc(w.rows.list, func(c class) bool { return !p.complete(c.pattern) }) {
		return false
	}
	margins := w.rowMargins
	for group := range slices.Chunk(w.rows.list, lanes.Width) {
		setCounts(w.groupMargins, group)
		w.kernel.RowMargins(margins[:len(group)], w.groupMargins)
		margins = margins[len(group):]
	}
	return true
}

// setCounts gives each lane of m the counts of one class.
func setCounts(m *lanes.Margins, group []class) {
	for lane, c := range group {
		for plane, count := range c.count {
			m.Count[plane][lane] = count
		}
	}
}

// solveGroup fills in w.tables for up to lanes.Width column classes, and returns
// the extent of their columns.
func (w *Worker) solveGroup(p *population, group []class, complete bool, depth depth, allBefore int) Span {
	// Every class has a column from core.From on, and one up to core.To.
	extent, core := Span{group[0].first, 0}, Span{patchColumns, group[len(group)-1].first}
	for _, c := range group {
		extent.To, core.From = max(extent.To, c.last+1), min(core.From, c.last)
		complete = complete && p.complete(c.pattern)
	}
	reach := func(c class) Span { return Span{w.spans[c.first].From, w.spans[c.last].To} }
	meets := func(c class) bool { s := reach(c); return s.From < extent.To && extent.From < s.To }
	from, to := slices.IndexFunc(w.rows.list, meets), len(w.rows.list)
	if from < 0 {
		return extent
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
		w.tables[1+r].SetMargins(a, b)
		w.kernel.Margins(a)
		w.kernel.Margins(b)
	}
	for r := from; r < to; r++ {
		a, b := margins(r)
		w.kernel.Screen(a, b, &w.tables[1+r])
	}
	var all uint16 // the lanes in which every table is solved
	for lane, c := range group {
		if depth == solveAll || c.first < allBefore {
			all |= 1 << lane
		}
	}
	for r := from; r < to && depth != solveNone; r++ {
		mask := uint16(1<<len(group) - 1)
		if s := reach(w.rows.list[r]); s.From > core.From || s.To <= core.To {
			for lane, c := range group {
				if c.last < s.From || c.first >= s.To {
					mask &^= 1 << lane
				}
			}
		}
		a, b := margins(r)
		if mask&all != 0 {
			w.solver.Add(a, b, &w.tables[1+r], mask&all, true)
		}
		if mask&^all != 0 {
			w.solver.Add(a, b, &w.tables[1+r], mask&^all, false)
		}
	}
	w.solver.Flush()
	return extent
}

// count fills in the counts of some row classes against a group, and the group's
// margins if no call is missing.
func (w *Worker) count(p *population, group []class, rows Span, complete bool) {
	if complete {
		setCounts(w.groupMargins, group)
		w.kernel.Margins(w.groupMargins)
	}
	var columns [lanes.Width]lanes.Variant
	for lane, c := range group {
		columns[lane] = p.planes(c.pattern)
	}
	w.counter.Count(w.tables[1+rows.From:1+rows.To], rows.From, columns[:len(group)], complete)
}
