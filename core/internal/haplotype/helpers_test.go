package haplotype_test

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
)

// A panel is samples whose haplotypes are known, and a run of them.
type panel struct {
	samples []geno.Sample
	labels  []string
	// chromosomes[i] has the alleles of sample i's one or two.
	chromosomes [][]string
	run         []core.Variant
}

// newPanel returns one block of variants, in one population.
func newPanel(chromosomes [][]string) *panel {
	p := &panel{chromosomes: chromosomes}
	for i := range chromosomes {
		p.samples, p.labels = append(p.samples, geno.Sample{FID: "0", IID: fmt.Sprint("S", i)}), append(p.labels, "A")
	}
	for j := range len(chromosomes[0][0]) {
		site := geno.Site{Chrom: "X", Pos: int64(100 * (j + 1)), ID: fmt.Sprint("v", j), Ref: "A", Alt: "G"}
		p.run = append(p.run, core.Variant{Site: site, Block: "b0"})
	}
	return p
}

// mosaics returns a panel of two populations and blocks of 90 variants, in which
// each chromosome copies a few founders, with rare switches and mutations.
func mosaics(seed uint64, samples, variants int) *panel {
	const founders = 6
	random := rand.New(rand.NewPCG(seed, 0))
	carriers := make([]int, variants) // a bit for each founder
	for j := range carriers {
		carriers[j] = 1 + random.IntN(1<<founders-2)
	}
	chromosomes := make([][]string, samples)
	for i := range chromosomes {
		for range 2 {
			alleles, founder := make([]byte, variants), 0
			for j := range alleles {
				if j == 0 || random.Float64() < 0.004 {
					founder = min(random.IntN(founders+2*(i%3/2)), founders-1)
				}
				if alleles[j] = '0' + byte(carriers[j]>>founder&1); random.Float64() < 0.0005 {
					alleles[j] ^= 1
				}
			}
			chromosomes[i] = append(chromosomes[i], string(alleles))
		}
	}
	p := newPanel(chromosomes)
	for i := range p.labels {
		p.labels[i] = [...]string{"A", "A", "B"}[i%3]
	}
	for j := range p.run {
		p.run[j].Block = fmt.Sprint("b", j/90)
	}
	return p
}

// variants returns the genotypes, fully phased.
func (p *panel) variants() []geno.Variant {
	all, words := make([]geno.Variant, len(p.run)), geno.Words(len(p.samples))
	for j := range all {
		v := &all[j]
		v.Site, v.Notes = p.run[j].Site, geno.Phased
		v.Calls.Reset(len(p.samples))
		v.Phase.Known, v.Phase.AltFirst = make([]uint64, words), make([]uint64, words)
		v.Phase.Haploid = make([]uint64, words)
		for i, c := range p.chromosomes {
			first, second := uint64(c[0][j]&1), uint64(c[len(c)-1][j]&1)
			v.Calls.Set(i, int(first+second))
			v.Phase.Known[i/64] |= (first ^ second) << (i % 64)
			v.Phase.AltFirst[i/64] |= (first &^ second) << (i % 64)
			v.Phase.Haploid[i/64] |= uint64(2-len(c)) << (i % 64)
		}
	}
	return all
}

func unphase(variants []geno.Variant) []geno.Variant {
	for j := range variants {
		clear(variants[j].Phase.Known)
		clear(variants[j].Phase.AltFirst)
	}
	return variants
}

// mask makes a share of the calls missing.
func mask(variants []geno.Variant, samples int, share float64) []geno.Variant {
	random := rand.New(rand.NewPCG(7, 7))
	for _, v := range variants {
		for i := range samples {
			if random.Float64() < share {
				v.Calls.Set(i, geno.Missing)
			}
		}
	}
	return variants
}

func sequence(run []core.Variant) iter.Seq2[*core.Variant, error] {
	return func(yield func(*core.Variant, error) bool) {
		for j := range run {
			if !yield(&run[j], nil) {
				return
			}
		}
	}
}

var defaults = core.HaplotypeOptions{Coverage: 0.9, MinFrequency: 0.01}

func (p *panel) options() core.Options {
	opts := core.DefaultOptions()
	opts.Labels, opts.MAF, opts.MaxMissing, opts.Warn = p.labels, 0, 1, func(string) {}
	return opts
}

// A result is all that core.Haplotypes gives.
type result struct {
	Labels    []string
	SubBlocks []*core.SubBlock
}

func find(src geno.Source, run []core.Variant, opts core.Options, h core.HaplotypeOptions) (r result, err error) {
	err = core.Haplotypes(context.Background(), src, sequence(run), opts, h,
		func(_ []geno.Sample, labels []string) error { r.Labels = labels; return nil },
		func(s *core.SubBlock) error { r.SubBlocks = append(r.SubBlocks, s); return nil })
	return r, err
}

func (p *panel) find(t testing.TB, variants []geno.Variant) result {
	t.Helper()
	r, err := find(genotest.Source(p.samples, variants), p.run, p.options(), defaults)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// count returns the copies of each haplotype of some variants, in the samples with
// a label or in all that have one, and their sum.
func (p *panel) count(from, to int, label string) (copies map[string]int, total int) {
	copies = map[string]int{}
	for i, chromosomes := range p.chromosomes {
		if p.labels[i] != "" && (label == "" || p.labels[i] == label) {
			for _, c := range chromosomes {
				copies[c[from:to]]++
				total++
			}
		}
	}
	return copies, total
}

// A score compares a result with the truth.
type score struct {
	// The errors of the frequencies in the whole sample, and in each population.
	whole, population []float64
	// Of the true carriers, wrong have other copies and missing have none. Others
	// are made carriers falsely.
	carriers, wrong, missing, falsely int
	leastCoverage                     float64
}

func (p *panel) score(r result) score {
	index := map[geno.Site]int{}
	for j, v := range p.run {
		index[v.Site] = j
	}
	s := score{leastCoverage: 1}
	for _, b := range r.SubBlocks {
		from := index[b.Variants[0]]
		to := from + len(b.Variants)
		for k, label := range r.Labels {
			copies, total := p.count(from, to, label)
			for _, h := range b.Haplotypes {
				s.population = append(s.population, h.Frequencies[k]-float64(copies[h.Alleles])/float64(total))
			}
		}
		copies, total := p.count(from, to, "")
		covered := 0.0
		for _, h := range b.Haplotypes {
			s.whole = append(s.whole, h.Frequency-float64(copies[h.Alleles])/float64(total))
			covered += h.Frequency
			p.scoreCopies(&s, h, from)
		}
		s.leastCoverage = min(s.leastCoverage, covered)
	}
	return s
}

func (p *panel) scoreCopies(s *score, h core.Haplotype, from int) {
	place := 0
	for i, chromosomes := range p.chromosomes {
		if p.labels[i] == "" {
			continue
		}
		want, got := 0, h.Copies.At(place)
		for _, c := range chromosomes {
			if strings.HasPrefix(c[from:], h.Alleles) {
				want += 2 / len(chromosomes)
			}
		}
		place++
		s.carriers += min(want, 1)
		switch {
		case got == want, got == geno.Missing && want == 0:
		case got == geno.Missing:
			s.missing++
		case want == 0:
			s.falsely++
		default:
			s.wrong++
		}
	}
}

// within returns the share of some errors that are at most a limit.
func within(errors []float64, limit float64) (share float64) {
	n := 0
	for _, e := range errors {
		if math.Abs(e) <= limit {
			n++
		}
	}
	return float64(n) / float64(len(errors))
}

func (s score) String() string {
	percent := func(n int) float64 { return 100 * float64(n) / float64(s.carriers) }
	frequencies := fmt.Sprintf("within 0.01: %.2f%% of %d frequencies (worst %.3f), %.2f%% of those by population",
		100*within(s.whole, 0.01), len(s.whole), floats.Norm(s.whole, math.Inf(1)), 100*within(s.population, 0.01))
	return fmt.Sprintf("%s; carriers: %.2f%% wrong, %.2f%% false, %.2f%% missing; least coverage %.4f",
		frequencies, percent(s.wrong), percent(s.falsely), percent(s.missing), s.leastCoverage)
}

// exact checks that a result equals a plain count.
func (s score) exact(t *testing.T) {
	t.Helper()
	if within(s.whole, 1e-12) != 1 || within(s.population, 1e-12) != 1 || s.wrong+s.missing+s.falsely > 0 ||
		s.leastCoverage < 0.9-1e-9 {
		t.Errorf("not a plain count: %v", s)
	}
}

// close checks that a result is near the truth, with at most a share of carriers missing.
func (s score) close(t *testing.T, missing float64) {
	t.Helper()
	t.Log(s)
	carriers := float64(s.carriers)
	if !(within(s.whole, 0.01) >= 0.99) || float64(s.wrong+s.falsely) > 0.03*carriers ||
		float64(s.missing) > missing*carriers || s.leastCoverage < 0.9-1e-9 {
		t.Error("too far from the truth")
	}
}
