// Package pipeline parses shares of an input side by side, and hands the
// batches that they become to one reader in order.
package pipeline

import (
	"io"
	"slices"
	"sync"
)

// A Worker turns shares of the input into batches of type B.
type Worker[B any] interface {
	// Take claims the next share, or reports that none is left. Workers call it
	// one at a time, and that is the order in which batches are read.
	Take() bool
	// Fill parses the share into a batch that may have been used before. The last
	// batch must say that it is, as Next may not be called after it.
	Fill(*B)
}

// A Pipeline runs workers ahead of the reader, by at most two batches each.
// With fewer than two workers, the reader does the work.
type Pipeline[B any] struct {
	Workers   int
	NewWorker func() Worker[B]

	alone       Worker[B]
	held        *slot[B] // by the reader
	turn        sync.Mutex
	free, ready chan *slot[B]
	stop        chan struct{}
}

type slot[B any] struct {
	batch  B
	filled sync.WaitGroup
}

// Next returns the next batch, which is valid until the call after.
func (p *Pipeline[B]) Next() *B {
	if p.held == nil {
		p.start()
	}
	if p.alone != nil {
		p.alone.Take()
		p.alone.Fill(&p.held.batch)
		return &p.held.batch
	}
	p.free <- p.held
	p.held = <-p.ready
	p.held.filled.Wait()
	return &p.held.batch
}

func (p *Pipeline[B]) start() {
	if p.held = new(slot[B]); p.Workers < 2 {
		p.alone = p.NewWorker()
		return
	}
	slots := 2*p.Workers + 1
	p.free, p.ready, p.stop = make(chan *slot[B], slots), make(chan *slot[B], slots), make(chan struct{})
	for range slots - 1 {
		p.free <- new(slot[B])
	}
	for range p.Workers {
		go p.work(p.NewWorker())
	}
}

func (p *Pipeline[B]) work(w Worker[B]) {
	for {
		select {
		case <-p.stop:
			return
		case s := <-p.free:
			if !p.claim(w, s) {
				return
			}
			w.Fill(&s.batch)
			s.filled.Done()
		}
	}
}

// claim gives w its next share, and s the matching place in the queue.
func (p *Pipeline[B]) claim(w Worker[B], s *slot[B]) bool {
	p.turn.Lock()
	defer p.turn.Unlock()
	select {
	case <-p.stop:
		return false
	default:
	}
	if !w.Take() {
		return false
	}
	s.filled.Add(1)
	p.ready <- s
	return true
}

// Close stops the workers. It does not wait, as one may be blocked on a pipe.
func (p *Pipeline[B]) Close() {
	if p.stop != nil {
		close(p.stop)
	}
	p.alone, p.held, p.NewWorker = nil, nil, nil
}

// ReadShare appends size bytes of in to text, or fewer with an error such as
// io.EOF. It makes room by steps, so that a small input costs little.
func ReadShare(in io.Reader, text []byte, size int) (_ []byte, err error) {
	for end := len(text) + size; len(text) < end && err == nil; {
		if len(text) == cap(text) {
			text = slices.Grow(text, min(max(3*len(text), 2<<10), end-len(text)))
		}
		var n int
		n, err = in.Read(text[len(text):min(cap(text), end)])
		text = text[:len(text)+n]
	}
	return text, err
}
