package planes

import (
	"math/rand/v2"
	"slices"
	"testing"

	"ldblocks/core/geno"
)

func TestUnpackAgainstOneAtATime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var got, want geno.Calls
	for n := 1; n < 600; n++ {
		row := make([]byte, (n+3)/4)
		for i := range row {
			row[i] = byte(rng.Uint32())
		}
		for coding, genotypes := range [][4]int{Bed: {2, geno.Missing, 1, 0}, PGEN: {0, 1, 2, geno.Missing}} {
			want.Reset(n)
			for i := range n {
				want.Set(i, genotypes[row[i/4]>>(i%4*2)&3])
			}
			Unpack(row, n, Coding(coding), &got)
			if !slices.Equal(got.Any, want.Any) || !slices.Equal(got.Both, want.Both) {
				t.Fatalf("%d samples in coding %d give %x, want %x", n, coding, got, want)
			}
		}
	}
}
