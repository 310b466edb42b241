package leiden

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// planted returns a noisy graph whose node v belongs to group v/size. Only
// nodes within reach of each other have a weight.
func planted(rng *rand.Rand, n, size, reach int, noise float32) Graph[float32] {
	matrix := make([]float32, n*n)
	for v := range n {
		for u := max(0, v-reach); u < v; u++ {
			w := noise * rng.Float32() * float32(rng.IntN(2))
			if u/size == v/size {
				w += 0.5 * rng.Float32()
			}
			matrix[u*n+v], matrix[v*n+u] = w, w
		}
	}
	g := Dense(matrix, n)
	for v := range g {
		first := max(0, v-reach)
		g[v] = Row[float32]{first, g[v].Weights[first:min(n, v+reach+1)]}
	}
	return g
}

// thousandths returns g with integer weights.
func thousandths(g Graph[float32]) Graph[uint16] {
	scaled := make(Graph[uint16], len(g))
	for v, row := range g {
		scaled[v].First = row.First
		for _, w := range row.Weights {
			scaled[v].Weights = append(scaled[v].Weights, uint16(1000*w))
		}
	}
	return scaled
}

func potts(g Graph[float32], gamma float64, iterations int, rng *rand.Rand) []int32 {
	return Potts(thousandths(g), 1000*gamma, iterations, rng)
}

func TestRecoversPlantedGroups(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	g := planted(rng, 200, 25, 200, 0.1)
	byModularity, _ := Modularity(g, 1, 2, rng)
	for name, got := range map[string][]int32{"Potts": potts(g, 0.1, 2, rng), "modularity": byModularity} {
		for v, c := range got {
			if int(c) != v/25 {
				t.Fatalf("%s: node %d is in community %d, want %d", name, v, c, v/25)
			}
		}
	}
}

func TestModularityOfTwoTriangles(t *testing.T) {
	got, q := Modularity(Dense([]float32{
		0, 1, 1, 0, 0, 0,
		1, 0, 1, 0, 0, 0,
		1, 1, 0, 1, 0, 0,
		0, 0, 1, 0, 1, 1,
		0, 0, 0, 1, 0, 1,
		0, 0, 0, 1, 1, 0,
	}, 6), 1, 1, rand.New(rand.NewPCG(1, 1)))
	if want := 6.0/7 - 0.5; !slices.Equal(got, []int32{0, 0, 0, 1, 1, 1}) || math.Abs(q-want) > 1e-12 {
		t.Errorf("got %v with modularity %g, want the triangles with %g", got, q, want)
	}
}

func TestGraphsWithoutEdges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 4 {
		g := Dense(make([]float32, n*n), n)
		byModularity, _ := Modularity(g, 1, 1, rng)
		if byPotts := potts(g, 0.3, 1, rng); !slices.Equal(byPotts, singletons(n)) ||
			!slices.Equal(byModularity, singletons(n)) {
			t.Errorf("%d lone nodes gave %v and %v", n, byPotts, byModularity)
		}
	}
}

func TestCommunitiesAreConnected(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 2))
		g := planted(rng, 2+rng.IntN(80), 1+rng.IntN(12), 1+rng.IntN(8), rng.Float32())
		byModularity, _ := Modularity(g, 0.2+2*rng.Float64(), 1, rng)
		for _, community := range [][]int32{potts(g, 0.3*rng.Float64(), 1+rng.IntN(2), rng), byModularity} {
			if got, want := components(g, community), int(slices.Max(community))+1; got != want {
				t.Fatalf("seed %d: %d communities have %d connected parts", seed, want, got)
			}
		}
	}
}

func TestBandShortcutsChangeNothing(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 3))
		g := thousandths(planted(rng, 300+rng.IntN(100), 30+rng.IntN(30), 100+rng.IntN(200), 0.5))
		plain := level[uint16, int64]{graph: g, size: slices.Repeat([]float64{1}, len(g)), gamma: 200,
			rng: rand.New(rand.NewPCG(seed, 4))}
		want := singletons(len(g))
		plain.improve(want)
		plain.improve(want)
		if got := Potts(g, 200, 2, rand.New(rand.NewPCG(seed, 4))); !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		if newLinkTable(g, want, int(slices.Max(want))+1) == nil {
			t.Fatalf("seed %d has too many communities to use the table", seed)
		}
	}
}

// components counts the connected parts of all communities.
func components(g Graph[float32], community []int32) (count int) {
	seen := make([]bool, len(g))
	var visit func(v int)
	visit = func(v int) {
		seen[v] = true
		for i, w := range g[v].Weights {
			if u := g[v].First + i; w > 0 && !seen[u] && community[u] == community[v] {
				visit(u)
			}
		}
	}
	for v := range g {
		if !seen[v] {
			count++
			visit(v)
		}
	}
	return count
}

func BenchmarkPotts(b *testing.B) {
	g := thousandths(planted(rand.New(rand.NewPCG(1, 1)), 3000, 60, 1000, 0.2))
	for b.Loop() {
		Potts(g, 150, 1, rand.New(rand.NewPCG(1, 1)))
	}
}
