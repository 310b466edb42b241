// Package polychoric estimates the correlation of two latent standard normal
// variables from the contingency table of their ordered categories.
//
// Thresholds come from the table's margins, and ρ maximises the likelihood given
// them: the two-step estimator of Olsson (1979). Solver takes tables of any size
// and is accurate for all of them; package lanes is its fast twin for genotypes.
package polychoric

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Limit bounds |ρ|.
const Limit = 0.999

// Quantile returns the p quantile of the standard normal distribution.
func Quantile(p float64) float64 { return mathext.NormalQuantile(p) }

// A Solver holds one table at a time. The zero value is ready to use, and
// allocates only when a table is larger than those before it.
type Solver struct {
	n        int
	cells    []int // row by row, without empty rows and columns
	row, col margin
	like     likelihood
}

// A margin describes the m non-empty categories of one variable.
type margin struct {
	index     []int     // of each category in the table given to Load
	below     []int     // samples under each of the m+1 category bounds
	threshold []float64 // the m+1 bounds, from −∞ to +∞
	score     []float64 // mean of a standard normal within each category
	variance  float64   // of the scores
}

// Load takes a table of rows × cols counts, row by row, and reports whether it
// is informative: whether two rows and two columns are not empty. The other
// methods need an informative table.
func (s *Solver) Load(counts []int, rows, cols int) bool {
	s.row.sum(counts, rows, cols, cols, 1)
	s.col.sum(counts, cols, rows, 1, cols)
	s.n = s.row.below[len(s.row.index)]
	if len(s.row.index) < 2 || len(s.col.index) < 2 {
		return false
	}
	s.cells = s.cells[:0]
	for _, i := range s.row.index {
		for _, j := range s.col.index {
			s.cells = append(s.cells, counts[i*cols+j])
		}
	}
	s.row.fit(s.n)
	s.col.fit(s.n)
	return true
}

func (m *margin) sum(counts []int, categories, others, stride, otherStride int) {
	m.index, m.below = m.index[:0], append(m.below[:0], 0)
	total := 0
	for i := range categories {
		before := total
		for j := range others {
			total += counts[i*stride+j*otherStride]
		}
		if total > before {
			m.index, m.below = append(m.index, i), append(m.below, total)
		}
	}
}

func (m *margin) fit(n int) {
	m.threshold, m.score, m.variance = append(m.threshold[:0], math.Inf(-1)), m.score[:0], 0
	lower := 0.0 // density at the lower bound
	for i, below := range m.below[1:] {
		// Taking the smaller tail makes reversed categories exact mirror images.
		t := math.Copysign(Quantile(float64(min(below, n-below))/float64(n)), float64(2*below-n))
		upper := math.Exp(-t*t/2) / math.Sqrt(2*math.Pi)
		share := float64(below-m.below[i]) / float64(n)
		score := (lower - upper) / share
		m.threshold, m.score = append(m.threshold, t), append(m.score, score)
		m.variance += share * score * score
		lower = upper
	}
}

// N returns the number of samples in the table.
func (s *Solver) N() int { return s.n }

// Score returns the score statistic for ρ = 0, which is standard normal under
// independence: √n times the Pearson correlation of the normal scores.
func (s *Solver) Score() float64 {
	sum, cols := 0.0, len(s.col.score)
	for i, a := range s.row.score {
		for j, b := range s.col.score {
			sum += float64(s.cells[i*cols+j]) * a * b
		}
	}
	return sum / math.Sqrt(float64(s.n)*s.row.variance*s.col.variance)
}

// Rho returns the ρ in [−Limit, Limit] that maximises the likelihood.
func (s *Solver) Rho() float64 { return s.RhoNear(0) }

// RhoNear is Rho, but searches from a guess of |ρ| unless that is 0.
func (s *Solver) RhoNear(guess float64) float64 {
	// The likelihood of a monotone table is flat near its maximum at ±1.
	concordant, discordant := s.orders()
	switch {
	case !discordant:
		return Limit
	case !concordant:
		return -Limit
	}
	// One Fisher scoring step from 0 gives the sign and a start.
	start := s.Score() / math.Sqrt(float64(s.n)*s.row.variance*s.col.variance)
	s.like.load(s, start < 0)
	return math.Copysign(s.like.maximise(cmp.Or(min(guess, Limit), min(math.Abs(start), 0.9))), start)
}

// orders reports whether any two samples are ordered alike by both variables,
// and whether any two are ordered oppositely.
func (s *Solver) orders() (concordant, discordant bool) {
	cols := len(s.col.index)
	least, most := cols, -1 // columns used by the rows so far
	for row := range slices.Chunk(s.cells, cols) {
		first, last := cols, -1
		for j, c := range row {
			if c > 0 {
				first, last = min(first, j), j
			}
		}
		concordant = concordant || last > least
		discordant = discordant || first < most
		least, most = min(least, first), max(most, last)
	}
	return concordant, discordant
}
