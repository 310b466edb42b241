// Package scan is the pass over the input. It filters and counts the variants,
// and stores those that are kept, in order, for the passes that follow.
//
// Two things are known only when the input ends: which samples lack too many
// calls, and whether the variants came sorted. Nearly always no sample does and
// they did, so the pass assumes both, and mends afterwards what was wrong:
//
//   - If samples must go, every filter may have judged wrongly, so the input is
//     read again without them. One that can be read only once is taped.
//   - If the order was wrong, the store is copied in the right one.
package scan

import (
	"errors"
	"fmt"
	"io"

	"ldblocks/core/geno"
)

// Options control a pass over the input.
type Options struct {
	Filters
	// Kept indexes the source's samples that are analysed, ascending.
	Kept []int32
	// MaxSampleMissing drops those of them that lack a greater share of their
	// calls, before any variant is judged by its calls. 0 drops none.
	MaxSampleMissing float64
	// Stored, if not nil, is given the samples that are kept, and marks those of the
	// source whose calls are stored; nil marks all. Filters and the choice of the
	// counted allele still go by all that are kept.
	Stored func(kept []int32) []bool
	// LeastSamples is the fewest kept samples that the analysis can work on.
	LeastSamples int
	// Window is that of the pairs that the Census counts.
	Window  int64
	TempDir string

	// Progress is told how many records have been read. An error ends the pass.
	Progress func(records int64) error
	Warn     func(message string)
}

// Unfiltered returns the options that keep all n samples of a source, and every variant
// that varies in them. It gives no warning.
func Unfiltered(n int) Options {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return Options{
		Filters: Filters{KeepFailed: true, MaxMissing: 1}, Kept: all,
		Progress: func(int64) error { return nil }, Warn: func(string) {},
	}
}

// Load scans src into a store, which the caller must close.
//
// Where src has the methods, CanRewind() bool and Rewind() error spare a tape of
// it, and WhyEmpty() string explains why it has no variants.
func Load(src geno.Source, opts Options, contents Contents) (*Store, error) {
	p, err := passWithoutHopeless(src, opts, contents)
	if err != nil {
		return nil, err
	}
	if err = p.sortIfNeeded(); err == nil {
		p.store.Finish()
		err = p.review(src)
	}
	if err != nil {
		return nil, errors.Join(err, p.store.Close())
	}
	return p.store, nil
}

// passWithoutHopeless makes a pass, and if it finds samples that lack too many
// calls, another without them.
func passWithoutHopeless(src geno.Source, opts Options, contents Contents) (*pass, error) {
	if opts.MaxSampleMissing <= 0 || opts.MaxSampleMissing >= 1 {
		return makePass(src, &opts, contents)
	}
	if again, ok := src.(rewinder); ok && again.CanRewind() {
		return passTwiceIfNeeded(again, opts, contents)
	}
	tape, err := newTape(src, opts.TempDir)
	if err != nil {
		return nil, err
	}
	defer tape.Close()
	p, err := passTwiceIfNeeded(tape, opts, contents)
	if err == nil {
		p.store.TapeBytes = tape.file.DiskBytes()
	}
	return p, err
}

func passTwiceIfNeeded(src rewinder, opts Options, contents Contents) (*pass, error) {
	p, err := makePass(src, &opts, contents)
	if err != nil {
		return nil, err
	}
	remaining, dropped := p.missing.split(opts.Kept, opts.MaxSampleMissing)
	tooFew := len(remaining) < max(opts.LeastSamples, 1)
	if dropped == nil || tooFew && p.store.VariantsKept == 0 { // a barren input is explained as such
		return p, nil
	}
	if err := p.store.Close(); err != nil {
		return nil, err
	}
	calls := CallRates{p.store.Calls.Rate, dropped}
	message := calls.describe(src.Samples(), len(opts.Kept), opts.MaxSampleMissing)
	if tooFew {
		return nil, fmt.Errorf("too few samples are left: %s; raise --mind", message)
	}
	opts.Warn(message)
	if err := src.Rewind(); err != nil {
		return nil, err
	}
	opts.Kept = remaining
	if p, err = makePass(src, &opts, contents); err == nil {
		p.store.Calls = calls
	}
	return p, err
}

// A pass is one reading of the input, for one choice of samples.
type pass struct {
	opts    *Options
	store   *Store
	judge   *judge
	missing *missingCounts
	order   arrivals
	ticks   int
}

// progressEvery is how many records go by between reports of progress.
const progressEvery = 256

func makePass(src geno.Source, opts *Options, contents Contents) (*pass, error) {
	n := len(src.Samples())
	store, err := newStore(opts, contents)
	if err != nil {
		return nil, err
	}
	p := &pass{opts: opts, store: store, missing: newMissingCounts(n)}
	p.judge = newJudge(&opts.Filters, newSampleSet(opts.Kept, n), &store.Lost, p.missing)
	if contents == AlleleCounts {
		p.judge.shares = &shareMaker{make([]uint16, n)}
	}
	if err := p.read(src); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	store.Calls.Rate = p.missing.rates()
	return p, nil
}

func (p *pass) read(src geno.Source) error {
	store := p.store
	out := newCutter(store.storedSamples(), len(src.Samples()), store.write)
	var v geno.Variant
	var counted counts
	var records Order
	for ; ; store.VariantsIn++ {
		if store.VariantsIn%progressEvery == 0 {
			if err := p.opts.Progress(store.VariantsIn); err != nil {
				return err
			}
		}
		if err := src.Read(&v); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if v.Notes&geno.Unplaced == 0 && records.step(&v.Site) != forward {
			store.Noted.OutOfOrder++
		}
		if p.judge.judge(&v, &counted) {
			p.order.next(&v.Site, src)
			store.unsorted = p.order.first != ""
			if err := out.add(store.recordOf(&v, &counted, p.judge.samples)); err != nil {
				return err
			}
		}
	}
	if err := out.flush(); err != nil {
		return err
	}
	return errors.Join(store.file.Flush(), p.opts.Progress(store.VariantsIn))
}
