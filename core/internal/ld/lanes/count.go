package lanes

import (
	"math/bits"
	"slices"
)

// A Group is one bit plane of Width variants, interleaved so that a vector holds
// the same 32 samples of each. Counting across lanes needs no horizontal sums.
type Group []uint32

// Resize returns a group for planes of the given length, in g's storage if that
// is large enough. Its lanes hold anything until they are set.
func (g Group) Resize(words int) Group { return slices.Grow(g[:0], 2*Width*words)[:2*Width*words] }

// Set puts planes in the first lanes.
func (g Group) Set(planes [][]uint64) {
	const piece = 128 // words of each at a time, whose part of g fits the first cache
	words := len(g) / (2 * Width)
	for first := 0; first < words; first += piece {
		for lane, plane := range planes {
			for w, word := range plane[first:min(first+piece, words)] {
				halves := (*[2 * Width]uint32)(g[2*Width*(first+w):])
				halves[lane&(Width-1)], halves[Width+lane&(Width-1)] = uint32(word), uint32(word>>32)
			}
		}
	}
}

// Count sets Count[cell] of each table to the number of samples that its row
// shares with each lane of g. rows holds one plane for each table, end to end.
func (k *Kernel) Count(tables []Tables, cell int, rows []uint64, g Group) {
	words := len(g) / (2 * Width)
	rows = rows[:words*len(tables)]
	if k.count != nil && len(rows) > 0 {
		k.count(&tables[0].Count[cell], &rows[0], len(tables), &g[0], words)
		return
	}
	for r := range tables {
		var sum Ints
		for w, word := range rows[r*words:][:words] {
			halves := (*[2 * Width]uint32)(g[2*Width*w:])
			for l := range sum {
				sum[l] += int32(bits.OnesCount64(word & (uint64(halves[l]) | uint64(halves[Width+l])<<32)))
			}
		}
		tables[r].Count[cell] = sum
	}
}
