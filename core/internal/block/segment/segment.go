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
// still turn out best contains it. The work for a variant grows with the number
// of weights that it has, not with the window. Of two starts that both lie beyond
// its weights, the earlier pays γ for more pairs and gains nothing, so once it is
// behind it stays behind, and is passed over until some variant reaches it again.
//
// Where a variant has only a sample of its far weights, the sums are estimates, and
// only the leading far starts are followed variant by variant (sampled.go).
package segment

import (
	"slices"
	"sort"

	"ldblocks/core/internal/block/far"
)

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
	community int // of the run, or Mixed

	count   int     // variants scored
	last    int64   // position of the latest of them
	reach   int     // the first variant to which it has a weight
	total   int64   // of all their weights
	starts  []start // the candidates that an interval can still start from
	behind  int     // how many of the first starts are passed over
	nearest int     // the best of the starts that the latest variant has every weight to, or −1
	before  []int64 // room for addNear
	sampled sampled
	settled *cut
	since   int // cuts since the last attempt to settle
	ready   []Interval
}

// Mixed is the community of a variant on either side of which a cut is a candidate.
const Mixed = -1

type variant struct {
	pos       int64
	weights   []uint16
	far       far.Weights
	community int
}

// A cut before variant number index ends the best partition of those before it.
type cut struct {
	index    int
	score    int64
	previous *cut
	interval Interval // between previous and this
}

// Add takes the next variant: its position, its weights to some of those just
// before it (nearest last), any to a sample of those before them, and its community.
// Its other pairs weigh 0. The variants that share a sample must come in a row.
func (s *Segmenter) Add(pos int64, weights []uint16, sampled far.Weights, community int) {
	if len(s.group) > 0 && s.group[0].pos != pos {
		s.endGroup()
	}
	s.group = append(s.group, variant{pos, weights, sampled, community})
}

// Finish settles all that remains.
func (s *Segmenter) Finish() {
	if len(s.group) > 0 {
		s.endGroup()
		s.scoreRun()
		s.endSample()
		s.nearest, _ = s.ending().best(s.starts) // every one is up to date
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
		community = Mixed
	}
	if community == Mixed || community != s.community || s.count+len(s.run) == 0 {
		s.scoreRun()
		s.runStart, s.community = pos, community
	}
	s.run = append(s.run, s.group...)
	s.group = s.group[:0]
	if pos-s.runStart > s.Window {
		for i := range s.run {
			s.score(&s.run[i], i == 0 || s.run[i].pos != s.run[i-1].pos)
		}
		s.run = nil
	}
}

func (s *Segmenter) scoreRun() {
	for i := range s.run {
		s.score(&s.run[i], i == 0)
	}
	clear(s.run)
	s.run = s.run[:0]
}

// score extends every open interval by v, after a candidate cut if there is one.
func (s *Segmenter) score(v *variant, candidate bool) {
	if candidate {
		c := s.bestCut()
		s.starts = append(s.starts, s.newStart(c, v.pos))
		s.since++
	}
	for v.pos-s.starts[0].pos > s.Window {
		s.starts = s.starts[1:]
		s.behind = max(s.behind-1, 0)
	}
	firstNear := s.count - len(v.weights)
	if v.far.Sample != s.sampled.sample {
		s.endSample()
	}
	var sum int64 // of its weights so far, from the farthest on
	if v.far.Sample == nil {
		s.reachTo(firstNear)
	} else {
		sum = s.addSampled(v, firstNear)
	}
	s.count++
	sum = s.addNear(v.weights, firstNear, sum)
	s.last = v.pos
	s.total += sum
	if s.since > len(s.starts)/2 {
		s.settle(s.commonCut())
	}
}

// addNear charges the starts from variant number first on with the latest variant's weights
// to those before each, and finds the best of them. The weights begin at first, and those to
// earlier variants make sum. It returns the sum of all.
func (s *Segmenter) addNear(weights []uint16, first int, sum int64) int64 {
	// before[i] is the weight to the variants before number first + i.
	before := slices.Grow(s.before[:0], len(weights)+1)[:len(weights)+1]
	s.before = before
	for i, w := range weights {
		before[i] = sum
		sum += int64(w)
	}
	before[len(weights)] = sum

	skipped := s.firstStartFrom(first)
	s.nearest = -1
	if near := s.starts[skipped:]; len(near) > 0 {
		s.nearest = skipped + s.ending().chargeAndChoose(near, before, first)
	}
	return sum
}

// firstStartFrom returns how many starts are before a variant.
func (s *Segmenter) firstStartFrom(index int) int {
	return sort.Search(len(s.starts), func(i int) bool { return s.starts[i].index >= index })
}

// firstReached returns how many starts are passed over, or lie beyond the latest variant's weights.
func (s *Segmenter) firstReached() int { return max(s.firstStartFrom(s.reach+1), s.behind) }

// reachTo takes up again the starts that a weight to a variant may bring ahead.
func (s *Segmenter) reachTo(index int) {
	s.reach = index
	for s.behind > 0 && index < s.starts[s.behind].index {
		s.behind = max(s.behind-s.starts[s.behind].passes, 0)
	}
}

// passOver puts behind all the starts before the one at i, which must be ahead of them.
func (s *Segmenter) passOver(i int) {
	if i > s.behind {
		s.starts[i].passes = i - s.behind
		s.behind = i
	}
}

// bestStart returns the best for an interval that ends at the latest variant.
func (s *Segmenter) bestStart() *start {
	at, earlier := s.ending(), s.sampled.leaders
	if s.sampled.sample == nil {
		earlier = s.bestUnreached()
	}
	i, value := at.best(earlier)
	if s.nearest < 0 || value > at.value(&s.starts[s.nearest]) {
		return &earlier[i]
	}
	return &s.starts[s.nearest]
}

// bestUnreached passes over all but the best of the starts that lie beyond the latest
// variant's weights, and returns that one if there is any.
func (s *Segmenter) bestUnreached() []start {
	i, _ := s.ending().best(s.starts[s.behind:s.firstReached()])
	if i < 0 {
		return nil
	}
	s.passOver(s.behind + i)
	return s.starts[s.behind:][:1]
}

// bestCut returns the best way to end an interval after the latest variant.
func (s *Segmenter) bestCut() *cut {
	if s.count == 0 {
		s.settled = &cut{}
		return s.settled
	}
	from := s.bestStart()
	score, variants := s.ending().value(from)+s.total, s.count-from.index
	gain := score - from.cut.score
	interval := Interval{from.pos, s.last, variants, gain + int64(s.Gamma)*pairsAmong(variants), gain > 0}
	return &cut{s.count, score, from.cut, interval}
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
	s.settled = upTo
	s.since = 0
	upTo.previous = nil // so that the earlier cuts can be collected
}
