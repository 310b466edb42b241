package block

import (
	"ldblocks/core/internal/block/community"
	"ldblocks/core/internal/block/far"
	"ldblocks/core/internal/block/reach"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
)

// A stripe that measures the whole of a window of over wideWindow variants counts double
// among those under way.
const wideWindow = 2048

func stripeCost(window int, whole bool) int {
	if whole && window > wideWindow {
		return 2
	}
	return 1
}

// pairsAhead is how many measured pairs may wait behind a tile that is being solved.
// A stripe counts as at least stripePairs.
func pairsAhead(threads int) int { return ld.StripesAhead(threads) * stripePairs }

const stripePairs = pairs.Stripe * community.MostNodes

// Memory bounds the bytes that Call needs besides the engine's workers and its Room, even if
// LD reaches across every window. It holds the genotypes of a few stripes, whatever the window.
func Memory(s ld.Shape, opts Options, threads int) int64 {
	const (
		weightBytes  = 2
		variantBytes = 300 // in a layer: its cut, tests and community
		siteBytes    = 300
		nodeBytes    = 400 // in Leiden
	)
	t, window := int64(threads), int64(s.Window)
	// A variant waits for up to five windows to be given out, but not beyond its chromosome.
	waiting := min(5*window, s.Chromosome)
	stripe := int64(reach.GrainFor(s.Samples).Stripe)
	partners := window
	if !opts.Exhaustive { // far weights are kept as sums, of twice their size
		partners = min(window, 2*int64(far.Partners(s.Window))+stripe+2*community.MostNodes)
	}

	// Stripes are in the queue, at each end of it, and in each thread's walker.
	measuring := int64(ld.StripesAhead(threads)/stripeCost(s.Window, opts.Exhaustive)) + 2
	weights := (measuring+t+int64(betweenGoroutines(threads)))*stripe*partners + int64(pairsAhead(threads))
	// Leiden's nodes live for two tiles, and as many variants may be waiting for them.
	cell := min(window, community.MostNodes)
	tileWeights := tile.Windows * cell * min(window, 2*cell)
	layer := weightBytes*(weights+3*tileWeights) + variantBytes*waiting

	// A tile at work is mirrored, and then aggregated.
	leiden := t * ((4+3)*tileWeights + nodeBytes*tile.Windows*cell)
	genotypes := (int64(loadsAhead(threads)) + measuring) * stripe * s.Genotypes()
	crossing := (waiting + window) * int64(8*s.Populations)
	return int64(opts.layers(s.Populations))*layer + leiden + genotypes + siteBytes*waiting + crossing
}
