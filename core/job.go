package core

import (
	"context"
	"fmt"
	"time"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld/lanes"
)

// A job is one analysis under way.
type job struct {
	ctx    context.Context
	opts   Options
	result Result
	// kept indexes the source's samples that are analysed, and samples names them.
	kept    []int32
	samples []geno.Sample
}

// newJob checks the options and chooses the samples.
func newJob(ctx context.Context, src geno.Source, opts Options) (*job, error) {
	all := src.Samples()
	if err := opts.check(len(all)); err != nil {
		return nil, err
	}
	j := &job{ctx: ctx, opts: opts, result: Result{Times: map[Phase]time.Duration{}}}
	for i, s := range all {
		if (opts.KeepSample == nil || opts.KeepSample[i]) && (opts.Labels == nil || opts.Labels[i] != "") {
			j.kept, j.samples = append(j.kept, int32(i)), append(j.samples, s)
		}
	}
	j.result.Counts.SamplesIn, j.result.Counts.SamplesKept = len(all), len(j.kept)
	switch n := len(j.kept); {
	case n == 0:
		return nil, fmt.Errorf("none of the %d samples is left; check --keep, --remove and --labels", len(all))
	case n > lanes.MaxSamples:
		return nil, fmt.Errorf("there are %d samples, and the limit is %d; choose some with --keep", n, lanes.MaxSamples)
	case opts.Labels == nil && opts.K > 1 && 2*opts.K > n:
		return nil, fmt.Errorf("-K %d is too many populations for %d samples, which allow %d at most; lower -K", opts.K, n, max(n/2, 1))
	}
	return j, nil
}

func (j *job) warn(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	j.result.Warnings = append(j.result.Warnings, message)
	if j.opts.Warn != nil {
		j.opts.Warn(message)
	}
}

// progress reports how far a phase has come, and returns an error if the job has
// been cancelled.
func (j *job) progress(phase Phase, done, total int64) error {
	if j.opts.Progress != nil {
		j.opts.Progress(Progress{phase, done, total})
	}
	return j.ctx.Err()
}

// timed starts the clock of a phase, and returns the function that stops it.
func (j *job) timed(phase Phase) func() {
	start := time.Now()
	return func() { j.result.Times[phase] += time.Since(start) }
}
