package simulate

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

func mustModel(t *testing.T, opts ModelOptions) *Model {
	t.Helper()
	m, err := NewModel(opts)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestModelMatrices(t *testing.T) {
	m := mustModel(t, DefaultModelOptions())
	if !reflect.DeepEqual(m, mustModel(t, DefaultModelOptions())) {
		t.Error("one seed gave two models")
	}
	for k := range m.omega {
		for l, omega := range m.omega[k] {
			var product mat.Dense
			product.Mul(omega, m.sigma[k][l])
			unit := mat.NewSymDense(20, nil) // Ω with a constant diagonal, as it was drawn
			for a := range 20 {
				product.Set(a, a, product.At(a, a)-m.sigma[k][l].At(a, a))
				for b := range 20 {
					unit.SetSym(a, b, omega.At(a, b)/math.Sqrt(omega.At(a, a)*omega.At(b, b)))
				}
			}
			if off, cond := mat.Norm(&product, 1), mat.Cond(unit, 2); off > 1e-10 || math.Abs(cond-20) > 1e-8 {
				t.Errorf("class %d, block %d: ΩΣ is %g from I, and the condition number is %g", k, l, off, cond)
			}
		}
	}
}

// With a threshold at zero, P(both low) = 1/4 + asin(ρ)/2π.
func TestModelAnswers(t *testing.T) {
	opts := ModelOptions{Samples: 40000, Items: 6, Classes: 1, Blocks: 2, Density: 1, Separation: 1, Missing: 0.1,
		Seed: 2}
	m := mustModel(t, opts)
	for j, answers := range m.Answers {
		var counts [5]float64
		for _, a := range answers {
			counts[a] += 1.0 / 40000
		}
		below := 0.0
		for a, cut := range m.Thresholds[0][j] {
			if below += counts[a+1] / 0.9; math.Abs(below-distuv.UnitNormal.CDF(cut)) > 0.01 ||
				math.Abs(counts[0]-0.1) > 0.01 {
				t.Errorf("item %d: shares %v for thresholds %v", j, counts, m.Thresholds[0][j])
			}
		}
	}
	m.Thresholds[0][0][0], m.Thresholds[0][1][0] = 0, 0
	var chol mat.Cholesky
	var root mat.TriDense
	chol.Factorize(m.sigma[0][0])
	chol.LTo(&root)
	m.drawAnswers(0, 0, &root, rand.New(rand.NewPCG(1, 2)))
	low := 0.0
	for i, a := range m.Answers[0] {
		low += float64((2-a)*(2-m.Answers[1][i])) / 40000
	}
	if want := 0.25 + math.Asin(m.Correlation(0, 0, 1))/(2*math.Pi); math.Abs(low-want) > 0.008 {
		t.Errorf("both items are low in %g of the samples, want %g", low, want)
	}
}

func TestModelScore(t *testing.T) {
	m := mustModel(t, ModelOptions{Samples: 50, Items: 4, Classes: 2, Blocks: 2, Density: 1, Seed: 3})
	swapped := make([]int, 50)
	for i, k := range m.ClassOf {
		swapped[i] = 1 - k
	}
	swapped[0] = m.ClassOf[0]
	got := m.Score(swapped, []int{1, 1, 0, 0}, func(k, a, b int) float64 {
		if k == 0 && a+b == 3 && a*b == 0 {
			return 0.4
		}
		return m.Precision(1-k, a, b)
	})
	got.Frobenius = math.Round(got.Frobenius*1e9) / 1e9
	if want := (Score{Misclustered: 1, BlockARI: 1, Support: 2.0 / 32, Frobenius: 0.1, TruePositive: 1,
		FalsePositive: 1.0 / 8}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestModelRefusesBadOptions(t *testing.T) {
	for i, spoil := range []func(*ModelOptions){
		func(o *ModelOptions) { o.Items = 0 },
		func(o *ModelOptions) { o.Blocks = 101 },
		func(o *ModelOptions) { o.Classes = 0 },
		func(o *ModelOptions) { o.Density = math.NaN() },
		func(o *ModelOptions) { o.Samples = math.MaxInt },
	} {
		opts := DefaultModelOptions()
		spoil(&opts)
		if _, err := NewModel(opts); err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}
