package haplotype_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
	"ldblocks/vcf"
)

// humans returns the phased regions of 1000 Genomes, or those of one chromosome.
func humans(t testing.TB, chrom string) (*panel, []geno.Variant) {
	opts := vcf.Options{Phase: true, Region: geno.Region{Chrom: chrom}}
	reader, err := vcf.Open(genotest.Data(t, "1kg/regions.vcf.gz"), opts)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	text, err := os.ReadFile(genotest.Data(t, "1kg/superpopulations.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	labels := map[string]string{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		labels[fields[len(fields)-2]] = fields[len(fields)-1]
	}
	p, variants := &panel{samples: reader.Samples()}, genotest.ReadAll(t, reader)
	for i, s := range p.samples {
		first, second := make([]byte, len(variants)), make([]byte, len(variants))
		for j := range variants {
			g := byte(variants[j].Calls.At(i))
			first[j] = '0' + g/2 + byte(variants[j].Phase.AltFirst[i/64]>>(i%64)&1)
			second[j] = 2*'0' + g - first[j]
		}
		p.labels = append(p.labels, labels[s.IID])
		p.chromosomes = append(p.chromosomes, []string{string(first), string(second)})
	}
	return p, variants
}

// call gives p the run of some variants, and returns how many are in no block.
func (p *panel) call(t testing.TB, variants []geno.Variant) (lone int) {
	opts := core.DefaultOptions()
	opts.Labels, p.run = p.labels, nil
	out := core.Output{Variant: func(v *core.Variant) error {
		if p.run = append(p.run, core.Variant{Site: v.Site, Block: v.Block}); v.Block == "" {
			lone++
		}
		return nil
	}}
	if _, err := core.Call(context.Background(), genotest.Source(p.samples, variants), opts, out); err != nil {
		t.Fatal(err)
	}
	return lone
}

func TestRealHaplotypes(t *testing.T) {
	const plinkParts = 3851 // the blocks and lone variants of plink1.9 --blocks
	p, variants := humans(t, "")
	lone := p.call(t, variants)
	phased := p.find(t, variants)
	p.score(phased).exact(t)
	t.Logf("%d sub-blocks and %d lone variants", len(phased.SubBlocks), lone)
	if parts := len(phased.SubBlocks) + lone; 10*parts > 4*plinkParts {
		t.Errorf("%d parts", parts)
	}

	unphased := p.find(t, unphase(variants))
	p.score(unphased).close(t, 0.05)
	short := slices.DeleteFunc(unphased.SubBlocks, func(s *core.SubBlock) bool {
		return len(s.Variants) < 3 || len(s.Variants) > 6
	})
	if againstHaploStats(t, len(p.samples), variants, short[:30]) > 0.01 {
		t.Error("want 0.01 at most")
	}
}

func TestRealTags(t *testing.T) {
	const plainGreedy = 9540
	p, variants := humans(t, "")
	for _, v := range variants {
		p.run = append(p.run, core.Variant{Site: v.Site})
	}
	opts := p.options()
	got := chooseTags(t, genotest.Source(p.samples, variants), p.run, opts, core.TagOptions{R2: 0.8, MAF: 0.05})
	checkProxies(t, p.labels, variants, got, opts.Window)
	tags := len(slices.DeleteFunc(got, func(v core.TaggedVariant) bool { return !v.IsTag }))
	if t.Logf("%d tags", tags); 100*tags > 103*plainGreedy {
		t.Error("too many")
	}
}

// BenchmarkUntypedCause reports how often the best haplotype beats the best typed
// variant, each corrected for its number of tests (Bonferroni) within 100 kb.
//
// Every 50th variant is a cause, which explains 2% of the variance of a trait within
// populations, and is never typed. Of the rest, all or one in so many are.
func BenchmarkUntypedCause(b *testing.B) {
	p, variants := humans(b, "")
	for _, step := range []int{1, 10, 30} {
		b.Run(fmt.Sprintf("typed=1in%d", step), func(b *testing.B) {
			var causes, typed, haplotypes []geno.Variant
			for j, v := range variants {
				if j%50 == 25 {
					causes = append(causes, v)
				} else if j%step == 0 {
					typed = append(typed, v)
				}
			}
			p.call(b, typed)
			for _, s := range p.find(b, typed).SubBlocks {
				middle := s.Variants[len(s.Variants)/2]
				for _, h := range s.Haplotypes {
					haplotypes = append(haplotypes, geno.Variant{Site: middle, Calls: h.Copies})
				}
			}
			traits, wins := p.traits(causes), 0
			bySNP, byHaplotype := p.bestP(causes, traits, typed), p.bestP(causes, traits, haplotypes)
			for i := range causes {
				if byHaplotype[i] < bySNP[i] {
					wins++
				}
			}
			b.ReportMetric(float64(len(causes)), "causes")
			b.ReportMetric(100*float64(wins)/float64(len(causes)), "%haplotype-wins")
		})
	}
}

// standardise centres x in each population, and scales it to length 1.
func (p *panel) standardise(x []float64) []float64 {
	labels := slices.Compact(slices.Sorted(slices.Values(p.labels)))
	for _, label := range labels {
		sum, n := 0.0, 0.0
		for i := range x {
			if p.labels[i] == label {
				sum, n = sum+x[i], n+1
			}
		}
		for i := range x {
			if p.labels[i] == label {
				x[i] -= sum / n
			}
		}
	}
	floats.Scale(1/floats.Norm(x, 2), x)
	return x
}

func (p *panel) dosages(v *geno.Variant) []float64 {
	x := make([]float64, len(p.samples))
	for i := range x {
		x[i] = float64(v.Calls.At(i))
	}
	return p.standardise(x)
}

func (p *panel) traits(causes []geno.Variant) (traits [][]float64) {
	const explained = 0.02
	random, n := rand.New(rand.NewPCG(1, 1)), float64(len(p.samples))
	for j := range causes {
		y := p.dosages(&causes[j])
		for i := range y {
			y[i] = y[i]*math.Sqrt(explained*n) + random.NormFloat64()*math.Sqrt(1-explained)
		}
		traits = append(traits, p.standardise(y))
	}
	return traits
}

// bestP returns, for each cause, the least p-value of the markers near it times their number.
func (p *panel) bestP(causes []geno.Variant, traits [][]float64, markers []geno.Variant) []float64 {
	best, tests := make([]float64, len(causes)), make([]float64, len(causes))
	for m := range markers {
		x := p.dosages(&markers[m])
		for j, cause := range causes {
			if cause.Chrom == markers[m].Chrom && math.Abs(float64(cause.Pos-markers[m].Pos)) <= 100_000 {
				best[j], tests[j] = max(best[j], math.Abs(floats.Dot(x, traits[j]))), tests[j]+1
			}
		}
	}
	for j, r := range best {
		best[j] = max(tests[j], 1) * 2 * distuv.UnitNormal.CDF(-r*math.Sqrt(float64(len(p.samples))))
	}
	return best
}
