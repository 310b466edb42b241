package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"ldblocks/core/internal/ld/lanes"
)

func diffCalls(want, got *called) string {
	return cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.IgnoreUnexported(called{}))
}

// checkPartition checks that blocks are ordered intervals that hold exactly the
// variants that name them.
func checkPartition(t *testing.T, got *called, window int64) {
	t.Helper()
	members := 0
	rest := got.Variants
	for _, b := range got.Blocks {
		first := slices.IndexFunc(rest, func(v Variant) bool { return v.Chrom == b.Chrom && v.Pos >= b.First })
		if first < 0 || b.Variants < 2 || b.Last-b.First > window || !(b.MeanWeight > 0 && b.MeanWeight <= 1) {
			t.Fatalf("block %+v is out of order or range", b)
		}
		in := rest[first:][:b.Variants]
		rest, members = rest[first+b.Variants:], members+b.Variants
		if in[0].Pos != b.First || in[len(in)-1].Pos != b.Last ||
			len(rest) > 0 && rest[0].Chrom == b.Chrom && rest[0].Pos == b.Last ||
			slices.ContainsFunc(in, func(v Variant) bool { return v.Block != b.Name() }) ||
			!slices.ContainsFunc(in, func(v Variant) bool { return v.Name() == b.Tag }) {
			t.Fatalf("block %+v disagrees with its variants %+v", b, in)
		}
	}
	outside := 0
	for _, v := range got.Variants {
		if v.Block == "" {
			outside++
		}
	}
	if c := got.result.Counts; members+outside != len(got.Variants) || int(c.VariantsKept) != len(got.Variants) ||
		int(c.VariantsInBlocks) != members || int(c.Blocks) != len(got.Blocks) {
		t.Errorf("%d blocks hold %d variants and leave %d of %d, but the counts are %+v", len(got.Blocks), members,
			outside, len(got.Variants), c)
	}
}

func TestBlocksAgreeWithTheirPairs(t *testing.T) {
	c := simulatedCohort(t, 1200, 0.01)
	got := c.call(t)
	checkPartition(t, got, c.opts.Window)
	if len(got.Blocks) < 40 {
		t.Fatalf("%d blocks where about 80 were simulated", len(got.Blocks))
	}
	all, _ := c.ld(t)
	for _, b := range got.Blocks {
		strength, sum := map[string]float64{}, 0.0
		var rho, informative [3]float64
		for _, p := range all {
			if p.A.Chrom != b.Chrom || p.A.Pos < b.First || p.B.Pos > b.Last {
				continue
			}
			sum += float64(p.Weight)
			strength[p.A.ID] += float64(p.Weight)
			strength[p.B.ID] += float64(p.Weight)
			for k, r := range p.Rho {
				if !math.IsNaN(float64(r)) {
					rho[k] += math.Abs(float64(r))
					informative[k]++
				}
			}
		}
		if want := sum / float64(b.Variants*(b.Variants-1)/2); !near(b.MeanWeight, want, 1e-4) ||
			want < c.opts.Resolution {
			t.Errorf("%s has the mean weight %g, want %g", b.Name(), b.MeanWeight, want)
		}
		for id, s := range strength {
			if s > strength[b.Tag]+1e-3 {
				t.Errorf("%s: %s has the weight %g, and the tag only %g", b.Name(), id, s, strength[b.Tag])
			}
		}
		for k, got := range b.MeanRho {
			if want := rho[k] / informative[k]; !near(got, want, 1e-4) {
				t.Errorf("%s has the mean |ρ| %g in population %d, want %g", b.Name(), got, k, want)
			}
		}
	}
}

func TestCrossingSumsPearsonR2(t *testing.T) {
	c := simulatedCohort(t, 800, 0.01)
	got, calls := c.call(t), c.callsOf()
	want := make([][3]float64, len(got.Variants))
	for j, b := range got.Variants {
		for i := j - 1; i >= 0 && got.Variants[i].Chrom == b.Chrom && b.Pos-got.Variants[i].Pos <= c.opts.Window; i-- {
			for k, table := range plainTables(calls[got.Variants[i].Site], calls[b.Site], got.result.Populations) {
				var n, x, y, xx, yy, xy int
				for cell, count := range table {
					g, h := cell/3, cell%3
					n, x, y, xx, yy, xy = n+count, x+count*g, y+count*h, xx+count*g*g, yy+count*h*h, xy+count*g*h
				}
				r2 := math.Pow(float64(n*xy-x*y), 2) / float64((n*xx-x*x)*(n*yy-y*y))
				for gap := i + 1; gap <= j && r2 > 0.05 && r2*float64(n) > 10; gap++ {
					want[gap][k] += r2
				}
			}
		}
	}
	for i, v := range got.Variants {
		if !cmp.Equal(v.Crossing, want[i][:], cmpopts.EquateApprox(0, 2e-3)) {
			t.Fatalf("%v crosses the gap before %s, want %v", v.Crossing, v.ID, want[i])
		}
	}
}

func TestResultsDependOnlyOnTheGenotypes(t *testing.T) {
	c := simulatedCohort(t, 1500, 0.002)
	c.opts.Labels, c.opts.K, c.opts.PerPopulation, c.opts.Threads = nil, 3, true, 1
	estimate, err := Plan(t.Context(), c.source(), c.opts)
	if err != nil {
		t.Fatal(err)
	}
	changes := map[string]func(*cohort){
		"seven threads":   func(c *cohort) { c.opts.Threads = 7 },
		"least memory":    func(c *cohort) { c.opts.Threads, c.opts.Memory = 7, estimate.Call.LeastMemory },
		"a preview":       func(c *cohort) { c.opts.Preview = true },
		"swapped alleles": func(c *cohort) { swapAlleles(c) },
	}
	for _, kernel := range lanes.Kernels() {
		changes["kernel "+kernel.Name] = func(c *cohort) { c.kernel = &kernel }
	}
	want := c.call(t)
	for name, change := range changes {
		changed := c.clone()
		change(changed)
		if diff := diffCalls(want, changed.call(t)); diff != "" {
			t.Errorf("with %s: %s", name, diff)
		}
	}

	c.opts.Memory = estimate.Call.LeastMemory - 1
	if _, err := Call(t.Context(), c.source(), c.opts, Output{}); err == nil ||
		!strings.Contains(err.Error(), "--memory") {
		t.Errorf("a byte under the least memory gave %v", err)
	}
	if estimate.Counts.Pairs != want.result.Counts.Pairs {
		t.Errorf("%d pairs were planned, and %d counted", estimate.Counts.Pairs, want.result.Counts.Pairs)
	}
}

func TestPopulationBlocksAreThoseOfEachAlone(t *testing.T) {
	c := simulatedCohort(t, 1500, 0)
	c.opts.MAF = 0
	together := c.call(t)
	c.opts.PerPopulation = true
	got := c.call(t)
	if diff := cmp.Diff(together.intervals(), got.intervals()); diff != "" {
		t.Errorf("the shared blocks changed: %s", diff)
	}
	for k, label := range got.result.Populations.Labels {
		alone := c.clone()
		for _, own := range c.opts.Labels {
			alone.opts.KeepSample = append(alone.opts.KeepSample, own == label)
		}
		if diff := cmp.Diff(alone.call(t).intervals(), got.OwnBlocks[k], cmpopts.EquateApprox(0, 1e-4)); diff != "" {
			t.Errorf("%s: %s", label, diff)
		}
		for _, b := range got.Blocks {
			uncut := func(before, after int64) bool {
				return slices.ContainsFunc(got.OwnBlocks[k], func(own Interval) bool {
					return own.Chrom == b.Chrom && own.First <= before && after <= own.Last
				})
			}
			if b.SharesStart[k] == uncut(b.First-1, b.First) || b.SharesEnd[k] == uncut(b.Last, b.Last+1) {
				t.Errorf("%s is wrong about which of its ends %s shares: %v, %v", b.Name(), label, b.SharesStart,
					b.SharesEnd)
			}
		}
	}
}

func TestBlocksInsideARegionAreThoseOfTheChromosome(t *testing.T) {
	c := simulatedCohort(t, 6000, 0)
	whole := c.call(t).intervals()
	c.variants = c.variants[777:2500]
	checkRegion(t, c, whole)
}

// checkRegion checks the blocks that lie over two windows inside a cohort's ends.
func checkRegion(t *testing.T, region *cohort, whole []Interval) {
	t.Helper()
	from, to := region.variants[0].Pos+2*region.opts.Window,
		region.variants[len(region.variants)-1].Pos-2*region.opts.Window
	inside, same := 0, 0
	for _, b := range region.call(t).intervals() {
		if b.First > from && b.Last < to {
			if inside++; slices.Contains(whole, b) {
				same++
			}
		}
	}
	t.Logf("%d of %d inner blocks are those of the whole", same, inside)
	if inside < 50 || 100*same < 95*inside {
		t.Errorf("want 95%% of at least 50")
	}
}

func TestPreviewSamplesTheRun(t *testing.T) {
	c := simulatedCohort(t, 1500, 0.01)
	c.opts.Preview = true
	got, calls := c.call(t), c.callsOf()
	preview := got.result.Preview
	if near, far := preview.Decay[3].MeanRho[0], preview.Decay[len(preview.Decay)-1].MeanRho[0]; !(near > 1.3*far) {
		t.Errorf("mean |ρ| falls only from %g to %g", near, far)
	}
	if len(preview.Stretches) != 4 {
		t.Fatalf("%d stretches, want 4", len(preview.Stretches))
	}
	for _, s := range preview.Stretches {
		for j := 1; j < len(s.Sites); j += 7 {
			weight, rho, _ := plainLD(plainTables(calls[s.Sites[j/2]], calls[s.Sites[j]], got.result.Populations))
			if at := j*(j-1)/2 + j/2; !near(float64(s.Weight[at]), weight, 1e-3) ||
				!near(float64(s.Rho[1][at]), rho[1], 1e-3) {
				t.Errorf("a stretch has %g and %g, want %g and %g", s.Weight[at], s.Rho[1][at], weight, rho[1])
			}
			if !slices.ContainsFunc(got.Variants,
				func(v Variant) bool { return v.Site == s.Sites[j] && v.Block == s.Blocks[j] }) {
				t.Errorf("%v is not in the block %q", s.Sites[j], s.Blocks[j])
			}
		}
	}
}

func TestManySmallContigs(t *testing.T) {
	c := simulatedCohort(t, 1200, 0)
	c.opts.PerPopulation, c.opts.Preview = true, true
	for i := range c.variants {
		c.variants[i].Chrom = fmt.Sprint("scaffold_", i/4, ".", min(i%4, 1)) // of one variant, and of three
		c.variants[i].Pos += math.MaxInt64 - 1<<30
	}
	got := c.call(t)
	if checkPartition(t, got, c.opts.Window); len(got.Blocks) < 100 {
		t.Errorf("%d blocks on 300 contigs of three linked variants", len(got.Blocks))
	}
}

func TestStopsOnFailureAndLeavesNothing(t *testing.T) {
	c := simulatedCohort(t, 1500, 0)
	c.opts.TempDir = t.TempDir()
	full := errors.New("disk full")
	if _, err := Call(t.Context(), c.source(), c.opts,
		Output{Block: func(*Block) error { return full }}); !errors.Is(err, full) {
		t.Errorf("a failing output gave %v", err)
	}
	for _, phase := range []Phase{PhaseRead, PhaseCluster, PhasePairs} {
		ctx, cancel := context.WithCancel(t.Context())
		c.opts.Labels, c.opts.Progress = nil, func(p Progress) {
			if p.Phase == phase {
				cancel()
			}
		}
		if _, err := Call(ctx, c.source(), c.opts, Output{}); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelling while %s gave %v", phase, err)
		}
		cancel()
	}
	if left, err := os.ReadDir(c.opts.TempDir); err != nil || len(left) > 0 {
		t.Errorf("the temporary folder holds %v (%v)", left, err)
	}
}
