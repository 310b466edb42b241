package core

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/model/ordinal"
	"ldblocks/core/internal/population/spectral"
)

// FitGenotypes is Fit with variants as items and their Alt counts as answers. It
// applies the filters of opts, and clusters as Cluster does, on the variants
// that it fits. Classes that it finds are labelled POP1, POP2 and so on.
func FitGenotypes(ctx context.Context, src geno.Source, opts Options, model FitOptions) (*Model, error) {
	f, err := newFitter(ctx, src, opts, model)
	if err != nil {
		return nil, err
	}
	variants, err := f.chooseVariants(src)
	if err != nil {
		return nil, err
	}
	f.loadVariants(variants)
	f.prefix, f.unstable = "POP", spectral.Unstable
	return f.fit(func(opts spectral.Options) (*spectral.Result, error) {
		return spectral.Genotypes(ctx, len(f.samples), len(variants), func(j int, c *geno.Calls) error {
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
// FitOptions.TopVariance. It holds at most twice that many.
func (f *fitter) chooseVariants(src geno.Source) ([]rankedVariant, error) {
	var kept []rankedVariant
	top, passed, constant := f.model.TopVariance, 0, 0
	keepTop := func() {
		slices.SortFunc(kept, func(a, b rankedVariant) int { return cmp.Or(cmp.Compare(b.variance, a.variance), a.order-b.order) })
		kept = kept[:min(len(kept), top)]
	}
	err := f.scan(src, func(v *geno.Variant) error {
		ones, twos, missing := v.Calls.Count(nil)
		n, sum := len(f.samples)-missing, ones+2*twos
		if ones == n {
			constant++
			return nil
		}
		ranked := rankedVariant{geno.Variant{Site: v.Site, Notes: v.Notes}, passed, float64(n*(ones+4*twos)-sum*sum) / float64(n*n)}
		ranked.Calls.CopyFrom(v.Calls)
		if kept, passed = append(kept, ranked), passed+1; top > 0 && len(kept)/2 == top {
			keepTop()
		}
		return f.checkMemory(min(passed, cmp.Or(top, passed)), max(f.opts.K, 1), 0)
	})
	if err != nil {
		return nil, err
	}
	f.opts.AllowEmpty = false
	if err := f.checkKept(2); err != nil {
		return nil, err
	}
	if len(kept) < 2 {
		return nil, fmt.Errorf("the model needs at least 2 variants that vary, and %d are left", len(kept))
	}
	if top > 0 {
		keepTop()
		slices.SortFunc(kept, func(a, b rankedVariant) int { return a.order - b.order })
	}

	f.Counts.Lost.Monomorphic += int64(constant)
	f.Counts.Lost.Excluded += int64(passed - len(kept))
	f.Counts.Noted, f.Chromosomes = Noted{}, nil
	recount := tally{result: f.Result}
	for j := range kept {
		recount.add(&kept[j].Variant)
	}
	recount.countDuplicates()
	return kept, nil
}

// loadVariants makes items of the variants. Those that share an ID are named by
// their sites, so that the results can tell them apart.
func (f *fitter) loadVariants(variants []rankedVariant) {
	for _, s := range f.samples {
		f.IDs, f.ClassOf = append(f.IDs, s.IID), append(f.ClassOf, 0)
	}
	uses := map[string]int{}
	for _, v := range variants {
		uses[v.ID]++
	}
	for _, v := range variants {
		item := ordinal.Item{Codes: make([]byte, len(f.samples))}
		ones, twos, missing := v.Calls.Count(nil)
		var code [3]byte
		for g, count := range []int{len(f.samples) - ones - twos - missing, ones, twos} {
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
