// Package segment turns interleaved communities into intervals.
//
// The candidate cuts are where the community changes, and an exact dynamic
// program chooses those that maximise Σ (w − γ) over the pairs within intervals.
// No interval spans more than the window, and no cut parts variants at one
// position. So a change of community within a position makes both its sides
// candidates, and in a run of one community that outgrows the window every
// change of position is a candidate.
//
// Variants stream through: an interval is settled once every partition that can
// still turn out best contains it.
package segment

import "slices"

// An Interval is one part of the best partition; it may be a single variant.
type Interval struct {
	First, Last int64 // positions
	Variants    int
	Weight      int64 // sum over its pairs
	// Block reports whether it gains anything: whether its mean weight is over γ.
	Block bool
}

// A Segmenter partitions one chromosome. Set Window and Gamma before use.
type Segmenter struct {
	Window int64
	Gamma  uint16

	group     []variant // at the latest position
	run       []variant // since the latest candidate, held until the run is known to fit
	runStart  int64
	community int // of the run, or mixed

	count   int     // variants scored
	last    int64   // position of the latest of them
	starts  []start // the candidates that an interval can still start from
	settled *cut
	since   int // cuts since the last attempt to settle
	ready   []Interval
}

const mixed = -1

type variant struct {
	pos       int64
	weights   []uint16
	community int
}

// A cut before variant number index ends the best partition of those before it.
type cut struct {
	index    int
	score    int64
	previous *cut
	interval Interval // between previous and this
}

type start struct {
	*cut
	pos    int64 // of the variant after the cut
	weight int64 // over the pairs from there to the latest variant
}

// Add takes the next variant: its position, its weights to all those within the
// window before it (nearest last), and its community, which is not negative.
func (s *Segmenter) Add(pos int64, weights []uint16, community int) {
	if len(s.group) > 0 && s.group[0].pos != pos {
		s.endGroup()
	}
	s.group = append(s.group, variant{pos, weights, community})
}

// Finish settles all that remains.
func (s *Segmenter) Finish() {
	if len(s.group) > 0 {
		s.endGroup()
		s.scoreRun()
		s.settle(s.bestCut())
	}
}

// Take returns the intervals settled since it was last called.
func (s *Segmenter) Take() []Interval {
	ready := s.ready
	s.ready = nil
	return ready
}

func (s *Segmenter) endGroup() {
	pos, community := s.group[0].pos, s.group[0].community
	if slices.ContainsFunc(s.group, func(v variant) bool { return v.community != community }) {
		community = mixed
	}
	if community == mixed || community != s.community || s.count+len(s.run) == 0 {
		s.scoreRun()
		s.runStart, s.community = pos, community
	}
	s.run, s.group = append(s.run, s.group...), s.group[:0]
	if pos-s.runStart > s.Window {
		for i, v := range s.run {
			s.score(v, i == 0 || v.pos != s.run[i-1].pos)
		}
		s.run = nil
	}
}

func (s *Segmenter) scoreRun() {
	for i, v := range s.run {
		s.score(v, i == 0)
	}
	clear(s.run)
	s.run = s.run[:0]
}

// score extends every open interval by v, after a candidate cut if there is one.
func (s *Segmenter) score(v variant, candidate bool) {
	if candidate {
		s.starts = append(s.starts, start{cut: s.bestCut(), pos: v.pos})
		s.since++
	}
	for v.pos-s.starts[0].pos > s.Window {
		s.starts = s.starts[1:]
	}
	sum, weights, first := int64(0), v.weights, s.count-len(v.weights)
	for i := len(s.starts) - 1; i >= 0; i-- {
		from := s.starts[i].index - first
		for _, w := range weights[from:] {
			sum += int64(w)
		}
		s.starts[i].weight += sum
		weights = weights[:from]
	}
	s.count, s.last = s.count+1, v.pos
	if s.since > len(s.starts)/2 {
		s.settle(s.commonCut())
	}
}

// bestCut returns the best way to end an interval after the latest variant.
func (s *Segmenter) bestCut() *cut {
	c := &cut{index: s.count}
	if s.count == 0 {
		s.settled = c
	}
	for _, from := range s.starts {
		n := int64(s.count - from.index)
		gain := from.weight - int64(s.Gamma)*(n*(n-1)/2)
		if c.previous == nil || from.score+gain >= c.score {
			c.score, c.previous = from.score+gain, from.cut
			c.interval = Interval{from.pos, s.last, int(n), from.weight, gain > 0}
		}
	}
	return c
}

// commonCut returns the latest cut on the best path to every open start.
func (s *Segmenter) commonCut() *cut {
	common := s.starts[0].cut
	for _, from := range s.starts[1:] {
		for c := from.cut; c != common; {
			if c.index > common.index {
				c = c.previous
			} else {
				common = common.previous
			}
		}
	}
	return common
}

func (s *Segmenter) settle(upTo *cut) {
	from := len(s.ready)
	for c := upTo; c != s.settled; c = c.previous {
		s.ready = append(s.ready, c.interval)
	}
	slices.Reverse(s.ready[from:])
	s.settled, s.since, upTo.previous = upTo, 0, nil
}
