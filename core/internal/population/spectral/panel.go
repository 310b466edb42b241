package spectral

import (
	"context"
	"math"
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/core/internal/parallel"
	"ldblocks/core/internal/population/screen"
)

// A genome is the genotypes that are offered for clustering.
type genome struct {
	samples, variants int
	read              func(j int, c *geno.Calls) (geno.Site, error)
	fitted            *subset
}

// A panel is the matrix of a genome, and what its columns stand for.
type panel struct {
	matrix
	quads    []*quad
	variants []screen.Variant // variant j is in slot j%4 of quad j/4
	hets     []screen.Hets
	tight    []screen.Stretch // that thinning all but removed
	offered  int              // how many variants they were thinned from
}

// load reads the fitted samples, and thins the variants outside some stretches.
// The rows that are set aside get missing calls, which are zeros of the matrix.
func (g *genome) load(ctx context.Context, without []screen.Stretch, aside []screen.Aside) (*panel, error) {
	rows := len(g.fitted.samples)
	p := &panel{matrix: matrix{rows: rows}}
	var blank, all, some geno.Calls
	blank.Reset(rows)
	for _, a := range aside {
		blank.Set(a.Sample, geno.Missing)
	}
	var recent thinner
	var heard echoes
	// Room for all costs nothing until it is touched, and saves copying as they grow.
	sketches := make([]sketch, 0, g.variants)
	p.variants, p.hets = make([]screen.Variant, 0, g.variants), make([]screen.Hets, 0, g.variants)
	var four [4]geno.Calls
	missing := make([]int32, 64*len(blank.Any))
	for j := range g.variants {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		site, err := g.read(j, &all)
		if err != nil {
			return nil, err
		}
		if screen.Held(without, site.Chrom, site.Pos) {
			continue
		}
		g.fitted.gather(&some, all, blank.Both)
		values, squares := standardise(some, rows)
		if squares == 0 {
			continue
		}
		v, s := screen.Variant{Chrom: site.Chrom, Pos: site.Pos, Index: j}, newSketch(some, rows)
		repeated := recent.admit(&s, v)
		heard.hear(&s, v, repeated)
		p.offered++
		if v.Repeats = repeated != nil; v.Repeats && !spared(j, g.variants) {
			continue
		}
		slot := len(p.variants) % 4
		p.add(v, values, squares)
		p.hets, sketches = append(p.hets, sampleHets(some, rows)), append(sketches, s)
		countMissing(missing, some)
		if four[slot].CopyFrom(some); slot == 3 {
			pack(p.columns[len(p.columns)-1].codes, four[:])
		}
	}
	if left := len(p.variants) % 4; left > 0 {
		pack(p.columns[len(p.columns)-1].codes, four[:left])
	}
	p.chooseRows(blank, missing[:rows])
	p.tight = p.tightStretches(&heard, sketches)
	return p, nil
}

// add gives a variant the next slot.
func (p *panel) add(v screen.Variant, values [4]float64, squares float64) {
	at, slot := len(p.variants)/4, len(p.variants)%4
	if slot == 0 {
		q := &quad{}
		p.quads, p.columns = append(p.quads, q), append(p.columns, column{codes: newCodes(p.rows), gram: q.gram})
	}
	p.quads[at].values[slot] = values
	p.columns[at].squares += squares
	p.variants = append(p.variants, v)
}

// chooseRows lists the rows that are clustered, and those that lack many calls.
func (p *panel) chooseRows(blank geno.Calls, missing []int32) {
	for i, n := range missing {
		if blank.At(i) == geno.Missing {
			continue
		}
		if p.used = append(p.used, i); patchy(n, len(p.variants)) {
			p.patchy = append(p.patchy, i)
		}
	}
}

// patchy reports whether so many missing calls of m pull a sample far enough
// towards the centre to matter.
func patchy(missing int32, m int) bool { return 10*int(missing) > m }

// countMissing adds one to the count of each sample that is not called.
func countMissing(counts []int32, c geno.Calls) {
	for w, both := range c.Both {
		for word := both &^ c.Any[w]; word != 0; word &= word - 1 {
			counts[64*w+bits.TrailingZeros64(word)]++
		}
	}
}

// sampleHets describes 128 of n samples, taken evenly from all their words.
func sampleHets(c geno.Calls, n int) (h screen.Hets) {
	const eachByte = 0x0101010101010101
	words := len(c.Any)
	for part := range 16 {
		w := part * words / 16
		if words <= 2 {
			w = part / 8
		}
		if w >= words {
			break
		}
		mask := uint64(eachByte) << (part % 8)
		if rest := n - 64*w; rest < 64 {
			mask &= 1<<rest - 1
		}
		h.Het[part/8] |= c.Any[w] &^ c.Both[w] & mask
		h.Called[part/8] |= (c.Any[w] | ^c.Both[w]) & mask
	}
	return h
}

// genotypes returns the calls of one row, with a bit for each variant.
func (p *panel) genotypes(row int) (c geno.Calls) {
	c.Reset(len(p.variants))
	evenBits := func(code byte) uint64 { return uint64(code&1 | code>>1&2 | code>>2&4 | code>>3&8) }
	for at := range p.columns {
		code, shift := p.columns[at].codes[row], uint(at)%16*4
		c.Any[at/16] |= evenBits(code) << shift
		c.Both[at/16] |= evenBits(code>>1) << shift
	}
	return c
}

// scores returns the sum of the variants from one on, each times its weight.
func (p *panel) scores(from int, weights []float64) []float64 {
	sum := make([]float64, p.rows)
	var t table
	for at := from / 4; 4*at < from+len(weights); at++ {
		var w [4]float64
		copy(w[max(0, from-4*at):], weights[max(0, 4*at-from):])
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
	return parallel.For(ctx, threads, d-known, func(_, task int) {
		var sums [4]table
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
