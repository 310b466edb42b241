package core

import (
	"math"
	"slices"
	"sort"

	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/queue"
)

const (
	decayBins = 20
	// A hundredth of the pairs are sampled, within these bounds, from about so
	// many stripes.
	decayLeast, decayMost = 5_000, 100_000
	decayPlaces           = 50

	stretches     = 4
	stretchSites  = 160 // the most in one
	stretchBlocks = 6   // it ends once it has these, and half its sites
)

// A previewer samples LD for Result.Preview as the blocks are called. A nil one
// does nothing.
type previewer struct {
	*pairing
	jobs    *queue.Queue[*worker]
	preview Preview

	pairsSeen, nextSample int64

	variantsSeen int64
	stretch      evenSample[member]
	blocks       int // in the stretch
	begun        int // stretches
}

type member struct {
	site
	variant *pairs.Variant
	block   string
}

func newPreviewer(p *pairing) *previewer {
	if !p.opts.Preview {
		return nil
	}
	v := &previewer{pairing: p, jobs: queue.New(p.pool, 2)}
	// Bins widen with the square of their number, as LD falls fastest at first.
	pops, from := len(p.result.Populations.Sizes), int64(0)
	for i := 1; i <= decayBins; i++ {
		if to := p.opts.Window * int64(i*i) / (decayBins * decayBins); to >= from {
			v.preview.Decay = append(v.preview.Decay, DecayBin{from, to, make([]int64, pops), make([]float64, pops)})
			from = to + 1
		}
	}
	return v
}

// sampleDecay is shown every stripe, whose rows are the last of sites, and
// measures some rows of some of them.
func (v *previewer) sampleDecay(set pairs.Set, sites []site) error {
	if v == nil {
		return nil
	}
	inStripe := int64(0)
	for _, s := range set.Spans {
		inStripe += int64(s.To - s.From)
	}
	if v.pairsSeen += inStripe; inStripe == 0 || v.pairsSeen < v.nextSample {
		return nil
	}
	total := v.store.census.pairs
	v.nextSample = v.pairsSeen + total/decayPlaces
	rows := max(1, int(int64(len(set.Rows))*min(max(total/100, decayLeast), decayMost)*max(inStripe, total/decayPlaces)/total/inStripe))
	sample := pairs.Set{Rows: spread(set.Rows, rows), Columns: set.Columns, Spans: spread(set.Spans, rows)}
	rowSites := spread(sites[len(sites)-len(set.Rows):], rows)

	var values *pairs.Values
	return v.jobs.Add(1, func(w *worker) { values = w.Values(sample) }, func() error {
		bins := v.preview.Decay
		for i, span := range sample.Spans {
			for b, partner := range sites[span.From:span.To] {
				bin := &bins[sort.Search(len(bins), func(m int) bool { return bins[m].To >= rowSites[i].Pos-partner.Pos })]
				for k := range values.Rho {
					if rho := float64(values.Rho[k][i][b]); !math.IsNaN(rho) {
						bin.Pairs[k]++
						bin.MeanRho[k] += math.Abs(rho)
					}
				}
			}
		}
		return nil
	})
}

// sampleStretch is shown every interval, and keeps some runs of them.
func (v *previewer) sampleStretch(interval strand, block string) error {
	if v == nil {
		return nil
	}
	if items := v.stretch.items; len(items) > 0 {
		full := v.stretch.seen >= stretchSites/2 && v.blocks >= stretchBlocks
		if first, last := items[0], interval.sites[len(interval.sites)-1]; full || first.Chrom != last.Chrom || last.Pos-first.Pos > 4*v.opts.Window {
			if err := v.endStretch(); err != nil {
				return err
			}
		}
	}
	// Stretches start an eighth of the way into each share of the variants.
	v.variantsSeen += int64(len(interval.sites))
	if len(v.stretch.items) == 0 {
		if v.begun == stretches || 8*stretches*v.variantsSeen < int64(8*v.begun+1)*v.result.Counts.VariantsKept {
			return nil
		}
		v.begun++
		v.stretch, v.blocks = evenSample[member]{most: stretchSites}, 0
	}
	if block != "" {
		v.blocks++
	}
	for i, s := range interval.sites {
		if v.stretch.wants() {
			v.stretch.add(member{s, interval.variants[i], block})
		}
	}
	return nil
}

func (v *previewer) endStretch() error {
	members := v.stretch.items
	if v.stretch.items = nil; len(members) < 2 {
		return nil
	}
	var s Stretch
	var set pairs.Set
	var sites []site
	for i, m := range members {
		sites, s.Blocks = append(sites, m.site), append(s.Blocks, m.block)
		set.Rows, set.Spans = append(set.Rows, m.variant), append(set.Spans, pairs.Span{To: i})
	}
	set.Columns, s.Sites = set.Rows, plainSites(sites)
	return v.jobs.Add(1, func(w *worker) {
		values := signedValues(w, set, sites)
		s.Weight = slices.Concat(values.Weights...)
		for _, rho := range values.Rho {
			s.Rho = append(s.Rho, slices.Concat(rho...))
		}
	}, func() error {
		v.preview.Stretches = append(v.preview.Stretches, s)
		return nil
	})
}

func (v *previewer) finish() error {
	if v == nil {
		return nil
	}
	if err := v.endStretch(); err != nil {
		return err
	}
	if err := v.jobs.Drain(); err != nil {
		return err
	}
	for _, bin := range v.preview.Decay {
		for k, n := range bin.Pairs {
			bin.MeanRho[k] /= float64(n)
		}
	}
	preview := v.preview // a copy, so that the result does not hold the job
	v.result.Preview = &preview
	return nil
}
