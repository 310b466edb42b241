package spectral

// Genome works in rounds. Each finds the components, and asks package screen which
// stretches and samples carry them. Those are left out, and the matrix is read
// again, until a round finds nothing. That one is clustered, so an ordinary input
// costs one round.

import (
	"context"
	"errors"
	"math"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/screen"
)

const (
	mostRounds = 6
	// mostAside is the greatest share of the samples that is set aside. A cohort
	// with more in families is clustered with them.
	mostAside = 0.25
	// narrowStability is what a chosen K needs in a megabase or less.
	narrowStability = 0.95
	// mostWeights is the most components whose weights along the genome are kept.
	mostWeights = 6
)

// Screening says what Genome left out, and why.
type Screening struct {
	Stretches []screen.Stretch
	Aside     []screen.Aside // by sample
	Extent    screen.Extent
	// Weights are those of the final components, and FirstWeights those of the
	// components that showed a stretch, if any did.
	Weights, FirstWeights []screen.Bin
}

// Genome clusters as Genotypes does, without the stretches and the few samples that
// carry a component. Those samples then join the nearest cluster. It chooses K = 1
// for an input whose clusters could only be haplotypes.
func Genome(
	ctx context.Context, samples, variants int, read func(j int, c *geno.Calls) (geno.Site, error), opts Options,
) (*Result, error) {
	g := &genome{samples, variants, read, newSubset(samples, maxFitted, opts.Seed)}
	s := &screener{genome: g, opts: opts}
	res, err := s.cluster(ctx)
	if errors.Is(err, errTooAlike) && (s.Stretches != nil || s.Aside != nil) {
		return g.clusterAll(ctx, opts) // only what was left out gives the K asked for
	}
	return res, err
}

// A screener holds what the rounds so far have found.
type screener struct {
	*genome
	Screening // whose Aside indexes rows until the end
	opts      Options
	// everywhere says that the last round found local components all over.
	everywhere bool
}

func (s *screener) cluster(ctx context.Context) (*Result, error) {
	p, whole, err := s.rounds(ctx)
	if err != nil {
		return nil, err
	}
	r := rule{unstable: Unstable, thirds: s.Extent.Straddles}
	if s.Extent.Doubt != screen.None {
		r = rule{unstable: math.Inf(1)}
	} else if s.Extent.Narrow {
		r.unstable = narrowStability
	}
	res, err := s.genome.cluster(ctx, p, whole, r, s.opts)
	if err != nil {
		return nil, err
	}
	if s.Extent.Doubt == screen.None && (res.Fades || s.everywhere && res.K == 1) {
		s.Extent.Doubt = screen.Linked
	}
	if s.Weights, err = s.weights(ctx, p, whole, len(res.PCs[0])); err != nil {
		return nil, err
	}
	for at, a := range s.Aside {
		s.Aside[at].Sample = s.fitted.samples[a.Sample]
	}
	slices.SortFunc(s.Aside, func(a, b screen.Aside) int { return a.Sample - b.Sample })
	res.Screening = s.Screening
	return res, nil
}

// rounds returns the panel in which nothing more is to be left out, and its components.
func (s *screener) rounds(ctx context.Context) (*panel, *components, error) {
	for round := 1; ; round++ {
		p, err := s.load(ctx, s.Stretches, s.Aside)
		if err != nil {
			return nil, nil, err
		}
		if round == 1 {
			if s.Stretches = screen.SingleCopy(p.variants, p.hets); s.Stretches != nil {
				continue
			}
		}
		s.Extent = screen.Measure(p.variants, p.offered, len(p.used))
		screened := round < mostRounds && s.Extent.Doubt == screen.None
		whole, wide, err := s.decompose(ctx, p, screened)
		if err != nil || wide == nil {
			return p, whole, err
		}
		if more, err := s.search(ctx, p, wide); err != nil || !more {
			return p, whole, err
		}
	}
}

// decompose returns the components that clustering needs and, if they are to be
// screened, those that search needs. These reach well into the noise, to tell what
// stands out, so with K given they are found only on suspicion.
func (s *screener) decompose(ctx context.Context, p *panel, screened bool) (whole, wide *components, err error) {
	iteration := p.start(s.opts)
	if whole, err = iteration.decompose(ctx, s.opts); err != nil || !screened {
		return whole, nil, err
	}
	if s.opts.K > 0 {
		if suspect, err := s.suspect(ctx, p, whole); err != nil || !suspect {
			return whole, nil, err
		}
	}
	if d := min(MaxAutoK, len(p.used)/2); len(whole.sigma) < d {
		wide, err = iteration.leading(ctx, d, 0)
		return whole, wide, err
	}
	return whole, whole, nil
}

// search adds what carries a component to what is left out, and reports whether
// there was any.
func (s *screener) search(ctx context.Context, p *panel, c *components) (more bool, err error) {
	raised := p.raised(c)
	if raised == 0 {
		return false, nil
	}
	levels := s.levels(c)
	// Only components that stand out can hold a stretch.
	outstanding := slices.IndexFunc(c.sigma[:raised], func(x float64) bool { return x < leastGap*levels.Noise })
	if outstanding < 0 {
		outstanding = raised
	}
	if err := p.findLoadings(ctx, c, outstanding, s.opts.Threads); err != nil {
		return false, err
	}
	space := p.space(c)
	carried := space.FindStretches(outstanding, levels, p.variants)
	if s.everywhere = carried.Everywhere; carried.Stretches != nil && s.FirstWeights == nil {
		if s.FirstWeights, err = s.weights(ctx, p, c, outstanding); err != nil {
			return false, err
		}
	}
	s.Stretches = screen.Join(s.Stretches, carried.Stretches)

	cohort := screen.Cohort{
		Genotypes: p.genotypes, Variants: len(p.variants), StandsFor: float64(s.samples) / float64(p.rows),
	}
	before := len(s.Aside)
	most := min(int(mostAside*float64(p.rows)), p.rows-2*s.opts.K)
	for _, group := range space.FindGroups(raised, levels, cohort, carried) {
		if len(s.Aside)+len(group) <= most {
			s.Aside = append(s.Aside, group...)
		}
	}
	return carried.Stretches != nil || len(s.Aside) > before, nil
}

// suspect looks at the few components that a given K needs, for any sign of a
// stretch or a group. The Kth gives no cluster, so it must also near the one
// before, stand apart from the next, or lie in a long stretch.
func (s *screener) suspect(ctx context.Context, p *panel, c *components) (bool, error) {
	r := min(s.opts.K, c.rank())
	if err := p.findLoadings(ctx, c, r, s.opts.Threads); err != nil {
		return false, err
	}
	counted := r
	if r == s.opts.K && c.sigma[r-1] < min(leastGap*c.next, c.sigma[max(r-2, 0)]/leastGap) {
		counted--
	}
	if counted == 0 {
		return false, nil
	}
	space := p.space(c)
	for k := range counted {
		if space.Concentrated(k) {
			return true, nil
		}
	}
	levels := screen.Levels{Notable: (c.sigma[counted-1] + c.sigma[r-1]) / 2 * (1 - rough)}
	return space.FindStretches(r, levels, p.variants).Stretches != nil, nil
}

// raised returns how many components may be more than noise.
func (p *panel) raised(c *components) int {
	const by = 1.1
	sigma := c.sigma[:c.rank()]
	if len(sigma) == 0 {
		return 0
	}
	// Independent entries of variance ν have singular values up to √ν (√n + √m).
	n, m := float64(len(p.used)), float64(len(p.variants))
	edge := math.Sqrt(c.squares/(n*m)) * (math.Sqrt(n) + math.Sqrt(m))
	raised := beforeLastGap(sigma, leastGap)
	for raised < len(sigma) && sigma[raised] >= by*min(edge, sigma[len(sigma)-1]) {
		raised++
	}
	return raised
}

// levels returns the strengths at which directions count. One could change the
// clusters if it nears the last component that they use. Without a clear gap to
// say which that is, any could, by filling the gap.
func (s *screener) levels(c *components) screen.Levels {
	sigma := c.sigma[:c.rank()]
	near := func(components int) float64 { return sigma[min(components, len(sigma))-1] / leastGap }
	apart := beforeLastGap(sigma, leastGap)
	l := screen.Levels{Noise: sigma[max(apart, len(sigma)/2)], Notable: math.Inf(1), First: s.Aside == nil}
	if apart > 0 {
		l.Notable = near(apart)
	}
	if s.opts.K > 1 {
		l.Decisive = near(s.opts.K - 1)
	} else if clear := beforeLastGap(sigma, clearGap); clear > 0 {
		l.Decisive = near(clear)
	} else if s.Extent.Local {
		l.Decisive = math.Inf(1)
	}
	return l
}

func (p *panel) space(c *components) *screen.Space {
	return &screen.Space{Sigma: c.sigma, U: c.u, V: c.v, Samples: len(p.used), Squares: c.squares, Scores: p.scores}
}

// weights says where along the genome the first d components lie.
func (s *screener) weights(ctx context.Context, p *panel, c *components, d int) ([]screen.Bin, error) {
	d = min(d, mostWeights, c.rank())
	if err := p.findLoadings(ctx, c, d, s.opts.Threads); err != nil || d == 0 {
		return nil, err
	}
	return screen.Weights(c.v[:d], p.variants), nil
}
