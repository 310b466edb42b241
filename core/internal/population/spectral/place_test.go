package spectral

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"ldblocks/core/geno"
)

func genomeOf(n int, calls []geno.Calls, fitted int) *genome {
	read := func(j int, c *geno.Calls) (geno.Site, error) { return geno.Site{}, loader(calls)(j, c) }
	return &genome{samples: n, variants: len(calls), read: read, fitted: newSubset(n, fitted, 0), threads: 2}
}

func TestPanelHoldsTheCallsOfItsSubset(t *testing.T) {
	for _, n := range []int{70, 129, 200, 1000} {
		calls, _ := populations(11, n, 63, 2)
		g := genomeOf(n, calls, 128)
		p, err := g.load(t.Context(), nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		drawn := slices.Compact(slices.Sorted(slices.Values(g.fitted.samples)))
		if len(drawn) != min(n, 128) || slices.Max(drawn) >= n {
			t.Fatalf("of %d samples, drew %v", n, drawn)
		}
		for row, i := range g.fitted.samples {
			held := p.genotypes(row)
			for j, c := range calls {
				if held.At(j) != c.At(i) {
					t.Fatalf("%d samples: variant %d of sample %d is %d, want %d", n, j, i, held.At(j), c.At(i))
				}
			}
		}
	}
}

// The plain twin is gonum's least squares on the rows of the called variants.
func TestProjectionAndLeastSquaresMatchDenseAlgebra(t *testing.T) {
	const n, m, d = 150, 301, 3
	calls, _ := populations(12, n, m, 4)
	for j := range 200 {
		calls[j].Set(77, geno.Missing)
	}
	g := genomeOf(n, calls, 128)
	p, err := g.load(t.Context(), nil, nil)
	must(t, err)
	c, err := p.start(Options{}).leading(t.Context(), d, d)
	must(t, err)
	must(t, p.findLoadings(t.Context(), c, d, 1))
	all, _, err := g.project(t.Context(), p, c.v)
	must(t, err)
	must(t, g.leastSquares(t.Context(), all, []int{77}, p, c.v))

	for i := range n {
		a, v := mat.NewVecDense(m, nil), mat.NewDense(m, d, nil)
		for j := range m {
			if call := calls[j].At(i); call != geno.Missing {
				a.SetVec(j, p.quads[j/4].values[j%4][[...]int{0, 1, 3}[call]])
				v.SetRow(j, []float64{c.v[0][j], c.v[1][j], c.v[2][j]})
			}
		}
		var want mat.VecDense
		tolerance := 1e-5
		if want.MulVec(v.T(), a); i == 77 {
			must(t, want.SolveVec(v, a))
			tolerance = 0.01 * want.Norm(2) // for the ridge
		}
		for k, got := range all.at(i) {
			if math.Abs(got-want.AtVec(k)) > tolerance {
				t.Errorf("sample %d, component %d: %g, want %g", i, k+1, got, want.AtVec(k))
			}
		}
	}
}

func TestMemoryBoundsWhatIsLive(t *testing.T) {
	const n, m = 9000, 300
	calls, _ := populations(13, n, m, 2)
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before, most := live(), int64(0)
	_, err := unscreened(t.Context(), n, m, func(j int, c *geno.Calls) error {
		if j == m-1 { // at the end of each pass
			most = max(most, live()-before)
		}
		return loader(calls)(j, c)
	}, Options{K: 2})
	if must(t, err); most < n*m/5 || most > Memory(n, m) {
		t.Errorf("%d bytes were live, and the bound is %d", most, Memory(n, m))
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
