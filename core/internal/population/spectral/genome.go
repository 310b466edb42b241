package spectral

// How are populations found when other things raise components too?
//
// An inversion, a sex chromosome, an outlier or a family each raise a component, which
// k-means would turn into a false population. Genome therefore works in rounds:
//
//  1. Read the variants into a panel, without what has been left out so far.
//  2. Find the panel's leading components.
//  3. Ask package screen which stretches and samples carry one of them (search.go).
//  4. If there are any, leave them out and start again. If not, cluster this panel.
//
// Before the first round, the copies of each genotype are left out but for one (copies.go).
// After the last, diagnose.go says what the clusters are.
//
// An ordinary input costs one round. In inbred lines, though, each stretch that is
// left out uncovers another, and the stretches hold the ancestry too. Once that shows,
// they are all put back, and no more are looked for.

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
	// mostRounds bounds the time. One round each for a sex chromosome, inversions, outliers
	// and the families that they hid leaves one to spare, and the last only clusters.
	mostRounds = 6
	// narrowStability is what a chosen K needs in a megabase or less, where haplotypes
	// alone can nearly reach the usual limit.
	narrowStability = 0.95
	// mostWeights is the most components whose weights along the genome are kept. They
	// are for a figure, with a row for each.
	mostWeights = 6

	// Long haplotypes are the rule if two searches have found stretches that hold over
	// lostInTwoSearches of the variants, or if three stretches hold over lostInThreeStretches.
	// They lie around a half, where the stretches stop being the exception. The limit is
	// lower when one stretch has uncovered another, which true inversions seldom do.
	lostInTwoSearches    = 0.4
	lostInThreeStretches = 0.6
)

// Screening says what Genome left out, and why.
type Screening struct {
	Stretches []screen.Stretch
	// Aside lists, by sample, those that were set aside and all that are in Copies.
	Aside []screen.Aside
	// Copies are the sets of samples that share a genotype. The first of each stood for it.
	Copies [][]int
	Extent screen.Extent
	// Weights are those of the final components, and FirstWeights those of the
	// components that showed a stretch, if any did.
	Weights, FirstWeights []screen.Bin
}

// Genome clusters samples by their allele counts, centred and scaled to the variance that
// Hardy-Weinberg proportions would give. A variant in strong LD with one just before it
// is passed over. Each genotype counts once, and the stretches and the few samples that
// carry a component are left out. Those samples then join the nearest cluster. It chooses
// K = 1 for an input whose clusters could only be haplotypes.
//
// read stores variant j, in genome order, in c. It is called from several goroutines at
// once, and may be asked for a variant several times.
func Genome(
	ctx context.Context, samples, variants int, read func(j int, c *geno.Calls) (geno.Site, error), opts Options,
) (*Result, error) {
	return newGenome(samples, variants, read, opts).screen(ctx, opts)
}

func (g *genome) screen(ctx context.Context, opts Options) (*Result, error) {
	s := &screener{genome: g, opts: opts, keepStretches: opts.EveryVariant}
	res, err := s.screenAndCluster(ctx)
	if errors.Is(err, errTooAlike) && (s.Stretches != nil || s.Aside != nil || s.spareCopies != nil) {
		// Only what was left out gives the K asked for.
		if res, err = g.clusterAll(ctx, opts); err == nil {
			res.Copies, res.Aside = s.Copies, withCopies(nil, s.Copies)
		}
	}
	return res, err
}

// A screener holds what the rounds so far have found.
type screener struct {
	*genome
	// The samples of Screening.Aside are rows of the panel until finish renumbers them.
	Screening
	opts  Options
	round int

	// spareCopies are the rows that are left out because another has their genotype.
	spareCopies []screen.Aside
	// The variants of the first round, and their heterozygous calls, include the sex chromosomes.
	firstVariants []screen.Variant
	firstHets     []screen.Hets

	// unsearched is the last round's iteration if that round skipped the search, as it
	// does when K is given and the components look ordinary. Otherwise it is nil.
	unsearched *lanczos
	// likeCross says that the last search found LD along whole chromosomes.
	likeCross bool
	// offeredAtFirst is how many variants there were before any search for stretches,
	// and stretchSearches how many of those searches have found some.
	offeredAtFirst, stretchSearches int
	// keepStretches says that long haplotypes are the rule, and none is to be left out.
	keepStretches bool
}

func (s *screener) screenAndCluster(ctx context.Context) (*Result, error) {
	for {
		p, whole, err := s.screenRounds(ctx)
		if err != nil {
			return nil, err
		}
		e := &embedding{matrix: &p.matrix, whole: whole, rule: s.rule(), opts: s.opts}
		res, err := s.cluster(ctx, p, e)
		if err != nil {
			return nil, err
		}
		found, err := s.searchIfUnstable(ctx, p, res)
		if err != nil {
			return nil, err
		}
		if !found {
			return res, s.finish(ctx, res, p, e)
		}
	}
}

// screenRounds returns the panel in which nothing more is to be left out, and its components.
func (s *screener) screenRounds(ctx context.Context) (*panel, *components, error) {
	for {
		p, err := s.nextPanel(ctx)
		if err != nil {
			return nil, nil, err
		}
		s.Extent = screen.Measure(p.variants, p.offered, len(p.used))
		whole, found, err := s.screenPanel(ctx, p)
		if err != nil || !found {
			return p, whole, err
		}
	}
}

// nextPanel starts a round, and reads its panel. It starts another at once if the
// calls alone, without components, change what is to be left out.
func (s *screener) nextPanel(ctx context.Context) (*panel, error) {
	for {
		s.round++
		s.unsearched = nil
		p, err := s.loadOnceEach(ctx)
		if err != nil {
			return nil, err
		}
		if s.round == 1 && !s.opts.EveryVariant {
			s.firstVariants, s.firstHets = p.variants, p.hets
			s.Stretches = screen.SingleCopy(p.variants, p.hets)
			if s.Stretches != nil {
				continue
			}
		}
		s.offeredAtFirst = cmp.Or(s.offeredAtFirst, p.offered)
		if !s.longHaplotypesAreTheRule(p) {
			return p, nil
		}
		s.putStretchesBack()
	}
}

// loadOnceEach reads a panel without what is left out, and with each genotype once.
func (s *screener) loadOnceEach(ctx context.Context) (*panel, error) {
	p, err := s.load(ctx, s.Stretches, slices.Concat(s.spareCopies, s.Aside))
	if err != nil || s.round > 1 {
		return p, err
	}
	if found, err := s.findCopies(ctx, p); err != nil || !found {
		return p, err
	}
	return s.load(ctx, nil, s.spareCopies)
}

// screenPanel returns the components that clustering needs, and reports whether it
// found more to leave out.
func (s *screener) screenPanel(ctx context.Context, p *panel) (whole *components, found bool, err error) {
	iteration := p.start(s.opts)
	whole, err = iteration.decompose(ctx, s.opts)
	if err != nil || s.round >= mostRounds || s.Extent.Doubt != screen.None {
		return whole, false, err
	}
	found, err = s.searchIfWorthwhile(ctx, p, iteration, whole)
	if p.tight != nil && !s.likeCross && !s.keepStretches {
		s.Stretches = screen.Join(s.Stretches, p.tight)
		found = true
	}
	return whole, found, err
}

func isInversion(s screen.Stretch) bool { return s.Kind == screen.Inversion }

// longHaplotypesAreTheRule reports whether so much has been left out as inversions,
// in so many stretches or searches, that the rest alone would show ancestry worse.
func (s *screener) longHaplotypesAreTheRule(p *panel) bool {
	inversions := 0
	for _, stretch := range s.Stretches {
		if isInversion(stretch) {
			inversions++
		}
	}
	lost := 1 - float64(p.offered)/float64(max(s.offeredAtFirst, 1))
	tooLittleLeft := inversions >= 1 && len(p.variants) < thinSpares
	searchAfterSearch := inversions >= 2 && s.stretchSearches >= 2 && lost > lostInTwoSearches
	mostOfGenome := inversions >= 3 && lost > lostInThreeStretches
	return tooLittleLeft || searchAfterSearch || mostOfGenome
}

// putStretchesBack undoes the searches, and ends those for stretches. Sex chromosomes
// stay out.
func (s *screener) putStretchesBack() {
	s.Stretches = slices.DeleteFunc(s.Stretches, isInversion)
	s.Aside = nil
	s.FirstWeights = nil
	s.keepStretches = true
}

// rule returns what clusters must meet, given how much of the genome they come from.
func (s *screener) rule() rule {
	switch {
	case s.opts.EveryVariant:
		return rule{unstable: Unstable}
	case s.Extent.Doubt != screen.None:
		return rule{unstable: math.Inf(1)}
	case s.Extent.Narrow:
		return rule{unstable: narrowStability, thirds: s.Extent.Straddles}
	}
	return rule{unstable: Unstable, thirds: s.Extent.Straddles}
}

// finish records in res what was left out, and what the clusters are.
func (s *screener) finish(ctx context.Context, res *Result, p *panel, e *embedding) (err error) {
	if s.Extent.Doubt == screen.None && (res.Fades || s.likeCross && res.K == 1) {
		s.Extent.Doubt = screen.Linked
	}
	if s.Weights, err = s.weights(ctx, p, e.whole, len(res.PCs[0])); err != nil {
		return err
	}
	screen.ConfirmSexChromosomes(s.Stretches, s.firstVariants, s.firstHets, s.fitted.hetSexes(s.opts.Sexes))
	for at, a := range s.Aside {
		s.Aside[at].Sample = s.fitted.samples[a.Sample]
	}
	s.Aside = withCopies(s.Aside, s.Copies)
	s.placeCopies(res)
	res.Screening = s.Screening
	return s.diagnose(ctx, res, p, e)
}

// weights says where along the genome the first d components lie.
func (s *screener) weights(ctx context.Context, p *panel, c *components, d int) ([]screen.Bin, error) {
	d = min(d, mostWeights, c.rank())
	if err := p.findLoadings(ctx, c, d, s.opts.Threads); err != nil || d == 0 {
		return nil, err
	}
	return screen.Weights(c.v[:d], p.variants), nil
}
