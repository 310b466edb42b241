package ld

import (
	"errors"
	"io"
	"slices"

	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
	"ldblocks/core/work"
)

// A Sampler measures small sets of pairs anywhere in an engine's store.
type Sampler struct {
	engine *Engine
	jobs   *work.Queue[*pairs.Worker]
}

// NewSampler returns a sampler that has one set under way on each thread.
func (e *Engine) NewSampler() *Sampler {
	return &Sampler{engine: e, jobs: work.NewQueue(e.Pool, e.Threads)}
}

// Wait returns once every receiver has been called, in the order of the requests.
func (s *Sampler) Wait() error { return s.jobs.Drain() }

// Between asks for the weight of each row with each column.
func (s *Sampler) Between(rows, columns []scan.Place, receive func(weights [][]float32)) error {
	set := pairs.Set{Rows: unloaded(rows), Columns: unloaded(columns)}
	set.Spans = slices.Repeat([]pairs.Span{{To: len(columns)}}, len(rows))
	return ask(s, func(w *pairs.Worker) [][]float32 { return w.Values(set).Weights }, receive)
}

// Within asks for the weight of each variant with each of those before it.
func (s *Sampler) Within(places []scan.Place, receive func(weights [][]float32)) error {
	weigh := func(w *pairs.Worker) [][]float32 { return w.Values(triangle(w.Load(unloaded(places)))).Weights }
	return ask(s, weigh, receive)
}

// Neighbours visits runs of n consecutive variants, of which one starts at each place.
// It gives Pearson's r by population, variant, and earlier variant of the run.
func (s *Sampler) Neighbours(starts []scan.Place, n int, visit func(r [][][]float32)) error {
	counter := s.engine.layout.NewCounter(nil)
	reader := s.engine.Store.NewRandomReader()
	for _, start := range starts {
		reader.MoveTo(start.Offset)
		run, err := (&Cursor{reader: reader}).Next(n)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		load := func(w *pairs.Worker) []*pairs.Variant { return w.Load(run.Calls) }
		if err := ask(s, load, func(loaded []*pairs.Variant) { visit(counter.R(triangle(loaded))) }); err != nil {
			return err
		}
	}
	return s.Wait()
}

// ask has a worker compute a result, which is received in its turn unless reading failed.
func ask[T any](s *Sampler, compute func(*pairs.Worker) T, receive func(T)) error {
	var result T
	var err error
	return s.jobs.Add(1, func(w *pairs.Worker) {
		result = compute(w)
		err = w.Err()
	}, func() error {
		if err == nil {
			receive(result)
		}
		return err
	})
}

func unloaded(places []scan.Place) []*pairs.Variant {
	variants := make([]*pairs.Variant, len(places))
	for i, place := range places {
		variants[i] = pairs.Unloaded(place.Offset)
	}
	return variants
}

func triangle(variants []*pairs.Variant) pairs.Set {
	set := pairs.Set{Rows: variants, Columns: variants}
	for i := range variants {
		set.Spans = append(set.Spans, pairs.Span{To: i})
	}
	return set
}
