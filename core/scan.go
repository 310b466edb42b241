package core

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/permute"
)

// scan reads src to its end and gives visit each variant that passes the filters,
// with the calls of the kept samples alone. visit may change the calls but not
// keep them. scan fills in the counts and chromosomes of the result.
func (j *job) scan(src geno.Source, visit func(*geno.Variant) error) error {
	defer j.timed(PhaseRead)()
	counts := &j.result.Counts
	batch := make([]geno.Variant, 1)
	var subset *subset
	var mask []uint64
	if len(j.kept) < counts.SamplesIn {
		subset = newSubset(j.kept, counts.SamplesIn)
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

	var order orderCheck
	tally := tally{result: &j.result}
	for {
		if counts.VariantsIn%256 == 0 {
			if err := j.progress(PhaseRead, counts.VariantsIn, 0); err != nil {
				return err
			}
		}
		v := &batch[filled]
		if err := src.Read(v); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		counts.VariantsIn++
		if v.Notes&geno.Unplaced == 0 {
			if err := order.next(&v.Site); err != nil {
				return fmt.Errorf("%s: %w", src.Where(), err)
			}
		}
		if lost := j.lossOf(v, mask); lost != nil {
			*lost++
			continue
		}
		tally.add(v)
		if filled++; filled == len(batch) {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	tally.countDuplicates()
	return errors.Join(flush(), j.progress(PhaseRead, counts.VariantsIn, 0))
}

// lossOf returns the counter of the first filter that v fails, or nil.
func (j *job) lossOf(v *geno.Variant, mask []uint64) *int64 {
	lost := &j.result.Counts.Lost
	switch {
	case v.Notes&geno.Unplaced != 0:
		return &lost.Unplaced
	case j.opts.KeepVariant != nil && !j.opts.KeepVariant(v.Name()):
		return &lost.Excluded
	case v.Notes&geno.FailedFilter != 0 && !j.opts.KeepFailed:
		return &lost.FailedFilter
	case v.Notes&geno.NoGenotypes != 0:
		return &lost.NoGenotypes
	}
	ones, twos, missing := v.Calls.Count(mask)
	alleles := 2 * (len(j.kept) - missing)
	minor := min(ones+2*twos, alleles-ones-2*twos)
	switch {
	case alleles == 0 || float64(missing)/float64(len(j.kept)) > j.opts.MaxMissing:
		return &lost.Missingness
	case minor == 0:
		return &lost.Monomorphic
	case float64(minor)/float64(alleles) < j.opts.MAF:
		return &lost.Rare
	}
	return nil
}

// checkKept explains a scan that left too little to work on.
func (j *job) checkKept(leastSamples int) error {
	c := &j.result.Counts
	if c.SamplesKept < leastSamples {
		return fmt.Errorf("too few samples: %d of %d are kept, and at least %d are needed", c.SamplesKept, c.SamplesIn, leastSamples)
	}
	if c.VariantsKept > 0 {
		return nil
	}
	var losses []string
	for _, loss := range []struct {
		count  int64
		reason string
	}{
		{c.Lost.Unplaced, "with no position"},
		{c.Lost.Excluded, "by --extract or --exclude"},
		{c.Lost.FailedFilter, "failing FILTER (see --keep-failed)"},
		{c.Lost.NoGenotypes, "with no GT field"},
		{c.Lost.Missingness, fmt.Sprintf("with more missing calls than --geno %g", j.opts.MaxMissing)},
		{c.Lost.Monomorphic, "monomorphic"},
		{c.Lost.Rare, fmt.Sprintf("rarer than --maf %g", j.opts.MAF)},
	} {
		if loss.count > 0 {
			losses = append(losses, fmt.Sprintf("%d %s", loss.count, loss.reason))
		}
	}
	message := "there are no variants to read"
	if c.VariantsIn > 0 {
		message = fmt.Sprintf("no variants are left of %d: the filters took %s", c.VariantsIn, strings.Join(losses, ", "))
	}
	if !j.opts.AllowEmpty {
		return errors.New(message)
	}
	j.warn("%s", message)
	return nil
}

// A subset cuts variants down to the kept samples.
type subset struct {
	mask     []uint64
	plan     *permute.Plan
	variants []geno.Variant
}

func newSubset(kept []int32, n int) *subset {
	s := &subset{make([]uint64, geno.Words(n)), permute.New(kept, n), make([]geno.Variant, permute.Batch/2)}
	for _, i := range kept {
		s.mask[i/64] |= 1 << (i % 64)
	}
	for i := range s.variants {
		s.variants[i].Calls.Reset(len(kept))
	}
	return s
}

func (s *subset) apply(batch []geno.Variant) []geno.Variant {
	var src, dst [][]uint64
	for i, v := range batch {
		cut := &s.variants[i]
		cut.Site, cut.Notes = v.Site, v.Notes
		src, dst = append(src, v.Calls.Any, v.Calls.Both), append(dst, cut.Calls.Any, cut.Calls.Both)
	}
	s.plan.Apply(dst, src)
	return s.variants[:len(batch)]
}
