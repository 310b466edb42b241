package core

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/core/internal/ld"
	"ldblocks/core/internal/ld/pairs"
	"ldblocks/core/internal/scan"
)

// assumedPopulations is what Plan reckons with where K is to be chosen.
const assumedPopulations = 5

// Plan reads and checks the input, and says what analysing it would need.
func Plan(ctx context.Context, src geno.Source, opts Options) (*Estimate, error) {
	j, err := newJob(ctx, src.Samples(), opts)
	if err != nil {
		return nil, err
	}
	store, err := j.read(src, scan.NoVariants, leastSamplesForPairs)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	n, c := len(j.kept), store.Census
	j.result.Counts.Pairs = c.Pairs
	k, clustering := len(j.knownPopulations().Sizes), int64(0)
	if j.clusters() {
		if k = opts.K; k == 0 {
			k = assumedPopulations
		}
		clustering = j.clusterMemory(int(min(j.result.Counts.VariantsKept, ClusterVariants)))
	}
	clustering = max(clustering, fixedMemory(n))
	need := func(d demand) Need {
		return Need{max(d.bytes(opts.Threads), clustering), max(d.bytes(1), clustering), c.Bytes}
	}
	// Cluster writes its first candidates, and half as many each time the input doubles.
	kept := max(j.result.Counts.VariantsKept, 1)
	written := min(kept, ClusterVariants*int64(2+bits.Len64(uint64(kept/(2*ClusterVariants)))))
	return &Estimate{
		Counts: j.result.Counts, Populations: k, WindowMost: c.WindowMost,
		Call:    need(demand{Census: &c, samples: n, pops: k, blocks: true, perPopulation: opts.PerPopulation}),
		LD:      need(demand{Census: &c, samples: n, pops: k, values: true}),
		Cluster: Need{clustering, clustering, c.Bytes / kept * written},
	}, nil
}

// fixedMemory allows for the Go runtime, a reader and the writers, and for the
// names, labels and components of n samples.
func fixedMemory(n int) int64 { return 64<<20 + 500*int64(n) }

// A demand is a pairing pass, as far as memory goes.
type demand struct {
	*scan.Census
	samples, pops                 int
	blocks, values, perPopulation bool
}

// bytes bounds the live memory on some threads, with a quarter more for garbage.
func (d demand) bytes(threads int) int64 {
	t, pops, window := int64(threads), int64(d.pops), int64(d.WindowMost)
	variant := pairs.VariantBytes(d.samples, d.pops, d.Missing) + 200 // with its site
	ahead := int64(ld.StripesAhead(threads)+1) * pairs.Stripe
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
		held := min(ahead*window+(t+2)*d.TilePairsMost/2+window*window, d.Pairs)
		// A tile at work is mirrored, and then aggregated.
		blocks = 2*tracks*held + t*(4+3)*d.TilePairsMost
		blocks += t*int64(d.TileMost)*400 + (window+ahead)*variant // and the blocks being summarised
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
		return 0, j.tooLittleMemory(fmt.Sprintf("a window of %d variants in %d samples", d.WindowMost, d.samples), need, fixes...)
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
