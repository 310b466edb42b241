// Package even takes evenly spaced items from a slice or a stream.
package even

// A Sample keeps every 2ᵏ-th item of a stream, for the least k that leaves at
// most Most, which must be even.
type Sample[T any] struct {
	Most  int
	Items []T
	Seen  int64
	k     uint
}

// Wants must be called for each item of the stream, and Add for those it wants.
func (s *Sample[T]) Wants() bool {
	if s.Seen == int64(s.Most)<<s.k {
		s.Items, s.k = Pick(s.Items, s.Most/2), s.k+1
	}
	s.Seen++
	return (s.Seen-1)%(1<<s.k) == 0
}

// Add keeps an item that was wanted.
func (s *Sample[T]) Add(item T) { s.Items = append(s.Items, item) }

// Pick returns at most n of the items, evenly spaced from the first.
func Pick[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	chosen := make([]T, n)
	for i := range chosen {
		chosen[i] = items[int64(i)*int64(len(items))/int64(n)]
	}
	return chosen
}
