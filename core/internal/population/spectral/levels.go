package spectral

import (
	"context"
	"math"

	"ldblocks/core/internal/population/screen"
)

// suspect looks at the few components that a given K needs, for any sign of a
// stretch or a group. The Kth gives no cluster, so it must also near the one
// before, stand apart from the next, or lie in a long stretch.
func (s *screener) suspect(ctx context.Context, p *panel, c *components) (bool, error) {
	r := min(s.opts.K, c.rank())
	if err := p.findLoadings(ctx, c, r, s.opts.Threads); err != nil {
		return false, err
	}
	counted := r
	if r == s.opts.K && c.sigma[r-1] < min(leastGap*c.next, c.sigma[max(r-2, 0)]/leastGap) {
		counted--
	}
	if counted == 0 {
		return false, nil
	}
	space := p.space(c)
	for k := range counted {
		if space.Concentrated(k) {
			return true, nil
		}
	}
	levels := screen.Levels{Notable: (c.sigma[counted-1] + c.sigma[r-1]) / 2 * (1 - rough), First: true}
	return space.FindStretches(r, levels, p.variants, p.tight).Stretches != nil, nil
}

// raised returns how many components may be more than noise.
func (p *panel) raised(c *components) int {
	const by = 1.1
	sigma := c.sigma[:c.rank()]
	if len(sigma) == 0 {
		return 0
	}
	// Independent entries of variance ν have singular values up to √ν (√n + √m).
	n, m := float64(len(p.used)), float64(len(p.variants))
	edge := math.Sqrt(c.squares/(n*m)) * (math.Sqrt(n) + math.Sqrt(m))
	raised := beforeLastGap(sigma, leastGap)
	for raised < len(sigma) && sigma[raised] >= by*min(edge, sigma[len(sigma)-1]) {
		raised++
	}
	return raised
}

// levels returns the strengths at which directions count. One could change the
// clusters if it nears the last component that they use. Without a clear gap to
// say which that is, any could, by filling the gap.
func (s *screener) levels(c *components) screen.Levels {
	sigma := c.sigma[:c.rank()]
	near := func(components int) float64 { return sigma[min(components, len(sigma))-1] / leastGap }
	apart := beforeLastGap(sigma, leastGap)
	l := screen.Levels{Noise: sigma[max(apart, len(sigma)/2)], Notable: math.Inf(1), First: s.Aside == nil}
	if apart > 0 {
		l.Notable = near(apart)
	}
	if s.opts.K > 1 {
		l.Decisive = near(s.opts.K - 1)
	} else if clear := beforeLastGap(sigma, clearGap); clear > 0 {
		l.Decisive = near(clear)
	} else if s.Extent.Local {
		l.Decisive = math.Inf(1)
	}
	return l
}
