package core

import (
	"ldblocks/core/geno"
	"ldblocks/core/internal/block"
)

// A Preview is a small sample of the LD behind the blocks, for figures.
//
// Deprecated: it serves the report page, whose needs may change. Use LD.
type Preview struct {
	Decay     []DecayBin // by ascending distance
	Stretches []Stretch  // a few, spread over the input
}

// A DecayBin averages a sample of the pairs that are From to To bases apart.
//
// Deprecated: it serves the report page, whose needs may change. Use LD.
type DecayBin struct {
	From, To int64
	// By population: the informative pairs sampled, and their mean |ρ| (NaN for none).
	Pairs   []int64
	MeanRho []float64
}

// A Stretch is a run of variants, thinned if long, with the LD of all its pairs.
// The pair of Sites i < j is at index j(j−1)/2 + i, and is NaN where it has no value.
//
// Deprecated: it serves the report page, whose needs may change. Use LD.
type Stretch struct {
	Sites  []geno.Site
	Blocks []string // the block of each site, or ""
	Weight []float32
	Rho    [][]float32 // by population
}

func newPreview(p *block.Preview) *Preview {
	if p == nil {
		return nil
	}
	return &Preview{
		Decay:     convert(p.Decay, func(b block.DecayBin) DecayBin { return DecayBin(b) }),
		Stretches: convert(p.Stretches, func(s block.Stretch) Stretch { return Stretch(s) }),
	}
}
