package polychoric

// A cell's probability is a signed sum of the bivariate normal CDF F at its
// corners. In t = atanh ρ, with α = (a−b)²/8 and β = (a+b)²/8 at the corner (a, b),
//
//	dF/dt = exp(−α(1 + e^2t) − β(1 + e^−2t)) / (2π cosh t).
//
// F is known at t = 0 (independence) and at t = ∞ (the margins matched in
// order), so it can be integrated from either end. From 0 takes few nodes, but
// a cell far from the diagonal then cancels to nothing. From ∞ such a cell is a
// sum of small terms that keep their relative accuracy, and with the largest
// factored out they never underflow.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// A likelihood is that of a table turned so that its maximum has ρ ≥ 0.
type likelihood struct {
	corners []corner // the inner ones, row by row
	cells   []cell   // those that hold samples
}

type corner struct {
	alpha, beta float64
	// At the current t, in units of exp(−scale): F less its value at the end it
	// was integrated from, and its first two derivatives.
	scale, f, f1, f2 float64
}

type cell struct {
	count                float64
	independent, matched float64 // probability at t = 0 and at t = ∞
	corners              int
	corner               [4]int
	sign                 [4]float64
}

func (l *likelihood) load(s *Solver, reverseColumns bool) {
	rows, cols, n := len(s.row.index), len(s.col.index), float64(s.n)
	bound := func(j int) (below int, threshold float64) {
		if reverseColumns {
			return s.n - s.col.below[cols-j], -s.col.threshold[cols-j]
		}
		return s.col.below[j], s.col.threshold[j]
	}
	l.corners, l.cells = l.corners[:0], l.cells[:0]
	for _, a := range s.row.threshold[1:rows] {
		for j := 1; j < cols; j++ {
			_, b := bound(j)
			l.corners = append(l.corners, corner{alpha: (a - b) * (a - b) / 8, beta: (a + b) * (a + b) / 8})
		}
	}
	for k, count := range s.cells {
		if count == 0 {
			continue
		}
		i, j := k/cols, k%cols
		if reverseColumns {
			j = cols - 1 - j
		}
		top, bottom := s.row.below[i], s.row.below[i+1]
		left, _ := bound(j)
		right, _ := bound(j + 1)
		c := cell{
			count:       float64(count),
			independent: float64(bottom-top) * float64(right-left) / (n * n),
			matched:     float64(max(0, min(bottom, right)-max(top, left))) / n,
		}
		for ci := max(i, 1); ci <= min(i+1, rows-1); ci++ {
			for cj := max(j, 1); cj <= min(j+1, cols-1); cj++ {
				c.corner[c.corners] = (ci-1)*(cols-1) + cj - 1
				c.sign[c.corners] = float64(1 - 2*((ci-i+cj-j)%2))
				c.corners++
			}
		}
		l.cells = append(l.cells, c)
	}
}

// maximise finds the root of the score by Newton's method in t, kept inside a
// shrinking bracket.
func (l *likelihood) maximise(start float64) float64 {
	limit := math.Atanh(Limit)
	t, lo, hi := math.Atanh(start), 0.0, math.Inf(1)
	for range 100 {
		score, slope := l.derivatives(t)
		if score <= 0 {
			hi = t
		} else if lo = t; t == limit {
			return Limit
		}
		step := -score / slope
		if slope < 0 && math.Abs(step) < 1e-4 { // the error left is about step²
			return min(math.Tanh(t+step), Limit)
		}
		if next := t + min(step, 1); slope < 0 && next > lo && next < hi {
			t = min(next, limit)
		} else {
			t = min((lo+hi)/2, lo+1, limit)
		}
		if hi-lo < 1e-7 {
			break
		}
	}
	return math.Tanh(t)
}

// derivatives returns the first two derivatives of the log likelihood in t.
func (l *likelihood) derivatives(t float64) (score, slope float64) {
	if t <= 1 {
		l.integrateFromZero(t)
		if score, slope, ok := l.sum(true); ok {
			return score, slope
		}
	}
	l.integrateFromInfinity(t)
	score, slope, _ = l.sum(false)
	return score, slope
}

// sum adds up the cells. It gives up if integrating from 0 has cancelled one.
func (l *likelihood) sum(fromZero bool) (score, slope float64, ok bool) {
	for i := range l.cells {
		c := &l.cells[i]
		p, p1, p2, scale := c.matched, 0.0, 0.0, 0.0
		if fromZero {
			p = c.independent
		} else if p == 0 {
			scale = math.Inf(1)
			for _, k := range c.corner[:c.corners] {
				scale = min(scale, l.corners[k].scale)
			}
		}
		for m, k := range c.corner[:c.corners] {
			at, w := &l.corners[k], c.sign[m]
			if at.scale != scale {
				w *= math.Exp(scale - at.scale)
			}
			p, p1, p2 = p+w*at.f, p1+w*at.f1, p2+w*at.f2
		}
		if fromZero && p < 0.02*c.independent {
			return 0, 0, false
		}
		score += c.count * p1 / p
		slope += c.count * (p2/p - p1*p1/(p*p))
	}
	return score, slope, true
}

// A rule is Gauss–Legendre quadrature on [0, 1].
type rule struct{ node, weight []float64 }

func newRule(n int) rule {
	r := rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.node, r.weight, 0, 1)
	return r
}

var shortRule, longRule = newRule(4), newRule(8)

func (l *likelihood) integrateFromZero(t float64) {
	r := longRule
	if t < 0.3 && !slices.ContainsFunc(l.corners, func(c corner) bool { return t*(c.alpha+c.beta) > 0.5 }) {
		r = shortRule
	}
	for k := range l.corners {
		l.corners[k].scale, l.corners[k].f = 0, 0
	}
	for m, node := range r.node {
		u := math.Exp(-t * node)
		v, w := u*u, t*r.weight[m]*u/(math.Pi*(1+u*u))
		for k := range l.corners {
			c := &l.corners[k]
			c.f += w * math.Exp(-c.alpha*(1+1/v)-c.beta*(1+v))
		}
	}
	u := math.Exp(-t)
	for k := range l.corners {
		l.corners[k].differentiate(u)
	}
}

// differentiate sets f1 and f2 at u = e^−t.
func (c *corner) differentiate(u float64) {
	v := u * u
	x, y := c.alpha/v, c.beta*v
	c.f1 = math.Exp(c.scale-c.alpha-c.beta-x-y) * u / (math.Pi * (1 + v))
	c.f2 = c.f1 * (2*(y-x) - (1-v)/(1+v))
}

func (l *likelihood) integrateFromInfinity(t float64) {
	u := math.Exp(-t)
	v := u * u
	for k := range l.corners {
		c := &l.corners[k]
		x, y := c.alpha/v, c.beta*v
		c.scale = x
		c.differentiate(u)
		tail := tailByPanels
		if v < 0.15 && x < 600 && c.alpha+c.beta < 12 {
			tail = tailBySeries
		}
		c.f = -tail(x, y, v) * u * math.Exp(-c.alpha-c.beta) / math.Pi
	}
}

// tailByPanels returns ∫₀¹ exp(x − x/s² − y·s²) / (1 + v·s²) ds, in τ = −log s.
// At τ the integrand has fallen by exp(−x(e^2τ − 1) − τ), and may have risen by
// exp(y). Each panel is short enough for that to be smooth.
func tailByPanels(x, y, v float64) (sum float64) {
	for from := 0.0; ; {
		grown := math.Exp(2 * from)
		if x*(grown-1)+from > 17+y {
			return sum
		}
		width := min(1+from/4, math.Log1p((3+x*(grown-1))/(x*grown))/2, 3*grown/y)
		for m, node := range longRule.node {
			s := math.Exp(-from - width*node)
			sum += width * longRule.weight[m] * s * math.Exp(x-x/(s*s)-y*s*s) / (1 + v*s*s)
		}
		from += width
	}
}

// tailBySeries is tailByPanels for a small v, twenty times as fast. It expands
// exp(−y·s²) / (1 + v·s²) as Σ cₖ·s^2k. The moments Jₖ = ∫₀¹ exp(x − x/s²)·s^2k ds obey
// (2k+1)·Jₖ = 1 − 2x·Jₖ₋₁, by parts. That magnifies rounding by about exp(α + β), and
// exp(x) must not overflow.
func tailBySeries(x, y, v float64) float64 {
	root := math.Sqrt(x)
	growth := math.Exp(x) * (1 + math.FMA(root, root, -x)) // exp(root²), as root was rounded
	moment := 1 - math.SqrtPi*root*growth*math.Erfc(root)
	sum, power, coefficient := moment, 1.0, 1.0 // power is (−y)ᵏ/k!
	for k := 1.0; math.Abs(power)+math.Abs(coefficient) > 1e-11; k++ {
		power *= -y / k
		coefficient = power - v*coefficient
		moment = (1 - 2*x*moment) / (2*k + 1)
		sum += coefficient * moment
	}
	return sum
}
