package core

import (
	"errors"
	"fmt"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ordinal"
)

// loadTable codes the kept samples' answers, and returns their labels if any.
func (f *fitter) loadTable(table *Table) (labels []string, err error) {
	o := &f.opts
	f.Counts.SamplesIn, f.Counts.VariantsIn = len(table.IDs), int64(len(table.Items))
	var rows []int
	for i := range table.IDs {
		if (o.KeepSample == nil || o.KeepSample[i]) && (o.Labels == nil || o.Labels[i] != "") {
			rows = append(rows, i)
		}
	}
	if len(rows) < 2 {
		return nil, errors.New("the model needs at least 2 samples")
	}
	kept, err := f.chooseItems(table, rows)
	if err != nil {
		return nil, err
	}

	var silent []string
	f.items = make([]ordinal.Item, len(kept))
	for _, i := range rows {
		id := table.IDs[i]
		f.IDs, f.ClassOf = append(f.IDs, id), append(f.ClassOf, 0)
		if !slices.ContainsFunc(kept, func(item Item) bool { return item.Answers[i] != NoAnswer }) {
			f.ClassOf[len(f.ClassOf)-1], silent = -1, append(silent, id)
			continue
		}
		if f.samples = append(f.samples, geno.Sample{FID: "0", IID: id}); o.Labels != nil {
			labels = append(labels, o.Labels[i])
		}
		for j, item := range kept {
			code, ok := slices.BinarySearch(f.Items[j].Categories, item.Answers[i])
			if !ok {
				code = ordinal.Missing
			}
			f.items[j] = ordinal.Item{Codes: append(f.items[j].Codes, byte(code)), Values: f.Items[j].Categories}
		}
	}
	if silent != nil {
		f.warn("a sample with no answers gets no class: %s", quoteSome(silent))
	}
	return labels, nil
}

// chooseItems returns the items that vary in the given rows, and lists them in f.Items.
func (f *fitter) chooseItems(table *Table, rows []int) (kept []Item, err error) {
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
		for _, i := range rows {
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
