package spectral

// Placing gives every sample its coordinates on components that may have been
// found without it, and from the calls that it has.
//
// With a row a and loadings V, the coordinates are Vᵀa. Missing calls are zeros of
// a, and would pull the sample to the centre, so where there are many the
// coordinates solve (Σ vvᵀ) x = Vᵀa over its called variants: least squares.

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"ldblocks/core/geno"
	"ldblocks/core/work"
)

const (
	// fewCalls is the share of missing calls over which a sample is named. It is well
	// beyond what quality control lets through, so that the warning is rare.
	fewCalls = 0.3
	// normalValues bounds the entries of the normal equations that are held at once: 8 MB.
	normalValues = 1 << 20
	// placedQuads are read between two sweeps over the samples. Their tables, 32 kB, stay in the cache.
	placedQuads = 16
	// leastWordsInPart are about as much work, in a sweep, as waking a thread for them.
	leastWordsInPart = 16
)

// place extends res from the rows that were clustered to all samples. Each goes
// to the nearest cluster.
func (g *genome) place(ctx context.Context, res *Result, p *panel, c *components) error {
	d := len(res.PCs[0])
	if err := p.findLoadings(ctx, c, d, g.threads); err != nil {
		return err
	}
	all, missing, err := g.project(ctx, p, c.v[:d])
	if err != nil {
		return err
	}
	var incomplete []int
	for i, n := range missing {
		if poorlyCalled(n, len(p.variants)) {
			incomplete = append(incomplete, i)
		}
		if float64(n) > fewCalls*float64(len(p.variants)) {
			res.FewCalls = append(res.FewCalls, i)
		}
	}
	for batch := range slices.Chunk(incomplete, max(1, normalValues/(d*d))) {
		if err := g.leastSquares(ctx, all, batch, p, c.v[:d]); err != nil {
			return err
		}
	}
	g.undoShrinkage(all, missing, p, c)

	clustered := res.Labels
	centres, _ := means(c.points(max(res.K-1, 1)), clustered, res.K)
	res.PCs = all.slices()
	res.Labels = make([]int, g.samples)
	sizes := make([]int, res.K)
	for i, row := range res.PCs {
		res.Labels[i], _, _ = centres.nearest(row[:centres.d])
		sizes[res.Labels[i]]++
	}
	if slices.Contains(sizes, 0) { // a cluster of poorly called samples, which K must keep
		for at, row := range p.used {
			res.Labels[g.fitted.samples[row]] = clustered[at]
		}
	}
	orderBySize(res.Labels, res.K)
	return nil
}

// undoShrinkage puts all samples on the scale of those that were fitted with all
// their calls. A sample draws a component towards itself, which gives it the share
// s/σ² of its coordinate, where s is the sum of squares of a row. The others lack
// that, and on a weak component would fall to the largest cluster.
func (g *genome) undoShrinkage(all points, missing []int32, p *panel, c *components) {
	drawn := make([]float64, g.samples) // the share of its calls that drew
	for _, row := range p.used {
		i := g.fitted.samples[row]
		drawn[i] = 1
		if poorlyCalled(missing[i], len(p.variants)) {
			drawn[i] -= float64(missing[i]) / float64(len(p.variants))
		}
	}
	rowSquares := (c.squares - floats.Dot(c.sigma[:all.d], c.sigma[:all.d])) / float64(len(p.used))
	for k, sigma := range c.sigma[:all.d] {
		if sigma == 0 {
			break
		}
		own := min(0.5, rowSquares/(sigma*sigma)) // so that noise is at most doubled
		for i, share := range drawn {
			all.x[i*all.d+k] *= (1 - share*own) / (1 - own)
		}
	}
}

// A pairTable has, for each code, what it adds to two coordinates: one 32-bit
// fixed-point number in each half of a word, so that one addition serves both.
type pairTable [256]uint64

// project returns Vᵀa for every sample, and its number of missing calls.
func (g *genome) project(ctx context.Context, p *panel, v [][]float64) (points, []int32, error) {
	pairs, words := (len(v)+1)/2, geno.Words(g.samples)
	sums := make([][]uint64, pairs)
	tables := make([][placedQuads]pairTable, pairs)
	for pair := range sums {
		sums[pair] = make([]uint64, 64*words)
	}
	unit := p.fixedUnit(v)
	missing := make([]int32, 64*words)
	var calls [4 * placedQuads]geno.Calls
	for from := 0; from < len(p.variants); from += len(calls) {
		batch := calls[:min(len(calls), len(p.variants)-from)]
		err := readEach(ctx, g.threads, len(batch), func(_, at int) error {
			_, err := g.read(p.variants[from+at].Index, &batch[at])
			return err
		})
		if err != nil {
			return points{}, nil, err
		}
		for pair := range tables {
			p.fillPairs(&tables[pair], from/4, v[2*pair:min(2*pair+2, len(v))], unit)
		}
		parts := min(g.threads, words/leastWordsInPart+1)
		err = work.For(ctx, parts, parts, func(_, part int) {
			first, end := words*part/parts, words*(part+1)/parts
			addProjections(sums, tables, batch, first, end)
			for _, c := range batch {
				countMissing(missing[64*first:], geno.Calls{Any: c.Any[first:end], Both: c.Both[first:end]})
			}
		})
		if err != nil {
			return points{}, nil, err
		}
	}
	all := points{len(v), make([]float64, g.samples*len(v))}
	for i := range g.samples {
		for k := range v {
			sum := sums[k/2][i]
			if k%2 == 1 {
				sum = (sum - uint64(int32(sum))) >> 32 // less the borrow of the low half
			}
			all.x[i*all.d+k] = float64(int32(sum)) * unit
		}
	}
	return all, missing[:g.samples], nil
}

// fixedUnit returns a unit in which no coordinate can overflow 31 bits.
func (p *panel) fixedUnit(v [][]float64) float64 {
	bound := 1.0
	for _, loadings := range v {
		sum := 0.0
		for j, w := range loadings {
			values := &p.quads[j/4].values[j%4]
			sum += math.Abs(w) * max(math.Abs(values[0]), math.Abs(values[1]), values[3])
		}
		bound = max(bound, sum)
	}
	return bound / (math.MaxInt32 - MaxVariants)
}

// fillPairs fills the tables of the quads from one on, for one or two components.
func (p *panel) fillPairs(tables *[placedQuads]pairTable, first int, v [][]float64, unit float64) {
	*tables = [placedQuads]pairTable{}
	for at, q := range p.quads[first:min(first+placedQuads, len(p.quads))] {
		for half, loadings := range v {
			var w [4]float64
			var t byCode
			copy(w[:], loadings[4*(first+at):])
			q.expand(&t, w)
			for code, x := range &t {
				tables[at][code] += uint64(int64(math.RoundToEven(x/unit))) << (32 * half)
			}
		}
	}
}

// addProjections adds a batch of variants to the sums of the samples in some words.
func addProjections(sums [][]uint64, tables [][placedQuads]pairTable, batch []geno.Calls, from, to int) {
	var codes [placedQuads][64]byte
	for w := from; w < to; w++ {
		for at := 0; at < len(batch); at += 4 {
			packWord(&codes[at/4], batch[at:min(at+4, len(batch))], w)
		}
		for pair := range tables {
			sum := (*[64]uint64)(sums[pair][64*w:])
			for at := 0; at < placedQuads; at += 8 {
				t, c := (*[8]pairTable)(tables[pair][at:]), (*[8][64]byte)(codes[at:])
				for i := range sum {
					sum[i] += t[0][c[0][i]] + t[1][c[1][i]] + t[2][c[2][i]] + t[3][c[3][i]] +
						t[4][c[4][i]] + t[5][c[5][i]] + t[6][c[6][i]] + t[7][c[7][i]]
				}
			}
		}
	}
}

// leastSquares replaces the projections of some samples by their fits.
func (g *genome) leastSquares(ctx context.Context, all points, samples []int, p *panel, v [][]float64) error {
	d := all.d
	lacking := points{d * d, make([]float64, len(samples)*d*d)} // Σ vvᵀ over each one's missing calls
	mask := make([]uint64, geno.Words(g.samples))
	slot := make([]int32, g.samples)
	for at, i := range samples {
		mask[i/64] |= 1 << (i % 64)
		slot[i] = int32(at)
	}
	outer := make([]float64, d*d)
	var calls geno.Calls
	for j, variant := range p.variants {
		if err := ctx.Err(); err != nil {
			return err
		}
		if _, err := g.read(variant.Index, &calls); err != nil {
			return err
		}
		for at := range outer {
			outer[at] = v[at/d][j] * v[at%d][j]
		}
		for w, wanted := range mask {
			for word := calls.Both[w] &^ calls.Any[w] & wanted; word != 0; word &= word - 1 {
				floats.Add(lacking.at(int(slot[64*w+bits.TrailingZeros64(word)])), outer)
			}
		}
	}
	for at, i := range samples {
		solveNormal(all.at(i), lacking.at(at))
	}
	return nil
}

// solveNormal replaces x by (I − lacking)⁻¹ x. A ridge keeps a sample with almost
// no calls near the centre.
func solveNormal(x, lacking []float64) {
	const ridge = 0.002 // 2% of what a sample with a tenth of its calls has
	d := len(x)
	floats.Scale(-1, lacking)
	for k := range d {
		lacking[k*d+k] += 1 + ridge
	}
	var factor mat.Cholesky
	var fit mat.VecDense
	if factor.Factorize(mat.NewSymDense(d, lacking)) && factor.SolveVecTo(&fit, mat.NewVecDense(d, x)) == nil {
		copy(x, fit.RawVector().Data)
	}
}
