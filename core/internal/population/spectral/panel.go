package spectral

import (
	"context"
	"math"
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/screen"
	"ldblocks/core/work"
)

// A panel is the matrix of a genome, and what its columns stand for.
type panel struct {
	matrix
	quads    []*quad
	variants []screen.Variant // variant j is in slot j%4 of quad j/4
	hets     []screen.Hets
	tight    []screen.Stretch // that thinning all but removed
	missing  []int32          // the calls that each row lacks
	offered  int              // how many variants they were thinned from

	rowProfiles *screen.Profiles // nil until they are needed
}

// A panelLoader builds a panel from variants in genome order.
type panelLoader struct {
	*panel
	blank    geno.Calls // missing in the rows that are set aside
	thinner  thinner
	tracker  proxyTracker
	sketches []sketch      // of the variants kept
	unpacked [4]geno.Calls // those of the last quad
}

func newLoader(g *genome, aside []screen.Aside) *panelLoader {
	rows := len(g.fitted.samples)
	l := &panelLoader{panel: &panel{matrix: matrix{rows: rows}, missing: make([]int32, rows)}}
	l.blank.Reset(rows)
	for _, a := range aside {
		l.blank.Set(a.Sample, geno.Missing)
	}
	// Room for all costs nothing until it is touched, and saves copying as they grow.
	l.sketches = make([]sketch, 0, g.variants)
	l.variants = make([]screen.Variant, 0, g.variants)
	l.hets = make([]screen.Hets, 0, g.variants)
	return l
}

// offer keeps a variant if it is spared, or no proxy of a recent one.
func (l *panelLoader) offer(c *candidate) {
	l.offered++
	v := c.Variant
	run := l.thinner.admit(&c.sketch, v)
	l.tracker.add(v, &c.sketch, run)
	v.Proxy = run != nil
	if v.Proxy && !c.spared {
		return
	}
	slot := len(l.variants) % 4
	l.add(v, c.values, c.squares)
	l.hets = append(l.hets, sampleHets(c.calls, l.rows))
	l.sketches = append(l.sketches, c.sketch)
	countMissing(l.missing, c.calls)
	l.unpacked[slot].CopyFrom(c.calls)
	if slot == 3 {
		pack(l.columns[len(l.columns)-1].codes, l.unpacked[:])
	}
}

func (l *panelLoader) finish() *panel {
	if left := len(l.variants) % 4; left > 0 {
		pack(l.columns[len(l.columns)-1].codes, l.unpacked[:left])
	}
	l.chooseRows(l.blank)
	l.tight = l.tracker.tightStretches(l.panel, l.sketches)
	return l.panel
}

// add gives a variant the next slot.
func (p *panel) add(v screen.Variant, values [4]float64, squares float64) {
	at, slot := len(p.variants)/4, len(p.variants)%4
	if slot == 0 {
		q := &quad{}
		p.quads = append(p.quads, q)
		p.columns = append(p.columns, column{codes: newCodes(p.rows), gram: q.gram})
	}
	p.quads[at].values[slot] = values
	p.columns[at].squares += squares
	p.variants = append(p.variants, v)
}

// chooseRows lists the rows that are clustered, and those that lack many calls.
func (p *panel) chooseRows(blank geno.Calls) {
	for i, n := range p.missing {
		if blank.At(i) == geno.Missing {
			continue
		}
		p.used = append(p.used, i)
		if poorlyCalled(n, len(p.variants)) {
			p.poorlyCalled = append(p.poorlyCalled, i)
		}
	}
}

// poorlyCalled reports whether so many missing calls of m pull a sample far enough
// towards the centre to matter: over a tenth of the way.
func poorlyCalled(missing int32, m int) bool { return 10*int(missing) > m }

// countMissing adds one to the count of each sample that is not called.
func countMissing(counts []int32, c geno.Calls) {
	for w, both := range c.Both {
		for word := both &^ c.Any[w]; word != 0; word &= word - 1 {
			counts[64*w+bits.TrailingZeros64(word)]++
		}
	}
}

// sampleHets describes screen.HetSamples of n samples, taken evenly from all their words.
func sampleHets(c geno.Calls, n int) (h screen.Hets) {
	for part := range hetParts {
		w, mask := hetPart(part, n)
		if mask == 0 {
			continue
		}
		h.Het[part/8] |= c.Any[w] &^ c.Both[w] & mask
		h.Called[part/8] |= (c.Any[w] | ^c.Both[w]) & mask
	}
	return h
}

// Those samples come in hetParts parts, each of every eighth sample of some word.
const hetParts = screen.HetSamples / 8

// hetPart returns the word and the bits of one part of n samples. They keep those bits
// in word part/8 of a screen.Hets.
func hetPart(part, n int) (w int, mask uint64) {
	const eachByte = 0x0101010101010101
	words := geno.Words(n)
	w = part * words / hetParts
	if words <= 2 {
		w = part / 8
	}
	mask = uint64(eachByte) << (part % 8)
	if rest := n - 64*w; rest < 64 {
		mask &= 1<<max(rest, 0) - 1
	}
	return w, mask
}

// heterozygosity returns the share of heterozygous calls in the samples of sampleHets.
func (p *panel) heterozygosity() float64 {
	var hets, called int
	for _, h := range p.hets {
		for w := range h.Het {
			hets += bits.OnesCount64(h.Het[w])
			called += bits.OnesCount64(h.Called[w])
		}
	}
	return float64(hets) / float64(max(called, 1))
}

// hetSexes returns the sexes of the samples that sampleHets describes, given those of
// all the samples, which may be nil.
func (s *subset) hetSexes(all []geno.Sex) *[screen.HetSamples]geno.Sex {
	var sexes [screen.HetSamples]geno.Sex
	for part := 0; part < hetParts && all != nil; part++ {
		w, mask := hetPart(part, len(s.samples))
		for ; mask != 0; mask &= mask - 1 {
			bit := bits.TrailingZeros64(mask)
			sexes[64*(part/8)+bit] = all[s.samples[64*w+bit]]
		}
	}
	return &sexes
}

// genotypes returns the calls of one row, with a bit for each variant.
func (p *panel) genotypes(row int) (c geno.Calls) {
	c.Reset(len(p.variants))
	evenBits := func(code byte) uint64 { return uint64(code&1 | code>>1&2 | code>>2&4 | code>>3&8) }
	for at := range p.columns {
		code := p.columns[at].codes[row]
		shift := uint(at) % 16 * 4
		c.Any[at/16] |= evenBits(code) << shift
		c.Both[at/16] |= evenBits(code>>1) << shift
	}
	return c
}

// scores returns the sum of the variants from one on, each times its loading.
func (p *panel) scores(from int, loadings []float64) []float64 {
	sum := make([]float64, p.rows)
	var t byCode
	for at := from / 4; 4*at < from+len(loadings); at++ {
		var w [4]float64
		copy(w[max(0, from-4*at):], loadings[max(0, 4*at-from):])
		p.quads[at].expand(&t, w)
		for i, code := range p.columns[at].codes[:p.rows] {
			sum[i] += t[code]
		}
	}
	return sum
}

// findLoadings extends c.v to the first d right singular vectors, Aᵀu/σ.
func (p *panel) findLoadings(ctx context.Context, c *components, d, threads int) error {
	known := len(c.v)
	for len(c.v) < d {
		c.v = append(c.v, make([]float64, 4*len(p.quads))[:len(p.variants)])
	}
	return work.For(ctx, threads, d-known, func(_, task int) {
		var sums [4]byCode
		k := known + task
		for at := 0; at < len(p.quads) && c.sigma[k] > 0; at += 4 {
			end := min(at+4, len(p.quads))
			sumByCode(&sums, c.u[k], p.columns[at:end])
			for g := at; g < end; g++ {
				for slot, w := range p.quads[g].weigh(&sums[g-at]) {
					c.v[k][:4*len(p.quads)][4*g+slot] = w / c.sigma[k]
				}
			}
		}
	})
}

// standardise returns the matrix entry for each two-bit code (Any, and Both
// above it) and the sum of their squares, which is 0 if the calls do not vary.
func standardise(c geno.Calls, n int) (values [4]float64, squares float64) {
	ones, twos, missing := c.Count(nil)
	zeros := n - ones - twos - missing
	if max(zeros, ones, twos) == n-missing {
		return values, 0
	}
	mean := float64(ones+2*twos) / float64(n-missing)
	scale := 1 / math.Sqrt(mean*(1-mean/2))
	values = [4]float64{-mean * scale, (1 - mean) * scale, 0, (2 - mean) * scale}
	for code, count := range [4]int{zeros, ones, missing, twos} {
		squares += float64(count) * values[code] * values[code]
	}
	return values, squares
}
