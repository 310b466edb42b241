package precision

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Tolerances: one for an estimate, and one that is enough to compare values of λ.
const Exact, Rough = 1e-8, 1e-3

const maxSweeps = 2000

type glasso struct {
	s, w              Matrix
	beta              Matrix // row j regresses variable j on the others
	lambda, tolerance float64
}

// Glasso maximises log det Ω − tr(SΩ) − λ Σ|ωᵢⱼ| over i ≠ j, for a positive λ, by
// block coordinate descent on W = Ω⁻¹ (Friedman, Hastie and Tibshirani 2008). It
// returns Ω and W once no entry of W moves by more than tolerance in a sweep.
func Glasso(ctx context.Context, s Matrix, lambda, tolerance float64) (omega, w Matrix, err error) {
	n := s.N
	g := glasso{s, start(s, lambda), Matrix{n, make([]float64, n*n)}, lambda, tolerance}
	fitted := make([]float64, n)
	for range maxSweeps {
		change := 0.0
		for j := range n {
			if err := ctx.Err(); err != nil {
				return omega, w, err
			}
			g.lasso(j, fitted)
			for i, v := range fitted {
				if i != j {
					change = max(change, math.Abs(v-g.w.At(j, i)))
					g.w.SetSym(i, j, v)
				}
			}
		}
		if change < g.tolerance {
			return g.omega(), g.w, nil
		}
	}
	return omega, w, ErrNoConvergence
}

// start returns a W that is positive definite and within λ of S, as each sweep
// then keeps it: S mixed with its own diagonal.
func start(s Matrix, lambda float64) Matrix {
	w, largest := s.Clone(), lambda
	for i := range s.N {
		largest = max(largest, floats.Norm(s.Row(i)[:i], math.Inf(1)))
	}
	floats.Scale(1-lambda/largest, w.Data)
	for i := range s.N {
		w.SetSym(i, i, s.At(i, i))
	}
	return w
}

// lasso minimises ½βᵀWβ − βᵀs + λ|β|₁ without variable j, and leaves Wβ in fitted.
func (g *glasso) lasso(j int, fitted []float64) {
	beta, s := g.beta.Row(j), g.s.Row(j)
	clear(fitted)
	for i, b := range beta {
		if b != 0 {
			floats.AddScaled(fitted, b, g.w.Row(i))
		}
	}
	for range maxSweeps {
		change := 0.0
		for i, old := range beta {
			rest := s[i] - fitted[i]
			if i == j || old == 0 && math.Abs(rest) <= g.lambda {
				continue
			}
			diagonal := g.w.At(i, i)
			rest += diagonal * old
			if beta[i] = 0; math.Abs(rest) > g.lambda {
				beta[i] = (rest - math.Copysign(g.lambda, rest)) / diagonal
			}
			floats.AddScaled(fitted, beta[i]-old, g.w.Row(i))
			change = max(change, math.Abs(beta[i]-old))
		}
		// An error near λ could take W out of the positive definite matrices.
		if change < min(g.tolerance, g.lambda/100) {
			return
		}
	}
}

func (g *glasso) omega() Matrix {
	omega := g.beta.Clone()
	for j := range omega.N {
		row := omega.Row(j)
		diagonal := 1 / (g.w.At(j, j) - floats.Dot(g.w.Row(j), row))
		floats.Scale(-diagonal, row)
		row[j] = diagonal
		for i := range j {
			mean := (row[i] + omega.At(i, j)) / 2
			if row[i] == 0 || omega.At(i, j) == 0 {
				mean = 0
			}
			omega.SetSym(i, j, mean)
		}
	}
	return omega
}
