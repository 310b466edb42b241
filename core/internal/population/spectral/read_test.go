package spectral

import (
	"errors"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ldblocks/core/geno"
)

// With more samples than are fitted, the variants are read again to place and to judge them.
func TestReadingOnManyThreads(t *testing.T) {
	const n, m = maxFitted + 300, 400
	calls, _ := populations(5, n, m, 2)
	broken := errors.New("the disk is gone")
	run := func(threads int, failAt int64) (*Result, int64, error) {
		var reads atomic.Int64
		read := func(j int, c *geno.Calls) (geno.Site, error) {
			if reads.Add(1) == failAt {
				return geno.Site{}, broken
			}
			c.CopyFrom(calls[j])
			return geno.Site{Chrom: "1", Pos: int64(j) * 500_000}, nil
		}
		res, err := Genome(t.Context(), n, m, read, Options{K: 2, Threads: threads})
		return res, reads.Load(), err
	}

	want, reads, err := run(1, 0)
	must(t, err)
	if reads < 2*m+m/2 {
		t.Fatalf("%d reads of %d variants do not make three passes", reads, m)
	}
	got, _, err := run(11, 0)
	must(t, err)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	for _, failAt := range []int64{1, m - 1, m + m/2, reads} {
		if _, _, err := run(11, failAt); !errors.Is(err, broken) {
			t.Errorf("a failure of read %d of %d gives %v", failAt, reads, err)
		}
	}
}
