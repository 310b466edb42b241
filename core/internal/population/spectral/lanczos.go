package spectral

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// components are the leading singular values and left vectors of a matrix.
// Those past its rank are zero.
type components struct {
	rows    int
	sigma   []float64
	u       [][]float64
	squares float64 // of the whole matrix
}

// points returns the first d columns of UΛ.
func (c *components) points(d int) points {
	p := points{d, make([]float64, c.rows*d)}
	for k, u := range c.u[:d] {
		for i, v := range u {
			p.x[i*d+k] = v * c.sigma[k]
		}
	}
	return p
}

const (
	// tolerance bounds |AAᵀu − σ²u| / σ².
	tolerance = 1e-3
	// negligible is the share of the matrix's squares that counts as rounding.
	negligible = 1e-11
)

// maxSteps bounds the Lanczos steps for d components. Only those within the
// noise, which no clustering depends on, are still inexact by then.
func maxSteps(d int) int { return 30 + 5*d }

// leading finds d components by Lanczos iteration with full reorthogonalisation.
func (m *matrix) leading(ctx context.Context, d int, opts Options) (*components, error) {
	c := &components{rows: m.rows, sigma: make([]float64, d), u: make([][]float64, d)}
	for k := range c.u {
		c.u[k] = make([]float64, m.rows)
	}
	for _, col := range m.columns {
		c.squares += col.squares
	}
	if d == 0 || c.squares == 0 {
		return c, nil
	}

	rng, product := newRand(opts.Seed, streamLanczos), m.multiplier(opts.Threads)
	var basis [][]float64
	var alpha, beta []float64
	next := randomUnit(rng, m.rows, nil)
	for steps, limit := 1, min(m.rows, maxSteps(d)); ; steps++ {
		q := next
		basis, next = append(basis, q), make([]float64, m.rows)
		if err := product.apply(ctx, next, q); err != nil {
			return nil, err
		}
		alpha = append(alpha, floats.Dot(next, q))
		norm := orthogonalise(next, basis)
		exhausted := norm <= negligible*c.squares
		if steps == limit || !exhausted && steps >= d+4 && steps%3 == 0 {
			theta, s, err := tridiagonalEigen(alpha, beta)
			if err != nil {
				return nil, err
			}
			if steps == limit || converged(theta, s, norm, d) {
				c.fill(theta, s, basis)
				return c, nil
			}
		}
		if exhausted { // an invariant subspace: repeated values lie outside it
			next, norm = randomUnit(rng, m.rows, basis), 0
		} else {
			floats.Scale(1/norm, next)
		}
		beta = append(beta, norm)
	}
}

func randomUnit(rng *rand.Rand, n int, basis [][]float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	floats.Scale(1/orthogonalise(v, basis), v)
	return v
}

// orthogonalise removes the basis from v and returns the length left.
func orthogonalise(v []float64, basis [][]float64) float64 {
	for range 2 {
		for _, q := range basis {
			floats.AddScaled(v, -floats.Dot(v, q), q)
		}
	}
	return math.Sqrt(floats.Dot(v, v))
}

// tridiagonalEigen returns ascending eigenvalues, and their vectors as the
// columns of a row-major matrix.
func tridiagonalEigen(diagonal, off []float64) (values, vectors []float64, err error) {
	n := len(diagonal)
	values, vectors = append(values, diagonal...), make([]float64, n*n)
	if !(gonum.Implementation{}).Dsteqr(lapack.EVTridiag, n, values, append([]float64{}, off...), vectors, n, make([]float64, 2*n)) {
		return nil, nil, errors.New("the singular values did not converge: try another seed")
	}
	return values, vectors, nil
}

func converged(theta, s []float64, norm float64, d int) bool {
	n := len(theta)
	for k := n - d; k < n; k++ {
		if norm*math.Abs(s[(n-1)*n+k]) > tolerance*theta[k] {
			return false
		}
	}
	return true
}

// fill forms the Ritz vectors, each with its largest entry positive.
func (c *components) fill(theta, s []float64, basis [][]float64) {
	n := len(theta)
	for k, u := range c.u[:min(n, len(c.u))] {
		if theta[n-1-k] <= negligible*c.squares {
			return
		}
		c.sigma[k] = math.Sqrt(theta[n-1-k])
		for step, q := range basis {
			floats.AddScaled(u, s[step*n+n-1-k], q)
		}
		if -floats.Min(u) > floats.Max(u) {
			floats.Scale(-1, u)
		}
	}
}
