package bgzf

import (
	"cmp"
	"math/bits"
	"slices"
)

const longestCode = 15

// A code is some bits, in the order in which they are written.
type code struct {
	bits   uint16
	length uint8
}

// reversed returns the code that writes a number from its high bit down.
func reversed(n uint16, length uint8) code { return code{bits.Reverse16(n) >> (16 - length), length} }

// huffman gives the canonical code of each symbol that has a count, of which there
// must be two or more.
func huffman(codes []code, counts []uint32) {
	var symbols []int
	for symbol, count := range counts {
		if count > 0 {
			symbols = append(symbols, symbol)
		}
	}
	slices.SortStableFunc(symbols, func(a, b int) int { return cmp.Compare(counts[a], counts[b]) })
	var lengths []uint8
	// Making the rarest symbols commoner shortens the longest codes.
	for least := uint32(1); lengths == nil || slices.Max(lengths) > longestCode; least *= 4 {
		weights := make([]uint32, len(symbols), 2*len(symbols))
		for i, symbol := range symbols {
			weights[i] = max(counts[symbol], least)
		}
		lengths = leafDepths(weights)
	}

	clear(codes)
	var next [longestCode + 2]uint16 // the next code of each length
	for i, symbol := range symbols {
		codes[symbol].length = lengths[i]
		next[lengths[i]+1]++
	}
	for length := 1; length <= longestCode; length++ {
		next[length] = 2 * (next[length-1] + next[length])
	}
	for symbol, c := range codes {
		if c.length > 0 {
			codes[symbol] = reversed(next[c.length], c.length)
			next[c.length]++
		}
	}
}

// leafDepths builds the Huffman tree of ascending weights. Its inner nodes come in
// ascending order too, so that the lightest is at the head of one of two queues.
func leafDepths(weights []uint32) []uint8 {
	leaves := len(weights)
	parents, leaf, inner := make([]int, 2*leaves-1), 0, leaves
	for len(weights) < len(parents) {
		sum := uint32(0)
		for range 2 {
			lightest := &inner
			if leaf < leaves && (inner == len(weights) || weights[leaf] <= weights[inner]) {
				lightest = &leaf
			}
			sum, parents[*lightest] = sum+weights[*lightest], len(weights)
			*lightest++
		}
		weights = append(weights, sum)
	}
	depths := make([]uint8, len(parents))
	for node := len(parents) - 2; node >= 0; node-- {
		depths[node] = depths[parents[node]] + 1
	}
	return depths[:leaves]
}
