package core

import (
	"context"

	"ldblocks/core/geno"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/ld/lanes"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
)

const (
	leastSamplesForPairs  = 2
	leastSamplesForBlocks = 4 // since |z| ≤ √n, no pair of fewer has a weight
)

// Call finds the populations of a sample, unless they are given, and the
// haplotype blocks that they share. It reads src once, which must be sorted, and
// holds only a few windows of it in memory.
func Call(ctx context.Context, src geno.Source, opts Options, out Output) (*Result, error) {
	return analyse(ctx, src, opts, out, true, &lanes.Kernels()[0])
}

// LD is Call without the blocks: it gives out only the populations and the pairs.
func LD(ctx context.Context, src geno.Source, opts Options, out Output) (*Result, error) {
	return analyse(ctx, src, opts, out, false, &lanes.Kernels()[0])
}

// A pairing is a job that has its populations, and goes through its store.
type pairing struct {
	*job
	out     Output
	store   *store
	layout  *pairs.Layout
	threads int
	pool    *queue.Pool[*worker]
	// done and total count pairs, over all passes.
	done, total int64
}

// A worker is the storage of one thread.
type worker struct {
	*pairs.Worker
	scratch tile.Scratch
}

func analyse(ctx context.Context, src geno.Source, opts Options, out Output, blocks bool, kernel *lanes.Kernel) (*Result, error) {
	j, err := newJob(ctx, src, opts)
	if err != nil {
		return nil, err
	}
	leastSamples := leastSamplesForPairs
	if blocks {
		leastSamples = leastSamplesForBlocks
	}
	s, err := j.load(src, true, leastSamples)
	if err != nil {
		return nil, err
	}
	defer s.file.Close()

	// Refuse what cannot fit before clustering, and count the threads after it.
	need := demand{&s.census, len(j.samples), max(len(j.knownPopulations().Sizes), opts.K), blocks, out.Pairs != nil, blocks && opts.PerPopulation}
	if _, err := j.threads(need); err != nil {
		return nil, err
	}
	if err := j.findPopulations(s); err != nil {
		return nil, err
	}
	pops := j.result.Populations
	need.pops = len(pops.Sizes)
	p := &pairing{job: j, out: out.complete(), store: s, layout: pairs.NewLayout(pops.Of, need.pops)}
	if p.threads, err = j.threads(need); err != nil {
		return nil, err
	}
	p.pool = queue.NewPool(p.threads, func() *worker { return &worker{Worker: p.layout.NewWorker(kernel)} })
	defer p.pool.Wait()

	var passes []func() error
	if blocks {
		passes = append(passes, p.callBlocks)
	}
	if need.values {
		passes = append(passes, p.listPairs)
	}
	if err := p.run(passes); err != nil {
		return nil, err
	}
	return &j.result, nil
}

func (p *pairing) run(passes []func() error) error {
	defer p.timed(PhasePairs)()
	counts := &p.result.Counts
	counts.Pairs = p.store.census.pairs
	p.total = counts.Pairs * int64(len(passes))
	if counts.Pairs == 0 && counts.VariantsKept > 0 {
		p.warn("no two of the %d variants kept lie within --window (%d bases) of each other, so there are no pairs; "+
			"raise it, with a unit as in 500kb", counts.VariantsKept, p.opts.Window)
	}
	if err := p.out.Start(p.result.Populations); err != nil {
		return err
	}
	for _, pass := range passes {
		if err := pass(); err != nil {
			return err
		}
	}
	return nil
}

// advance counts the pairs of some spans as done.
func (p *pairing) advance(spans []pairs.Span) error {
	for _, s := range spans {
		p.done += int64(s.To - s.From)
	}
	return p.progress(PhasePairs, p.done, p.total)
}
