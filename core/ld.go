package core

import (
	"context"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/lanes"
)

// Pairs holds the LD of variant A with each later variant within the window.
type Pairs struct {
	A      geno.Site
	B      []geno.Site
	Weight []float32 // Weight[j] belongs to B[j]
	// Rho[pop][j] is the polychoric correlation of the Alt counts, not filtered
	// for noise; NaN where the pair is uninformative.
	Rho [][]float32
}

// LD is Call without the blocks: it gives out only the populations and the pairs.
func LD(ctx context.Context, src geno.Source, opts Options, out Output) (*Result, error) {
	return analyse(ctx, src, opts, out, false, &lanes.Kernels()[0])
}

func (j *job) listPairs(engine *ld.Engine, out Output, advance func(int64) error) error {
	return ld.List(engine, ld.ListOptions{
		Window: j.opts.Window, Advance: advance,
		Pairs: func(p *ld.Pairs) error { return out.Pairs((*Pairs)(p)) },
	})
}
