package core

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/spectral"
)

// byFamily labels the samples with their FIDs.
func (c *cohort) byFamily() *cohort {
	for _, s := range c.samples {
		c.opts.Labels = append(c.opts.Labels, s.FID)
	}
	return c
}

// blind returns options that keep the samples with the given labels, or all, and
// do not know those labels; and the true population of each sample kept.
func (c *cohort) blind(k int, labels ...string) (opts Options, truth []int) {
	opts = c.opts
	opts.K, opts.Labels, opts.KeepSample = k, nil, nil
	if labels == nil {
		labels = slices.Compact(slices.Sorted(slices.Values(c.opts.Labels)))
	}
	for _, label := range c.opts.Labels {
		at := slices.Index(labels, label)
		if opts.KeepSample = append(opts.KeepSample, at >= 0); at >= 0 {
			truth = append(truth, at)
		}
	}
	return opts, truth
}

// clusterBlind clusters as blind says, and counts the samples misplaced.
func (c *cohort) clusterBlind(t *testing.T, k int, labels ...string) (res *Result, errors int) {
	t.Helper()
	opts, truth := c.blind(k, labels...)
	res, err := Cluster(t.Context(), c.source(), opts)
	if err != nil {
		t.Fatal(err)
	}
	p := res.Populations
	_, errors = spectral.Match(p.Of, truth)
	t.Logf("%v, K = %d: %d found, %d of %d misplaced, stability %.2f", labels, k, len(p.Sizes), errors, len(truth),
		p.Clustering.Stability)
	return res, errors
}

func (c *cohort) wantChosenK(t *testing.T, least, most int, labels ...string) {
	t.Helper()
	res, _ := c.clusterBlind(t, 0, labels...)
	if p := res.Populations; len(p.Sizes) < least || len(p.Sizes) > most {
		t.Errorf("%v: chose K = %d, want %d to %d; evidence %+v", labels, len(p.Sizes), least, most,
			p.Clustering.Evidence)
	}
}

func fourContinents() []string { return []string{"AFR", "EAS", "EUR", "SAS"} }

func TestClusterHapMap(t *testing.T) {
	c := realCohort(t, "hapmap3/chr2", geno.Region{}).byFamily()
	if res, errors := c.clusterBlind(t, 4); errors > 13 || len(res.Warnings) > 0 {
		t.Errorf("%d misplaced, warnings %q", errors, res.Warnings)
	}
	c.wantChosenK(t, 3, 4)
	c.wantChosenK(t, 1, 1, "CEU")
	c.wantChosenK(t, 1, 1, "YRI")
}

func TestClusterTenRegionsButNotOne(t *testing.T) {
	c := thousandGenomes(t, geno.Region{})
	if res, errors := c.clusterBlind(t, 4, fourContinents()...); errors > 25 || len(res.Warnings) > 0 {
		t.Errorf("%d misplaced, warnings %q", errors, res.Warnings)
	}
	for rest := c.variants; len(rest) > 0; rest = rest[len(c.variants):] {
		end := slices.IndexFunc(rest, func(v geno.Variant) bool {
			return v.Chrom != rest[0].Chrom || v.Pos > rest[0].Pos+1_100_000
		})
		if c.variants = rest; end > 0 {
			c.variants = rest[:end]
		}
		if res, _ := c.clusterBlind(t, 4, fourContinents()...); !strings.Contains(strings.Join(res.Warnings, " "),
			"not stable") {
			t.Errorf("the region from %s:%d gave no warning", rest[0].Chrom, rest[0].Pos)
		}
	}
}

func TestClusterChoosesKGenomeWide(t *testing.T) {
	realCohort(t, "1kg/thinned", geno.Region{}).labelled(t, "1kg/superpopulations.tsv").wantChosenK(t, 4, 4,
		fourContinents()...)
	realCohort(t, "nonhuman/sheep", geno.Region{}).byFamily().wantChosenK(t, 2, 2)
}

// Some of the Han Chinese and Japanese, who differ little, and of the Yoruba.
func TestClusterSetsRealOutliersAside(t *testing.T) {
	c := realCohort(t, "1kg/thinned", geno.Region{}).labelled(t, "1kg/populations.tsv")
	room := map[string]int{"CHB": 90, "JPT": 90, "YRI": 1}
	for i, label := range c.opts.Labels {
		if room[label]--; room[label] < 0 {
			c.opts.Labels[i] = ""
		}
	}
	res, errors := c.clusterBlind(t, 0, "CHB", "JPT", "YRI")
	yoruba := res.Populations.Roster[slices.Index(c.opts.Labels, "YRI")]
	if len(res.Populations.Sizes) != 2 || errors > 3 || yoruba.Status != "outlier" {
		t.Errorf("%d misplaced among %v, and the Yoruba sample is %+v", errors, res.Populations.Sizes, yoruba)
	}
}

// Inbred lines have long haplotypes all along a chromosome, and those hold their ancestry.
func TestClusterOneChromosomeOfRice(t *testing.T) {
	rice(t, geno.Region{Chrom: "7"}).wantChosenK(t, 4, 4)
}

func TestClusterPlacesRealSamplesWithFewCalls(t *testing.T) {
	c := realCohort(t, "1kg/thinned", geno.Region{}).labelled(t, "1kg/populations.tsv")
	for j, v := range c.variants {
		for i := 0; i < len(c.samples) && j%5 > 0; i += 20 {
			v.Calls.Set(i, geno.Missing)
		}
	}
	if _, errors := c.clusterBlind(t, 3, "CEU", "CHB", "YRI"); errors > 0 {
		t.Errorf("%d misplaced", errors)
	}
}

func TestClusterIgnoresWhichAlleleIsALT(t *testing.T) {
	c := simulatedCohort(t, 1000, 0.02)
	for j, v := range c.variants {
		for _, i := range []int{1, 3, 4, 5, 6} {
			v.Calls.Set(i, v.Calls.At(0))
		}
		if j%4 > 0 {
			v.Calls.Set(2, geno.Missing)
		}
	}
	want, _ := c.clusterBlind(t, 0)
	for j := 0; j < len(c.variants); j += 2 {
		c.variants[j].Calls.Flip(len(c.samples))
	}
	got, _ := c.clusterBlind(t, 0)
	if roster := want.Populations.Roster; roster[1].Status != "duplicate" || roster[2].Status != "few_calls" {
		t.Errorf("the roster starts %+v", roster[:3])
	}
	if !reflect.DeepEqual(got.Populations, want.Populations) {
		t.Error("swapping alleles changes the result")
	}
}

func TestClusterSimulatedGenome(t *testing.T) {
	c := simulatedCohort(t, 3000, 0.02)
	if res, errors := c.clusterBlind(t, 0); len(res.Populations.Sizes) != 3 || errors > 0 {
		t.Errorf("%d misplaced among %v", errors, res.Populations.Sizes)
	}
	c.wantChosenK(t, 1, 1, "POP1")
}
