package polychoric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// solve returns ρ and z, or NaN for an uninformative table.
func solve(table [][]int) (rho, z float64) {
	var s Solver
	if !s.Load(slices.Concat(table...), len(table), len(table[0])) {
		return math.NaN(), math.NaN()
	}
	return s.Rho(), s.Score()
}

func TestKnownTables(t *testing.T) {
	for _, c := range []struct {
		name  string
		table [][]int
		want  float64
	}{
		// The first four have samples far from the diagonal; R's polycor agrees.
		{"three in a corner", [][]int{{129, 16, 3}, {0, 144, 8}, {0, 0, 47}}, 0.9461},
		{"skewed", [][]int{{443, 31, 3}, {0, 155, 9}, {0, 0, 20}}, 0.9547},
		{"one in a corner", [][]int{{198, 0, 0}, {2, 243, 0}, {1, 0, 60}}, 0.9790},
		{"negative", [][]int{{1, 11, 78}, {22, 147, 0}, {88, 0, 0}}, -0.9714},
		{"median split", [][]int{{40, 10}, {10, 40}}, math.Sin(2 * math.Pi * (0.4 - 0.25))},
		{"empty row and column", [][]int{{40, 0, 10}, {0, 0, 0}, {10, 0, 40}}, math.Sin(2 * math.Pi * 0.15)},
		{"independent", [][]int{{10, 20}, {30, 60}}, 0},
		{"no discordant pair", [][]int{{90, 5, 0}, {0, 4, 1}}, Limit},
		{"no concordant pair", [][]int{{90, 5}, {1, 0}}, -Limit},
	} {
		if got, _ := solve(c.table); !(math.Abs(got-c.want) < 1e-4) {
			t.Errorf("%s: ρ = %.5f, want %.4f", c.name, got, c.want)
		}
	}
}

func TestUninformative(t *testing.T) {
	for _, table := range [][][]int{{{0, 0}, {0, 0}}, {{3, 4}, {0, 0}}, {{0, 3}, {0, 4}}} {
		if rho, _ := solve(table); !math.IsNaN(rho) {
			t.Errorf("%v: ρ = %g, want none", table, rho)
		}
	}
}

func TestScoreOfTwoByTwoIsChi(t *testing.T) {
	_, z := solve([][]int{{30, 12}, {9, 49}})
	want := (30*49 - 12*9) * math.Sqrt(100.0/(42*58*39*61))
	if math.Abs(z-want) > 1e-9 {
		t.Errorf("z = %g, want %g", z, want)
	}
}

// randomTable draws an informative table of thresholded normals, some replaced
// by noise, as genotyping errors would be.
func randomTable(rng *rand.Rand, most int) [][]int {
	for {
		var cuts [2][]float64
		for side := range cuts {
			for range 1 + rng.IntN(most-1) {
				cuts[side] = append(cuts[side], 1.3*rng.NormFloat64())
			}
			slices.Sort(cuts[side])
		}
		table := make([][]int, len(cuts[0])+1)
		for i := range table {
			table[i] = make([]int, len(cuts[1])+1)
		}
		rho, n := math.Tanh(1.8*rng.NormFloat64()), int(20*math.Pow(1000, rng.Float64()))
		for range n {
			x := rng.NormFloat64()
			y := rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()
			if rng.IntN(n) < 3 {
				y = 2 * rng.NormFloat64()
			}
			i, _ := slices.BinarySearch(cuts[0], x)
			j, _ := slices.BinarySearch(cuts[1], y)
			table[i][j]++
		}
		if rho, _ := solve(table); !math.IsNaN(rho) {
			return table
		}
	}
}

func TestAgainstReference(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	tables := [][][]int{
		{{250000, 3, 1}, {2, 200000, 0}, {0, 1, 50000}}, // a far corner that underflows
		{{499000, 600}, {399, 1}},
		{{499997, 1}, {1, 1}},
	}
	for range 120 {
		if table := randomTable(rng, 5); !monotone(table) {
			tables = append(tables, table)
		}
	}
	for _, table := range tables {
		got, _ := solve(table)
		if want := reference(table); !(math.Abs(got-want) < 2e-4) {
			t.Errorf("%v: ρ = %.6f, want %.6f", table, got, want)
		}
	}
}

func monotone(table [][]int) bool {
	var s Solver
	s.Load(slices.Concat(table...), len(table), len(table[0]))
	concordant, discordant := s.orders()
	return !concordant || !discordant
}

func TestSymmetries(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		table := randomTable(rng, 7)
		transposed := make([][]int, len(table[0]))
		for _, row := range table {
			for j, c := range row {
				transposed[j] = append(transposed[j], c)
			}
		}
		reversed := slices.Clone(table)
		slices.Reverse(reversed)
		rho, z := solve(table)
		if r, s := solve(transposed); !(math.Abs(r-rho) < 1e-6 && math.Abs(s-z) < 1e-9) {
			t.Errorf("%v: ρ, z = %g, %g but %g, %g transposed", table, rho, z, r, s)
		}
		if r, s := solve(reversed); !(math.Abs(r+rho) < 1e-6 && math.Abs(s+z) < 1e-9) {
			t.Errorf("%v: ρ, z = %g, %g but %g, %g reversed", table, rho, z, r, s)
		}
	}
}

func BenchmarkSolver(b *testing.B) {
	for name, counts := range map[string][]int{
		"weak":  {150, 90, 12, 120, 130, 30, 20, 40, 15},
		"tight": {198, 0, 0, 2, 243, 0, 1, 0, 60},
	} {
		b.Run(name, func(b *testing.B) {
			var s Solver
			for b.Loop() {
				s.Load(counts, 3, 3)
				s.Rho()
			}
		})
	}
}
