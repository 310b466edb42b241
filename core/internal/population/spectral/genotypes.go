package spectral

import "context"

const (
	// MaxVariants is the most variants that clustering has use for. With 1,000 samples they
	// show populations down to an Fst of 1/√(n m), or 0.00025.
	MaxVariants = 16000
	// maxFitted is the most samples that components are found from. The rest are
	// projected onto them. It keeps the matrix to 32 MB, and has 40 samples of a population of 0.5%.
	maxFitted = 8192
)

// Memory returns an upper bound on the bytes that Genome uses, for K
// up to MaxAutoK.
func Memory(samples, variants int) int64 {
	n, m := int64(samples), int64(variants)
	fitted := min(n, maxFitted)
	packed := (m/4 + 1) * (fitted + fitted/8 + 512)
	described := m * (512 + 2*8*MaxAutoK) // sites, sketches and loadings
	vectors := int64(3*(maxSteps(MaxAutoK)+MaxAutoK+shares) + 5*starts + 4*MaxAutoK)
	placed := n*(12*MaxAutoK+112) + 8*min(n*MaxAutoK*MaxAutoK, normalValues)
	profiles := 16 * fitted * min(fittedWords, m/64+1)
	if samples > maxFitted {
		profiles += n * (16*unfittedWords + wordQuads + mostReaders)
	}
	reading := mostReaders * (2*runOfCandidates*(fitted/4+512) + 64<<10)
	return reading + packed + described + 8*vectors*fitted + placed + profiles + 2<<20
}

// clusterAll clusters with nothing left out.
func (g *genome) clusterAll(ctx context.Context, opts Options) (*Result, error) {
	p, err := g.load(ctx, nil, nil)
	if err != nil {
		return nil, err
	}
	whole, err := p.start(opts).decompose(ctx, opts)
	if err != nil {
		return nil, err
	}
	return g.cluster(ctx, p, &embedding{matrix: &p.matrix, whole: whole, rule: rule{unstable: Unstable}, opts: opts})
}

// cluster finds the clusters of a panel's rows, and extends them to all samples.
func (g *genome) cluster(ctx context.Context, p *panel, e *embedding) (*Result, error) {
	res, err := e.cluster(ctx)
	if err != nil {
		return nil, err
	}
	res.Variants = len(p.variants)
	if len(p.used) < g.samples || p.poorlyCalled != nil {
		err = g.place(ctx, res, p, e.whole)
	}
	return res, err
}
