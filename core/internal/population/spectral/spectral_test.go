package spectral

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"ldblocks/core/geno"
)

// populations draws unlinked variants for n samples in k populations, with 3%
// of the calls missing.
func populations(seed uint64, n, variants, k int) (calls []geno.Calls, truth []int) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for range n {
		truth = append(truth, rng.IntN(k))
	}
	calls, freq := make([]geno.Calls, variants), make([]float64, k)
	for j := range calls {
		calls[j].Reset(n)
		for p := range freq {
			freq[p] = 0.25 + 0.5*rng.Float64()
		}
		for i, p := range truth {
			g := 0
			for range 2 {
				if rng.Float64() < freq[p] {
					g++
				}
			}
			if rng.Float64() < 0.03 {
				g = geno.Missing
			}
			calls[j].Set(i, g)
		}
	}
	return calls, truth
}

func loader(calls []geno.Calls) func(int, *geno.Calls) error {
	return func(j int, c *geno.Calls) error { c.CopyFrom(calls[j]); return nil }
}

// unscreened is Genome with nothing left out.
func unscreened(
	ctx context.Context, n, variants int, load func(int, *geno.Calls) error, opts Options,
) (*Result, error) {
	read := func(j int, c *geno.Calls) (geno.Site, error) { return geno.Site{}, load(j, c) }
	return newGenome(n, variants, read, opts).clusterAll(ctx, opts)
}

func mustCluster(t testing.TB, n int, calls []geno.Calls, opts Options) *Result {
	t.Helper()
	res, err := unscreened(t.Context(), n, len(calls), loader(calls), opts)
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// checkAgainstSVD compares the two leading components with gonum's, after
// centring each column of a; NaN marks a missing entry.
func checkAgainstSVD(t *testing.T, res *Result, a *mat.Dense, scale func(mean float64) float64) {
	t.Helper()
	_, cols := a.Dims()
	for j := range cols {
		col := mat.Col(nil, j, a)
		mean := stat.Mean(slices.DeleteFunc(slices.Clone(col), math.IsNaN), nil)
		for i, v := range col {
			if a.Set(i, j, 0); !math.IsNaN(v) {
				a.Set(i, j, (v-mean)*scale(mean))
			}
		}
	}
	var svd mat.SVD
	var u mat.Dense
	svd.Factorize(a, mat.SVDThinU)
	svd.UTo(&u)
	for k, want := range svd.Values(nil)[:2] {
		dot := 0.0
		for i, row := range res.PCs {
			dot += row[k] * u.At(i, k)
		}
		if got := res.SingularValues[k]; math.Abs(got/want-1) > 1e-6 || math.Abs(math.Abs(dot)/want-1) > 1e-5 {
			t.Errorf("component %d: σ = %g and its length along gonum's is %g, want %g", k+1, got, dot, want)
		}
	}
}

func TestComponentsMatchDenseSVD(t *testing.T) {
	const n, variants = 131, 203
	calls, _ := populations(1, n, variants, 3)
	counts, flat := mat.NewDense(n, variants, nil), mat.NewDense(n, 3*variants, nil)
	items := make([][]byte, variants)
	for j, c := range calls {
		for i := range n {
			g := c.At(i)
			items[j] = append(items[j], byte(g))
			if g != geno.Missing {
				counts.Set(i, j, float64(g))
				flat.Set(i, 3*j+g, 1)
				continue
			}
			counts.Set(i, j, math.NaN())
			for a := range 3 {
				flat.Set(i, 3*j+a, math.NaN())
			}
		}
	}
	checkAgainstSVD(t, mustCluster(t, n, calls, Options{K: 3}), counts, func(m float64) float64 {
		return 1 / math.Sqrt(m*(1-m/2))
	})
	res, err := Ordinal(t.Context(), n, items, Options{K: 3})
	if err != nil {
		t.Fatal(err)
	}
	checkAgainstSVD(t, res, flat, func(float64) float64 { return 1 })
}

func TestChoosesKOnAnyThreads(t *testing.T) {
	for _, k := range []int{1, 2, 5} {
		calls, truth := populations(2, 1100, 1000, k)
		res := mustCluster(t, 1100, calls, Options{Seed: 7, Threads: 1})
		if ari := AdjustedRand(res.Labels, truth); res.K != k || ari != 1 || res.Stability < 0.99 {
			t.Errorf("%d populations: K = %d, ARI %g, stability %g", k, res.K, ari, res.Stability)
		}
		if again := mustCluster(t, 1100, calls, Options{Seed: 7, Threads: 3}); !reflect.DeepEqual(res, again) {
			t.Errorf("%d populations: three threads give another result", k)
		}
	}
}

func TestOnePopulationIsUnstable(t *testing.T) {
	calls, _ := populations(3, 300, 600, 1)
	if res := mustCluster(t, 300, calls, Options{K: 3}); res.Stability > 0.1 {
		t.Errorf("stability %g", res.Stability)
	}
}

func TestProjection(t *testing.T) {
	const n, fitted = 900, 192
	calls, truth := populations(4, n, 801, 3)
	g := genomeOf(n, calls, fitted)
	res, err := g.clusterAll(t.Context(), Options{K: 3, Threads: 2})
	if err != nil {
		t.Fatal(err)
	}
	if ari := AdjustedRand(res.Labels, truth); ari != 1 {
		t.Errorf("ARI %g", ari)
	}
	squares := 0.0
	for _, i := range g.fitted.samples {
		squares += res.PCs[i][0] * res.PCs[i][0]
	}
	if got, want := math.Sqrt(squares), res.SingularValues[0]; math.Abs(got/want-1) > 1e-5 {
		t.Errorf("the fitted samples project to length %g, want σ = %g", got, want)
	}
}

func TestThinningDropsProxies(t *testing.T) {
	calls, _ := populations(5, 700, 200, 1)
	for _, c := range calls[180:200] {
		var flipped geno.Calls
		flipped.CopyFrom(c)
		flipped.Flip(700)
		calls = append(calls, c, flipped)
	}
	if res := mustCluster(t, 700, calls, Options{K: 1}); res.Variants != 210 {
		t.Errorf("used %d variants, want 200 and the 10 proxies that are among every 3.75th", res.Variants)
	}
}

// Tiny inputs with repeated samples give an error, or finite results with K clusters.
func TestDegenerateInput(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 1500 {
		n, k, kinds := rng.IntN(14), rng.IntN(5), 1+rng.IntN(4)
		calls := make([]geno.Calls, rng.IntN(10))
		for j := range calls {
			calls[j].Reset(n)
			of := rng.Perm(4)
			for i := range n {
				calls[j].Set(i, of[i%kinds]-1)
			}
		}
		res, err := unscreened(t.Context(), n, len(calls), loader(calls), Options{K: k})
		if err != nil {
			if n > 0 && k <= 1 {
				t.Fatalf("%d samples, K = %d: %v", n, k, err)
			}
			continue
		}
		sum := res.Stability
		for _, row := range res.PCs {
			sum += row[0] + row[1]
		}
		for _, e := range res.Evidence {
			sum += e.Gap + e.Inertia + e.Silhouette + e.Stability
		}
		if math.IsNaN(sum) || math.IsInf(sum, 0) || res.K > kinds || slices.Max(res.Labels) != res.K-1 {
			t.Fatalf("%d samples of %d kinds, K = %d: %+v", n, kinds, k, res)
		}
	}
}

func TestCancel(t *testing.T) {
	calls, _ := populations(7, 50, 50, 2)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := unscreened(ctx, 50, 50, loader(calls), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestIndicesByHand(t *testing.T) {
	// 2 pairs agree, of 6 and 3 within clusters and 15 in all.
	if got, want := AdjustedRand([]int{0, 0, 0, 1, 1, 1}, []int{0, 0, 1, 1, 2, 2}),
		0.8/3.3; math.Abs(got-want) > 1e-12 {
		t.Errorf("ARI %g, want %g", got, want)
	}
	got := silhouette(points{1, []float64{0, 1, 4, 5}}, []int{0, 0, 1, 1}, 2)
	if want := (3.5/4.5 + 2.5/3.5) / 2; math.Abs(got-want) > 1e-12 {
		t.Errorf("silhouette %g, want %g", got, want)
	}
}

func TestMatchEqualsBruteForce(t *testing.T) {
	const n, k = 40, 5
	rng := rand.New(rand.NewPCG(10, 10))
	for range 100 {
		found, truth := make([]int, n), make([]int, n)
		for i := range n {
			found[i], truth[i] = rng.IntN(k), rng.IntN(k-1)
		}
		want := n
		for _, foundOf := range combin.Permutations(k, k) {
			errors := 0
			for i := range n {
				if foundOf[truth[i]] != found[i] {
					errors++
				}
			}
			want = min(want, errors)
		}
		if _, got := Match(found, truth); got != want {
			t.Fatalf("%d errors, want %d", got, want)
		}
	}
}

// Skipping points by their margins must still end with each at its nearest mean.
func TestLloydConverges(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	p := points{3, make([]float64, 3*500)}
	for i := range p.x {
		p.x[i] = rng.NormFloat64()
	}
	labels, _ := lloyd(p, seedCentres(p, 6, rng))
	centres, _ := means(p, labels, 6)
	for i, got := range labels {
		if want, _, _ := centres.nearest(p.at(i)); got != want {
			t.Fatalf("point %d is in cluster %d, nearest to %d", i, got, want)
		}
	}
}

func BenchmarkGenotypes(b *testing.B) {
	calls, _ := populations(9, 2500, 8000, 4)
	b.ReportAllocs()
	for b.Loop() {
		mustCluster(b, 2500, calls, Options{K: 4, Threads: 1})
	}
}
