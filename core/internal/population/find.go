package population

import (
	"context"
	"fmt"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/spectral"
	"ldblocks/core/internal/scan"
)

// Variants are those that the samples are clustered on, in genome order.
type Variants interface {
	Len() int
	// Read returns the site of variant i, and stores its calls.
	Read(i int, calls *geno.Calls) (geno.Site, error)
}

// Options control Find.
type Options struct {
	K       int // 0 chooses it
	Seed    uint64
	Threads int
	// Window is how far LD is taken to reach.
	Window int64
	// Chromosomes describes the whole input.
	Chromosomes []scan.Chromosome
	Warn        func(message string)
}

// Find clusters the samples.
func Find(ctx context.Context, samples []geno.Sample, variants Variants, opts Options) (*Populations, error) {
	read := func(i int, calls *geno.Calls) error {
		_, err := variants.Read(i, calls)
		return err
	}
	found, err := spectral.Genotypes(ctx, len(samples), variants.Len(), read,
		spectral.Options{K: opts.K, Seed: opts.Seed, Threads: opts.Threads})
	if err != nil {
		return nil, err
	}
	p := numbered(samples, found.Labels, found.K)
	p.Clustering = found
	const doubt = "they may be haplotypes rather than populations, which would hide LD; " +
		"run `ldblocks cluster` on more of the genome and pass its populations as --labels, or lower -K"
	switch on := opts.Chromosomes; {
	case found.K == 1:
	case found.Stability < spectral.Unstable:
		opts.Warn(fmt.Sprintf("the %d clusters are not stable (stability %.2f, under %.1f): %s",
			found.K, found.Stability, spectral.Unstable, doubt))
	case opts.K == 0 && len(on) == 1 && on[0].Last-on[0].First <= opts.Window:
		// LD alone can make the two halves of so short a stretch agree.
		opts.Warn(fmt.Sprintf("%d clusters were chosen from only %d bases: %s", found.K, on[0].Last-on[0].First+1, doubt))
	}
	return p, nil
}

// Memory bounds the bytes that Find needs.
func Memory(samples, variants int) int64 { return spectral.Memory(samples, variants) }
