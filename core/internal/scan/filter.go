package scan

import (
	"fmt"
	"strings"

	"ldblocks/core/geno"
)

// Filters choose variants. The fields are those of core.Options.
type Filters struct {
	KeepVariant     func(name string) bool
	KeepFailed      bool
	MAF, MaxMissing float64
	AllowEmpty      bool
}

// lossOf returns the counter of the first filter that v fails, or nil. Only
// the samples of the mask count, or all of them if it is nil.
func (f *Filters) lossOf(v *geno.Variant, mask []uint64, samples int, lost *Lost) *int64 {
	switch {
	case v.Notes&geno.Unplaced != 0:
		return &lost.Unplaced
	case f.KeepVariant != nil && !f.KeepVariant(v.Name()):
		return &lost.Excluded
	case v.Notes&geno.FailedFilter != 0 && !f.KeepFailed:
		return &lost.FailedFilter
	case v.Notes&geno.NoGenotypes != 0:
		return &lost.NoGenotypes
	}
	ones, twos, missing := v.Calls.Count(mask)
	alleles := 2 * (samples - missing)
	minor := min(ones+2*twos, alleles-ones-2*twos)
	switch {
	case alleles == 0 || float64(missing)/float64(samples) > f.MaxMissing:
		return &lost.Missingness
	case minor == 0:
		return &lost.Monomorphic
	case float64(minor)/float64(alleles) < f.MAF:
		return &lost.Rare
	}
	return nil
}

// explainEmpty says what took every variant.
func (f *Filters) explainEmpty(t *Tally) string {
	if t.VariantsIn == 0 {
		return "there are no variants to read"
	}
	var losses []string
	for _, loss := range []struct {
		count  int64
		reason string
	}{
		{t.Lost.Unplaced, "with no position"},
		{t.Lost.Excluded, "by --extract or --exclude"},
		{t.Lost.FailedFilter, "failing FILTER (see --keep-failed)"},
		{t.Lost.NoGenotypes, "with no GT field"},
		{t.Lost.Missingness, fmt.Sprintf("with more missing calls than --geno %g", f.MaxMissing)},
		{t.Lost.Monomorphic, "monomorphic"},
		{t.Lost.Rare, fmt.Sprintf("rarer than --maf %g", f.MAF)},
	} {
		if loss.count > 0 {
			losses = append(losses, fmt.Sprintf("%d %s", loss.count, loss.reason))
		}
	}
	return fmt.Sprintf("no variants are left of %d: the filters took %s", t.VariantsIn, strings.Join(losses, ", "))
}
