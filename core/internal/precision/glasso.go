package precision

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Glasso maximises log det Ω − tr(SΩ) − λ Σ|ωᵢⱼ| over i ≠ j, by block
// coordinate descent on W = Ω⁻¹ (Friedman, Hastie and Tibshirani 2008).
type Glasso struct {
	s, w      Matrix
	beta      Matrix // row j regresses variable j on the others
	lambda    float64
	tolerance float64
}

// Tolerances: one for an estimate, and one that is enough to compare values of λ.
const Exact, Rough = 1e-8, 1e-4

// NewGlasso returns a solver for s that stops when no entry of W moves by more
// than tolerance in a sweep.
func NewGlasso(s Matrix, tolerance float64) *Glasso {
	return &Glasso{s: s, w: s.Clone(), beta: Matrix{s.N, make([]float64, len(s.Data))}, tolerance: tolerance}
}

const maxSweeps = 2000

// Solve returns Ω for a positive λ, starting from the last solution.
func (g *Glasso) Solve(ctx context.Context, lambda float64) (Matrix, error) {
	g.start(lambda)
	n := g.s.N
	fitted := make([]float64, n)
	for range maxSweeps {
		change := 0.0
		for j := range n {
			if err := ctx.Err(); err != nil {
				return Matrix{}, err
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
			return g.omega(), nil
		}
	}
	return Matrix{}, ErrNoConvergence
}

// start makes W positive definite and within λ of S, which each sweep then keeps:
// it mixes S with the last solution or, the first time, with its own diagonal.
func (g *Glasso) start(lambda float64) {
	if g.lambda == 0 {
		for i := range g.s.N {
			clear(g.w.Row(i))
			g.w.SetSym(i, i, g.s.At(i, i))
		}
	}
	if far := floats.Distance(g.w.Data, g.s.Data, math.Inf(1)); far > lambda {
		for i, s := range g.s.Data {
			g.w.Data[i] = s + (g.w.Data[i]-s)*lambda/far
		}
	}
	g.lambda = lambda
}

// lasso minimises ½βᵀWβ − βᵀs + λ|β|₁ without variable j, and leaves Wβ in fitted.
func (g *Glasso) lasso(j int, fitted []float64) {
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

func (g *Glasso) omega() Matrix {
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
