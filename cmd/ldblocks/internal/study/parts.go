package study

import (
	"math"

	"ldblocks/core"
	"ldblocks/core/simulate"
)

func misclustered(o outcome) float64  { return float64(o.Misclustered) }
func wrongBlocks(o outcome) float64   { return indicator(o.WrongBlocks) }
func blockError(o outcome) float64    { return 1 - o.BlockARI }
func blockARI(o outcome) float64      { return o.BlockARI }
func support(o outcome) float64       { return o.Support }
func frobenius(o outcome) float64     { return o.Frobenius }
func truePositive(o outcome) float64  { return o.TruePositive }
func falsePositive(o outcome) float64 { return o.FalsePositive }
func rightK(o outcome) float64        { return indicator(o.rightK) }

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func byDefault(*core.Options, *core.FitOptions, simulate.ModelOptions) {}

func byCLIME(_ *core.Options, m *core.FitOptions, _ simulate.ModelOptions) { m.Precision = core.CLIME }

func unrefined(_ *core.Options, m *core.FitOptions, _ simulate.ModelOptions) {
	m.Precision = core.NoPrecision
}

func refined(_ *core.Options, m *core.FitOptions, _ simulate.ModelOptions) {
	m.Precision, m.Refine = core.NoPrecision, true
}

func choosingK(o *core.Options, m *core.FitOptions, _ simulate.ModelOptions) {
	o.K, m.Precision = 0, core.NoPrecision
}

// atOneLambda fixes the penalty, so that ablations differ in one thing only.
func atOneLambda(_ *core.Options, m *core.FitOptions, s simulate.ModelOptions) {
	m.Lambda = []float64{math.Sqrt(math.Log(float64(s.Items*s.Classes)) / float64(s.Samples))}
}

func withoutClasses(o *core.Options, m *core.FitOptions, s simulate.ModelOptions) {
	atOneLambda(o, m, s)
	o.K = 1
}

func withoutBlocks(o *core.Options, m *core.FitOptions, s simulate.ModelOptions) {
	atOneLambda(o, m, s)
	m.Partition = core.OneBlock
}

// tableOne returns the columns of the paper's Table 1.
func tableOne(z, l, ari, zero, f []float64) []column {
	return []column{
		{"Err(Ẑ)", 0, misclustered, 2, z}, {"Err(L̂)", 0, wrongBlocks, 2, l}, {"1 − ARI", 0, blockError, 2, ari},
		{"Err₀", 0, support, 3, zero}, {"Err_F", 0, frobenius, 3, f},
	}
}

// parts holds the published figures, from Table 1 and from the supplement.
func parts() []part {
	small := []int{100}
	refining, ablations := []way{unrefined, refined}, []way{atOneLambda, withoutClasses, withoutBlocks}
	return []part{
		{"small", "Table 1, 100 items", small, 1, 1, []way{byDefault}, tableOne(
			[]float64{0, 0, 0, 0, 0.05, 0.06, 0.02, 0.04},
			[]float64{0, 0, 0.18, 0.41, 0, 0, 0.57, 0.67},
			[]float64{0, 0, 0.02, 0.06, 0, 0, 0.08, 0.09},
			[]float64{0.084, 0.085, 0.035, 0.038, 0.090, 0.068, 0.045, 0.038},
			[]float64{0.103, 0.099, 0.086, 0.084, 0.113, 0.113, 0.097, 0.097},
		)},
		{"large", "Table 1, 500 items", []int{500}, 1, 5, []way{byDefault}, tableOne(
			make([]float64, 8),
			[]float64{0, 0, 0, 0, 0, 0, 0.02, 0},
			[]float64{0, 0, 0.01, 0, 0, 0, 0, 0},
			[]float64{0.102, 0.087, 0.052, 0.027, 0.106, 0.098, 0.051, 0.033},
			[]float64{0.060, 0.059, 0.058, 0.056, 0.067, 0.062, 0.058, 0.058},
		)},
		{"refine", "Refinement, with the classes closer together", small, 2.0 / 3, 5, refining, []column{
			{"Err(Ẑ), spectral", 0, misclustered, 1, []float64{4.2, 4.6, 4.0, 4.2, 19.2, 23.0, 18.7, 18.3}},
			{"Err(Ẑ), refined", 1, misclustered, 1, []float64{0.9, 0.5, 0.4, 0.3, 9.3, 6.9, 4.6, 2.9}},
		}},
		{"clime", "Graphical lasso and CLIME", small, 1, 5, []way{byDefault, byCLIME}, []column{
			{"Err₀, glasso", 0, support, 3, []float64{0.084, 0.085, 0.035, 0.038, 0.090, 0.068, 0.045, 0.038}},
			{"Err_F, glasso", 0, frobenius, 3, []float64{0.104, 0.100, 0.088, 0.086, 0.112, 0.111, 0.088, 0.096}},
			{"Err₀, CLIME", 1, support, 3, []float64{0.088, 0.086, 0.034, 0.037, 0.091, 0.062, 0.041, 0.034}},
			{"Err_F, CLIME", 1, frobenius, 3, []float64{0.111, 0.104, 0.084, 0.081, 0.108, 0.103, 0.093, 0.090}},
		}},
		{"ablation", "Leaving out a step, at λ = √(log(JK)/N)", small, 1, 20, ablations, []column{
			{"ARI", 0, blockARI, 2, nil}, {"TPR", 0, truePositive, 2, nil}, {"FPR", 0, falsePositive, 3, nil},
			{"ARI, no Step 1", 1, blockARI, 2, nil}, {"TPR, no Step 1", 1, truePositive, 2, nil},
			{"TPR, no Step 2", 2, truePositive, 2, nil}, {"FPR, no Step 2", 2, falsePositive, 3, nil},
		}},
		{"k", "Choosing K", []int{100, 500}, 1, 10, []way{choosingK}, []column{{"share right", 0, rightK, 2, nil}}},
	}
}
