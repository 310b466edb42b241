package pairs

import (
	"math"

	"ldblocks/core/internal/ld/lanes"
)

// A margin describes the genotypes x of one variant in one population.
type margin struct {
	count  [lanes.Planes]int32
	n, sum int64
	scale  float64 // 1 / √(n Σ x² − (Σ x)²), or +Inf if x is constant
}

func newMargin(v *pattern) margin { return marginOf(v.count) }

func marginOf(count [lanes.Planes]int32) margin {
	two, some, n := int64(count[lanes.Two]), int64(count[lanes.Some]), int64(count[lanes.Called])
	sum, squares := some+two, some+3*two
	return margin{count, n, sum, 1 / math.Sqrt(float64(n*squares-sum*sum))}
}

// A table has in [i][j] the number of samples in plane i of one variant, x, and
// plane j of another, y. A genotype is the number of the planes Two and Some
// that its sample is in, so that sums of x, y and xy are sums of cells.
type table [lanes.Planes][lanes.Planes]int32

// sums returns the count, Σ x, Σ y and Σ xy of the samples called at both.
func (t *table) sums() (n, x, y, products int64) {
	const two, some, called = lanes.Two, lanes.Some, lanes.Called
	return int64(t[called][called]), int64(t[two][called] + t[some][called]), int64(t[called][two] + t[called][some]),
		int64(t[two][two] + t[two][some] + t[some][two] + t[some][some])
}

// r returns Pearson's r, or NaN (as 0 × Inf) if x or y is constant.
func (t *table) r() float64 {
	const called = lanes.Called
	x, y := marginOf([...]int32{t[0][called], t[1][called], t[2][called]}), marginOf(t[called])
	n, _, _, products := t.sums()
	return float64(n*products-x.sum*y.sum) * (x.scale * y.scale)
}

// dPrime returns |D′| at the likeliest haplotype frequencies under random mating,
// or NaN if x or y has one allele. With p and q the allele frequencies,
// D = f₁₁ − pq, and D′ is D over the furthest that p and q let it go that way.
func (t *table) dPrime() float64 {
	const two, some = lanes.Two, lanes.Some
	n, x, y, _ := t.sums()
	chromosomes := 2 * n
	if x == 0 || y == 0 || x == chromosomes || y == chromosomes {
		return math.NaN()
	}
	// Only a double heterozygote's haplotypes are in doubt.
	unphased := int64(t[some][some] - t[two][some] - t[some][two] + t[two][two])
	both := int64(t[two][some] + t[some][two])
	h := haplotypes{
		both: float64(both), onlyX: float64(x - both - unphased), onlyY: float64(y - both - unphased),
		neither: float64(chromosomes - x - y + both), unphased: float64(unphased),
	}
	d := float64(float64(chromosomes)*(h.both+h.likeliestCoupled())) - float64(x*y)
	furthest := min(x*(chromosomes-y), y*(chromosomes-x))
	if d < 0 {
		furthest = min(x*y, (chromosomes-x)*(chromosomes-y))
	}
	return min(math.Abs(d)/float64(furthest), 1)
}

// haplotypes counts those that are certain, by the counted alleles that they
// carry, and the double heterozygotes.
type haplotypes struct{ both, onlyX, onlyY, neither, unphased float64 }

// likeliestCoupled returns how many double heterozygotes, u, have the two counted
// alleles on one chromosome. With m of them in all, the likelihood is level where
//
//	u (onlyX + m − u)(onlyY + m − u) = (m − u)(both + u)(neither + u).
//
// Solving this cubic finds every maximum, where expectation-maximisation could
// stop at the lesser of two. Of three roots, the middle one is a minimum.
func (h haplotypes) likeliestCoupled() float64 {
	m := h.unphased
	if m == 0 {
		return 0
	}
	x, y, coupled := h.onlyX+m, h.onlyY+m, h.both+h.neither
	least, greatest := outerRoots((coupled-m-x-y)/2, (x*y+h.both*h.neither-m*coupled)/2, -m*h.both*h.neither/2)
	least, greatest = min(max(least, 0), m), min(max(greatest, 0), m)
	if least != greatest && h.logLikelihood(least) > h.logLikelihood(greatest) {
		return least
	}
	return greatest
}

// logLikelihood is, but for a constant, that of u coupled double heterozygotes.
func (h haplotypes) logLikelihood(u float64) float64 {
	term := func(count, frequency float64) float64 {
		if count == 0 {
			return 0
		}
		return count * math.Log(frequency)
	}
	both, neither, onlyX, onlyY := h.both+u, h.neither+u, h.onlyX+h.unphased-u, h.onlyY+h.unphased-u
	return term(h.both, both) + term(h.neither, neither) + term(h.onlyX, onlyX) + term(h.onlyY, onlyY) +
		term(h.unphased, both*neither+onlyX*onlyY)
}

// outerRoots returns the least and greatest real roots of u³ + au² + bu + c, by
// Cardano's formula if there is one and by Viète's if there are three.
func outerRoots(a, b, c float64) (least, greatest float64) {
	q, r := (a*a-3*b)/9, (a*(2*a*a-9*b)+27*c)/54
	if excess := r*r - q*q*q; excess >= 0 {
		s := -math.Copysign(math.Cbrt(math.Abs(r)+math.Sqrt(excess)), r)
		if s != 0 {
			s += q / s
		}
		return s - a/3, s - a/3
	}
	root := math.Sqrt(q)
	sin, cos := math.Sincos(math.Acos(min(max(r/(q*root), -1), 1)) / 3)
	return -2*root*cos - a/3, root*(cos+math.Sqrt(3)*sin) - a/3
}
