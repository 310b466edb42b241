package core

import (
	"ldblocks/core/geno"
	"ldblocks/core/internal/scan"
)

// The fewest samples that can be analysed.
const (
	leastSamplesForPairs  = 2
	leastSamplesForBlocks = 4 // since |z| ≤ √n, no pair of fewer has a weight
)

// read scans src into a store, which the caller must close, and records its counts.
func (j *job) read(src geno.Source, contents scan.Contents, leastSamples int) (*scan.Store, error) {
	defer j.timed(PhaseRead)()
	store, err := scan.Load(src, j.scanOptions(leastSamples), contents)
	if err != nil {
		return nil, err
	}
	j.kept = store.Kept
	j.record(&store.Tally)
	return store, nil
}

func (j *job) scanOptions(leastSamples int) scan.Options {
	o := &j.opts
	return scan.Options{
		Filters: scan.Filters{
			KeepVariant: o.KeepVariant, KeepFailed: o.KeepFailed,
			MAF: o.MAF, MaxMissing: o.MaxMissing, AllowEmpty: o.AllowEmpty,
		},
		Kept: j.kept, LeastSamples: leastSamples, Window: o.Window, TempDir: o.TempDir, Warn: j.warn,
		Progress: func(records int64) error { return j.progress(PhaseRead, records, 0) },
	}
}

// record copies what reading decides into the result.
func (j *job) record(t *scan.Tally) {
	c := &j.result.Counts
	c.SamplesKept, c.VariantsIn, c.VariantsKept = len(j.kept), t.VariantsIn, t.VariantsKept
	c.Lost, c.Noted = Lost(t.Lost), Noted(t.Noted)
	j.result.Chromosomes = convert(t.Chromosomes, func(c scan.Chromosome) Chromosome {
		return Chromosome{Name: c.Name, First: c.First, Last: c.Last, Variants: c.Variants}
	})
}
