package block

// handedOver returns how many items may wait between two goroutines. The cuts of a whole tile
// come due at once, and meanwhile the pool goes through more stripes the larger it is.
func handedOver(threads int) int { return threads / 2 }

// betweenGoroutines bounds the stripes that the three uses of apart add to those under way.
func betweenGoroutines(threads int) int {
	if threads == 1 {
		return 0
	}
	return 3 * (handedOver(threads) + 1)
}

// apart yields the items of a sequence that runs on a goroutine of its own, if there are
// threads to spare. That goroutine has ended by the time the result does.
func apart[T any](threads int, in sequence[T]) sequence[T] {
	if threads == 1 {
		return in
	}
	type next struct {
		item *T
		err  error
	}
	return func(yield func(*T, error) bool) {
		items, stop := make(chan next, handedOver(threads)), make(chan struct{})
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			defer close(items)
			for item, err := range in {
				select {
				case items <- next{item, err}:
				case <-stop:
					return
				}
			}
		}()
		defer func() {
			close(stop)
			<-ended
		}()
		for n := range items {
			if !yield(n.item, n.err) {
				return
			}
		}
	}
}
