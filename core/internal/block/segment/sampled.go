package segment

// The problem: where LD runs over thousands of variants, so many starts are open that
// updating each for every variant would take longer than measuring the sampled pairs.
//
// The strategy: the variants of a stripe share their draws, so their far weights are summed
// by draw, and given to all the far starts once a stripe. Meanwhile the far starts are
// divided into a few groups, and only the *leader* of each, the best when the stripe began,
// is kept up to date. Another may overtake it within the stripe, but only by little.

import (
	"slices"
	"sort"

	"ldblocks/core/internal/block/far"
)

// leaders is the number of groups. A start that the window leaves behind takes its group
// with it until the next stripe, which then shortens a block by at most this share.
const leaders = 32

// sampled is the stripe whose far weights the starts before firstNear have yet to be given.
type sampled struct {
	sample    *far.Sample // nil if the latest variant has no far weights
	firstNear int         // the first variant to which the stripe has every weight
	leaders   []start     // copies, which are up to date
	within    []int       // by leader: how many of the draws are in an interval that starts there
}

// addSampled takes the far weights of a variant, and returns the sum that they stand for.
//
// Every pair back to the farthest draw counts as γ, and each drawn pair adds its stride
// times w − γ: see package far.
func (s *Segmenter) addSampled(v *variant, firstNear int) int64 {
	p := &s.sampled
	if p.sample == nil {
		s.beginSample(v.far.Sample, firstNear)
	}
	for len(p.leaders) > 0 && v.pos-p.leaders[0].pos > s.Window {
		p.leaders, p.within = p.leaders[1:], p.within[1:]
	}
	gamma, farthest := int64(s.Gamma), firstNear-v.far.Reach()
	excess := v.far.Excess(v.far.Len(), s.Gamma)
	for i := range p.leaders {
		leader := &p.leaders[i]
		leader.base -= excess - v.far.Excess(p.within[i], s.Gamma) + gamma*int64(max(leader.index-farthest, 0))
	}
	return excess + gamma*int64(firstNear-farthest)
}

// beginSample chooses the leaders for the variants of a stripe.
func (s *Segmenter) beginSample(sample *far.Sample, firstNear int) {
	p, n := &s.sampled, len(sample.Draws)
	*p = sampled{sample: sample, firstNear: firstNear}
	s.reachTo(firstNear - sample.Draws[n-1].Before)

	// The starts that the stripe does not reach are one more group.
	reached := s.firstReached()
	p.leaders = append(p.leaders, s.bestUnreached()...)
	open := s.starts[reached:max(s.firstStartFrom(firstNear), reached)]
	for group := range slices.Chunk(open, len(open)/leaders+1) {
		i, _ := s.ending().best(group)
		p.leaders = append(p.leaders, group[i])
	}
	for _, leader := range p.leaders {
		outside := func(k int) bool { return firstNear-sample.Draws[k].Before < leader.index }
		p.within = append(p.within, sort.Search(n, outside))
	}
}

// endSample brings the far starts up to date.
func (s *Segmenter) endSample() {
	p := &s.sampled
	if p.sample == nil {
		return
	}
	gamma := int64(s.Gamma)
	// Over the draws from k on: Σ stride·(w − γ), the variants that reach them, and the sum of
	// the first indices that those reach.
	var excess, variants, firsts int64
	k := len(p.sample.Draws)
	for i := s.firstStartFrom(s.reach); i < len(s.starts) && s.starts[i].index < p.firstNear; i++ {
		from := &s.starts[i]
		for ; k > 0 && p.firstNear-p.sample.Draws[k-1].Before < from.index; k-- {
			draw := p.sample.Draws[k-1]
			variants += p.sample.Ending[k-1]
			firsts += p.sample.Ending[k-1] * int64(p.firstNear-draw.Before)
			excess += int64(draw.Stride) * (p.sample.Weight[k-1] - gamma*variants)
		}
		from.base -= excess + gamma*(variants*int64(from.index)-firsts)
	}
	*p = sampled{}
}
