package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"ldblocks/core/internal/ld/polychoric"
)

func TestCountMatchesBitByBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, words := range []int{1, 2, 3, 4, 7, 15, 16, 31, 33, 124, 127, 128, 250} {
		for _, full := range []bool{false, true} {
			planes := make([]uint64, (3+Width)*words)
			for i := range planes {
				if planes[i] = rng.Uint64(); full {
					planes[i] = math.MaxUint64
				}
			}
			g := Group{}.Resize(words)
			g.Set(slices.Collect(slices.Chunk(planes[3*words:], words)))
			var want [3]Ints
			for l := range Width {
				plane := planes[(3+l)*words:][:words]
				for r := range want {
					for s := range 64 * words {
						want[r][l] += int32(planes[r*words+s/64] & plane[s/64] >> (s % 64) & 1)
					}
				}
			}
			for _, k := range Kernels() {
				tables := make([]Tables, 4)
				k.Count(tables[:3], 4, planes, g)
				for r := range want {
					if tables[r] != (Tables{Count: [9]Ints{4: want[r]}}) || tables[3] != (Tables{}) {
						t.Fatalf("%s, %d words: row %d has %v, want %v alone", k.Name, words, r, tables[r].Count,
							want[r])
					}
				}
			}
		}
	}
}

// A table counts the samples by genotype: 3 × first + second.
type table [9]int

// randomTable draws the expected genotypes of four haplotypes, of which some may
// be rare or absent, with inbreeding and a few errors.
func randomTable(rng *rand.Rand) (t table) {
	var haplotype [4]float64
	total := 0.0
	for h := range haplotype {
		haplotype[h] = math.Pow(rng.Float64(), float64(1+3*rng.IntN(3)))
		total += haplotype[h]
	}
	n, inbred := 5*math.Pow(100_000, rng.Float64()*rng.Float64()), []float64{0, 0, 0.99}[rng.IntN(3)]
	for g, p := range haplotype {
		for h, q := range haplotype {
			share := (1 - inbred) * p * q / (total * total)
			if g == h {
				share += inbred * p / total
			}
			mean := n * share
			t[3*(g/2+h/2)+g%2+h%2] += max(0, int(mean+math.Sqrt(mean)*rng.NormFloat64()+0.5))
		}
	}
	t[rng.IntN(9)] += rng.IntN(2)
	return t
}

// A batch is Width tables with their margins.
type batch struct {
	a, b Margins
	Tables
}

func newBatches(tables []table) []batch {
	batches := make([]batch, (len(tables)+Width-1)/Width)
	for i, t := range tables {
		in, l := &batches[i/Width], i%Width
		for cell, count := range t {
			for p := 2 - cell/3; p < Planes; p++ {
				for q := 2 - cell%3; q < Planes; q++ {
					in.Count[Planes*p+q][l] += int32(count)
				}
			}
		}
		for p := range Planes {
			in.a.Count[p][l], in.b.Count[p][l] = in.Count[Planes*p+Called][l], in.Count[Planes*Called+p][l]
		}
	}
	return batches
}

func solveAll(s *Solver, batches []batch) {
	for i := range batches {
		in := &batches[i]
		s.Kernel.Margins(&in.a)
		s.Kernel.Margins(&in.b)
		s.Kernel.Screen(&in.a, &in.b, &in.Tables)
		s.Add(&in.a, &in.b, &in.Tables, math.MaxUint16, true)
		if i%32 == 31 {
			s.Flush()
		}
	}
	s.Flush()
}

func testTables(n int) []table {
	rng := rand.New(rand.NewPCG(2, 2))
	tables := []table{
		{}, {5}, {3, 4, 5}, {1, 0, 0, 0, 1},
		{129, 16, 3, 0, 144, 8, 0, 0, 47}, {443, 31, 3, 0, 155, 9, 0, 0, 20},
		{198, 0, 0, 2, 243, 0, 1, 0, 60}, {1, 11, 78, 22, 147, 0, 88, 0, 0},
		{250000, 3, 1, 2, 200000, 0, 0, 1, 50000}, {MaxSamples - 3, 1, 0, 1, 1},
	}
	for len(tables) < n {
		tables = append(tables, randomTable(rng))
	}
	return tables
}

func TestMatchesCarefulSolver(t *testing.T) {
	tables := testTables(100_000)
	batches := newBatches(tables)
	s := Solver{Kernel: &Kernels()[0]}
	solveAll(&s, batches)
	var careful polychoric.Solver
	worst := 0.0
	for i, cells := range tables {
		got, l := &batches[i/Width], i%Width
		var n, rho, z, signal float64
		if careful.Load(cells[:], 3, 3) {
			n, rho, z = float64(careful.N()), careful.Rho(), math.Abs(careful.Score())
		}
		if z > 1.96 {
			signal = n * math.Abs(rho)
		}
		miss := math.Abs(float64(got.Rho[l]) - rho)
		worst = max(worst, miss)
		if float64(got.N[l]) != n || !(miss < 5e-4) {
			t.Errorf("%v: n = %g and ρ = %.6f, want %g and %.6f", cells, got.N[l], got.Rho[l], n, rho)
		}
		if !(math.Abs(float64(got.Signal[l])-signal) <= 5e-4*n) && math.Abs(z-1.96) > 1e-3 {
			t.Errorf("%v: signal %g, want %g at z = %g", cells, got.Signal[l], signal, z)
		}
		r2, floor := pearsonR2(cells), max(0.05, 10/n)
		if math.Abs(r2-floor) < 1e-4 {
			continue
		} else if !(r2 > floor) {
			r2 = 0
		}
		if math.Abs(float64(got.R2[l])/R2Unit-r2) > 0.01 {
			t.Errorf("%v: r² = %g, want %g", cells, float64(got.R2[l])/R2Unit, r2)
		}
	}
	t.Logf("worst error %.1e; %.2f steps a table; %d of %d to the careful solver", worst,
		float64(s.Steps)/float64(s.Tables), s.Careful, s.Tables)
	if s.Careful > s.Tables/10 {
		t.Errorf("the kernel solved only %d of %d tables itself", s.Tables-s.Careful, s.Tables)
	}
}

func pearsonR2(t table) float64 {
	var n, x, y, xx, yy, xy float64
	for cell, count := range t {
		c, a, b := float64(count), float64(cell/3), float64(cell%3)
		n, x, y, xx, yy, xy = n+c, x+c*a, y+c*b, xx+c*a*a, yy+c*b*b, xy+c*a*b
	}
	return math.Pow(n*xy-x*y, 2) / ((n*xx - x*x) * (n*yy - y*y))
}

func TestKernelsAgreeExactly(t *testing.T) {
	tables, kernels := testTables(20_000), Kernels()
	want := newBatches(tables)
	solveAll(&Solver{Kernel: &kernels[len(kernels)-1]}, want)
	for _, k := range kernels {
		// Without the first table, every other has a new lane and new neighbours.
		got := newBatches(tables[1:])
		solveAll(&Solver{Kernel: &k}, got)
		for i := 1; i < len(tables); i++ {
			g, l, w, m := &got[(i-1)/Width], (i-1)%Width, &want[i/Width], i%Width
			if g.N[l] != w.N[m] || g.Rho[l] != w.Rho[m] || g.Signal[l] != w.Signal[m] || g.R2[l] != w.R2[m] {
				t.Fatalf("%s: %v has ρ = %v and signal %v, but %v and %v in Go", k.Name, tables[i], g.Rho[l],
					g.Signal[l], w.Rho[m], w.Signal[m])
			}
		}
	}
}

// BenchmarkKernels reports each stage in nanoseconds a table.
func BenchmarkKernels(b *testing.B) {
	const words, rows = 10, 64 // 640 samples
	batches, tables := newBatches(testTables(Width*rows)), make([]Tables, rows)
	planes, g := make([]uint64, words*rows), Group{}.Resize(words)
	for _, k := range Kernels() {
		s := Solver{Kernel: &k}
		counter, variants := Counter{Kernel: &k}, slices.Repeat([]Variant{{planes[:words], planes[:words]}}, rows)
		counter.SetRows(variants)
		solveAll(&s, batches)
		each := func(f func(*batch)) func() {
			return func() {
				for i := range batches {
					f(&batches[i])
				}
			}
		}
		for _, stage := range []struct {
			name string
			run  func()
		}{
			{"count", func() {
				for cell := range 4 {
					k.Count(tables, cell, planes, g)
				}
			}},
			{"complete", func() { counter.Count(tables, 0, variants[:Width], true) }},
			{"margins", each(func(in *batch) { k.Margins(&in.a) })},
			{"screen", each(func(in *batch) { k.Screen(&in.a, &in.b, &in.Tables) })},
			{"step", each(func(*batch) { k.step(&s.work[0]) })},
		} {
			b.Run(k.Name+"/"+stage.name, func(b *testing.B) {
				for b.Loop() {
					stage.run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*Width*rows), "ns/table")
			})
		}
	}
}
