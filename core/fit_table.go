package core

import (
	"context"
	"fmt"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/model/ordinal"
	"ldblocks/core/internal/population/spectral"
)

// Fit fits the block-dependent latent class model to a table: it finds the
// classes, then the blocks of items that all classes share, then each class's
// sparse precision matrix. docs/fit.md gives the method.
//
// Of opts it uses KeepSample, KeepVariant (on the names of items), Labels, K,
// Seed, Threads, Memory, Progress and Warn. Classes that it finds are labelled
// 1, 2 and so on. An item that does not vary is left out, with a warning.
func Fit(ctx context.Context, table *Table, opts Options, model FitOptions) (*Model, error) {
	f, err := newFitter(ctx, tableRows{table: table}, opts, model)
	if err != nil {
		return nil, err
	}
	if err := f.loadTable(table); err != nil {
		return nil, err
	}
	f.unstable = spectral.UnstableTable
	return f.fit(func(opts spectral.Options) (*spectral.Result, error) {
		codes := make([][]byte, len(f.items))
		for j, item := range f.items {
			codes[j] = item.Codes
		}
		return spectral.Ordinal(ctx, len(f.samples), codes, opts)
	})
}

// tableRows lends a table's rows to a job, which never reads variants from it.
type tableRows struct {
	geno.Source
	table *Table
}

func (t tableRows) Samples() []geno.Sample { return t.table.Samples() }

// Samples returns the rows as samples with no family.
func (t *Table) Samples() []geno.Sample {
	samples := make([]geno.Sample, len(t.IDs))
	for i, id := range t.IDs {
		samples[i] = geno.Sample{FID: "0", IID: id}
	}
	return samples
}

// loadTable codes the kept samples' answers, and drops those that have none.
func (f *fitter) loadTable(table *Table) error {
	f.Counts.VariantsIn = int64(len(table.Items))
	items, err := f.chooseItems(table)
	if err != nil {
		return err
	}
	var silent []string
	rows, samples := f.kept, f.samples
	f.kept, f.samples = nil, nil
	for s, i := range rows {
		f.IDs, f.ClassOf = append(f.IDs, table.IDs[i]), append(f.ClassOf, 0)
		if slices.ContainsFunc(items, func(item Item) bool { return item.Answers[i] != NoAnswer }) {
			f.kept, f.samples = append(f.kept, i), append(f.samples, samples[s])
		} else {
			f.ClassOf[s], silent = -1, append(silent, table.IDs[i])
		}
	}
	if silent != nil {
		f.warn("a sample with no answers gets no class: %s", quoteSome(silent))
	}
	for j, item := range items {
		coded := ordinal.Item{Codes: make([]byte, len(f.kept)), Values: f.Items[j].Categories}
		for s, i := range f.kept {
			code, ok := slices.BinarySearch(coded.Values, item.Answers[i])
			if coded.Codes[s] = byte(code); !ok {
				coded.Codes[s] = ordinal.Missing
			}
		}
		f.items = append(f.items, coded)
	}
	return nil
}

// chooseItems returns the items that vary among the kept samples, and lists them in f.Items.
func (f *fitter) chooseItems(table *Table) (kept []Item, err error) {
	var constant []string
	for _, item := range table.Items {
		if len(item.Answers) != len(table.IDs) {
			return nil, fmt.Errorf("item %q has %d answers for %d samples", item.Name, len(item.Answers), len(table.IDs))
		}
		if f.opts.KeepVariant != nil && !f.opts.KeepVariant(item.Name) {
			f.Counts.Lost.Excluded++
			continue
		}
		var categories []int
		for _, i := range f.kept {
			if at, ok := slices.BinarySearch(categories, item.Answers[i]); !ok && item.Answers[i] != NoAnswer {
				if categories = slices.Insert(categories, at, item.Answers[i]); len(categories) > MaxCategories {
					return nil, fmt.Errorf("item %q looks continuous: it has more than %d categories", item.Name, MaxCategories)
				}
			}
		}
		if len(categories) < 2 {
			constant = append(constant, item.Name)
			continue
		}
		kept, f.Items = append(kept, item), append(f.Items, ModelItem{item.Name, categories})
	}
	if f.Counts.Lost.Monomorphic = int64(len(constant)); constant != nil {
		f.warn("a constant or empty column is left out: %s", quoteSome(constant))
	}
	if len(kept) < 2 {
		return nil, fmt.Errorf("the model needs at least 2 items that vary, and there are %d", len(kept))
	}
	return kept, nil
}
