package simulate

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
)

func readGenome(t *testing.T, change func(*GenomeOptions)) (*Genome, []geno.Variant) {
	t.Helper()
	opts := DefaultGenomeOptions()
	change(&opts)
	g, err := NewGenome(opts)
	if err != nil {
		t.Fatal(err)
	}
	return g, genotest.ReadAll(t, g)
}

// genotypesOf returns the genotypes of one population at a variant.
func genotypesOf(g *Genome, label string, v *geno.Variant) []float64 {
	var x []float64
	for i, l := range g.Labels() {
		if l == label {
			x = append(x, float64(v.Calls.At(i)))
		}
	}
	return x
}

func TestGenomeDependsOnSeedAlone(t *testing.T) {
	_, a := readGenome(t, func(*GenomeOptions) {})
	_, b := readGenome(t, func(*GenomeOptions) {})
	_, c := readGenome(t, func(o *GenomeOptions) { o.Seed++ })
	if !reflect.DeepEqual(a, b) || reflect.DeepEqual(a, c) {
		t.Error("want the same variants from the same seed, and others from another")
	}
}

func TestGenomeBlocksCoverTheVariants(t *testing.T) {
	g, variants := readGenome(t, func(o *GenomeOptions) {
		o.Samples, o.Variants, o.Chromosomes, o.Missing = 130, 3001, 3, 0.05
	})
	perChrom, at := map[string]int{}, 0
	for _, b := range g.Blocks() {
		run := variants[at : at+b.Variants]
		if b.Variants < 2 || run[0].Pos != b.First || run[len(run)-1].Pos != b.Last ||
			run[len(run)-1].Chrom != b.Chrom {
			t.Fatalf("block %+v does not match its variants", b)
		}
		at += b.Variants
		perChrom[b.Chrom] += b.Variants
	}
	if want := map[string]int{"chr1": 1001, "chr2": 1000, "chr3": 1000}; !reflect.DeepEqual(perChrom, want) {
		t.Errorf("variants by chromosome = %v, want %v", perChrom, want)
	}
	missing := 0
	for j, v := range variants {
		if j > 0 && v.Chrom == variants[j-1].Chrom && v.Pos <= variants[j-1].Pos {
			t.Fatalf("%s is out of order", v.ID)
		}
		if (v.Calls.Any[2]|v.Calls.Both[2])>>2 != 0 {
			t.Fatalf("%s has bits past the last sample", v.ID)
		}
		_, _, m := v.Calls.Count(nil)
		missing += m
	}
	if rate := float64(missing) / (130 * 3001); math.Abs(rate-0.05) > 0.002 {
		t.Errorf("missing rate = %.4f, want 0.05", rate)
	}
	if last := variants[1000].Pos; last < 900_000 || last > 1_100_000 {
		t.Errorf("1,001 variants span %d bases, want about a million", last)
	}
}

func TestGenomePopulationSizes(t *testing.T) {
	for n := 1; n < 40; n++ {
		for k := 1; k <= n; k++ {
			g, _ := readGenome(t, func(o *GenomeOptions) { o.Samples, o.Populations, o.Variants = n, k, 1 })
			if got := len(slices.Compact(slices.Sorted(slices.Values(g.Labels())))); got != k || len(g.Samples()) != n {
				t.Fatalf("%d samples in %d populations, want %d in %d", len(g.Samples()), got, n, k)
			}
		}
	}
}

func TestGenomeLDDropsAtHotspots(t *testing.T) {
	g, variants := readGenome(t, func(o *GenomeOptions) { o.Variants = 3000 })
	var block []int
	for b, truth := range g.Blocks() {
		block = append(block, slices.Repeat([]int{b}, truth.Variants)...)
	}
	var r2 [2][]float64 // within blocks, and across hotspots
	for j := 3; j < len(variants); j++ {
		r := stat.Correlation(genotypesOf(g, "POP1", &variants[j-3]), genotypesOf(g, "POP1", &variants[j]), nil)
		if across := min(block[j]-block[j-3], 1); !math.IsNaN(r) {
			r2[across] = append(r2[across], r*r)
		}
	}
	if within, across := stat.Mean(r2[0], nil), stat.Mean(r2[1], nil); within < 0.2 || across > 0.02 {
		t.Errorf("mean r² is %.3f within blocks and %.3f across, want over 0.2 and under 0.02", within, across)
	}
}

func TestGenomeHasTheFstAskedFor(t *testing.T) {
	g, variants := readGenome(t, func(o *GenomeOptions) { o.Populations, o.Fst, o.BlockLength = 2, 0.1, 5000 })
	var between, total float64 // Hudson's estimator
	for j := range variants {
		p := stat.Mean(genotypesOf(g, "POP1", &variants[j]), nil) / 2
		q := stat.Mean(genotypesOf(g, "POP2", &variants[j]), nil) / 2
		between += (p - q) * (p - q)
		total += p*(1-q) + q*(1-p)
	}
	if fst := between / total; fst < 0.07 || fst > 0.12 {
		t.Errorf("Fst = %.3f, want about 0.1", fst)
	}
}

func TestGenomeRefusesBadOptions(t *testing.T) {
	for want, change := range map[string]func(*GenomeOptions){
		"samples must":     func(o *GenomeOptions) { o.Samples = 0 },
		"populations must": func(o *GenomeOptions) { o.Populations = o.Samples + 1 },
		"1 variant":        func(o *GenomeOptions) { o.Variants = 0 },
		"chromosomes must": func(o *GenomeOptions) { o.Chromosomes = 0 },
		"spacing must":     func(o *GenomeOptions) { o.Spacing = 0 },
		"block length":     func(o *GenomeOptions) { o.BlockLength = o.Spacing },
		"Fst":              func(o *GenomeOptions) { o.Fst = math.NaN() },
		"missing rate":     func(o *GenomeOptions) { o.Missing = 1 },
	} {
		opts := DefaultGenomeOptions()
		change(&opts)
		if _, err := NewGenome(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want one with %q", err, want)
		}
	}
}

func BenchmarkGenomeVariant(b *testing.B) {
	opts := DefaultGenomeOptions()
	opts.Samples, opts.Variants = 100_000, math.MaxInt32
	g, err := NewGenome(opts)
	if err != nil {
		b.Fatal(err)
	}
	var v geno.Variant
	for b.Loop() {
		if err := g.Read(&v); err != nil {
			b.Fatal(err)
		}
	}
}
