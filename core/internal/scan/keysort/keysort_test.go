package keysort

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKeysComeBackSorted(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 49, 50, 51, 100, 1234} {
		s := New(t.TempDir(), 50)
		var want, got []Key
		for range n {
			key := Key{random.Int64N(3), random.Int64N(20) - 10, random.Int64N(2), random.Int64N(9)}
			if want = append(want, key); s.Add(key) != nil || len(s.held) >= 50 {
				t.Fatalf("adding fails, or holds %d keys", len(s.held))
			}
		}
		err := s.Each(func(key Key) error {
			got = append(got, key)
			return nil
		})
		if slices.SortFunc(want, compare); err != nil || s.Close() != nil || !slices.Equal(got, want) {
			t.Errorf("%d keys: got %v, %v", n, got, err)
		}
	}
}
