// Package haplotype cuts blocks into sub-blocks that have few haplotypes.
//
// A block runs from one hotspot to the next, which is too far for most
// chromosomes to share a common haplotype. A sub-block is a stretch of it in which
// the common haplotypes cover a given share. Adding a variant can only split
// haplotypes, so that share only falls as a stretch grows, and growing each as far
// as it goes from the left gives the fewest.
//
// Package match stores the run's variants, package phase finds the haplotypes of a
// stretch, and package tag chooses tag variants from the same store.
package haplotype

import (
	"context"
	"fmt"
	"sync"

	"ldblocks/core/geno"
	"ldblocks/core/internal/haplotype/match"
	"ldblocks/core/internal/haplotype/phase"
)

// Options say what a sub-block is.
type Options struct {
	// Coverage is the share of the chromosomes that common haplotypes must have.
	Coverage float64
	// MinFrequency is the least frequency of a common haplotype in the whole
	// sample. It needs five copies too.
	MinFrequency float64
}

// check reports an option that is out of range.
func (o Options) check() error {
	if !(o.Coverage > 0 && o.Coverage <= 1) {
		return fmt.Errorf("the coverage must be above 0 and at most 1, not %g", o.Coverage)
	} else if !(o.MinFrequency >= 0 && o.MinFrequency <= 0.5) {
		return fmt.Errorf("the least frequency of a haplotype must be from 0 to 0.5, not %g", o.MinFrequency)
	}
	return nil
}

// A SubBlock is consecutive variants of a block, and their common haplotypes.
type SubBlock struct {
	Block    string
	Variants []geno.Site
	// Haplotypes come commonest first. They fall short of the coverage only where
	// the variants of one position already do, and may then be none.
	Haplotypes []phase.Haplotype
	// Haploid marks the samples that have one chromosome, as a plane of geno.Calls.
	Haploid []uint64
	// Unphased counts the heterozygous calls whose phase was not given.
	Unphased int64
}

// A Job is a pass over the blocks of a run. An error from a function ends it.
type Job struct {
	Options
	Threads int
	// Start is called once the input is known to be sound, and then Emit for each
	// sub-block in order.
	Start func(samples []geno.Sample, labels []string) error
	Emit  func(*SubBlock) error
	// Progress is told how many variants are done.
	Progress func(done, total int64) error
}

// Find reads the input and cuts its blocks.
func Find(ctx context.Context, in match.Input, job Job) error {
	if err := job.check(); err != nil {
		return err
	}
	if _, _, err := job.plan(&in, 0); err != nil { // before the long reading
		return err
	}
	store, err := match.Load(in)
	if err != nil {
		return err
	}
	defer store.Close()
	threads, ahead, err := job.plan(&in, store.Bytes())
	if err != nil {
		return err
	}
	pops := in.Populations
	if err := job.Start(pops.Samples, pops.Labels); err != nil {
		return err
	}
	idle := make(chan *cutter, threads)
	for range threads {
		idle <- &cutter{job.Options, store, store.NewReader(), phase.NewGrower(pops.Of, len(pops.Labels))}
	}
	return job.cutAll(ctx, store, idle, ahead)
}

// cutAll gives each block to one of the idle cutters, which hands over its
// sub-blocks as they come, and waits if too many are ahead of those being emitted.
func (j *Job) cutAll(ctx context.Context, store *match.Store, idle chan *cutter, ahead int) error {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	tasks := make(chan *task, blocksAhead*cap(idle))
	running.Go(func() {
		defer close(tasks)
		for _, block := range store.Blocks {
			t := &task{Block: block, found: make(chan *SubBlock, ahead)}
			if send(ctx, tasks, t) != nil {
				return
			}
			c := <-idle // in order, so that the first block never waits for a later one
			running.Go(func() {
				t.err = c.cut(ctx, block, func(s *SubBlock) error { return send(ctx, t.found, s) })
				close(t.found)
				idle <- c
			})
		}
	})
	for t := range tasks {
		if err := j.drain(t, store.Len()); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// blocksAhead is how many blocks may be unfinished for each thread.
const blocksAhead = 4

// A task is a block being cut. err is set before found is closed.
type task struct {
	match.Block
	found chan *SubBlock
	err   error
}

func (j *Job) drain(t *task, variants int) error {
	done := t.From
	for s := range t.found {
		if err := j.Emit(s); err != nil {
			return err
		}
		done += len(s.Variants)
		if err := j.Progress(int64(done), int64(variants)); err != nil {
			return err
		}
	}
	return t.err
}

func send[T any](ctx context.Context, to chan<- T, value T) error {
	select {
	case to <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// plan returns how many threads fit in memory beside a store of some bytes, and
// how many sub-blocks of each block may wait to be emitted.
func (j *Job) plan(in *match.Input, store int64) (threads, ahead int, err error) {
	const (
		mb        = 1 << 20
		mostAhead = 64
	)
	n := len(in.Kept)
	common := int64(min(1/j.MinFrequency, float64(2*n/phase.LeastCopies))) + 1
	subBlock := common * int64(16*geno.Words(n)+8*len(in.Populations.Labels)+400)
	// The Go runtime, a reader and the writers take the first two terms.
	fixed := 48*mb + 500*int64(n) + store
	need := func(threads, ahead int) int64 {
		held := int64((blocksAhead*threads+1)*ahead+threads+1) * subBlock
		return fixed + (int64(threads)*phase.Bytes(n)+held)*5/4
	}
	if least := need(1, 1); least > in.Memory {
		return 0, 0, fmt.Errorf("the haplotypes of %d samples need %d MB of memory, more than the %d MB allowed; "+
			"give --memory %[2]dMB, or raise --min-frequency", n, (least+mb-1)/mb, in.Memory/mb)
	}
	for threads = 1; threads < j.Threads && need(threads+1, 1) <= in.Memory; {
		threads++
	}
	for ahead = 1; ahead < mostAhead && need(threads, ahead+1) <= in.Memory; {
		ahead++
	}
	return threads, ahead, nil
}
