// Package queue runs jobs in parallel and finishes them in order.
//
// One goroutine drives every queue of an analysis: it adds the jobs and runs
// their continuations. Only the jobs themselves run elsewhere, so nothing else
// needs a lock, and the order of results never depends on timing.
package queue

import "sync"

// A Pool lends each running job one of its workers, of type W.
type Pool[W any] struct {
	idle    chan W
	running sync.WaitGroup
}

// NewPool returns a pool of n workers.
func NewPool[W any](n int, newWorker func() W) *Pool[W] {
	p := &Pool[W]{idle: make(chan W, n)}
	for range n {
		p.idle <- newWorker()
	}
	return p
}

// Wait returns when no job is running or waiting to.
func (p *Pool[W]) Wait() { p.running.Wait() }

// A Queue is a sequence of jobs on a pool, which several queues may share.
type Queue[W any] struct {
	pool         *Pool[W]
	budget, cost int
	jobs         []job
}

type job struct {
	cost int
	done chan struct{}
	then func() error
}

// New returns a queue whose unfinished jobs cost at most budget in all, unless
// one alone costs more.
func New[W any](pool *Pool[W], budget int) *Queue[W] {
	return &Queue[W]{pool: pool, budget: budget}
}

// Reserve finishes the jobs that are ready, and as many more as it takes to make
// room for one of the given cost. It returns the first error from them.
func (q *Queue[W]) Reserve(cost int) error {
	for len(q.jobs) > 0 && (q.cost+cost > q.budget || q.jobs[0].ready()) {
		if err := q.finishOne(); err != nil {
			return err
		}
	}
	return nil
}

// Add reserves room and starts work. then runs after it, and after the then of
// every earlier job. A nil work is no job, but only takes its turn.
func (q *Queue[W]) Add(cost int, work func(W), then func() error) error {
	if err := q.Reserve(cost); err != nil {
		return err
	}
	j := job{cost, make(chan struct{}), then}
	q.jobs, q.cost = append(q.jobs, j), q.cost+cost
	if work == nil {
		close(j.done)
		return nil
	}
	q.pool.running.Go(func() {
		w := <-q.pool.idle
		work(w)
		q.pool.idle <- w
		close(j.done)
	})
	return nil
}

// Drain finishes every job.
func (q *Queue[W]) Drain() error {
	for len(q.jobs) > 0 {
		if err := q.finishOne(); err != nil {
			return err
		}
	}
	return nil
}

func (j job) ready() bool {
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}

func (q *Queue[W]) finishOne() error {
	j := q.jobs[0]
	<-j.done
	q.jobs[0] = job{}
	q.jobs, q.cost = q.jobs[1:], q.cost-j.cost
	return j.then()
}
