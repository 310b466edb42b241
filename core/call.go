package core

import (
	"context"
	"fmt"

	"ldblocks/core/geno"
	"ldblocks/core/internal/block"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/lanes"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
)

// Call finds the populations of a sample, unless they are given, and the
// haplotype blocks that they share. It reads src once, which must be sorted, and
// holds only a few windows of it in memory.
func Call(ctx context.Context, src geno.Source, opts Options, out Output) (*Result, error) {
	return analyse(ctx, src, opts, out, true, &lanes.Kernels()[0])
}

// analyse is Call, or LD if blocks is not set.
func analyse(ctx context.Context, src geno.Source, opts Options, out Output, blocks bool, kernel *lanes.Kernel) (*Result, error) {
	j, err := newJob(ctx, src.Samples(), opts)
	if err != nil {
		return nil, err
	}
	leastSamples := leastSamplesForPairs
	if blocks {
		leastSamples = leastSamplesForBlocks
	}
	store, err := j.read(src, scan.AllVariants, leastSamples)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	engine, err := j.newEngine(store, blocks, out.Pairs != nil, kernel)
	if err != nil {
		return nil, err
	}
	defer engine.Close()

	defer j.timed(PhasePairs)()
	out = out.complete()
	if err := out.Start(j.result.Populations); err != nil {
		return nil, err
	}
	advance := j.pairMeter(store, blocks && out.Pairs != nil)
	if blocks {
		if err := j.callBlocks(engine, out, advance); err != nil {
			return nil, err
		}
	}
	if out.Pairs != nil {
		if err := j.listPairs(engine, out, advance); err != nil {
			return nil, err
		}
	}
	return &j.result, nil
}

// newEngine finds the populations, and returns an engine for their LD with as
// many threads as fit in memory. What cannot fit is refused before clustering.
func (j *job) newEngine(store *scan.Store, blocks, values bool, kernel *lanes.Kernel) (*ld.Engine, error) {
	need := demand{
		Census: &store.Census, samples: len(j.kept), pops: max(len(j.knownPopulations().Sizes), j.opts.K),
		blocks: blocks, values: values, perPopulation: blocks && j.opts.PerPopulation,
	}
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
	return ld.NewEngine(store, pairs.NewLayout(pops.Of, need.pops), threads, kernel), nil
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

func (j *job) callBlocks(engine *ld.Engine, out Output, advance func(int64) error) error {
	o := &j.opts
	found, err := block.Call(engine, block.Options{
		Window: o.Window, Resolution: o.Resolution, Seed: o.Seed, PerPopulation: o.PerPopulation, Preview: o.Preview,
		Advance: advance, Warn: j.warn,
	}, block.Output{
		Variant: func(v *block.Variant) error { return out.Variant((*Variant)(v)) },
		Block: func(b *block.Block) error {
			return out.Block(&Block{Interval(b.Interval), b.Tag, b.MeanRho, b.SharesStart, b.SharesEnd})
		},
		PopulationBlock: func(pop int, b *block.Interval) error { return out.PopulationBlock(pop, (*Interval)(b)) },
	})
	if err != nil {
		return err
	}
	for c, blocks := range found.Blocks {
		j.result.Chromosomes[c].Blocks = blocks
		j.result.Counts.Blocks += blocks
	}
	j.result.Counts.VariantsInBlocks, j.result.Preview = found.VariantsInBlocks, newPreview(found.Preview)
	return nil
}
