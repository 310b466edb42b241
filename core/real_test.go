package core

// Checks on real genotypes, against programs that we did not write.

import (
	"os"
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
	"ldblocks/core/internal/ld/lanes"
)

// labelled gives the samples the labels in a table of the real data.
func (c *cohort) labelled(t testing.TB, name string) *cohort {
	text, err := os.ReadFile(genotest.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	label := map[string]string{}
	for row := range slices.Chunk(strings.Fields(string(text)), 2) {
		label[row[0]] = row[1]
	}
	for _, s := range c.samples {
		c.opts.Labels = append(c.opts.Labels, label[s.IID])
	}
	return c
}

func thousandGenomes(t testing.TB, region geno.Region) *cohort {
	return realCohort(t, "1kg/regions.vcf.gz", region).labelled(t, "1kg/superpopulations.tsv")
}

func rice(t testing.TB, region geno.Region) *cohort {
	return realCohort(t, "nonhuman/rice", region).labelled(t, "nonhuman/rice.labels.tsv")
}

func TestRealRegionHasTheBlocksOfItsChromosome(t *testing.T) {
	c := realCohort(t, "hapmap3/chr2", geno.Region{})
	for _, s := range c.samples {
		c.opts.Labels = append(c.opts.Labels, s.FID)
	}
	whole := c.call(t).intervals()
	c.variants = c.variants[5000:9000]
	checkRegion(t, c, whole)
}

func TestEveryKernelCallsTheSameRealBlocks(t *testing.T) {
	for _, c := range []*cohort{
		thousandGenomes(t, geno.Region{Chrom: "12", From: 56_000_000, To: 56_600_000}),
		rice(t, geno.Region{Chrom: "9"}),
	} {
		want := c.call(t)
		for _, kernel := range lanes.Kernels()[1:] {
			c.kernel = &kernel
			if diff := diffCalls(want, c.call(t)); diff != "" {
				t.Errorf("%s: %s", kernel.Name, diff)
			}
		}
	}
}

func TestOtherSpeciesGetSensibleBlocks(t *testing.T) {
	sheep := realCohort(t, "nonhuman/sheep", geno.Region{})
	sheep.opts.K = 2
	for name, c := range map[string]*cohort{"rice": rice(t, geno.Region{}), "sheep": sheep} {
		got := c.call(t)
		checkPartition(t, got, c.opts.Window)
		counts := got.result.Counts
		t.Logf("%s: %d blocks hold %d of %d variants", name, counts.Blocks, counts.VariantsInBlocks,
			counts.VariantsKept)
		if 2*counts.VariantsInBlocks < counts.VariantsKept || counts.Blocks < 100 {
			t.Errorf("%s: want most variants in blocks, and at least 100 of them", name)
		}
		for _, b := range got.Blocks {
			if !slices.ContainsFunc(b.MeanRho, func(rho float64) bool { return rho > 0 && rho < 1 }) {
				t.Errorf("%s: %s has LD in no population: %v", name, b.Name(), b.MeanRho)
			}
		}
	}
}

func BenchmarkCall(b *testing.B) {
	c := thousandGenomes(b, geno.Region{})
	for _, kernel := range lanes.Kernels() {
		b.Run(kernel.Name, func(b *testing.B) {
			c.kernel, c.opts.Threads = &kernel, 1
			var result *Result
			for b.Loop() {
				result = c.call(b).result
			}
			b.ReportMetric(float64(result.Times[PhasePairs].Nanoseconds())/float64(result.Counts.Pairs), "ns/pair")
		})
	}
}
