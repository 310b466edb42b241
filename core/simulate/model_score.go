package simulate

import (
	"math"
	"slices"

	"ldblocks/core/internal/population/spectral"
)

// A Score holds the paper's measures of how far an estimate is from a Model.
type Score struct {
	Misclustered int     // Err(Ẑ): samples, under the best pairing of classes
	WrongBlocks  bool    // Err(L̂): the number of blocks is not the true one
	BlockARI     float64 // adjusted Rand index of the blocks
	// Support is Err₀, the share of precision entries of the wrong sign (−, 0 or
	// +), and Frobenius is Err_F, the root mean square error of all entries.
	Support, Frobenius float64
	// The shares of the true edges, and of the other pairs, that are estimated
	// to be edges.
	TruePositive, FalsePositive float64
}

// Score rates an estimate: the class of each sample and the block of each item,
// both from 0, and the entries of each class's precision matrix. A true class
// left without a partner is compared with the first class found. As in the
// authors' scripts, a true entry below 0.01 counts as zero in the support.
func (m *Model) Score(classOf, blockOf []int, precision func(class, a, b int) float64) Score {
	s := Score{
		WrongBlocks: slices.Max(blockOf) != slices.Max(m.BlockOf),
		BlockARI:    spectral.AdjustedRand(blockOf, m.BlockOf),
	}
	var partner []int
	partner, s.Misclustered = spectral.Match(classOf, m.ClassOf)
	var edges, others float64
	for k := range m.omega {
		class := 0
		if k < len(partner) && partner[k] <= slices.Max(classOf) {
			class = partner[k]
		}
		for a := range m.BlockOf {
			for b := range m.BlockOf {
				got, want := precision(class, a, b), m.Precision(k, a, b)
				s.Frobenius += (got - want) * (got - want)
				if math.Abs(want) < 0.01 {
					want = 0
				}
				if got > 0 != (want > 0) || got < 0 != (want < 0) {
					s.Support++
				}
				pairs, found := &others, &s.FalsePositive
				if want != 0 {
					pairs, found = &edges, &s.TruePositive
				}
				if a < b {
					if *pairs++; got != 0 {
						*found++
					}
				}
			}
		}
	}
	entries := float64(len(m.omega) * len(m.BlockOf) * len(m.BlockOf))
	s.Support, s.Frobenius = s.Support/entries, math.Sqrt(s.Frobenius/entries)
	s.TruePositive, s.FalsePositive = s.TruePositive/max(edges, 1), s.FalsePositive/max(others, 1)
	return s
}
