package core

import (
	"fmt"

	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
)

// newEngine finds the populations, and returns an engine for their LD with as
// many threads as fit in memory. What cannot fit is refused before clustering.
func (j *job) newEngine(store *scan.Store, need demand) (*ld.Engine, error) {
	need.Census, need.samples = &store.Census, len(j.kept)
	need.pops = max(len(j.knownPopulations().Sizes), j.opts.K)
	if _, err := j.threads(need); err != nil {
		return nil, err
	}
	if err := j.findPopulations(store); err != nil {
		return nil, err
	}
	pops := j.result.Populations
	need.pops = len(pops.Sizes)
	threads, err := j.threads(need)
	if err != nil {
		return nil, err
	}
	return ld.NewEngine(store, pairs.NewLayout(pops.Of, need.pops), threads, j.kernel), nil
}

// pairMeter returns the function by which one pass over the pairs, or two, report
// their progress.
func (j *job) pairMeter(store *scan.Store, twice bool) func(pairs int64) error {
	done, total := int64(0), store.Census.Pairs
	j.result.Counts.Pairs = total
	if total == 0 && store.VariantsKept > 0 {
		j.warn(fmt.Sprintf("no two of the %d variants kept lie within --window (%d bases) of each other, "+
			"so there are no pairs; raise it, with a unit as in 500kb", store.VariantsKept, j.opts.Window))
	}
	if twice {
		total *= 2
	}
	return func(pairs int64) error {
		done += pairs
		return j.progress(PhasePairs, done, total)
	}
}
