package lanes

import (
	"math"
	"math/bits"

	"ldblocks/core/internal/ld/polychoric"
)

// maxSteps is how many steps a table gets before the careful solver takes it.
const maxSteps = 7

// work holds Width tables under way. In each group of four, the first variant's
// two values come before the second's.
type work struct {
	n         Floats
	below     [4]Floats
	threshold [4]Floats
	joint     [4]Ints // Tables.Count of Two and Some, row by row
	u         Floats  // ±exp(−atanh |ρ|), before and after a step
	source    Ints    // Width × the index in Solver.tables, plus the lane there
	gate      Floats  // Tables.Signal as Screen left it

	// After a step: the results, and 1 if they are not yet precise.
	rho, signal Floats
	open        Ints
}

// A Solver finds ρ for the tables that Screen left open. The result for a table
// does not depend on which others share its vector.
type Solver struct {
	Kernel *Kernel
	// Tables, Steps and Careful count the tables taken, the steps spent on them,
	// and those handed to package polychoric.
	Tables, Steps, Careful int64

	work    []work
	queued  int // lanes of work
	tables  []*Tables
	careful polychoric.Solver
}

// Add queues the screened tables in the lanes of mask that are open and either
// significant or, if all is set, not. t must stay in place until Flush.
func (s *Solver) Add(a, b *Margins, t *Tables, mask uint16, all bool) {
	wanted := &t.Signal
	if all {
		wanted = &t.N
	}
	if s.queued/Width+2 > len(s.work) {
		s.work = append(s.work, make([]work, len(s.work)+2)...)
	}
	to := (*[2]work)(s.work[s.queued/Width:])
	s.queued += s.Kernel.gather(to, s.queued%Width, a, b, t, wanted, int(mask), Width*len(s.tables))
	s.tables = append(s.tables, t)
}

// gatherGeneric copies the open tables in the lanes of mask where wanted is not
// zero to the lanes of to from number first on, and returns how many there are.
// source is that of t's lane 0.
func gatherGeneric(to *[2]work, first int, a, b *Margins, t *Tables, wanted *Floats, mask, source int) int {
	var open uint32
	for l := Width - 1; l >= 0; l-- { // without branches, which would be guessed badly
		open = open<<1 | (-(bitsOf(t.start[l])&math.MaxInt32)&-bitsOf(wanted[l]))>>31
	}
	next := uint(first)
	for open &= uint32(mask); open != 0; open, next = open&(open-1), next+1 {
		w, k, l := &to[next/Width%2], next%Width, uint(bits.TrailingZeros32(open))%Width
		w.n[k], w.u[k], w.source[k] = a.below[Called][l], t.start[l], int32(source)+int32(l)
		w.gate[k] = t.Signal[l]
		w.below[0][k], w.below[1][k] = a.below[Two][l], a.below[Some][l]
		w.below[2][k], w.below[3][k] = b.below[Two][l], b.below[Some][l]
		w.threshold[0][k], w.threshold[1][k] = a.threshold[0][l], a.threshold[1][l]
		w.threshold[2][k], w.threshold[3][k] = b.threshold[0][l], b.threshold[1][l]
		w.joint[0][k], w.joint[1][k] = t.Count[0][l], t.Count[1][l]
		w.joint[2][k], w.joint[3][k] = t.Count[Planes][l], t.Count[Planes+1][l]
	}
	return int(next) - first
}

// Flush solves the queued tables, completing their Rho and Signal.
func (s *Solver) Flush() {
	s.Tables += int64(s.queued)
	for steps := 0; s.queued > 0 && steps < maxSteps; steps++ {
		s.Steps += int64(s.queued)
		batches := s.work[:(s.queued+Width-1)/Width]
		for i := range batches {
			s.Kernel.step(&batches[i])
		}
		left := uint(0)
		for i := range batches {
			w := &batches[i]
			for open := s.deliver(w, min(Width, s.queued-Width*i)); open != 0; open &= open - 1 {
				batches[left/Width].copyLane(left, w, uint(bits.TrailingZeros32(open)))
				left++
			}
		}
		s.queued = int(left)
	}
	for first := 0; first < s.queued; first += Width {
		w, n := &s.work[first/Width], min(Width, s.queued-first)
		for l := range uint(n) {
			w.rho[l] = s.solveCarefully(w, l)
			w.signal[l] = w.gate[l] * max(w.rho[l], -w.rho[l])
		}
		s.deliver(w, n)
	}
	s.queued, s.tables = 0, s.tables[:0]
}

// deliver copies the results of the first n lanes to their tables, precise or not,
// and returns the mask of those that are not.
func (s *Solver) deliver(w *work, n int) (open uint32) {
	tables := s.tables
	for l := min(n, Width) - 1; l >= 0; l-- {
		source := uint32(w.source[l])
		t := tables[source/Width]
		t.Rho[source%Width], t.Signal[source%Width] = w.rho[l], w.signal[l]
		open = 2*open + uint32(w.open[l])
	}
	return open
}

func (w *work) copyLane(k uint, from *work, l uint) {
	k, l = k%Width, l%Width
	w.n[k], w.u[k], w.source[k], w.gate[k] = from.n[l], from.u[l], from.source[l], from.gate[l]
	w.below[0][k], w.threshold[0][k], w.joint[0][k] = from.below[0][l], from.threshold[0][l], from.joint[0][l]
	w.below[1][k], w.threshold[1][k], w.joint[1][k] = from.below[1][l], from.threshold[1][l], from.joint[1][l]
	w.below[2][k], w.threshold[2][k], w.joint[2][k] = from.below[2][l], from.threshold[2][l], from.joint[2][l]
	w.below[3][k], w.threshold[3][k], w.joint[3][k] = from.below[3][l], from.threshold[3][l], from.joint[3][l]
}

func (s *Solver) solveCarefully(w *work, l uint) float32 {
	s.Careful++
	cumulative := [4][4]int32{
		{},
		{0, w.joint[0][l], w.joint[1][l], int32(w.below[0][l])},
		{0, w.joint[2][l], w.joint[3][l], int32(w.below[1][l])},
		{0, int32(w.below[2][l]), int32(w.below[3][l]), int32(w.n[l])},
	}
	var cells [9]int
	for k := range cells {
		upper, lower := &cumulative[k/3], &cumulative[k/3+1]
		cells[k] = int(lower[k%3+1] - lower[k%3] - upper[k%3+1] + upper[k%3])
	}
	s.careful.Load(cells[:], 3, 3)
	return float32(s.careful.RhoNear(math.Abs(float64(w.rho[l]))))
}
