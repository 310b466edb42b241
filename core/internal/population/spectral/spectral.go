// Package spectral clusters samples by k-means on their leading principal
// components (Step 1 of Lee and Gu), rates how stable the clusters are, and
// chooses their number.
//
// The centred data matrix A is never formed. It is held as columns of one byte
// a sample, each standing for a few of A's columns (four variants, or the
// one-hot columns of an item), and Lanczos iteration multiplies by AAᵀ through
// 256-entry tables. Results do not depend on Options.Threads.
package spectral

import (
	"context"
	"fmt"
	"math/rand/v2"
)

// Options control clustering.
type Options struct {
	K       int // 0 chooses it
	Seed    uint64
	Threads int
}

// Evidence rates one number of clusters.
type Evidence struct {
	K          int
	Gap        float64 // σ(K−1) / σ(K), at most maxGap; 1 for K = 1
	Inertia    float64 // share of the matrix's variance left within clusters
	Silhouette float64
	Stability  float64
}

// A Result assigns samples to clusters.
type Result struct {
	K      int
	Labels []int // from 0, largest cluster first
	// PCs[i] is sample i's row of UΛ, and has max(K, 2) entries.
	PCs            [][]float64
	SingularValues []float64
	// Stability is the adjusted Rand index between the clusters of the first and
	// of the second half of the columns; 1 if K is 1.
	Stability float64
	Evidence  []Evidence // for K = 1, 2, …, if K was chosen
	Variants  int        // how many variants or items were used
}

// The stabilities below which clusters should not be trusted. Half of a
// questionnaire is so short that it misplaces many samples which the whole
// places well, and its items are not tied together as a haplotype's variants are.
const (
	Unstable      = 0.6 // of genotypes
	UnstableTable = 0.2
)

// An embedding holds the leading components of the whole matrix and its halves.
type embedding struct {
	whole  *components
	halves [2]*components
	opts   Options
}

// cluster analyses m, choosing no K of a stability below unstable. Any K that it
// is asked for and cannot give is an error.
func cluster(ctx context.Context, m *matrix, unstable float64, opts Options) (*Result, *components, error) {
	if opts.K < 0 || opts.K > m.rows || m.rows == 0 {
		return nil, nil, fmt.Errorf("cannot make %d clusters of %d samples", opts.K, m.rows)
	}
	e, res := &embedding{opts: opts}, &Result{K: opts.K, Stability: 1}
	most := opts.K
	if most == 0 {
		most = max(1, min(MaxAutoK, m.rows/leastCluster))
	}
	var err error
	if e.whole, err = m.leading(ctx, max(most, 2), opts); err != nil {
		return nil, nil, err
	}
	if opts.K == 0 {
		most = worthTrying(e.whole.sigma[:most])
	}
	for h, half := range m.halves() {
		if e.halves[h], err = half.leading(ctx, most-1, opts); err != nil {
			return nil, nil, err
		}
	}

	if opts.K == 0 {
		err = e.choose(ctx, most, unstable, res)
	} else {
		res.Labels, res.Stability, err = e.partition(ctx, opts.K)
	}
	if err != nil {
		return nil, nil, err
	}
	if found := orderBySize(res.Labels, res.K); found < res.K {
		return nil, nil, fmt.Errorf("cannot make %d clusters: the data tell only %d kinds of sample apart", res.K, found)
	}
	res.SingularValues = e.whole.sigma
	res.PCs = e.whole.points(max(res.K, 2)).slices()
	return res, e.whole, nil
}

// partition returns k clusters and their stability. The means of k clusters
// span k−1 dimensions of a centred matrix, as they span k of an uncentred one.
func (e *embedding) partition(ctx context.Context, k int) (labels []int, stability float64, err error) {
	if k == 1 {
		return make([]int, e.whole.rows), 1, nil
	}
	var found [3][]int
	for i, c := range []*components{e.whole, e.halves[0], e.halves[1]} {
		if found[i], err = kmeans(ctx, c.points(k-1), k, e.opts); err != nil {
			return nil, 0, err
		}
	}
	if e.halves[0].sigma[0] == 0 || e.halves[1].sigma[0] == 0 {
		return found[0], 0, nil // a half with nothing in it confirms nothing
	}
	return found[0], AdjustedRand(found[1], found[2]), nil
}

// Streams of random numbers, one for each use of the seed.
const (
	streamLanczos = iota
	streamSubset
	streamKMeans // plus the number of the start
)

func newRand(seed uint64, stream int) *rand.Rand {
	return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15*uint64(stream+1)))
}
