package segment

// Every open start is rated at every candidate cut, so that must take few operations.
//
// An interval from a cut before variant i, up to but not including variant j, scores
//
//	score(i) + total − outside − γ·C(j − i, 2)
//
// where total is the weight of all pairs so far, outside is that of those that begin before i,
// and C(n, 2) counts the pairs among n. As C(j − i, 2) = C(j, 2) − i·j + C(i + 1, 2), all that
// depends on i alone is kept as the start's base, and one product remains.

import "math"

// A start is a cut at which an interval may begin.
type start struct {
	cut   *cut
	index int   // of the cut: a copy that keeps the search in the cache
	base  int64 // score(i) − outside − γ·C(i + 1, 2)
	pos   int64 // of the variant after the cut
	// passes is how many starts Segmenter.behind moved on by, when it came to this one.
	passes int
}

func (s *Segmenter) newStart(c *cut, pos int64) start {
	return start{cut: c, index: c.index, base: c.score - s.total - int64(s.Gamma)*pairsAmong(c.index+1), pos: pos}
}

func pairsAmong(n int) int64 { return int64(n) * int64(n-1) / 2 }

// An ending holds the terms that depend on j alone: γ·j and γ·C(j, 2).
type ending struct{ perIndex, cost int64 }

// ending returns that after the latest variant.
func (s *Segmenter) ending() ending {
	gamma := int64(s.Gamma)
	return ending{gamma * int64(s.count), gamma * pairsAmong(s.count)}
}

// value returns the score of the interval from a start, less total. On a chromosome of many
// millions of variants the terms may overflow, but they do so alike, and the result is right.
func (e ending) value(from *start) int64 { return from.base + e.perIndex*int64(from.index) - e.cost }

// best returns the last of some starts that has the greatest value, or −1 if there are none.
func (e ending) best(starts []start) (best int, most int64) {
	best, most = -1, math.MinInt64
	for i := range starts {
		if value := e.value(&starts[i]); value >= most {
			best, most = i, value
		}
	}
	return best, most
}

// chargeAndChoose takes outside[index − first] off the base of each start, and returns the
// best of them.
func (e ending) chargeAndChoose(starts []start, outside []int64, first int) (best int) {
	most := int64(math.MinInt64)
	for i := range starts {
		from := &starts[i]
		from.base -= outside[from.index-first]
		if value := e.value(from); value >= most {
			best, most = i, value
		}
	}
	return best
}
