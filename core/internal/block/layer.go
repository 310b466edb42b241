package block

import (
	"math"

	"ldblocks/core/internal/block/far"
	"ldblocks/core/internal/block/reach"
	"ldblocks/core/internal/block/segment"
)

// A layer turns one kind of weight into intervals.
type layer struct {
	combined  bool // of all populations
	segmenter segment.Segmenter

	waiting []waiting // for their communities
	scored  int       // variants given to the segmenter
	// communities are those known, from variant number dropped of the layer on.
	communities []int
	dropped     int
	evidence    []evidence // of the variants that are in no settled interval

	intervals []segment.Interval // settled, and still needed
	settled   int64              // the position up to which there will be no more
}

type waiting struct {
	pos     int64
	weights []uint16
	far     far.Weights
	anyGap  bool
}

func newLayer(opts Options, combined bool) *layer {
	return &layer{combined: combined, segmenter: segment.Segmenter{Window: opts.Window, Gamma: opts.gamma()}}
}

// add takes the next variant, which has the given number on its chromosome.
func (l *layer) add(number int, pos int64, row reach.Row, anyGap bool) {
	l.waiting = append(l.waiting, waiting{pos, row.Weights, row.Far, anyGap})
	l.evidence = append(l.evidence, evidence{number, row.Tests})
}

// advance takes the next communities, scores every variant that need not wait for later
// ones, and returns the intervals that this settles.
func (l *layer) advance(communities []int, last bool) []segment.Interval {
	l.communities = append(l.communities, communities...)
	for ; len(l.waiting) > 0; l.scored++ {
		next, community := l.waiting[0], segment.Mixed
		if !next.anyGap {
			if l.scored-l.dropped >= len(l.communities) {
				break
			}
			community = l.communities[l.scored-l.dropped]
		}
		l.segmenter.Add(next.pos, next.weights, next.far, community)
		l.waiting[0], l.waiting = waiting{}, l.waiting[1:]
	}
	if !l.combined {
		l.take(min(l.scored-l.dropped, len(l.communities))) // nothing else needs them
	}
	if last {
		l.segmenter.Finish()
	}
	fresh := l.segmenter.Take()
	for i := range fresh {
		interval := &fresh[i]
		interval.Block = interval.Block && beyondChance(l.evidence[:interval.Variants])
		l.evidence, l.settled = l.evidence[interval.Variants:], interval.Last
	}
	if last {
		l.settled = math.MaxInt64
	}
	l.intervals = append(l.intervals, fresh...)
	return fresh
}

// take removes and returns the first n communities.
func (l *layer) take(n int) []int {
	taken := l.communities[:n]
	l.communities, l.dropped = l.communities[n:], l.dropped+n
	return taken
}

// shares reports whether the layer has no block across each end of an interval.
func (l *layer) shares(other segment.Interval) (start, end bool) {
	start, end = true, true
	for _, own := range l.intervals {
		if own.First > other.Last {
			break
		}
		if own.Block {
			start = start && !(own.First < other.First && other.First <= own.Last)
			end = end && own.Last <= other.Last
		}
	}
	return start, end
}

// pass drops the intervals that end by a position.
func (l *layer) pass(pos int64) {
	for len(l.intervals) > 0 && l.intervals[0].Last <= pos {
		l.intervals = l.intervals[1:]
	}
}
