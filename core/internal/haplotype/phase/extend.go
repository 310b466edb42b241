package phase

import (
	"cmp"
	"slices"
)

// A sample whose first calls were missing may have any two of the commonest
// seedsPaired haplotypes, or any of the commonest seedsAlone twice.
const (
	seedsPaired = 16
	seedsAlone  = 64
)

// extend gives the classes of t, which are branches of those of old, their pairs.
// Haplotype h of old becomes 2h with Ref and 2h+1 with Alt.
func (t *Table) extend(old *Table, branches []branch) {
	t.variants, t.chromosomes, t.pairs = old.variants+1, 0, t.pairs[:0]
	var seeds [3][]pair // by ploidy
	for i, b := range branches {
		c, parent := &t.classes[i], &old.classes[b.parent]
		c.population, c.ploidy = parent.population, max(parent.ploidy, ploidyOf[b.kind])
		t.chromosomes += float64(c.size * c.ploidy)
		pairs := old.pairsOf(parent)
		if parent.ploidy == 0 && c.ploidy > 0 {
			if seeds[c.ploidy] == nil {
				seeds[c.ploidy] = old.likelyPairs(c.ploidy)
			}
			pairs = seeds[c.ploidy]
		}
		c.from = int32(len(t.pairs))
		for _, q := range pairs {
			t.pairs = old.appendExtensions(t.pairs, q, b, c.ploidy)
		}
		c.to = int32(len(t.pairs))
	}
	t.countHets(old, branches)
}

// appendExtensions adds the pairs that q can become, which share its chance.
func (t *Table) appendExtensions(pairs []pair, q pair, call branch, ploidy int32) []pair {
	with := func(first, second int32, share float64) pair { return pair{2*q.a + first, 2*q.b + second, share * q.p} }
	switch call.kind {
	case cis:
		first := t.allele(q.a, call.anchor)
		return append(pairs, with(first, 1-first, 1))
	case trans:
		second := t.allele(q.a, call.anchor)
		return append(pairs, with(1-second, second, 1))
	case het:
		if q.a == q.b {
			return append(pairs, with(0, 1, 1))
		}
		return append(pairs, with(0, 1, 0.5), with(1, 0, 0.5))
	case missing:
		if ploidy == 1 {
			return append(pairs, with(0, 0, 0.5), with(1, 1, 0.5))
		} else if q.a == q.b {
			return append(pairs, with(0, 0, 0.25), with(0, 1, 0.5), with(1, 1, 0.25))
		}
		return append(pairs, with(0, 0, 0.25), with(0, 1, 0.25), with(1, 0, 0.25), with(1, 1, 0.25))
	}
	return append(pairs, with(altOf[call.kind], altOf[call.kind], 1))
}

// likelyPairs returns what a sample with no call so far may have.
func (t *Table) likelyPairs(ploidy int32) []pair {
	order := t.commonestFirst()
	var pairs []pair
	for i, a := range order[:min(len(order), seedsAlone)] {
		x := t.copies[a] + novelCopies
		if ploidy == 1 {
			pairs = append(pairs, pair{a, a, x})
			continue
		}
		pairs = append(pairs, pair{a, a, x * x})
		if i < seedsPaired {
			for _, b := range order[:i] {
				pairs = append(pairs, pair{b, a, 2 * x * (t.copies[b] + novelCopies)})
			}
		}
	}
	normalise(pairs)
	return pairs
}

// commonestFirst orders the haplotypes by their copies, and then by their alleles.
func (t *Table) commonestFirst() []int32 {
	order := make([]int32, len(t.copies))
	for h := range order {
		order[h] = int32(h)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(t.copies[b], t.copies[a]) })
	return order
}

func normalise(pairs []pair) {
	sum := 0.0
	for _, q := range pairs {
		sum += q.p
	}
	scale := 1 / sum
	for i := range pairs {
		pairs[i].p *= scale
	}
}

// countHets adds the diploid calls of the new variant to the sums of old.
func (t *Table) countHets(old *Table, branches []branch) {
	type counts struct{ ref, het, alt float64 }
	all := make([]counts, len(old.hets))
	for i, b := range branches {
		n, size := &all[t.classes[i].population], float64(t.classes[i].size)
		switch b.kind {
		case twoRef:
			n.ref += size
		case twoAlt:
			n.alt += size
		case het, cis, trans:
			n.het += size
		}
	}
	t.hets = append(t.hets[:0], old.hets...)
	for k, n := range all {
		if called := n.ref + n.het + n.alt; called > 0 {
			t.hets[k].seen += n.het
			t.hets[k].expected += (2*n.ref + n.het) * (2*n.alt + n.het) / (2 * called)
		}
	}
}
