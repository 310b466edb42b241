package block

import (
	"slices"

	"ldblocks/core/internal/block/community"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/work"
)

// tiles shows each stripe to its chromosome's finders, and gives it the steps that it completes.
func tiles(e *ld.Engine, opts Options, in sequence[stripe]) sequence[stripe] {
	var finders []*community.Finder
	return inTurn(in, func(s *stripe) error {
		if s.first {
			finders = nil
			for range opts.layers(e.Populations) {
				finders = append(finders, community.NewFinder(opts.Window, opts.gamma()))
			}
		}
		s.finders = finders
		for k := range finders {
			s.steps = append(s.steps, s.addToFinder(k))
		}
		return nil
	})
}

// addToFinder returns the steps that the stripe's variants complete in layer k.
func (s *stripe) addToFinder(k int) (steps []*community.Step) {
	use := community.Unused
	if !s.anyGap {
		use = community.ForCuts
	} else if k == 0 {
		use = community.ForOutput
	}
	finder := s.finders[k]
	for _, row := range s.band.Rows[k] {
		partners := community.Partners{Near: row.Weights, Sampled: row.Far.Reach(), FarNodes: row.FarNodes}
		steps = finder.Add(steps, s.pos(row.Index), partners, s.IsNode[row.Index], use)
	}
	if s.last {
		steps = finder.Finish(steps)
	}
	return steps
}

// solve runs Leiden on the tiles that each stripe completes.
func solve(e *ld.Engine, opts Options, in sequence[stripe]) sequence[stripe] {
	scratch := reuse[tile.Scratch]{make: func() *tile.Scratch { return new(tile.Scratch) }}
	return work.Map(e.Pool, pairsAhead(e.Threads), in, func(s *stripe) (int, func(*pairs.Worker)) {
		steps, cost := slices.Concat(s.steps...), max(int(s.band.Measured), stripePairs)
		if len(steps) == 0 {
			return cost, nil
		}
		chrom := e.Store.Chromosomes[s.chromosome].Name
		return cost, func(w *pairs.Worker) {
			for _, step := range steps {
				step.Solve(opts.gamma(), opts.Seed, chrom, scratch.of(w))
			}
		}
	})
}

// stitch gives the solved steps back to their finders. It must run on the goroutine of tiles.
func stitch(in sequence[stripe]) sequence[stripe] {
	return inTurn(in, func(s *stripe) error {
		s.communities = make([][]int, len(s.finders))
		for k, finder := range s.finders {
			for _, step := range s.steps[k] {
				s.communities[k] = finder.Take(s.communities[k], step)
			}
		}
		s.finders, s.steps = nil, nil
		return nil
	})
}
