package haplofile

import (
	"maps"
	"slices"

	"ldblocks/core"
	"ldblocks/core/geno"
)

// Links returns how often a chromosome has haplotype i of one sub-block and j of
// another, for the first rows of each; index rows stands for all the others.
//
// The files hold copies and not phase. So where a sample has two different
// haplotypes on both sides, expectation-maximisation shares it between the two ways
// of joining them. Samples that are missing on either side are left out.
func Links(a, b *core.SubBlock, samples, rows int) [][]float64 {
	const rounds = 100
	counts, total := map[[4]int]float64{}, 0.0
	for i := range samples {
		left, okLeft := pairOf(a, i, rows)
		right, okRight := pairOf(b, i, rows)
		if okLeft && okRight {
			chromosomes := float64(2 - a.Haploid[i/64]&b.Haploid[i/64]>>(i%64)&1)
			counts[[4]int{left[0], left[1], right[0], right[1]}] += chromosomes
			total += chromosomes
		}
	}
	// In order, so that the sums round alike every time.
	kinds := slices.SortedFunc(maps.Keys(counts), func(x, y [4]int) int { return slices.Compare(x[:], y[:]) })
	links := square(rows + 1)
	for range rounds {
		next := square(rows + 1)
		for _, k := range kinds {
			straight, crossed := links[k[0]][k[2]]*links[k[1]][k[3]], links[k[0]][k[3]]*links[k[1]][k[2]]
			share, each := 0.5, counts[k]/2/total
			if straight+crossed > 0 {
				share = straight / (straight + crossed)
			}
			next[k[0]][k[2]] += each * share
			next[k[1]][k[3]] += each * share
			next[k[0]][k[3]] += each * (1 - share)
			next[k[1]][k[2]] += each * (1 - share)
		}
		links = next
	}
	return links
}

// pairOf returns a sample's two haplotypes, unless they are in doubt.
func pairOf(s *core.SubBlock, sample, rows int) (pair [2]int, ok bool) {
	pair, n := [2]int{rows, rows}, 0
	for h := range min(len(s.Haplotypes), rows) {
		copies := s.Haplotypes[h].Copies.At(sample)
		if copies == geno.Missing || n+copies > 2 {
			return pair, false
		}
		for range copies {
			pair[n], n = h, n+1
		}
	}
	return pair, true
}

func square(n int) [][]float64 { return slices.Collect(slices.Chunk(make([]float64, n*n), n)) }
