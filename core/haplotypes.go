package core

import (
	"context"
	"iter"

	"ldblocks/core/geno"
	"ldblocks/core/internal/haplotype"
	"ldblocks/core/internal/haplotype/match"
	"ldblocks/core/internal/haplotype/phase"
	"ldblocks/core/internal/haplotype/tag"
)

type (
	HaplotypeOptions = haplotype.Options  // HaplotypeOptions say what a SubBlock is.
	SubBlock         = haplotype.SubBlock // A SubBlock is a part of a block, and its common haplotypes.
	Haplotype        = phase.Haplotype    // A Haplotype has its frequencies, and each sample's copies.
	TagOptions       = tag.Options        // TagOptions say what is to be tagged, and by what.
	TaggedVariant    = tag.Variant        // A TaggedVariant has its tag in each population.
)

// Haplotypes finds a finished run's variants in src, and gives start the samples and
// populations, and then each the sub-blocks. opts has the run's labels and filters.
func Haplotypes(ctx context.Context, src geno.Source, run iter.Seq2[*Variant, error], opts Options, h HaplotypeOptions,
	start func(samples []geno.Sample, labels []string) error, each func(*SubBlock) error) error {
	j, err := newJob(ctx, src.Samples(), opts)
	if err != nil {
		return err
	}
	advance := func(done, total int64) error { return j.progress("finding haplotypes", done, total) }
	job := haplotype.Job{Options: h, Threads: opts.Threads, Start: start, Emit: each, Progress: advance}
	return haplotype.Find(ctx, j.follow(src, run), job)
}

// Tag takes src, run and opts as Haplotypes does, chooses tags within opts.Window,
// and gives each every variant in order.
func Tag(ctx context.Context, src geno.Source, run iter.Seq2[*Variant, error], opts Options, t TagOptions,
	each func(*TaggedVariant) error) error {
	j, err := newJob(ctx, src.Samples(), opts)
	if err != nil {
		return err
	}
	return tag.Choose(j.follow(src, run), t, each, func(stored geno.Source, held int64, link tag.Link) error {
		opts.KeepSample, opts.KeepVariant, opts.Labels, opts.K = nil, nil, j.labels(), 1
		opts.MAF, opts.MaxMissing, opts.MaxSampleMissing, opts.MinQuality = 0, 1, 0, 0
		opts.Pairs, opts.reserved = PairOptions{NoRho: true, R: true, MinR2: t.R2}, held
		_, err := LD(ctx, stored, opts, Output{Pairs: func(p *Pairs) error { return link(p.Index, p.After, p.R) }})
		return err
	})
}

func (j *job) follow(src geno.Source, run iter.Seq2[*Variant, error]) match.Input {
	return match.Input{
		Source: src, Run: match.Variants(run, func(v *Variant) (geno.Site, string) { return v.Site, v.Block }),
		Options: j.scanOptions(1), Populations: j.knownPopulations(), Memory: j.opts.Memory,
	}
}
