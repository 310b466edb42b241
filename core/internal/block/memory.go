package block

import (
	"ldblocks/core/internal/block/community"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
)

// A stripe whose window has over wideWindow variants counts double among those under way.
const wideWindow = 2048

func stripeCost(window int) int {
	if window > wideWindow {
		return 2
	}
	return 1
}

// pairsAhead is how many measured pairs may wait behind a tile that is being solved.
// A stripe counts as at least stripePairs.
func pairsAhead(threads int) int { return ld.StripesAhead(threads) * stripePairs }

const stripePairs = pairs.Stripe * community.MostNodes

// Memory bounds the bytes that Call needs besides the engine's sliding window, even
// if LD reaches across every window. No term grows faster than the window.
func Memory(s ld.Shape, perPopulation bool, threads int) int64 {
	const (
		weightBytes  = 2
		variantBytes = 1500 // in a layer: its cut, tests and community, for the five windows that they live
		nodeBytes    = 400  // in Leiden
	)
	t, window := int64(threads), int64(s.Window)
	layers := int64((&Options{PerPopulation: perPopulation}).layers(s.Populations))

	// Stripes are in the queue, at each end of it, and in each thread's walker.
	stripes := int64(ld.StripesAhead(threads)/stripeCost(s.Window)) + 2 + t
	weights := stripes*pairs.Stripe*window + int64(pairsAhead(threads))
	// Leiden's nodes live for two tiles, and as many variants may be waiting for them.
	cell := min(window, community.MostNodes)
	tileWeights := tile.Windows * cell * min(window, 2*cell)
	layer := weightBytes*(weights+3*tileWeights) + variantBytes*window

	// A tile at work is mirrored, and then aggregated.
	leiden := t * ((4+3)*tileWeights + nodeBytes*tile.Windows*cell)
	// A block at each end of the queue of summaries, the queue, and the preview.
	summaries := (2*window + int64(ld.StripesAhead(threads)+3)*pairs.Stripe) * s.Variant()
	crossing := 6 * window * int64(8*s.Populations)
	return layers*layer + leiden + summaries + crossing
}
