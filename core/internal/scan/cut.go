package scan

import "ldblocks/core/internal/scan/spill"

// Cut returns functions that cut records of n samples down to some, for a stage
// with a store of its own. Records reach emit in order, and all have after flush.
func Cut(samples []int32, n int, emit func(*spill.Record) error) (add func(spill.Record) error, flush func() error) {
	c := newCutter(samples, n, emit)
	return c.add, c.flush
}
