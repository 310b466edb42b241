// Package scan is the one pass over the input. It filters and counts the
// variants, checks their order, and stores those that are kept for the passes
// that follow.
package scan

import (
	"errors"
	"fmt"
	"io"

	"ldblocks/core/geno"
	"ldblocks/core/internal/permute"
)

// Options control a pass over the input.
type Options struct {
	Filters
	// Kept indexes the source's samples that are analysed, ascending.
	Kept []int32
	// LeastSamples is the fewest of them that the analysis can work on.
	LeastSamples int
	// Window is that of the pairs that the Census counts.
	Window  int64
	TempDir string

	// Progress is told how many records have been read. An error ends the pass.
	Progress func(records int64) error
	Warn     func(message string)
}

// Each reads src to its end and gives visit each variant that passes the filters,
// with the calls of the kept samples alone. visit may change the calls but not
// keep them.
func Each(src geno.Source, opts Options, visit func(*geno.Variant) error) (*Tally, error) {
	batch := make([]geno.Variant, 1)
	var subset *subset
	var mask []uint64
	if all := len(src.Samples()); len(opts.Kept) < all {
		subset = newSubset(opts.Kept, all)
		batch, mask = make([]geno.Variant, permute.Batch/2), subset.mask
	}
	filled := 0
	flush := func() error {
		full := batch[:filled]
		if filled = 0; subset != nil {
			full = subset.apply(full)
		}
		for i := range full {
			if err := visit(&full[i]); err != nil {
				return err
			}
		}
		return nil
	}

	var order Order
	tally := &Tally{}
	for {
		if tally.VariantsIn%256 == 0 {
			if err := opts.Progress(tally.VariantsIn); err != nil {
				return nil, err
			}
		}
		v := &batch[filled]
		if err := src.Read(v); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		tally.VariantsIn++
		if v.Notes&geno.Unplaced == 0 {
			if err := order.Next(&v.Site); err != nil {
				return nil, fmt.Errorf("%s: %w", src.Where(), err)
			}
		}
		if lost := opts.lossOf(v, mask, len(opts.Kept), &tally.Lost); lost != nil {
			*lost++
			continue
		}
		tally.Add(v)
		if filled++; filled == len(batch) {
			if err := flush(); err != nil {
				return nil, err
			}
		}
	}
	tally.Finish()
	if err := errors.Join(flush(), opts.Progress(tally.VariantsIn)); err != nil {
		return nil, err
	}
	return tally, opts.checkKept(tally, len(src.Samples()))
}

// checkKept explains a pass that left too little to work on.
func (o *Options) checkKept(t *Tally, samplesIn int) error {
	switch {
	case len(o.Kept) < o.LeastSamples:
		return fmt.Errorf("too few samples: %d of %d are kept, and at least %d are needed",
			len(o.Kept), samplesIn, o.LeastSamples)
	case t.VariantsKept > 0:
	case o.AllowEmpty:
		o.Warn(o.explainEmpty(t))
	default:
		return errors.New(o.explainEmpty(t))
	}
	return nil
}
