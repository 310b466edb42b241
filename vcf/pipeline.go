package vcf

import "sync"

// A worker turns shares of the input into batches.
type worker interface {
	// take claims the next share, or reports that none is left. Workers call it
	// one at a time, and that is the order in which batches are read.
	take() bool
	// fill parses the share. The last batch has an error, if only io.EOF.
	fill(*batch)
}

// A pipeline runs workers ahead of the reader, by at most two batches each.
// With fewer than two workers, the reader does the work.
type pipeline struct {
	workers   int
	newWorker func() worker

	alone       worker
	turn        sync.Mutex
	free, ready chan *batch
	stop        chan struct{}
}

// next takes back a batch that has been read, and returns the one after it.
func (p *pipeline) next(done *batch) *batch {
	if p.workers < 2 {
		if p.alone == nil {
			p.alone = p.newWorker()
		}
		done.reset()
		p.alone.take()
		p.alone.fill(done)
		return done
	}
	if p.stop == nil {
		p.start()
	}
	p.free <- done
	b := <-p.ready
	b.filled.Wait()
	return b
}

func (p *pipeline) start() {
	batches := 2*p.workers + 1
	p.free, p.ready, p.stop = make(chan *batch, batches), make(chan *batch, batches), make(chan struct{})
	for range batches - 1 {
		p.free <- new(batch)
	}
	for range p.workers {
		go p.work(p.newWorker())
	}
}

func (p *pipeline) work(w worker) {
	for {
		select {
		case <-p.stop:
			return
		case b := <-p.free:
			if !p.claim(w, b) {
				return
			}
			b.reset()
			w.fill(b)
			b.filled.Done()
		}
	}
}

// claim gives w its next share, and b the matching place in the queue.
func (p *pipeline) claim(w worker, b *batch) bool {
	p.turn.Lock()
	defer p.turn.Unlock()
	select {
	case <-p.stop:
		return false
	default:
	}
	if !w.take() {
		return false
	}
	b.filled.Add(1)
	p.ready <- b
	return true
}

// close does not wait for the workers, as one may be blocked on a pipe.
func (p *pipeline) close() {
	if p.stop != nil {
		close(p.stop)
	}
	p.alone, p.newWorker = nil, nil
}
