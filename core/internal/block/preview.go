package block

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"ldblocks/core/geno"
	"ldblocks/core/internal/block/reach"
	"ldblocks/core/internal/even"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
	"ldblocks/core/work"
)

// A Preview and its parts have namesakes in core, which describe the fields.
type (
	Preview struct {
		Decay     []DecayBin
		Stretches []Stretch
	}
	DecayBin struct {
		From, To int64
		Pairs    []int64
		MeanRho  []float64
	}
	Stretch struct {
		Sites  []geno.Site
		Blocks []string
		Weight []float32
		Rho    [][]float32
	}
)

const (
	decayBins = 20
	// Decay is sampled in about so many stripes: some of each stripe's variants against
	// some of the earlier ones in each bin.
	decayPlaces, decayColumns, decayRows = 50, 16, 4

	stretches     = 4
	stretchSites  = 160 // the most in one
	stretchBlocks = 6   // it ends once it has these, and half its sites
)

// A previewer samples LD for Result.Preview as the blocks are called. A nil one
// does nothing. sampleDecay and sampleStretch share no state, and may run side by side.
type previewer struct {
	store   *scan.Store
	window  int64
	result  *Result
	preview Preview

	decayJobs                  *work.Queue[*pairs.Worker]
	stripeVariants, nextSample int64

	stretchJobs  *work.Queue[*pairs.Worker]
	variantsSeen int64
	stretch      even.Sample[member]
	blocks       int // in the stretch
	begun        int // stretches
}

type member struct {
	ld.Site
	variant *pairs.Variant
	block   string
}

func newPreviewer(e *ld.Engine, opts Options, result *Result) *previewer {
	if !opts.Preview {
		return nil
	}
	v := &previewer{store: e.Store, window: opts.Window, result: result}
	v.decayJobs, v.stretchJobs = work.NewQueue(e.Pool, 2), work.NewQueue(e.Pool, 1)
	// Bins widen with the square of their number, as LD falls fastest at first.
	pops, from := e.Populations, int64(0)
	for i := 1; i <= decayBins; i++ {
		if to := opts.Window * int64(i*i) / (decayBins * decayBins); to >= from {
			bin := DecayBin{from, to, make([]int64, pops), make([]float64, pops)}
			v.preview.Decay = append(v.preview.Decay, bin)
			from = to + 1
		}
	}
	return v
}

// sampleDecay is shown every stripe, and measures a few pairs of some of them.
func (v *previewer) sampleDecay(s reach.Stripe) error {
	if v == nil {
		return nil
	}
	if v.stripeVariants += int64(s.Len() - s.Top); v.stripeVariants < v.nextSample || s.Len() < 2 {
		return nil
	}
	v.nextSample = v.stripeVariants + v.store.VariantsKept/decayPlaces

	// The columns are the stripe's last variants, and each row comes before them all.
	bins, first := v.preview.Decay, max(s.Len()-decayColumns, (s.Len()+1)/2)
	columns, earlier := s.Slice(first, s.Len()), s.Slice(0, first)
	var rows ld.Variants
	for _, bin := range bins {
		inBin := earlier.Slice(earlier.FirstWithin(bin.To, columns.Sites[0].Pos), earlier.Len())
		earlier = earlier.Slice(0, earlier.Len()-inBin.Len())
		rows.Sites = append(rows.Sites, even.Pick(inBin.Sites, decayRows)...)
		rows.Calls = append(rows.Calls, even.Pick(inBin.Calls, decayRows)...)
	}
	everyColumn := slices.Repeat([]pairs.Span{{To: columns.Len()}}, rows.Len())
	var values *pairs.Values
	var err error
	return v.decayJobs.Add(1, func(w *pairs.Worker) {
		values = w.Values(pairs.Set{Rows: rows.Calls, Columns: columns.Calls, Spans: everyColumn})
		err = w.Err()
	}, func() error {
		for i, a := range rows.Sites {
			for j, b := range columns.Sites {
				at := sort.Search(len(bins), func(m int) bool { return bins[m].To >= b.Pos-a.Pos })
				for k := 0; at < len(bins) && k < len(values.Rho); k++ {
					if rho := float64(values.Rho[k][i][j]); !math.IsNaN(rho) {
						bins[at].Pairs[k]++
						bins[at].MeanRho[k] += math.Abs(rho)
					}
				}
			}
		}
		return err
	})
}

// sampleStretch is shown every interval, and keeps some runs of them.
func (v *previewer) sampleStretch(interval ld.Variants, block string) error {
	if v == nil {
		return nil
	}
	if items := v.stretch.Items; len(items) > 0 {
		full := v.stretch.Seen >= stretchSites/2 && v.blocks >= stretchBlocks
		first, last := items[0], interval.Sites[interval.Len()-1]
		if full || first.Chrom != last.Chrom || last.Pos-first.Pos > 4*v.window {
			if err := v.endStretch(); err != nil {
				return err
			}
		}
	}
	// Stretches start an eighth of the way into each share of the variants.
	v.variantsSeen += int64(len(interval.Sites))
	if len(v.stretch.Items) == 0 {
		if v.begun == stretches || 8*stretches*v.variantsSeen < int64(8*v.begun+1)*v.store.VariantsKept {
			return nil
		}
		v.begun++
		v.stretch, v.blocks = even.Sample[member]{Most: stretchSites}, 0
	}
	if block != "" {
		v.blocks++
	}
	for i, s := range interval.Sites {
		if v.stretch.Wants() {
			v.stretch.Add(member{s, interval.Calls[i].Unload(), block})
		}
	}
	return nil
}

func (v *previewer) endStretch() error {
	members := v.stretch.Items
	if v.stretch.Items = nil; len(members) < 2 {
		return nil
	}
	var s Stretch
	var set pairs.Set
	var sites []ld.Site
	for i, m := range members {
		sites, s.Blocks = append(sites, m.Site), append(s.Blocks, m.block)
		set.Rows, set.Spans = append(set.Rows, m.variant), append(set.Spans, pairs.Span{To: i})
	}
	set.Columns, s.Sites = set.Rows, ld.Variants{Sites: sites}.PlainSites()
	var err error
	return v.stretchJobs.Add(1, func(w *pairs.Worker) {
		values := ld.SignedValues(w, set, sites)
		err = w.Err()
		s.Weight = slices.Concat(values.Weights...)
		for _, rho := range values.Rho {
			s.Rho = append(s.Rho, slices.Concat(rho...))
		}
	}, func() error {
		v.preview.Stretches = append(v.preview.Stretches, s)
		return err
	})
}

func (v *previewer) finish() error {
	if v == nil {
		return nil
	}
	if err := v.endStretch(); err != nil {
		return err
	}
	if err := cmp.Or(v.decayJobs.Drain(), v.stretchJobs.Drain()); err != nil {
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
