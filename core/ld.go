package core

import (
	"context"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/lanes"
)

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
