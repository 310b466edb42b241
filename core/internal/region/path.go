package region

import (
	"cmp"
	"math/bits"
	"slices"
)

// A graph has a node for each place where a region may end, and a path from its
// first node to its last is a tiling.
//
// The ranges of the nodes' predecessors never move backwards, so if two regions
// nest, their ends can be exchanged at no cost. That is the Monge property: the
// least cost of reaching any node is convex in the number of regions. So for
// every number there is a price of a region at which the cheapest path of any
// length has that many, and no table by node and number is needed.
type graph struct {
	nodes []node
	total int64 // of all costs, below mostCost
}

const mostCost = 1 << 61

type node struct {
	at, cost int64
	from, to int32 // a region that ends here may start at nodes[from:to]
}

// A way is a path to a node. Its count of regions is −1 if there is none.
type way struct {
	cost  int64
	count int32
}

// compare orders ways by cost + price·count, without overflow.
func compare(a, b way, price int64) int {
	more := int64(a.count - b.count)
	if high, low := bits.Mul64(uint64(max(price, -price)), uint64(max(more, -more))); high != 0 || low > mostCost {
		return cmp.Compare(price, 0) * cmp.Compare(more, 0)
	}
	return cmp.Compare(a.cost-b.cost+price*more, 0)
}

// Which of equally cheap ways a search prefers.
const (
	fewer = 1
	more  = -1
)

// A search holds the best way to each node.
type search struct {
	ways  []way
	queue []int32
}

func (g *graph) newSearch() *search {
	return &search{make([]way, len(g.nodes)), make([]int32, 0, len(g.nodes))}
}

// run finds the best ways at a price, and returns the count of the last. The
// queue holds the predecessors that no later one beats, best first.
func (g *graph) run(s *search, price int64, prefer int32) int {
	ways, queue, next := s.ways, s.queue, int32(0)
	for j := 1; j < len(ways); j++ {
		n := &g.nodes[j]
		for ; next < n.to; next++ {
			w := ways[next]
			if w.count < 0 {
				continue
			}
			for ; len(queue) > 0; queue = queue[:len(queue)-1] {
				last := ways[queue[len(queue)-1]]
				if order := compare(last, w, price); order < 0 || order == 0 && prefer*(last.count-w.count) < 0 {
					break
				}
			}
			queue = append(queue, next)
		}
		for len(queue) > 0 && queue[0] < n.from {
			queue = queue[1:]
		}
		if len(queue) == 0 {
			ways[j] = way{count: -1}
		} else {
			ways[j] = way{ways[queue[0]].cost + n.cost, ways[queue[0]].count + 1}
		}
	}
	return int(ways[len(ways)-1].count)
}

// counts returns the least and the greatest number of regions of any path, or
// −1 for both. Every number between them has a path too.
func (g *graph) counts() (least, most int) {
	s := g.newSearch()
	return g.run(s, g.total+1, fewer), g.run(s, -g.total-1, more)
}

// cheapest returns the nodes, after the first, of a path of least cost that has
// count regions, which must be possible. A count of 0 takes as many as that
// least cost allows. Of equally cheap paths it takes one of even sizes.
func (g *graph) cheapest(count int) []int {
	few, many := g.newSearch(), g.newSearch()
	price := int64(0)
	if count > 0 {
		price = g.priceOf(count, few)
	}
	g.run(few, price, fewer)
	if most := g.run(many, price, more); count == 0 {
		count = most
	}

	var path []int
	for j, k := len(g.nodes)-1, int32(count); k > 0; k-- {
		path = append(path, j)
		n, before := g.nodes[j], way{few.ways[j].cost - g.nodes[j].cost, few.ways[j].count - 1}
		even, nearest := n.at-n.at/int64(k), int64(-1)
		for i := n.from; i < n.to; i++ {
			w, off := few.ways[i], max(g.nodes[i].at-even, even-g.nodes[i].at)
			if w.count >= 0 && w.count < k && k-1 <= many.ways[i].count && compare(w, before, price) == 0 &&
				(nearest < 0 || off < nearest) {
				j, nearest = int(i), off
			}
		}
	}
	slices.Reverse(path)
	return path
}

// priceOf returns a price at which some cheapest path has count regions. Costs
// are whole numbers, so such a price is too.
func (g *graph) priceOf(count int, s *search) int64 {
	low, high := -g.total-1, g.total+1
	for low < high {
		price := low + (high-low)/2
		switch got := g.run(s, price, fewer); {
		case got == count:
			return price
		case got > count:
			low = price + 1
		default:
			high = price
		}
	}
	return low
}
