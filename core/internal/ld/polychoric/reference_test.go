package polychoric

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// reference shares nothing with Solver. It integrates each cell over the row
// variable by Simpson's rule, in logs, and searches a grid for the maximum.
func reference(table [][]int) float64 {
	rows, cols := make([]int, len(table)), make([]int, len(table[0]))
	for i, row := range table {
		for j, c := range row {
			rows[i] += c
			cols[j] += c
		}
	}
	a, b := referenceBounds(rows), referenceBounds(cols)
	logLikelihood := func(t float64) (sum float64) {
		for i, row := range table {
			for j, c := range row {
				if c > 0 {
					sum += float64(c) * logCell(max(a[i], -9), min(a[i+1], 9), b[j], b[j+1], math.Tanh(t))
				}
			}
		}
		return sum
	}
	limit := math.Atanh(0.999)
	best, at := math.Inf(-1), 0.0
	step := limit / 8
	for t := -limit; t < limit+step/2; t += step {
		if l := logLikelihood(t); l > best {
			best, at = l, t
		}
	}
	for ; step > 1e-5; step /= 2 {
		for _, t := range []float64{max(at-step/2, -limit), min(at+step/2, limit)} {
			if l := logLikelihood(t); l > best {
				best, at = l, t
			}
		}
	}
	return math.Tanh(at)
}

func referenceBounds(counts []int) []float64 {
	n, below := 0, 0
	for _, c := range counts {
		n += c
	}
	bounds := []float64{math.Inf(-1)}
	for _, c := range counts {
		below += c
		bounds = append(bounds, distuv.UnitNormal.Quantile(float64(below)/float64(n)))
	}
	return bounds
}

// logCell returns log P(a0 < X < a1, b0 < Y < b1), less a constant.
func logCell(a0, a1, b0, b1, rho float64) float64 {
	const steps = 400
	sd := math.Sqrt(1 - rho*rho)
	logDensity := func(x float64) float64 {
		lo, hi := (b0-rho*x)/sd, (b1-rho*x)/sd
		if hi < 0 {
			lo, hi = -hi, -lo
		}
		near := logTail(lo)
		return -x*x/2 + near + math.Log1p(-math.Exp(logTail(hi)-near))
	}
	// The density is log-concave: close in on where it is not negligible.
	var logs [steps + 1]float64
	var top float64
	for pass := 0; ; pass++ {
		h := (a1 - a0) / steps
		top = math.Inf(-1)
		for i := range logs {
			logs[i] = logDensity(a0 + h*float64(i))
			top = max(top, logs[i])
		}
		first, last := 0, steps
		for first < steps-1 && logs[first+1] < top-30 {
			first++
		}
		for last > first+1 && logs[last-1] < top-30 {
			last--
		}
		if last-first > steps/2 || pass == 4 {
			break
		}
		a0, a1 = a0+h*float64(first), a0+h*float64(last)
	}
	sum := math.Exp(logs[0]-top) + math.Exp(logs[steps]-top)
	for i := 1; i < steps; i++ {
		sum += float64(2+2*(i%2)) * math.Exp(logs[i]-top)
	}
	return top + math.Log(sum*(a1-a0))
}

// logTail returns log P(Z > z).
func logTail(z float64) float64 {
	if z < 30 {
		return math.Log(math.Erfc(z/math.Sqrt2) / 2)
	}
	return -z*z/2 - math.Log(z*math.Sqrt(2*math.Pi)) + math.Log1p(-1/(z*z)+3/(z*z*z*z))
}
