// Package precision estimates sparse inverses of correlation matrices, by the
// graphical lasso and by CLIME.
//
// Both take a positive definite matrix, which Nearest or Repair provides.
package precision

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Matrix is square and stored by rows.
type Matrix struct {
	N    int
	Data []float64
}

// Identity returns the n×n identity.
func Identity(n int) Matrix {
	m := Matrix{n, make([]float64, n*n)}
	for i := range n {
		m.Data[i*n+i] = 1
	}
	return m
}

// Row returns row i, sharing its storage.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.N : (i+1)*m.N] }

// At returns the entry in row i and column j.
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.N+j] }

// SetSym sets the entries (i, j) and (j, i).
func (m Matrix) SetSym(i, j int, v float64) { m.Data[i*m.N+j], m.Data[j*m.N+i] = v, v }

// Clone returns a copy.
func (m Matrix) Clone() Matrix { return Matrix{m.N, slices.Clone(m.Data)} }

// Cholesky returns the lower triangular L with LLᵀ = m, if m is positive definite.
func (m Matrix) Cholesky() (l Matrix, ok bool) {
	l = Matrix{m.N, make([]float64, len(m.Data))}
	for i := range m.N {
		row := l.Row(i)
		for j := range i {
			row[j] = (m.At(i, j) - floats.Dot(row[:j], l.Row(j)[:j])) / l.At(j, j)
		}
		left := m.At(i, i) - floats.Dot(row[:i], row[:i])
		if !(left > 1e-10) {
			return l, false
		}
		row[i] = math.Sqrt(left)
	}
	return l, true
}

// solve replaces x with (LLᵀ)⁻¹x, for a factor from Cholesky.
func (m Matrix) solve(x []float64) {
	for i := range x {
		x[i] = (x[i] - floats.Dot(m.Row(i)[:i], x[:i])) / m.At(i, i)
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] /= m.At(i, i)
		floats.AddScaled(x[:i], -x[i], m.Row(i)[:i])
	}
}

// leastEigenvalue returns that of a symmetric matrix with finite entries.
func (m Matrix) leastEigenvalue() float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(m.N, m.Data), false) {
		return m.At(0, 0) - float64(m.N) // below any of a correlation matrix
	}
	return eigen.Values(nil)[0]
}

// exceeds reports whether every eigenvalue is above floor.
func (m Matrix) exceeds(floor float64) bool {
	lowered := m.Clone()
	lowered.addDiagonal(-floor)
	_, ok := lowered.Cholesky()
	return ok
}

// Repair adds to the diagonal of s what raises its least eigenvalue to floor, and
// reports whether that was needed.
func Repair(s Matrix, floor float64) bool {
	if s.exceeds(floor) {
		return false
	}
	s.addDiagonal(floor - s.leastEigenvalue())
	return true
}

// RepairScaled is Repair for a correlation matrix, which it scales back to a
// diagonal of ones. That shrinks all correlations alike.
func RepairScaled(s Matrix, floor float64) bool { return Shrink(s, floor, math.Inf(1)) }

// Shrink is RepairScaled that adds no more than most, and so may fall short.
func Shrink(s Matrix, floor, most float64) bool {
	if s.exceeds(floor) {
		return false
	}
	s.addDiagonal(min(floor-s.leastEigenvalue(), most))
	floats.Scale(1/s.At(0, 0), s.Data)
	return true
}

func (m Matrix) addDiagonal(v float64) {
	for i := range m.N {
		m.Row(i)[i] += v
	}
}

// Loss returns tr(SΩ) − log det Ω, or +Inf if Ω is not positive definite.
func Loss(s, omega Matrix) float64 {
	l, ok := omega.Cholesky()
	if !ok {
		return math.Inf(1)
	}
	loss := floats.Dot(s.Data, omega.Data)
	for i := range l.N {
		loss -= 2 * math.Log(l.At(i, i))
	}
	return loss
}

// Edges counts the non-zero entries above the diagonal.
func (m Matrix) Edges() (edges int) {
	for i := range m.N {
		edges += floats.Count(func(v float64) bool { return v != 0 }, m.Row(i)[i+1:])
	}
	return edges
}

// ErrNoConvergence says that a solver gave up.
var ErrNoConvergence = errors.New("the solver did not converge")
