// Package ld measures the LD of stored variants within populations.
//
// An Engine holds what every pass over a store shares: the order of the samples
// by population, and a worker for each thread. List is one such pass; package
// block makes another.
package ld

import (
	"ldblocks/core/internal/ld/lanes"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
	"ldblocks/core/work"
)

// An Engine measures the pairs of one store, for one pass at a time.
type Engine struct {
	Store       *scan.Store
	Samples     int // in which LD is measured
	Populations int
	Threads     int
	Pool        *work.Pool[*pairs.Worker]
	// Room is what fits in memory beyond the least that a pass needs. It changes only the speed.
	Room Room

	layout *pairs.Layout
}

// NewEngine returns an engine for a store whose samples are laid out as given.
// It must be closed.
func NewEngine(store *scan.Store, layout *pairs.Layout, threads int, kernel *lanes.Kernel) *Engine {
	pool := work.NewPool(threads, func() *pairs.Worker { return layout.NewWorker(kernel, newSource(store)) })
	return &Engine{
		Store: store, Samples: layout.Samples(), Populations: layout.Populations(),
		Threads: threads, Pool: pool, layout: layout,
	}
}

// Close waits for the jobs that a failed pass left running.
func (e *Engine) Close() { e.Pool.Wait() }

// NewCursor returns a cursor at the first variant of the store.
func (e *Engine) NewCursor() *Cursor { return &Cursor{reader: e.Store.NewReader()} }

// StripesAhead is how many stripes of pairs may be unfinished on some threads.
func StripesAhead(threads int) int { return 3 * threads }
