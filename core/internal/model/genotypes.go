package model

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/model/ordinal"
	"ldblocks/core/internal/population/spectral"
	"ldblocks/core/internal/scan"
)

// Genotypes fits the model to the variants of src that pass a scan.
func Genotypes(ctx context.Context, src geno.Source, read scan.Options, job Job, model *Options) (*Fit, error) {
	f := &fitter{ctx: ctx, job: job, model: model}
	variants, err := f.chooseVariants(src, read)
	if err != nil {
		return nil, err
	}
	f.loadVariants(variants)
	f.prefix, f.unstable = "POP", spectral.Unstable
	return f.fit(func(opts spectral.Options) (*spectral.Result, error) {
		return spectral.Genotypes(ctx, len(f.job.Samples), len(variants), func(j int, c *geno.Calls) error {
			c.CopyFrom(variants[j].Calls)
			return nil
		}, opts)
	})
}

type rankedVariant struct {
	geno.Variant
	order    int
	variance float64
}

// chooseVariants returns, in input order, the variants that pass the filters and
// Options.TopVariance. It holds at most twice that many.
func (f *fitter) chooseVariants(src geno.Source, read scan.Options) ([]rankedVariant, error) {
	var kept []rankedVariant
	top, passed, constant := f.model.TopVariance, 0, 0
	keepTop := func() {
		slices.SortFunc(kept, func(a, b rankedVariant) int { return cmp.Or(cmp.Compare(b.variance, a.variance), a.order-b.order) })
		kept = kept[:min(len(kept), top)]
	}
	defer f.job.Begin(StepRead)()
	read.AllowEmpty = false
	tally, err := scan.Each(src, read, func(v *geno.Variant) error {
		ones, twos, missing := v.Calls.Count(nil)
		n, sum := len(f.job.Samples)-missing, ones+2*twos
		if ones == n {
			constant++
			return nil
		}
		ranked := rankedVariant{geno.Variant{Site: v.Site, Notes: v.Notes}, passed, float64(n*(ones+4*twos)-sum*sum) / float64(n*n)}
		ranked.Calls.CopyFrom(v.Calls)
		if kept, passed = append(kept, ranked), passed+1; top > 0 && len(kept)/2 == top {
			keepTop()
		}
		return f.checkMemory(min(passed, cmp.Or(top, passed)), max(f.job.K, 1), 0)
	})
	if err != nil {
		return nil, err
	}
	if len(kept) < 2 {
		return nil, fmt.Errorf("the model needs at least 2 variants that vary, and %d are left", len(kept))
	}
	if top > 0 {
		keepTop()
		slices.SortFunc(kept, func(a, b rankedVariant) int { return a.order - b.order })
	}

	f.Tally = scan.Tally{VariantsIn: tally.VariantsIn, Lost: tally.Lost}
	f.Tally.Lost.Monomorphic += int64(constant)
	f.Tally.Lost.Excluded += int64(passed - len(kept))
	for j := range kept {
		f.Tally.Add(&kept[j].Variant)
	}
	f.Tally.Finish()
	return kept, nil
}

// loadVariants makes items of the variants. Those that share an ID are named by
// their sites, so that the results can tell them apart.
func (f *fitter) loadVariants(variants []rankedVariant) {
	for _, s := range f.job.Samples {
		f.IDs, f.ClassOf = append(f.IDs, s.IID), append(f.ClassOf, 0)
	}
	uses := map[string]int{}
	for _, v := range variants {
		uses[v.ID]++
	}
	for _, v := range variants {
		item := ordinal.Item{Codes: make([]byte, len(f.job.Samples))}
		ones, twos, missing := v.Calls.Count(nil)
		var code [3]byte
		for g, count := range []int{len(f.job.Samples) - ones - twos - missing, ones, twos} {
			if count > 0 {
				code[g], item.Values = byte(len(item.Values)), append(item.Values, g)
			}
		}
		for i := range item.Codes {
			if item.Codes[i] = ordinal.Missing; v.Calls.At(i) != geno.Missing {
				item.Codes[i] = code[v.Calls.At(i)]
			}
		}
		if uses[v.ID] > 1 {
			v.ID = ""
		}
		f.items, f.Items = append(f.items, item), append(f.Items, ModelItem{v.Name(), item.Values})
	}
}
