package lanes

import (
	"math"
	"math/bits"

	"ldblocks/core/internal/polychoric"
)

// maxSteps is how many steps a table gets before the careful solver takes it.
const maxSteps = 7

// work holds Width tables under way. In each group of four, the first variant's
// two values come before the second's.
type work struct {
	n         Floats
	below     [4]Floats
	threshold [4]Floats
	joint     [4]Floats // Tables.Count of Two and Some, row by row
	u         Floats    // ±exp(−atanh |ρ|), before and after a step
	rho       Floats    // after a step
	state     Floats    // after a step
}

// The states of a lane.
const (
	searching = iota
	solved
	imprecise // converged, but rounding may have moved the root
)

// A Solver finds ρ for the tables that Screen left open. The result for a table
// does not depend on which others share its vector.
type Solver struct {
	Kernel *Kernel
	// Tables, Steps and Careful count the tables taken, the steps spent on them,
	// and those handed to package polychoric.
	Tables, Steps, Careful int64

	work    []work
	targets []target // of each lane of work
	careful polychoric.Solver
}

type target struct {
	tables *Tables
	lane   int
}

// Add queues the screened tables in the lanes of mask that are open and either
// significant or, if all is set, not. t must stay in place until Flush.
func (s *Solver) Add(a, b *Margins, t *Tables, mask uint16, all bool) {
	wanted := &t.Signal
	if all {
		wanted = &t.N
	}
	var open uint32
	for l := Width - 1; l >= 0; l-- { // without branches, which would be guessed badly
		open = open<<1 | -min(bitsOf(t.start[l])&math.MaxInt32, bitsOf(wanted[l]))>>31
	}
	if len(s.targets)/Width+2 > len(s.work) {
		s.work = append(s.work, make([]work, len(s.work)+2)...)
	}
	for open &= uint32(mask); open != 0; open &= open - 1 {
		l := bits.TrailingZeros32(open) % Width
		w, k := &s.work[len(s.targets)/Width], uint(len(s.targets))%Width
		s.targets = append(s.targets, target{t, l})
		w.n[k], w.u[k] = a.below[Called][l], t.start[l]
		w.below[0][k], w.below[1][k] = a.below[Two][l], a.below[Some][l]
		w.below[2][k], w.below[3][k] = b.below[Two][l], b.below[Some][l]
		w.threshold[0][k], w.threshold[1][k] = a.threshold[0][l], a.threshold[1][l]
		w.threshold[2][k], w.threshold[3][k] = b.threshold[0][l], b.threshold[1][l]
		w.joint[0][k], w.joint[1][k] = float32(t.Count[0][l]), float32(t.Count[1][l])
		w.joint[2][k], w.joint[3][k] = float32(t.Count[Planes][l]), float32(t.Count[Planes+1][l])
	}
}

// Flush solves the queued tables, completing their Rho and Signal.
func (s *Solver) Flush() {
	s.Tables += int64(len(s.targets))
	for step := 1; len(s.targets) > 0; step++ {
		s.Steps += int64(len(s.targets))
		for i := range (len(s.targets) + Width - 1) / Width {
			s.Kernel.step(&s.work[i])
		}
		left := 0
		for i, to := range s.targets {
			w, l := &s.work[i/Width], uint(i)%Width
			rho := w.rho[l]
			if state := w.state[l]; state == searching && step < maxSteps {
				s.work[left/Width].copyLane(uint(left)%Width, w, l)
				s.targets[left] = to
				left++
				continue
			} else if state != solved {
				rho = s.solveCarefully(w, l)
			}
			to.tables.Rho[to.lane] = rho
			to.tables.Signal[to.lane] *= float(bitsOf(rho) & math.MaxInt32)
		}
		s.targets = s.targets[:left]
	}
}

func (w *work) copyLane(k uint, from *work, l uint) {
	k, l = k%Width, l%Width
	w.n[k], w.u[k] = from.n[l], from.u[l]
	for i := range 4 {
		w.below[i][k], w.threshold[i][k], w.joint[i][k] = from.below[i][l], from.threshold[i][l], from.joint[i][l]
	}
}

func (s *Solver) solveCarefully(w *work, l uint) float32 {
	s.Careful++
	cumulative := [4][4]float32{
		{},
		{0, w.joint[0][l], w.joint[1][l], w.below[0][l]},
		{0, w.joint[2][l], w.joint[3][l], w.below[1][l]},
		{0, w.below[2][l], w.below[3][l], w.n[l]},
	}
	var cells [9]int
	for k := range cells {
		upper, lower := &cumulative[k/3], &cumulative[k/3+1]
		cells[k] = int(lower[k%3+1]-lower[k%3]) - int(upper[k%3+1]-upper[k%3])
	}
	s.careful.Load(cells[:], 3, 3)
	return float32(s.careful.Rho())
}
