package spectral

// Reading a biobank's variants takes as long as the arithmetic on them, so it too is shared
// among the threads.

import (
	"cmp"
	"context"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/screen"
	"ldblocks/core/work"
)

const (
	// mostReaders bounds the threads that read at once, as each holds some variants of all the samples.
	mostReaders = 8
	// A job of load reads so many variants: enough to outweigh handing it over.
	runOfCandidates = 64
)

// A genome is the genotypes that are offered for clustering.
type genome struct {
	samples, variants int
	read              func(j int, c *geno.Calls) (geno.Site, error)
	fitted            *subset
	threads           int
	quadCalls         [mostReaders][4]geno.Calls // by reader: room for codesOfAll
}

func newGenome(samples, variants int, read func(int, *geno.Calls) (geno.Site, error), opts Options) *genome {
	return &genome{
		samples: samples, variants: variants, read: read, threads: max(opts.Threads, 1),
		fitted: newSubset(samples, maxFitted, opts.Seed),
	}
}

// A candidate is a variant in the fitted samples, with what can be known of it alone.
type candidate struct {
	screen.Variant
	calls   geno.Calls
	values  [4]float64
	squares float64 // 0 if it does not vary, or is left out
	sketch  sketch
	spared  bool
}

// load reads the fitted samples, and thins the variants outside some stretches.
// The rows that are set aside get missing calls, which are zeros of the matrix.
func (g *genome) load(ctx context.Context, without []screen.Stretch, aside []screen.Aside) (*panel, error) {
	l := newLoader(g, aside)
	readers := min(g.threads, mostReaders)
	pool := work.NewPool(readers, func() *geno.Calls { return new(geno.Calls) })
	defer pool.Wait()
	ahead := 2 * readers
	jobs := work.NewQueue(pool, ahead)
	room := make([][runOfCandidates]candidate, ahead) // by job, in turn
	for first := 0; first < g.variants; first += runOfCandidates {
		run := room[first/runOfCandidates%ahead][:min(runOfCandidates, g.variants-first)]
		var failed error
		read := func(all *geno.Calls) { failed = g.readCandidates(run, first, all, without, l.blank) }
		offer := func() error {
			if failed != nil {
				return failed
			}
			for i := range run {
				if run[i].squares > 0 {
					l.offer(&run[i])
				}
			}
			return ctx.Err()
		}
		if err := jobs.Add(1, read, offer); err != nil {
			return nil, err
		}
	}
	if err := jobs.Drain(); err != nil {
		return nil, err
	}
	return l.finish(), nil
}

// readCandidates fills in a run from variant number first on. all is room for the calls of one.
func (g *genome) readCandidates(
	run []candidate, first int, all *geno.Calls, without []screen.Stretch, blank geno.Calls,
) error {
	rows := len(g.fitted.samples)
	for i := range run {
		c, j := &run[i], first+i
		site, err := g.read(j, all)
		if err != nil {
			return err
		}
		c.squares = 0
		if screen.Held(without, site.Chrom, site.Pos) {
			continue
		}
		c.Variant = screen.Variant{Chrom: site.Chrom, Pos: site.Pos, Index: j}
		g.fitted.gather(&c.calls, *all, blank.Both)
		c.values, c.squares = standardise(c.calls, rows)
		c.sketch = newSketch(c.calls, rows)
		c.spared = spared(j, g.variants)
	}
	return nil
}

// readEach runs n tasks on some threads, each as one of the readers. It returns an error of theirs.
func readEach(ctx context.Context, threads, n int, task func(reader, i int) error) error {
	var failed [mostReaders]error
	err := work.For(ctx, min(threads, mostReaders), n, func(reader, i int) {
		if failed[reader] == nil {
			failed[reader] = task(reader, i)
		}
	})
	return cmp.Or(cmp.Or(failed[:]...), err)
}

// codesOfAll has a reader store the codes of all the samples in one of a panel's quads.
// Those of the samples that the panel leaves out may be missing.
func (g *genome) codesOfAll(reader int, p *panel, quad int, codes []byte) error {
	if g.samples == p.rows {
		copy(codes, p.columns[quad].codes)
		return nil
	}
	variants := p.variants[4*quad : min(4*quad+4, len(p.variants))]
	calls := g.quadCalls[reader][:len(variants)]
	for slot, v := range variants {
		if _, err := g.read(v.Index, &calls[slot]); err != nil {
			return err
		}
	}
	pack(codes, calls)
	return nil
}
