package spectral

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// MaxAutoK is the greatest number of clusters that is ever chosen.
	MaxAutoK = 16
	// leastCluster is the fewest samples in a cluster of a chosen K.
	leastCluster = 5
	// A gap σ(K−1)/σ(K) of clearGap marks a level of structure. Those down to
	// leastGap also come from families, and count only if none is clear.
	clearGap, leastGap = 1.3, 1.15
	// maxGap stands for the ratio to a singular value of zero.
	maxGap = 1000
	// silhouetteSamples bounds the samples, evenly spaced, of a silhouette.
	silhouetteSamples = 600
)

func gap(sigma []float64, k int) float64 {
	if k == 1 || sigma[k-2] == 0 {
		return 1
	}
	return min(maxGap, sigma[k-2]/sigma[k-1])
}

// worthTrying returns the greatest K to rate: two past the last gap that counts, so
// that the evidence shows the elbow.
func worthTrying(sigma []float64) int {
	return min(max(beforeLastGap(sigma, leastGap), 1)+3, len(sigma))
}

// beforeLastGap returns how many singular values precede the last gap of some width.
func beforeLastGap(sigma []float64, width float64) int {
	k := len(sigma)
	for k > 1 && gap(sigma, k) < width {
		k--
	}
	return k - 1
}

// choose rates K = 1 to most. Of those that are stable and have no tiny cluster
// it takes the greatest with a clear gap, or else the one with the widest.
func (e *embedding) choose(ctx context.Context, most int, res *Result) error {
	all, needed := e.whole.points(len(e.whole.sigma)), leastGap
	for k := 1; k <= most; k++ {
		labels, stability, err := e.partition(ctx, k)
		if err != nil {
			return err
		}
		ev := Evidence{K: k, Gap: gap(e.whole.sigma, k), Inertia: 1, Stability: stability}
		centres, sizes := means(all, labels, k)
		if k > 1 && e.whole.squares > 0 {
			for c, size := range sizes {
				ev.Inertia -= size * floats.Dot(centres.at(c), centres.at(c)) / e.whole.squares
			}
			ev.Inertia = max(0, ev.Inertia)
			ev.Silhouette = silhouette(e.whole.points(k-1), labels, k)
		}
		res.Evidence = append(res.Evidence, ev)
		if k > 1 && (ev.Gap < needed || stability < e.rule.unstable || slices.Min(sizes) < leastCluster) {
			continue
		}
		fades, err := e.fades(ctx, k, stability)
		if err != nil {
			return err
		}
		if fades {
			res.Fades = res.K == 1
		} else {
			res.K, res.Labels, res.Stability, res.Fades = k, labels, stability, false
			needed = max(needed, min(ev.Gap, clearGap))
		}
	}
	return nil
}

// silhouette returns the mean of (b − a)/max(a, b), where a is a point's mean
// distance to its own cluster and b that to the nearest other (Rousseeuw 1987).
func silhouette(p points, labels []int, k int) float64 {
	m := min(len(labels), silhouetteSamples)
	chosen, sizes := make([]int, m), make([]float64, k)
	for s := range chosen {
		chosen[s] = s * len(labels) / m
		sizes[labels[chosen[s]]]++
	}
	total, sums := 0.0, make([]float64, k)
	for _, i := range chosen {
		clear(sums)
		for _, j := range chosen {
			sums[labels[j]] += math.Sqrt(squaredDistance(p.at(i), p.at(j)))
		}
		own, b := labels[i], math.Inf(1)
		for c, sum := range sums {
			if c != own && sizes[c] > 0 {
				b = min(b, sum/sizes[c])
			}
		}
		if sizes[own] > 1 && b > 0 && !math.IsInf(b, 1) {
			a := sums[own] / (sizes[own] - 1)
			total += (b - a) / max(a, b)
		}
	}
	return total / float64(m)
}
