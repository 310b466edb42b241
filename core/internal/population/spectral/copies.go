package spectral

// Each genotype counts once. Of a set of copies only the best called is clustered, and
// the others then take its place in the result.

import (
	"cmp"
	"context"
	"slices"

	"ldblocks/core/internal/population/screen"
)

// findCopies looks for copies in a panel from which nothing is left out, and reports
// whether any of its rows must now be.
func (s *screener) findCopies(ctx context.Context, p *panel) (bool, error) {
	profiles := p.profiles()
	limit := profiles.CopyLimit(p.used, p.variants, screen.Measure(p.variants, p.offered, len(p.used)))
	if limit == 0 {
		return false, nil
	}
	bestCalledFirst := slices.Clone(p.used)
	slices.SortStableFunc(bestCalledFirst, func(a, b int) int { return cmp.Compare(p.missing[a], p.missing[b]) })
	sets, err := profiles.FindCopies(ctx, bestCalledFirst, limit, s.threads)
	if err != nil {
		return false, err
	}
	for _, set := range sets {
		for _, row := range set[1:] {
			s.spareCopies = append(s.spareCopies, screen.Aside{Sample: row, Reason: screen.Duplicate})
		}
		for at, row := range set {
			set[at] = s.fitted.samples[row]
		}
		s.Copies = append(s.Copies, set)
	}
	if p.rows-len(s.spareCopies) < s.opts.K {
		s.spareCopies = nil // the K that was asked for needs them
	}
	if s.Copies != nil && s.samples > p.rows {
		if err := s.addUnfittedCopies(ctx, p, limit); err != nil {
			return false, err
		}
	}
	return s.spareCopies != nil, nil
}

// addUnfittedCopies adds to each set the samples outside the panel that belong to it.
func (s *screener) addUnfittedCopies(ctx context.Context, p *panel, limit float64) error {
	profiles, err := s.profilesOfAll(ctx, p)
	if err != nil {
		return err
	}
	genotypes := profiles.NewGenotypes(limit)
	for _, set := range s.Copies {
		genotypes.Add(set[0])
	}
	fitted := make([]bool, s.samples)
	for _, i := range s.fitted.samples {
		fitted[i] = true
	}
	for i := range s.samples {
		if fitted[i] {
			continue
		}
		if at := genotypes.Find(i); at >= 0 {
			s.Copies[at] = append(s.Copies[at], i)
		}
	}
	return ctx.Err()
}

// placeCopies gives the copies that were not clustered the components and the cluster of
// the one that was. Placed as strangers would be, they would lie too far out.
func (s *screener) placeCopies(res *Result) {
	if s.spareCopies == nil {
		return
	}
	for _, set := range s.Copies {
		for _, i := range set[1:] {
			res.Labels[i] = res.Labels[set[0]]
			copy(res.PCs[i], res.PCs[set[0]])
		}
	}
	orderBySize(res.Labels, res.K)
}

// withCopies returns the samples that were set aside and all the copies, in order. A
// sample that is both is given as a duplicate.
func withCopies(aside []screen.Aside, copies [][]int) []screen.Aside {
	var all []screen.Aside
	for _, i := range slices.Concat(copies...) {
		all = append(all, screen.Aside{Sample: i, Reason: screen.Duplicate})
	}
	all = append(all, aside...)
	slices.SortStableFunc(all, func(a, b screen.Aside) int { return a.Sample - b.Sample })
	return slices.CompactFunc(all, func(a, b screen.Aside) bool { return a.Sample == b.Sample })
}
