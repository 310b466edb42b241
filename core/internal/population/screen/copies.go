package screen

// Which samples are copies of one genotype?
//
// Clones, twins and samples typed twice differ only by genotyping errors. Enough copies
// raise a component like any population's, so they are found from the calls alone,
// before any component. Every sample is compared with each genotype seen so far, which is
// cheap, as the first 64 variants rule out nearly every pair.
//
// No fixed rate of differences will do. Strangers differ at half of their calls in an
// outbred population, but at a tenth among some lines of rice, and errors reach some
// percent. So the limit is set by how near the samples' nearest neighbours are.

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"ldblocks/core/work"
)

const (
	// The limit is measured on probeSamples, in probeWords of variants. That gives each
	// distance to ±2% and their median more closely, at little cost.
	probeSamples = 32
	probeWords   = 8
	// A sample's neighbours are those beyond neighbourShare of the distance to the farthest
	// sample. Any that are nearer may be copies, and must not set the limit. Parent and
	// child are beyond half of it.
	neighbourShare = 0.25
	// Copies differ by under copyShare of the usual distance to the nearest neighbour. That is
	// 8% of the calls among outbred strangers, and under 3% among lines of rice.
	copyShare = 0.2
	// The neighbours are clearly apart if the nearest is clearlyApart times as far as a
	// neighbour must be. If distances run on down to zero, the ratio is barely over 1.
	clearlyApart = 1.5
	// A comparison stops once the differences are giveUpAt standard deviations over the
	// limit. That loses under one in 1,000 of the copies at the very limit.
	giveUpAt = 4
)

// CopyLimit returns the share of their calls under which two of some samples differ if
// they are copies. It returns 0 if the variants are too few to tell: in one gene, or on
// the few chromosomes of a cross, strangers too can be identical.
func (p *Profiles) CopyLimit(samples []int, variants []Variant, extent Extent) float64 {
	var farthest, nearest []float64
	for _, probe := range evenly(samples, probeSamples) {
		distances := p.distancesFrom(probe, samples)
		if len(distances) == 0 {
			continue
		}
		far := slices.Max(distances)
		neighbours := slices.DeleteFunc(distances, func(d float64) bool { return d < neighbourShare*far })
		farthest = append(farthest, far)
		nearest = append(nearest, slices.Min(neighbours))
	}
	if nearest == nil {
		return 0
	}
	usual := median(nearest)
	manyVariants := independent(variants, nil) >= shortVariants
	apart := usual >= clearlyApart*neighbourShare*median(farthest)
	if manyVariants || apart && !extent.Local && extent.Doubt != Short {
		return copyShare * usual
	}
	return 0
}

// distancesFrom returns the share of calls at which a probe differs from each sample
// that has enough calls in common with it.
func (p *Profiles) distancesFrom(probe int, samples []int) []float64 {
	distances := make([]float64, 0, len(samples))
	for _, i := range samples {
		var differing, called int
		for w := range min(probeWords, p.words) {
			x, y := p.word(probe, w), p.word(i, w)
			differing += x.differences(y)
			called += bits.OnesCount64(x.called & y.called)
		}
		if called >= fewIndependent {
			distances = append(distances, float64(differing)/float64(called))
		}
	}
	return distances
}

// median returns the middle value, or the upper of two. It sorts the values.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// Genotypes is a list of samples that are not copies of each other.
type Genotypes struct {
	profiles *Profiles
	limit    float64
	// mostDiffering[w] is the most differences that copies have in their first w+1 words.
	mostDiffering []int

	samples []int
	first   []profileWord // of each of them, side by side for speed
}

// A profileWord is one word of a profile.
type profileWord struct{ any, both, called uint64 }

func (p *Profiles) word(sample, w int) profileWord {
	anyAlt, bothAlt := p.any[sample*p.words+w], p.both[sample*p.words+w]
	return profileWord{anyAlt, bothAlt, anyAlt | ^bothAlt}
}

func (a profileWord) differences(b profileWord) int {
	return bits.OnesCount64(((a.any ^ b.any) | (a.both ^ b.both)) & a.called & b.called)
}

// NewGenotypes returns an empty list, in which copies differ at under a share limit of their calls.
func (p *Profiles) NewGenotypes(limit float64) *Genotypes {
	g := &Genotypes{profiles: p, limit: limit}
	for w := range p.words {
		expected := limit * float64(64*(w+1))
		g.mostDiffering = append(g.mostDiffering, int(expected+giveUpAt*math.Sqrt(expected))+1)
	}
	return g
}

// Add puts a sample at the end of the list.
func (g *Genotypes) Add(sample int) {
	g.samples = append(g.samples, sample)
	g.first = append(g.first, g.profiles.word(sample, 0))
}

// Find returns the first place in the list of which a sample is a copy, or −1.
func (g *Genotypes) Find(sample int) int { return g.findBefore(len(g.first), sample) }

func (g *Genotypes) findBefore(end, sample int) int {
	word, most := g.profiles.word(sample, 0), g.mostDiffering[0]
	for at, other := range g.first[:end] {
		if word.differences(other) <= most && g.copies(sample, g.samples[at]) {
			return at
		}
	}
	return -1
}

func (g *Genotypes) copies(a, b int) bool {
	var differing, called int
	for w, most := range g.mostDiffering {
		x, y := g.profiles.word(a, w), g.profiles.word(b, w)
		differing += x.differences(y)
		if differing > most {
			return false
		}
		called += bits.OnesCount64(x.called & y.called)
	}
	return called >= fewIndependent && float64(differing) < g.limit*float64(called)
}

// FindCopies returns the sets of samples that share a genotype. They keep the order of
// the samples given, and each is a copy of the first of its set.
func (p *Profiles) FindCopies(ctx context.Context, samples []int, limit float64, threads int) ([][]int, error) {
	// Sets depend on those before them. But few samples are copies of any earlier one, and
	// the others can be ruled out side by side.
	all := p.NewGenotypes(limit)
	for _, i := range samples {
		all.Add(i)
	}
	mayBeCopy := make([]bool, len(samples))
	err := work.For(ctx, threads, len(samples), func(_, at int) {
		mayBeCopy[at] = all.findBefore(at, samples[at]) >= 0
	})
	if err != nil {
		return nil, err
	}

	var sets [][]int
	distinct := p.NewGenotypes(limit)
	for at, i := range samples {
		set := -1
		if mayBeCopy[at] {
			set = distinct.Find(i)
		}
		if set >= 0 {
			sets[set] = append(sets[set], i)
			continue
		}
		distinct.Add(i)
		sets = append(sets, []int{i})
	}
	return slices.DeleteFunc(sets, func(set []int) bool { return len(set) == 1 }), nil
}
