package ld

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
)

// EnoughSamples of a population give nearly the blocks of any greater number.
const EnoughSamples = 5000

// Subset marks at most most samples of each population. of gives each sample's
// population. The choice depends on the seed and on the samples' IIDs, and not on
// their order or on the other populations, so that every chromosome gets the same.
func Subset(samples []geno.Sample, of []int, most int, seed uint64) []bool {
	lots, order := make([]uint64, len(samples)), make([]int, len(samples))
	for i, s := range samples {
		name := fnv.New64a()
		name.Write([]byte(s.IID))
		lots[i], order[i] = rand.NewPCG(seed, name.Sum64()).Uint64(), i
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(lots[a], lots[b]), strings.Compare(samples[a].FID, samples[b].FID), a-b)
	})
	chosen, taken := make([]bool, len(samples)), map[int]int{}
	for _, i := range order {
		taken[of[i]]++
		chosen[i] = taken[of[i]] <= most
	}
	return chosen
}

// NewLayout returns the layout in which the LD of a store is measured: of at most
// most samples of each population, or of all if most is 0. all has the population of
// each sample. A store that holds only some samples' calls has made the choice already.
func NewLayout(store *scan.Store, samples []geno.Sample, all, sizes []int, most int, seed uint64) *pairs.Layout {
	of := slices.Clone(all)
	if store.Stored != nil {
		of = of[:0]
		for _, place := range store.Stored {
			of = append(of, all[place])
		}
	} else if most > 0 {
		for i, chosen := range Subset(samples, all, most, seed) {
			if !chosen {
				of[i] = -1
			}
		}
	}
	layout := pairs.NewLayout(of, len(sizes))
	layout.StandFor(sizes)
	return layout
}

// Measured returns how many samples are measured, of populations of the given sizes.
func Measured(sizes []int, most int) (n int) {
	for _, size := range sizes {
		n += min(size, cmp.Or(most, size))
	}
	return n
}

// SubsetAdvice suggests a subset if it would save over half the work of a job that
// is not small, and otherwise returns "".
func SubsetAdvice(sizes []int, variants int64) string {
	const manyCalls = 1e8
	all, enough := Measured(sizes, 0), Measured(sizes, EnoughSamples)
	if 2*enough >= all || int64(all)*variants < manyCalls {
		return ""
	}
	return fmt.Sprintf("LD is measured in all %d samples; --max-samples %d would take %d of them, "+
		"and give nearly the same blocks much sooner", all, EnoughSamples, enough)
}
