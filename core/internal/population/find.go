package population

import (
	"context"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/spectral"
)

// Variants are those that the samples are clustered on, in genome order.
type Variants interface {
	Len() int
	// Read returns the site of variant i, and stores its calls. It is safe for concurrent use.
	Read(i int, calls *geno.Calls) (geno.Site, error)
}

// Options control Find.
type Options struct {
	K       int // 0 chooses it
	Seed    uint64
	Threads int
	// Names returns what to call each sample in a warning.
	Names func() []string
	Sexes []geno.Sex // of each sample, or nil
	// Polyploid says that some calls are not the allele counts of diploids.
	Polyploid bool
	Warn      func(message string)
}

// Find clusters the samples, and warns of all that it left out or doubts.
func Find(ctx context.Context, samples []geno.Sample, variants Variants, opts Options) (*Populations, error) {
	found, err := spectral.Genome(ctx, len(samples), variants.Len(), variants.Read,
		spectral.Options{K: opts.K, Seed: opts.Seed, Threads: opts.Threads, Sexes: opts.Sexes,
			Polyploid: opts.Polyploid})
	if err != nil {
		return nil, err
	}
	p := numbered(samples, found.Labels, found.K)
	p.Clustering = found
	for _, message := range warnings(opts.Names(), found, opts.K == 0) {
		opts.Warn(message)
	}
	return p, nil
}

// Memory bounds the bytes that Find needs.
func Memory(samples, variants int) int64 { return spectral.Memory(samples, variants) }
