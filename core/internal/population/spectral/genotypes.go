package spectral

import (
	"context"
	"math"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/parallel"
)

const (
	// MaxVariants is the most variants that clustering has use for.
	MaxVariants = 16000
	// maxFitted is the most samples that components are found from. The rest are
	// projected onto them.
	maxFitted = 8192
)

// Memory returns an upper bound on the bytes that Genotypes uses, for K up to
// MaxAutoK.
func Memory(samples, variants int) int64 {
	fitted := int64(min(samples, maxFitted))
	packed := int64(variants/4+1) * (fitted + fitted/8 + 512)
	vectors := int64(3*(maxSteps(MaxAutoK)+MaxAutoK+shares) + 5*starts + 4*MaxAutoK)
	return packed + 8*vectors*fitted + int64(samples)*(8*MaxAutoK+64) + 2<<20
}

// Genotypes clusters samples by their allele counts, centred and scaled to the
// variance that Hardy-Weinberg proportions would give; a missing call takes the
// mean. A variant in strong LD with one just before it is passed over.
//
// load stores variant j, in genome order, in c. It is called from one
// goroutine, and may be asked for a variant twice.
func Genotypes(ctx context.Context, samples, variants int, load func(j int, c *geno.Calls) error, opts Options) (*Result, error) {
	return genotypes(ctx, samples, variants, load, opts, maxFitted)
}

func genotypes(ctx context.Context, samples, variants int, load func(int, *geno.Calls) error, opts Options, mostFitted int) (*Result, error) {
	fitted := subset(samples, mostFitted, opts.Seed)
	m := &matrix{rows: min(samples, mostFitted)}
	var quads []*quad
	var all, some geno.Calls
	var recent thinner
	used := 0
	for j := range variants {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := load(j, &all); err != nil {
			return nil, err
		}
		calls := all
		if fitted != nil {
			some.Reset(len(fitted))
			for s, i := range fitted {
				some.Any[s>>6] |= all.Any[i>>6] >> (i & 63) & 1 << (s & 63)
				some.Both[s>>6] |= all.Both[i>>6] >> (i & 63) & 1 << (s & 63)
			}
			calls = some
		}
		values, squares := standardise(calls, m.rows)
		if squares == 0 || !recent.admit(calls, m.rows) {
			continue
		}
		if used%4 == 0 {
			q := &quad{}
			quads = append(quads, q)
			m.columns = append(m.columns, column{codes: newCodes(m.rows), gram: q.gram})
		}
		q, col := quads[used/4], &m.columns[used/4]
		q.values[used%4], q.variants = values, append(q.variants, j)
		col.squares += squares
		pack(col.codes, calls, used%4)
		used++
	}

	res, pcs, err := cluster(ctx, m, Unstable, opts)
	if err != nil {
		return nil, err
	}
	res.Variants = used
	if fitted != nil {
		err = project(ctx, res, m, quads, pcs, samples, load, opts.Threads)
	}
	return res, err
}

// subset draws most of n samples, in order, or returns nil if all of them fit.
func subset(n, most int, seed uint64) []int {
	if n <= most {
		return nil
	}
	chosen := newRand(seed, streamSubset).Perm(n)[:most]
	slices.Sort(chosen)
	return chosen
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

// A quad describes up to four variants that share a byte, two bits each.
type quad struct {
	variants []int
	values   [4][4]float64
}

// weigh returns Bᵀx, given the sums of x by code.
func (q *quad) weigh(t *table) (w [4]float64) {
	var nibbles [2][16]float64
	for hi := range 16 {
		sum := 0.0
		for lo, v := range (*[16]float64)(t[16*hi:]) {
			nibbles[0][lo] += v
			sum += v
		}
		nibbles[1][hi] = sum
	}
	for h := range nibbles {
		for code, v := range &nibbles[h] {
			w[2*h] += v * q.values[2*h][code&3]
			w[2*h+1] += v * q.values[2*h+1][code>>2&3]
		}
	}
	return w
}

// expand fills t with the entry of Bw for each code.
func (q *quad) expand(t *table, w [4]float64) {
	var low [16]float64
	for code := range low {
		low[code] = w[0]*q.values[0][code&3] + w[1]*q.values[1][code>>2&3]
	}
	for hi := range 16 {
		high := w[2]*q.values[2][hi&3] + w[3]*q.values[3][hi>>2&3]
		row := (*[16]float64)(t[16*hi:])
		for lo := range row {
			row[lo] = high + low[lo]
		}
	}
}

func (q *quad) gram(t *table) { q.expand(t, q.weigh(t)) }

// project replaces the fitted samples of res with all of them. Each goes to the
// nearest cluster, by its product with the right singular vectors.
func project(ctx context.Context, res *Result, m *matrix, quads []*quad, pcs *components, samples int, load func(int, *geno.Calls) error, threads int) error {
	d := len(res.PCs[0])
	all, codes := points{d, make([]float64, samples*d)}, newCodes(samples)
	rows := points{d, make([]float64, 256*d)} // what each code adds to a sample
	var calls geno.Calls
	for g, q := range quads {
		clear(codes)
		for slot, j := range q.variants {
			if err := load(j, &calls); err != nil {
				return err
			}
			pack(codes, calls, slot)
		}
		for k := 0; k < d && pcs.sigma[k] > 0; k++ {
			var t table
			for i, code := range m.columns[g].codes[:m.rows] {
				t[code] += pcs.u[k][i]
			}
			q.gram(&t)
			for code, v := range &t {
				rows.x[code*d+k] = v / pcs.sigma[k]
			}
		}
		err := parallel.For(ctx, threads, shares, func(_, s int) {
			for i := samples * s / shares; i < samples*(s+1)/shares; i++ {
				point, row := all.x[i*d:][:d], rows.x[int(codes[i])*d:][:d]
				for k := range point {
					point[k] += row[k]
				}
			}
		})
		if err != nil {
			return err
		}
	}
	centres, _ := means(pcs.points(max(res.K-1, 1)), res.Labels, res.K)
	res.PCs, res.Labels = all.slices(), make([]int, samples)
	for i, row := range res.PCs {
		res.Labels[i], _, _ = centres.nearest(row[:centres.d])
	}
	res.K = orderBySize(res.Labels, res.K)
	return nil
}
