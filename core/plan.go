package core

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/block/tile"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/population/spectral"
	"ldblocks/core/internal/scan/spill"
)

// assumedPopulations is what Plan reckons with where K is to be chosen.
const assumedPopulations = 5

// Plan reads and checks the input, and says what analysing it would need.
func Plan(ctx context.Context, src geno.Source, opts Options) (*Estimate, error) {
	j, err := newJob(ctx, src, opts)
	if err != nil {
		return nil, err
	}
	n, c := len(j.samples), census{window: opts.Window}
	if err := j.scan(src, func(v *geno.Variant) error {
		_, _, missing := v.Calls.Count(nil)
		c.add(v, n, missing > 0)
		return nil
	}); err != nil {
		return nil, err
	}
	if err := j.checkKept(leastSamplesForPairs); err != nil {
		return nil, err
	}
	j.result.Counts.Pairs = c.pairs
	k, clustering := len(j.knownPopulations().Sizes), int64(0)
	if j.clusters() {
		if k = opts.K; k == 0 {
			k = assumedPopulations
		}
		clustering = j.clusterMemory(int(min(j.result.Counts.VariantsKept, ClusterVariants)))
	}
	clustering = max(clustering, fixedMemory(n))
	need := func(d demand) Need {
		return Need{max(d.bytes(opts.Threads), clustering), max(d.bytes(1), clustering), c.bytes}
	}
	// Cluster writes its first candidates, and half as many each time the input doubles.
	kept := max(j.result.Counts.VariantsKept, 1)
	written := min(kept, ClusterVariants*int64(2+bits.Len64(uint64(kept/(2*ClusterVariants)))))
	return &Estimate{
		Counts: j.result.Counts, Populations: k, WindowMost: c.windowMost,
		Call:    need(demand{census: &c, samples: n, pops: k, blocks: true, perPopulation: opts.PerPopulation}),
		LD:      need(demand{census: &c, samples: n, pops: k, values: true}),
		Cluster: Need{clustering, clustering, c.bytes / kept * written},
	}, nil
}

// A census measures, as variants go by, what pairing them will take.
type census struct {
	window int64

	pairs, bytes int64
	missing      bool
	// The most variants in a window, and the most variants and pairs in a tile.
	windowMost, tileMost int
	tilePairsMost        int64

	chrom     string
	recent    []counted // those within a tile's span of the latest
	outside   int       // how many of them are beyond its window
	tilePairs int64
}

type counted struct{ pos, pairs int64 }

func (c *census) add(v *geno.Variant, samples int, missing bool) {
	if v.Chrom != c.chrom {
		c.chrom, c.recent, c.outside, c.tilePairs = v.Chrom, c.recent[:0], 0, 0
	}
	for c.outside < len(c.recent) && v.Pos-c.recent[c.outside].pos > c.window {
		c.outside++
	}
	for c.outside > 0 && v.Pos-c.recent[0].pos > tile.Windows*c.window {
		c.tilePairs -= c.recent[0].pairs
		c.recent, c.outside = c.recent[1:], c.outside-1
	}
	partners := len(c.recent) - c.outside
	c.recent = append(c.recent, counted{v.Pos, int64(partners)})
	c.pairs, c.tilePairs = c.pairs+int64(partners), c.tilePairs+int64(partners)
	c.windowMost, c.tileMost = max(c.windowMost, partners+1), max(c.tileMost, len(c.recent))
	c.tilePairsMost = max(c.tilePairsMost, c.tilePairs)
	c.bytes += spill.Size(&v.Site, samples)
	c.missing = c.missing || missing
}

// fixedMemory allows for the Go runtime, a reader and the writers, and for the
// names, labels and components of n samples.
func fixedMemory(n int) int64 { return 64<<20 + 500*int64(n) }

func (j *job) clusterMemory(variants int) int64 {
	return fixedMemory(len(j.samples)) + spectral.Memory(len(j.samples), variants)
}

// A demand is a pairing pass, as far as memory goes.
type demand struct {
	*census
	samples, pops                 int
	blocks, values, perPopulation bool
}

// stripesAhead is how many stripes of pairs may be unfinished on some threads.
func stripesAhead(threads int) int { return 3 * threads }

// bytes bounds the live memory on some threads, with a quarter more for garbage.
func (d demand) bytes(threads int) int64 {
	t, pops, window := int64(threads), int64(d.pops), int64(d.windowMost)
	variant := pairs.VariantBytes(d.samples, d.pops, d.missing) + 200 // with its site
	ahead := int64(stripesAhead(threads)+1) * pairs.Stripe
	total := t*pairs.WorkerBytes(d.samples) + (window+ahead)*variant

	var values, blocks int64
	if d.values {
		values = 4 * (pops + 1) * ahead * window
	}
	if d.blocks {
		tracks := int64(1)
		if d.perPopulation {
			tracks += pops
		}
		// A weight takes two bytes while it is in a stripe under way, a tile, or the
		// run before them. Successive tiles share half their rows.
		held := min(ahead*window+(t+2)*d.tilePairsMost/2+window*window, d.pairs)
		// A tile at work is mirrored, and then aggregated.
		blocks = 2*tracks*held + t*(4+3)*d.tilePairsMost
		blocks += t*int64(d.tileMost)*400 + (window+ahead)*variant // and the blocks being summarised
	}
	return fixedMemory(d.samples) + (total+max(values, blocks))*5/4
}

// threads returns how many of the threads allowed fit in memory.
func (j *job) threads(d demand) (int, error) {
	if need := d.bytes(1); need > j.opts.Memory {
		fixes := []string{"lower --window", "raise --maf"}
		if d.perPopulation {
			fixes = slices.Insert(fixes, 0, "drop --per-population")
		}
		return 0, j.tooLittleMemory(fmt.Sprintf("a window of %d variants in %d samples", d.windowMost, d.samples), need, fixes...)
	}
	threads := 1
	for threads < j.opts.Threads && d.bytes(threads+1) <= j.opts.Memory {
		threads++
	}
	return threads, nil
}

func (j *job) tooLittleMemory(what string, need int64, fixes ...string) error {
	const mb = 1 << 20
	message := fmt.Sprintf("%s needs %d MB of memory, more than the %d MB allowed; give --memory %[2]dMB", what, (need+mb-1)/mb, j.opts.Memory/mb)
	for _, fix := range fixes {
		message += ", or " + fix
	}
	return errors.New(message)
}
