package main

// Special functions, as polynomials that are fitted here.

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// interpolate returns the coefficients, constant term first and in x − centre,
// of the polynomial that meets f at the Chebyshev points of [lo, hi].
func interpolate(f func(float64) float64, lo, hi float64, degree int) (coefficients []float64, centre float64) {
	n, centre, half := degree+1, float64(float32((lo+hi)/2)), (hi-lo)/2
	powers, values := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		x := math.Cos(math.Pi * (float64(i) + 0.5) / float64(n))
		values.SetVec(i, f(centre+half*x))
		for k := range n {
			powers.Set(i, k, math.Pow(x, float64(k)))
		}
	}
	var solved mat.VecDense
	if err := solved.SolveVec(powers, values); err != nil {
		panic(err) // distinct points cannot give a singular matrix
	}
	for k := range n {
		coefficients = append(coefficients, solved.AtVec(k)/math.Pow(half, float64(k)))
	}
	return coefficients, centre
}

// approximate evaluates functions of v on [lo, hi] by Horner's rule, in step so
// that their latencies overlap.
func (v *value) approximate(lo, hi float64, degree int, functions ...func(float64) float64) []*value {
	coefficients, results := make([][]float64, len(functions)), make([]*value, len(functions))
	var centre float64
	for i, f := range functions {
		coefficients[i], centre = interpolate(f, lo, hi, degree)
		results[i] = v.p.number(coefficients[i][degree])
	}
	if centre != 0 {
		v = v.plus(-centre)
	}
	for k := degree - 1; k >= 0; k-- {
		for i := range results {
			results[i] = results[i].fma(v, v.p.number(coefficients[i][k]))
		}
	}
	return results
}

// exp2 returns 2^v for |v| < 126.
func (v *value) exp2() *value {
	const round = 3 << 22 // adding it leaves the nearest integer in the low bits
	shifted := v.plus(round)
	fraction := v.sub(shifted.plus(-round))
	return fraction.approximate(-0.5, 0.5, 5, math.Exp2)[0].apply(opAddBits, shifted.apply(opShiftLeft))
}

// log2 returns the binary logarithm of a positive v.
func (v *value) log2(degree int) *value {
	exponent := v.apply(opShiftRight).apply(opFloat).plus(-127)
	mantissa := v.and(v.p.bits(1<<23 - 1)).or(v.p.number(1))
	return mantissa.approximate(1, 2, degree, math.Log2)[0].add(exponent)
}

// quantile returns Φ⁻¹(p), given 2p − 1 and 4p(1 − p) ≥ 2⁻²². Their ratio is
// smooth in s = √(2 − log₂ 4p(1 − p)).
func quantile(centred, balance *value) *value {
	s := balance.p.number(2).sub(balance.log2(8)).sqrt()
	return s.approximate(math.Sqrt2, math.Sqrt(24), 13, func(s float64) float64 {
		balance := math.Exp2(2 - s*s)
		centred := math.Sqrt(1 - balance)
		return -mathext.NormalQuantile(balance/(2+2*centred)) / centred
	})[0].mul(centred)
}

// The tail rule integrates a smooth function g of v = s² against a weight that
// is not smooth at all:
//
//	∫₀¹ exp(x − x/s²) g(s²) ds ≈ Σ weight_m(x) g(node_m(x)).
//
// It is the Gauss rule of that weight, so four nodes suffice at any x. Nodes,
// and weights over τ², are smooth in τ = 1 / (1 + tailScale·√x).
const (
	tailNodes = 4
	tailScale = 0.5
	tailMost  = 64 // the greatest x
)

func tailRule(tau *value) (nodes, weightsOverTau2 []*value) {
	var functions []func(float64) float64
	for m := range 2 * tailNodes {
		functions = append(functions, func(tau float64) float64 {
			nodes, weights := gaussRule(math.Pow((1/tau-1)/tailScale, 2))
			if m < tailNodes {
				return nodes[m]
			}
			return weights[m-tailNodes] / (tau * tau)
		})
	}
	least := 1 / (1 + tailScale*math.Sqrt(tailMost))
	all := tau.atLeast(least).approximate(least, 1, 9, functions...)
	return all[:tailNodes], all[tailNodes:]
}

// gaussRule finds the tail rule at x: the Stieltjes procedure on a fine
// discretisation gives the Jacobi matrix, whose eigenvalues are the nodes.
func gaussRule(x float64) (nodes, weights []float64) {
	const points = 2000
	v, mass := make([]float64, points), make([]float64, points)
	quad.Legendre{}.FixedLocations(v, mass, 0, 1)
	total := 0.0
	for i, s := range v {
		v[i] = s * s
		mass[i] *= math.Exp(x - x/v[i])
		total += mass[i]
	}
	jacobi := mat.NewSymDense(tailNodes, nil)
	before, now := make([]float64, points), make([]float64, points)
	for i := range now {
		now[i] = math.Sqrt(mass[i] / total)
	}
	for k, off := 0, 0.0; k < tailNodes; k++ {
		diagonal, norm := 0.0, 0.0
		for i, q := range now {
			diagonal += v[i] * q * q
		}
		for i, q := range now {
			before[i] = (v[i]-diagonal)*q - off*before[i]
			norm += before[i] * before[i]
		}
		off = math.Sqrt(norm)
		for i := range before {
			before[i] /= off
		}
		before, now = now, before
		jacobi.SetSym(k, k, diagonal)
		if k+1 < tailNodes {
			jacobi.SetSym(k, k+1, off)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(jacobi, true)
	eigen.VectorsTo(&vectors)
	for _, first := range vectors.RawRowView(0) {
		weights = append(weights, total*first*first)
	}
	return eigen.Values(nil), weights
}
