package permute

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomPlanes(rng *rand.Rand, planes, bits int) [][]uint64 {
	all := make([][]uint64, planes)
	for i := range all {
		for range (bits + 63) / 64 {
			all[i] = append(all[i], rng.Uint64())
		}
	}
	return all
}

func TestApplyMatchesBitByBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		n, from := 1+rng.IntN(300), make([]int32, 1+rng.IntN(300))
		for i := range from {
			from[i] = rng.Int32N(int32(n)+1) - 1
		}
		src := randomPlanes(rng, 1+rng.IntN(Batch), n)
		dst := randomPlanes(rng, len(src), len(from))
		New(from, n).Apply(dst, src)
		for p, plane := range src {
			want := make([]uint64, len(dst[p]))
			for i, s := range from {
				if s >= 0 {
					want[i/64] |= plane[s/64] >> (s % 64) & 1 << (i % 64)
				}
			}
			if !slices.Equal(dst[p], want) {
				t.Fatalf("plane %d by %v is %x, want %x", p, from, dst[p], want)
			}
		}
	}
}

func BenchmarkApply(b *testing.B) {
	const n = 100_000
	rng := rand.New(rand.NewPCG(1, 1))
	var from []int32
	for _, s := range rng.Perm(n) {
		from = append(from, int32(s))
	}
	plan, src, dst := New(from, n), randomPlanes(rng, Batch, n), randomPlanes(rng, Batch, n)
	b.SetBytes(Batch * n / 8)
	for b.Loop() {
		plan.Apply(dst, src)
	}
}

func TestVectorTransposeMatchesThePlainOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var got block
	for i := range 64 * squares {
		got[i/squares][i%squares] = rng.Uint64()
	}
	want := got
	want.transposeEach()
	if got.transpose(); got != want {
		t.Errorf("got %x, want %x", got, want)
	}
}
