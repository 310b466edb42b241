package core

import (
	"context"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/scan"
)

// Pairs holds the LD of variant A with each later variant within the window.
type Pairs struct {
	A      geno.Site
	B      []geno.Site
	Weight []float32 // Weight[j] belongs to B[j]
	// Rho[pop][j] is the polychoric correlation of the Alt counts, not filtered
	// for noise; NaN where the pair is uninformative.
	Rho [][]float32
	// R is Pearson's r of the Alt counts and DPrime is |D′|, both laid out as Rho
	// and over the samples called at both variants. They are nil unless chosen.
	R, DPrime [][]float32
	// Index numbers A among the variants kept, from 0, and Index+After[j] numbers B[j].
	Index int64
	After []int32
}

// PairOptions choose the pairs and the measures that Output.Pairs receives. The
// zero value gives the weight and ρ of every pair.
type PairOptions struct {
	NoRho     bool    // leaves Weight and Rho nil, which saves most of the work
	R, DPrime bool    // are refused for polyploids, as are MinR2 and Matrix
	MinR2     float64 // keeps only the pairs whose r² reaches it in some population
	// Overview, if not nil, suits the pairs to a picture.
	Overview *Overview
	// Matrix, if not nil, receives from LD the matrix of each population in turn,
	// in place of any pairs and whatever the Window. It must not keep it.
	Matrix func(*Matrix) error
}

type (
	// An Overview thins the pairs, and compares one variant with all.
	Overview = ld.Overview
	// A Matrix holds one population's r of every two variants. It is positive semidefinite.
	Matrix = ld.Matrix
)

// LD is Call without the blocks: it gives out only the populations and the pairs.
func LD(ctx context.Context, src geno.Source, opts Options, out Output) (*Result, error) {
	j, err := newJob(ctx, src.Samples(), opts)
	if err != nil {
		return nil, err
	}
	store, err := j.read(src, scan.AllVariants, leastSamplesForPairs)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	measures := ld.Measures(opts.Pairs)
	if err := measures.Check(store); err != nil {
		return nil, err
	}
	engine, err := j.newEngine(store, demand{values: out.Pairs != nil || measures.Matrix != nil})
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	if err := out.complete().Start(j.result.Populations); err != nil {
		return nil, err
	}

	defer j.timed(PhasePairs)()
	if measures.Matrix != nil {
		j.result.Counts.Pairs = measures.Pairs(store)
		progress := func(done, total int64) error { return j.progress(PhasePairs, done, total) }
		err = ld.Matrices(engine, j.result.Populations.Of, measures.Matrix, progress)
	} else if advance := j.pairMeter(store, false); out.Pairs != nil {
		err = j.listPairs(engine, out, advance)
	}
	if err != nil {
		return nil, err
	}
	return &j.result, nil
}

func (j *job) listPairs(engine *ld.Engine, out Output, advance func(int64) error) error {
	return ld.List(engine, ld.ListOptions{
		Window: j.opts.Window, Measures: ld.Measures(j.opts.Pairs), Advance: advance,
		Pairs: func(p *ld.Pairs) error { return out.Pairs((*Pairs)(p)) },
	})
}
