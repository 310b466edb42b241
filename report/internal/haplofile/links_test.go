package haplofile

import (
	"math"
	"strings"
	"testing"

	"ldblocks/core"
	"ldblocks/core/geno"
)

// subBlock has two haplotypes. Each word gives a sample's: 0, 1, or x for another.
func subBlock(samples string) *core.SubBlock {
	s := &core.SubBlock{Haplotypes: make([]core.Haplotype, 2), Haploid: make([]uint64, 1)}
	for h, name := range []string{"0", "1"} {
		copies := &s.Haplotypes[h].Copies
		copies.Reset(64)
		for i, word := range strings.Fields(samples) {
			if copies.Set(i, strings.Count(word, name)*2/len(word)); word == "??" {
				copies.Set(i, geno.Missing)
			}
			s.Haploid[0] |= uint64(2-len(word)) << i
		}
	}
	return s
}

func TestLinks(t *testing.T) {
	// The homozygotes show that 0 goes with 1, which resolves the double heterozygotes.
	got := Links(subBlock("00 11 01 01 0 1x ??"), subBlock("11 00 01 01 1 00 00"), 7, 2)
	for i, row := range [][]float64{{0, 5, 0}, {5, 0, 0}, {1, 0, 0}} {
		for j, chromosomes := range row {
			if math.Abs(got[i][j]-chromosomes/11) > 1e-6 {
				t.Fatalf("got %.3f", got)
			}
		}
	}
}
