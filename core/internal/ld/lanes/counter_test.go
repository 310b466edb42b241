package lanes

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCounterMatchesPlainPopcounts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, words := range []int{1, 2, 3, 4, 5, lookupWords - 1, lookupWords, lookupWords + 1, 3*lookupWords + 2, 1100} {
		for _, full := range []bool{false, true} {
			all := make([]Variant, 4+1+rng.IntN(Width))
			for v := range all {
				for range words {
					two, some := rng.Uint64()&rng.Uint64(), rng.Uint64()
					if full {
						two = math.MaxUint64
					}
					for plane, word := range [Planes]uint64{two, two | some, math.MaxUint64} {
						all[v][plane] = append(all[v][plane], word)
					}
				}
			}
			for _, k := range Kernels() {
				c := Counter{Kernel: &k}
				c.SetRows(all[:4])
				checkCounter(t, &c, all[1:4], all[4:], Called)
				checkCounter(t, &c, all[1:4], all[4:], Planes)
			}
		}
	}
}

// checkCounter counts some planes of a counter's rows but the first, over stale tables.
func checkCounter(t *testing.T, c *Counter, rows, columns []Variant, planes int) {
	t.Helper()
	tables := slices.Repeat([]Tables{{Count: [9]Ints{{1}, {2}, {3}, {4}, {5}}}}, len(rows))
	c.Count(tables, 1, columns, planes == Called)
	for r, row := range rows {
		for lane, column := range columns {
			for cell := range planes * planes {
				i, j, want := cell/planes, cell%planes, 0
				for w, word := range row[i] {
					want += bits.OnesCount64(word & column[j][w])
				}
				if got := tables[r].Count[Planes*i+j][lane]; int(got) != want {
					t.Fatalf("%s, %d words: row %d, lane %d, planes %d and %d: got %d, want %d",
						c.Kernel.Name, len(row[i]), r, lane, i, j, got, want)
				}
			}
		}
	}
}
