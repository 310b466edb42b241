package scan

import (
	"ldblocks/core/geno"
	"ldblocks/core/internal/permute"
)

// A subset cuts variants down to the kept samples.
type subset struct {
	mask     []uint64
	plan     *permute.Plan
	variants []geno.Variant
}

func newSubset(kept []int32, n int) *subset {
	s := &subset{make([]uint64, geno.Words(n)), permute.New(kept, n), make([]geno.Variant, permute.Batch/2)}
	for _, i := range kept {
		s.mask[i/64] |= 1 << (i % 64)
	}
	for i := range s.variants {
		s.variants[i].Calls.Reset(len(kept))
	}
	return s
}

func (s *subset) apply(batch []geno.Variant) []geno.Variant {
	var src, dst [][]uint64
	for i, v := range batch {
		cut := &s.variants[i]
		cut.Site, cut.Notes = v.Site, v.Notes
		src, dst = append(src, v.Calls.Any, v.Calls.Both), append(dst, cut.Calls.Any, cut.Calls.Both)
	}
	s.plan.Apply(dst, src)
	return s.variants[:len(batch)]
}
