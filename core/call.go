package core

import (
	"context"

	"ldblocks/core/geno"
	"ldblocks/core/internal/block"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/scale"
	"ldblocks/core/internal/scan"
)

// Call finds the populations of a sample, unless they are given, and the
// haplotype blocks that they share. It stores src in Options.TempDir, and holds
// only a few windows of it in memory.
func Call(ctx context.Context, src geno.Source, opts Options, out Output) (*Result, error) {
	j, err := newJob(ctx, src.Samples(), opts)
	if err != nil {
		return nil, err
	}
	return j.call(src, out.complete())
}

func (j *job) call(src geno.Source, out Output) (*Result, error) {
	store, err := j.read(src, scan.AllVariants, leastSamplesForBlocks)
	if err != nil {
		return nil, err
	}
	defer store.Close()

	need := demand{blocks: true, values: out.Pairs != nil}
	engine, err := j.newEngine(store, need) // which finds the populations
	if err != nil {
		return nil, err
	}
	engine, err = j.atChosenScale(engine, need)
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	if err := j.warnOfPruning(engine); err != nil {
		return nil, err
	}
	if err := out.Start(j.result.Populations); err != nil {
		return nil, err
	}

	defer j.timed(PhasePairs)()
	advance := j.pairMeter(store, need.values)
	if err := j.callBlocks(engine, out, advance); err != nil {
		return nil, err
	}
	if need.values {
		if err := j.listPairs(engine, out, advance); err != nil {
			return nil, err
		}
	}
	return &j.result, nil
}

func (j *job) callBlocks(engine *ld.Engine, out Output, advance func(int64) error) error {
	o := &j.opts
	var reaching int64 // variants in blocks that the window may have cut
	found, err := block.Call(engine, block.Options{
		Window: o.Window, Resolution: o.Resolution, Seed: o.Seed, PerPopulation: o.PerPopulation, Preview: o.Preview,
		Exhaustive: o.Exhaustive,
		Advance:    advance,
	}, block.Output{
		Variant: func(v *block.Variant) error { return out.Variant((*Variant)(v)) },
		Block: func(b *block.Block) error {
			if scale.Reaches(b.Last-b.First, o.Window) {
				reaching += int64(b.Variants)
			}
			return out.Block(&Block{Interval(b.Interval), b.Tag, b.MeanRho, b.SharesStart, b.SharesEnd, b.MeanR2})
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
	j.result.Counts.VariantsInBlocks, j.result.Counts.PairsMeasured = found.VariantsInBlocks, found.PairsMeasured
	j.result.Preview = newPreview(found.Preview)
	return j.warnOfCutBlocks(engine, reaching)
}
