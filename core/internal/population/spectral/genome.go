package spectral

// Genome works in rounds. Each finds the components, and asks package screen which
// stretches and samples carry them. Those are left out, and the matrix is read
// again, until a round finds nothing. That one is clustered, so an ordinary input
// costs one round.

import (
	"cmp"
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
	// stretchAbove is the least ratio to noise of a component that is searched for a stretch.
	stretchAbove = 1.08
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
	round     int
	// unsearched is the last round's iteration, if it raised no suspicion.
	unsearched *lanczos
	// everywhere says that the last round found local components all over.
	everywhere bool
	// offered is how many variants there were before any search for stretches, and
	// finds how many of those searches found some. gaveUp ends them.
	offered, finds int
	gaveUp         bool
}

func (s *screener) cluster(ctx context.Context) (*Result, error) {
	p, whole, err := s.rounds(ctx)
	if err != nil {
		return nil, err
	}
	res, err := s.genome.cluster(ctx, p, whole, s.rule(), s.opts)
	if err != nil {
		return nil, err
	}
	// What lies below the components of a given K can still lead in a half.
	if res.Stability < Unstable && s.unsearched != nil && !s.Extent.Brief {
		wide, err := s.unsearched.leading(ctx, wideComponents(p), 0)
		if err != nil {
			return nil, err
		}
		if more, err := s.search(ctx, p, wide); err != nil {
			return nil, err
		} else if more {
			return s.cluster(ctx)
		}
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

func (s *screener) rule() rule {
	switch {
	case s.Extent.Doubt != screen.None:
		return rule{unstable: math.Inf(1)}
	case s.Extent.Narrow:
		return rule{unstable: narrowStability, thirds: s.Extent.Straddles}
	}
	return rule{unstable: Unstable, thirds: s.Extent.Straddles}
}

// rounds returns the panel in which nothing more is to be left out, and its components.
func (s *screener) rounds(ctx context.Context) (*panel, *components, error) {
	for {
		s.round, s.unsearched = s.round+1, nil
		p, err := s.load(ctx, s.Stretches, s.Aside)
		if err != nil {
			return nil, nil, err
		}
		if s.round == 1 {
			if s.Stretches = screen.SingleCopy(p.variants, p.hets); s.Stretches != nil {
				continue
			}
		}
		if s.offered = cmp.Or(s.offered, p.offered); s.peeling(p) {
			s.Stretches = slices.DeleteFunc(s.Stretches, isPart)
			s.Aside, s.FirstWeights, s.gaveUp = nil, nil, true
			continue
		}
		s.Extent = screen.Measure(p.variants, p.offered, len(p.used))
		screened := s.round < mostRounds && s.Extent.Doubt == screen.None
		whole, wide, err := s.decompose(ctx, p, screened)
		more := false
		if err == nil && wide != nil {
			more, err = s.search(ctx, p, wide)
		}
		if screened && p.tight != nil && !s.everywhere && !s.gaveUp {
			s.Stretches, more = screen.Join(s.Stretches, p.tight), true
		}
		if err != nil || !more {
			return p, whole, err
		}
	}
}

func isPart(s screen.Stretch) bool { return s.Kind == screen.Inversion }

// peeling reports whether so much has been left out, in so many pieces or rounds,
// that long haplotypes are the rule, as in inbred lines. They then hold the ancestry
// too, and the rest alone would show it worse.
func (s *screener) peeling(p *panel) bool {
	parts := 0
	for _, stretch := range s.Stretches {
		if isPart(stretch) {
			parts++
		}
	}
	lost := 1 - float64(p.offered)/float64(max(s.offered, 1))
	tooLittleLeft := parts >= 1 && len(p.variants) < thinSpares
	roundAfterRound := parts >= 2 && s.finds >= 2 && lost > 0.4
	return tooLittleLeft || roundAfterRound || parts >= 3 && lost > 0.6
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
			s.unsearched = iteration
			return whole, nil, err
		}
	}
	if d := wideComponents(p); len(whole.sigma) < d {
		wide, err = iteration.leading(ctx, d, 0)
		return whole, wide, err
	}
	return whole, whole, nil
}

func wideComponents(p *panel) int { return min(MaxAutoK, len(p.used)/2) }

// search adds what carries a component to what is left out, and reports whether
// there was any.
func (s *screener) search(ctx context.Context, p *panel, c *components) (more bool, err error) {
	raised := p.raised(c)
	if raised == 0 {
		return false, nil
	}
	levels := s.levels(c)
	outstanding := slices.IndexFunc(c.sigma[:raised], func(x float64) bool { return x < stretchAbove*levels.Noise })
	if s.gaveUp || len(p.used) < screen.FewSamples {
		outstanding = 0
	} else if outstanding < 0 {
		outstanding = raised
	}
	if err := p.findLoadings(ctx, c, outstanding, s.opts.Threads); err != nil {
		return false, err
	}
	space := p.space(c)
	ofStretches := levels
	ofStretches.First = s.finds == 0
	carried := space.FindStretches(outstanding, ofStretches, p.variants, p.tight)
	if s.everywhere = carried.Everywhere; carried.Stretches != nil && s.FirstWeights == nil {
		if s.FirstWeights, err = s.weights(ctx, p, c, outstanding); err != nil {
			return false, err
		}
	}
	if carried.Stretches != nil {
		s.Stretches, s.finds = screen.Join(s.Stretches, carried.Stretches), s.finds+1
	}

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
