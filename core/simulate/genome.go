package simulate

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"

	"ldblocks/core/geno"
)

// GenomeOptions describe a simulated genome. Start from DefaultGenomeOptions.
type GenomeOptions struct {
	Samples     int
	Populations int
	Variants    int // in all, shared evenly among the chromosomes
	Chromosomes int
	// Spacing is the mean distance between variants, and BlockLength that
	// between recombination hotspots, in bases.
	Spacing, BlockLength int64
	// Fst is the drift of each population from their common ancestor.
	Fst float64
	// Missing is the chance that a genotype is not called.
	Missing float64
	Seed    uint64
}

// DefaultGenomeOptions returns the defaults of "ldblocks simulate genome".
func DefaultGenomeOptions() GenomeOptions {
	return GenomeOptions{
		Samples: 500, Populations: 3, Variants: 5000, Chromosomes: 1,
		Spacing: 1000, BlockLength: 25_000, Fst: 0.12, Seed: 1,
	}
}

const (
	mostGenomeSamples = 10_000_000
	mostGenomeSpacing = 1_000_000_000
)

func (o *GenomeOptions) check() error {
	switch {
	case o.Samples < 1 || o.Samples > mostGenomeSamples:
		return fmt.Errorf("the number of samples must be from 1 to %d, not %d", mostGenomeSamples, o.Samples)
	case o.Populations < 1 || o.Populations > o.Samples:
		return fmt.Errorf("the number of populations must be from 1 to the %d samples, not %d", o.Samples,
			o.Populations)
	case o.Variants < 1:
		return fmt.Errorf("there must be at least 1 variant, not %d", o.Variants)
	case o.Chromosomes < 1 || o.Chromosomes > o.Variants:
		return fmt.Errorf("the number of chromosomes must be from 1 to the %d variants, not %d", o.Variants,
			o.Chromosomes)
	case o.Spacing < 1 || o.Spacing > mostGenomeSpacing:
		return fmt.Errorf("the spacing must be from 1 to %d bases, not %d", mostGenomeSpacing, o.Spacing)
	case o.BlockLength < 2*o.Spacing:
		return fmt.Errorf("the block length must be at least twice the spacing of %d bases, not %d", o.Spacing,
			o.BlockLength)
	case !(o.Fst > 0 && o.Fst < 1):
		return fmt.Errorf("the Fst must be between 0 and 1, not %g", o.Fst)
	case !(o.Missing >= 0 && o.Missing < 1):
		return fmt.Errorf("the missing rate must be at least 0 and under 1, not %g", o.Missing)
	}
	return nil
}

// A GenomeBlock is the run of variants between two hotspots.
type GenomeBlock struct {
	Chrom       string
	First, Last int64 // positions of the first and the last variant
	Variants    int
}

// A Genome is a geno.Source of simulated diploid SNPs. It holds one block's
// haplotypes at a time, so its size is not limited by memory.
//
// Each block has a few founder haplotypes related by a random tree, and each
// variant is a mutation on one branch. Founder frequencies drift apart between
// populations (Balding and Nichols' model, for many alleles). A chromosome copy
// follows one founder, changing rarely within a block and nearly always at a
// hotspot, so LD decays slowly inside blocks and drops between them.
type Genome struct {
	opts    GenomeOptions
	rng     *rand.Rand
	samples []geno.Sample
	labels  []string
	copies  *haplotypes
	blocks  []GenomeBlock

	read    int   // variants so far
	chrom   int   // number of the current chromosome, from 1
	pos     int64 // of the last variant
	onChrom int   // variants still to come on this chromosome
	inBlock int   // and in this block
}

// NewGenome returns the genome that opts describe. Its chromosomes are named
// chr1, chr2 and so on.
func NewGenome(opts GenomeOptions) (*Genome, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	g := &Genome{opts: opts, rng: rand.New(rand.NewPCG(opts.Seed, 0x67656e6f6d65))}
	of := g.assign()
	for i, pop := range of {
		g.samples = append(g.samples, geno.Sample{FID: "0", IID: "S" + strconv.Itoa(i+1)})
		g.labels = append(g.labels, "POP"+strconv.Itoa(pop+1))
	}
	g.copies = newHaplotypes(of, opts.Populations, opts.Fst, g.rng)
	return g, nil
}

// assign gives each sample a population, in random order. Every population has
// a sample, and sizes fall evenly so that the last is about half the first.
func (g *Genome) assign() []int {
	n, k := g.opts.Samples, g.opts.Populations
	of := make([]int, 0, n)
	for pop := range k {
		for range 1 + (n-k)*2*(2*k-pop)/(k*(3*k+1)) {
			of = append(of, pop)
		}
	}
	for pop := 0; len(of) < n; pop++ {
		of = append(of, pop)
	}
	g.rng.Shuffle(n, func(i, j int) { of[i], of[j] = of[j], of[i] })
	return of
}

// Samples returns the samples, named S1, S2 and so on.
func (g *Genome) Samples() []geno.Sample { return g.samples }

// Labels returns the true population of each sample: POP1, the largest, and so on.
func (g *Genome) Labels() []string { return g.labels }

// Blocks returns the true blocks of the variants read so far. Only a chromosome
// of one variant has a block of fewer than two.
func (g *Genome) Blocks() []GenomeBlock { return g.blocks }

// Where names the variant last read.
func (g *Genome) Where() string { return "simulated variant " + strconv.Itoa(g.read) }

// Read stores the next variant in v, or returns io.EOF.
func (g *Genome) Read(v *geno.Variant) error {
	if g.read == g.opts.Variants {
		return io.EOF
	}
	if g.onChrom == 0 {
		g.startChromosome()
	}
	gap := 1 + int64(g.rng.ExpFloat64()*float64(g.opts.Spacing-1)+0.5)
	if g.inBlock == 0 {
		g.startBlock(g.pos + gap)
	} else {
		g.copies.recombine(switchesPerBlock * float64(gap) / float64(g.opts.BlockLength))
	}
	g.pos += gap
	g.read++
	g.onChrom--
	g.inBlock--
	block := &g.blocks[len(g.blocks)-1]
	block.Last = g.pos
	block.Variants++

	const bases = "ACGTACG"
	ref := g.rng.IntN(4)
	alt := ref + 1 + g.rng.IntN(3)
	v.Site = geno.Site{
		Chrom: block.Chrom, Pos: g.pos, ID: "snp" + strconv.Itoa(g.read),
		Ref: bases[ref : ref+1], Alt: bases[alt : alt+1],
	}
	v.Notes = 0
	g.copies.mutate(&v.Calls)
	eachWithChance(g.rng, g.opts.Samples, g.opts.Missing, func(i int) { v.Calls.Set(i, geno.Missing) })
	return nil
}

func (g *Genome) startChromosome() {
	g.onChrom = g.opts.Variants / g.opts.Chromosomes
	if g.chrom < g.opts.Variants%g.opts.Chromosomes {
		g.onChrom++
	}
	g.chrom++
	g.pos = 0
}

// startBlock crosses a hotspot, or starts a chromosome, into a block whose
// first variant is at first. Block sizes have a gamma distribution of shape 2.
func (g *Genome) startBlock(first int64) {
	mean := float64(g.opts.BlockLength) / float64(g.opts.Spacing)
	size := 2.5 + (g.rng.ExpFloat64()+g.rng.ExpFloat64())/2*(mean-2)
	g.inBlock = g.onChrom
	if size < float64(g.onChrom-1) {
		g.inBlock = int(size)
	}
	linked := 0.0
	if g.pos > 0 {
		linked = mostLinked * g.rng.Float64()
	}
	g.copies.newBlock(linked)
	g.blocks = append(g.blocks, GenomeBlock{Chrom: "chr" + strconv.Itoa(g.chrom), First: first})
}
