package core

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/spectral"
	"ldblocks/core/internal/scan/spill"
)

// ClusterVariants is the most variants that clustering uses. A source need give
// Cluster no more, if they are common and evenly spread.
const ClusterVariants = spectral.MaxVariants

const smallPopulation = 20

// Cluster finds the populations in a sample.
func Cluster(ctx context.Context, src geno.Source, opts Options) (*Result, error) {
	j, err := newJob(ctx, src, opts)
	if err != nil {
		return nil, err
	}
	s, err := j.load(src, false, leastSamplesForPairs)
	if err != nil {
		return nil, err
	}
	defer s.file.Close()
	if err := j.findPopulations(s); err != nil {
		return nil, err
	}
	return &j.result, nil
}

// clusters reports whether the populations must be found in the data.
func (j *job) clusters() bool {
	return j.opts.Labels == nil && j.opts.K != 1 && j.result.Counts.VariantsKept > 0
}

func (j *job) findPopulations(s *store) error {
	p := j.knownPopulations()
	if j.clusters() {
		var err error
		if p, err = j.cluster(s); err != nil {
			return err
		}
	}
	j.result.Populations = p
	var small []string
	for k, size := range p.Sizes {
		if size < smallPopulation {
			small = append(small, fmt.Sprintf("%s (%d)", p.Labels[k], size))
		}
	}
	if len(small) > 10 {
		small = append(small[:10], fmt.Sprintf("and %d more", len(small)-10))
	}
	if len(small) > 0 {
		j.warn("LD is poorly measured in a population of under %d samples: %s; lower -K, join labels, or add samples",
			smallPopulation, strings.Join(small, ", "))
	}
	return nil
}

// knownPopulations returns those of the labels, or without labels a single one.
func (j *job) knownPopulations() *Populations {
	if j.opts.Labels == nil {
		return numberedPopulations(j.samples, make([]int, len(j.samples)), 1)
	}
	sizes := map[string]int{}
	for _, i := range j.kept {
		sizes[j.opts.Labels[i]]++
	}
	p := &Populations{Samples: j.samples, Labels: slices.SortedFunc(maps.Keys(sizes), func(a, b string) int {
		return cmp.Or(sizes[b]-sizes[a], strings.Compare(a, b))
	})}
	index := map[string]int{}
	for k, label := range p.Labels {
		index[label], p.Sizes = k, append(p.Sizes, sizes[label])
	}
	for _, i := range j.kept {
		p.Of = append(p.Of, index[j.opts.Labels[i]])
	}
	return p
}

// numberedPopulations names k clusters, which are in order of size.
func numberedPopulations(samples []geno.Sample, of []int, k int) *Populations {
	p := &Populations{Samples: samples, Of: of, Sizes: make([]int, k)}
	for i := range k {
		p.Labels = append(p.Labels, "POP"+strconv.Itoa(i+1))
	}
	for _, i := range of {
		p.Sizes[i]++
	}
	return p
}

func (j *job) cluster(s *store) (*Populations, error) {
	defer j.timed(PhaseCluster)()
	offsets := s.candidates.offsets()
	if need := j.clusterMemory(len(offsets)); need > j.opts.Memory {
		return nil, j.tooLittleMemory("clustering", need, "give --labels or fewer samples (--keep)")
	}
	if err := j.progress(PhaseCluster, 0, 0); err != nil {
		return nil, err
	}
	reader := s.file.NewReader(256)
	found, err := spectral.Genotypes(j.ctx, len(j.samples), len(offsets), func(i int, c *geno.Calls) error {
		record := spill.Record{Calls: *c}
		reader.MoveTo(offsets[i])
		err := reader.Read(&record)
		*c = record.Calls
		return err
	}, spectral.Options{K: j.opts.K, Seed: j.opts.Seed, Threads: j.opts.Threads})
	if err != nil {
		return nil, err
	}
	p := numberedPopulations(j.samples, found.Labels, found.K)
	p.Clustering = newClustering(found)
	const doubt = "they may be haplotypes rather than populations, which would hide LD; " +
		"run `ldblocks cluster` on more of the genome and pass its populations as --labels, or lower -K"
	switch on := j.result.Chromosomes; {
	case found.K == 1:
	case found.Stability < spectral.Unstable:
		j.warn("the %d clusters are not stable (stability %.2f, under %.1f): %s", found.K, found.Stability, spectral.Unstable, doubt)
	case j.opts.K == 0 && len(on) == 1 && on[0].Last-on[0].First <= j.opts.Window:
		// LD alone can make the two halves of so short a stretch agree.
		j.warn("%d clusters were chosen from only %d bases: %s", found.K, on[0].Last-on[0].First+1, doubt)
	}
	return p, nil
}

func newClustering(found *spectral.Result) *Clustering {
	c := &Clustering{Variants: found.Variants, PCs: found.PCs, SingularValues: found.SingularValues, Stability: found.Stability}
	for _, e := range found.Evidence {
		c.Evidence = append(c.Evidence, Evidence(e))
	}
	return c
}
