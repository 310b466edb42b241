package spectral

// The sums from which distant.go judges each sample. A biobank has a hundred million codes
// to go through, so a table gives all that a code adds in one word.

import (
	"context"
	"math"

	"ldblocks/core/work"
)

const (
	// A window is a run of homozygosity if it has no heterozygous call where runHets are
	// expected. Chance gives that to under 1% of the windows.
	runHets = 5
	// Such windows cover only runCover of the true runs, since they miss each run's ends.
	runCover = 2.0 / 3
	// mostRunQuads bounds a window, for inbred lines have no heterozygous calls to expect.
	mostRunQuads = 16
	// unfittedQuads are used if there are samples outside the panel, since all must be read
	// again. Their 4,096 variants still show an excess of 0.08.
	unfittedQuads = 1024
)

// homozygosity has each sample's sums over some quads, which are cut into windows.
type homozygosity struct {
	quads, windows int
	products       []int64 // of the two standardised alleles of each call, in productUnits
	called         []int32
	runs           []int32 // windows without a heterozygous call
}

func (h *homozygosity) meanProduct(i int) float64 {
	return float64(h.products[i]) / productUnit / float64(max(h.called[i], 1))
}

func (h *homozygosity) shareInRuns(i int) float64 {
	return float64(h.runs[i]) / float64(max(h.windows, 1)) / runCover
}

// inbreeding returns the mean share of some samples' genomes that is in runs.
func (h *homozygosity) inbreeding(samples []int) (mean float64) {
	for _, i := range samples {
		mean += min(h.shareInRuns(i), 1) / float64(len(samples))
	}
	return mean
}

// A tally sums some calls of one window. Its lowest byte counts the heterozygous ones,
// the next all that are not missing, and the rest is the sum of their products.
type tally int64

const (
	oneHet       tally = 1
	oneCalled    tally = 1 << 8
	productShift       = 16
	productUnit        = 1 << 20
)

// calledWith returns the tally of one call.
func calledWith(product float64) tally {
	return tally(math.Round(product*productUnit))<<productShift + oneCalled
}

// tally fills in what each code adds. The product of a call's standardised alleles is p/q,
// −1 or q/p, and for a homozygote that is half the square of its entry in the matrix.
func (q *quad) tally(byCode *[256]tally) {
	byCode[0] = 0
	for slot, values := range q.values {
		calls := [4]tally{
			calledWith(values[0] * values[0] / 2),
			calledWith(-1) + oneHet,
			0, // missing
			calledWith(values[3] * values[3] / 2),
		}
		known := 1 << (2 * slot) // the codes of the slots before this one
		for code := 4*known - 1; code >= 0; code-- {
			byCode[code] = byCode[code&(known-1)] + calls[code>>(2*slot)]
		}
	}
}

// A quadWindow holds some quads: the codes of all the samples, and what each code adds.
type quadWindow struct {
	quads  int
	codes  [mostRunQuads][]byte
	byCode [mostRunQuads][256]tally
}

// tallyHomozygosity takes the sums of all the samples.
func (g *genome) tallyHomozygosity(ctx context.Context, p *panel) (*homozygosity, error) {
	whole := len(p.variants) / 4
	h := &homozygosity{
		quads:    whole,
		products: make([]int64, g.samples), called: make([]int32, g.samples), runs: make([]int32, g.samples),
	}
	if g.samples > p.rows {
		h.quads = min(whole, unfittedQuads)
	}
	size := int(min(mostRunQuads, math.Ceil(runHets/(4*p.heterozygosity()))))
	h.windows = h.quads / size
	threads := g.threads
	if g.samples == p.rows {
		threads = 1 // a window is too little work to share
	}
	w := new(quadWindow)
	for at := range size {
		w.codes[at] = newCodes(g.samples)
	}
	for first := 0; first < h.quads; first += size {
		w.quads = min(size, h.quads-first)
		err := readEach(ctx, threads, w.quads, func(reader, at int) error {
			quad := (first + at) * whole / h.quads
			p.quads[quad].tally(&w.byCode[at])
			return g.codesOfAll(reader, p, quad, w.codes[at])
		})
		if err != nil {
			return nil, err
		}
		err = work.For(ctx, threads, threads, func(_, part int) {
			h.add(w, g.samples*part/threads, g.samples*(part+1)/threads, w.quads == size)
		})
		if err != nil {
			return nil, err
		}
	}
	return h, nil
}

// add adds a window to the sums of some samples. Only a whole one can be a run.
func (h *homozygosity) add(w *quadWindow, from, to int, whole bool) {
	var inCache [512]tally
	for ; from < to; from += len(inCache) {
		sums := inCache[:min(len(inCache), to-from)]
		clear(sums)
		for at := range w.quads {
			byCode := &w.byCode[at]
			for i, code := range w.codes[at][from:][:len(sums)] {
				sums[i] += byCode[code]
			}
		}
		products, called, runs := h.products[from:][:len(sums)], h.called[from:][:len(sums)], h.runs[from:][:len(sums)]
		for i, sum := range sums {
			products[i] += int64(sum >> productShift)
			called[i] += int32(uint8(sum >> 8))
			if whole && uint8(sum) == 0 {
				runs[i]++
			}
		}
	}
}
