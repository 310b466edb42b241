// Package parallel runs independent numbered tasks on several goroutines.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// For calls task(worker, i) for each i below n, on at most threads goroutines.
// Worker is below max(threads, 1), and no two running tasks share it. Tasks not
// yet begun are skipped once ctx is done, and its error is returned.
func For(ctx context.Context, threads, n int, task func(worker, i int)) error {
	var next atomic.Int64
	work := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			task(worker, i)
		}
	}
	var wg sync.WaitGroup
	for w := 1; w < min(threads, n); w++ {
		wg.Go(func() { work(w) })
	}
	work(0)
	wg.Wait()
	return ctx.Err()
}
