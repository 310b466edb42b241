package simulate

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"ldblocks/core/geno"
)

const (
	founders = 12 // haplotypes in a block
	// switchesPerBlock is the chance that a chromosome copy draws a new founder
	// within a block of the mean length.
	switchesPerBlock = 0.1
	// mostLinked bounds the share of copies that do not recombine at a hotspot.
	mostLinked = 0.3
	// strayRate is the chance of the wrong allele: a genotyping error or a
	// recurrent mutation.
	strayRate = 0.001
	// quantiles is the size of the table from which founders are drawn.
	quantiles = 1024
)

// haplotypes tracks the founder that each chromosome copy follows. Copies 2i
// and 2i+1 are sample i's. With a bit plane for each founder, a variant costs a
// few word operations for 64 samples.
type haplotypes struct {
	rng *rand.Rand
	fst float64
	of  []int // population of each sample

	founder  []uint8               // of each copy
	carriers [2][founders][]uint64 // by side and founder: the samples that follow it
	draw     [][quantiles]uint8    // by population: founders in proportion to their frequency
	clades   []uint16              // the founders below each branch, as bits
	alleles  [2][]uint64           // scratch
}

func newHaplotypes(of []int, populations int, fst float64, rng *rand.Rand) *haplotypes {
	h := &haplotypes{
		rng: rng, fst: fst, of: of,
		founder: make([]uint8, 2*len(of)), draw: make([][quantiles]uint8, populations),
	}
	for side := range h.carriers {
		h.alleles[side] = make([]uint64, geno.Words(len(of)))
		for f := range founders {
			h.carriers[side][f] = make([]uint64, geno.Words(len(of)))
		}
	}
	return h
}

// newBlock draws a block's tree and founder frequencies. The share linked of the
// copies keep their founder's number, which leaves a little LD across a hotspot.
func (h *haplotypes) newBlock(linked float64) {
	h.growTree()
	for pop := range h.draw {
		h.drift(&h.draw[pop])
	}
	keep := uint32(linked * (1 << 32))
	for c, f := range h.founder {
		if r := h.rng.Uint64(); uint32(r) >= keep {
			f = h.draw[h.of[c/2]][r>>32%quantiles]
		}
		h.follow(c, f)
	}
}

// growTree joins random lineages until two are left, as the coalescent does.
// Each branch is listed once for each founder below it, or above it if those
// are fewer, so that most variants are common, as on a genotyping array.
func (h *haplotypes) growTree() {
	h.clades = h.clades[:0]
	list := func(clade uint16) {
		below := bits.OnesCount16(clade)
		for range min(below, founders-below) {
			h.clades = append(h.clades, clade)
		}
	}
	var lineages [founders]uint16
	for f := range lineages {
		lineages[f] = 1 << f
		list(lineages[f])
	}
	for n := founders; n > 2; n-- {
		i := h.rng.IntN(n)
		lineages[i], lineages[n-1] = lineages[n-1], lineages[i]
		j := h.rng.IntN(n - 1)
		lineages[j] |= lineages[n-1]
		list(lineages[j])
	}
}

// drift fills table from a Dirichlet distribution whose mean is uniform and
// whose concentration is (1 − Fst) / Fst.
func (h *haplotypes) drift(table *[quantiles]uint8) {
	gamma := distuv.Gamma{Alpha: (1 - h.fst) / h.fst / founders, Beta: 1, Src: h.rng}
	var upTo [founders]float64
	sum := 0.0
	for f := range upTo {
		sum += gamma.Rand() + 1e-300 // a draw underflows when Fst is near 1
		upTo[f] = sum
	}
	f := uint8(0)
	for q := range table {
		for upTo[f] < sum*(float64(q)+0.5)/quantiles {
			f++
		}
		table[q] = f
	}
}

// recombine has each copy draw its founder again with the given chance.
func (h *haplotypes) recombine(chance float64) {
	eachWithChance(h.rng, len(h.founder), chance, func(c int) {
		h.follow(c, h.draw[h.of[c/2]][h.rng.IntN(quantiles)])
	})
}

func (h *haplotypes) follow(c int, founder uint8) {
	planes, word, bit := &h.carriers[c%2], c/128, uint64(1)<<(c/2%64)
	planes[h.founder[c]][word] &^= bit
	planes[founder][word] |= bit
	h.founder[c] = founder
}

// mutate stores in calls the genotypes of a mutation on a random branch.
func (h *haplotypes) mutate(calls *geno.Calls) {
	clade := h.clades[h.rng.IntN(len(h.clades))]
	if h.rng.IntN(4) == 0 { // the reference genome carries the mutation
		clade ^= 1<<founders - 1
	}
	for side, alleles := range h.alleles {
		clear(alleles)
		for rest := clade; rest != 0; rest &= rest - 1 {
			for w, carriers := range h.carriers[side][bits.TrailingZeros16(rest)] {
				alleles[w] |= carriers
			}
		}
		eachWithChance(h.rng, len(h.of), strayRate, func(i int) { alleles[i/64] ^= 1 << (i % 64) })
	}
	calls.Reset(len(h.of))
	for w, a := range h.alleles[0] {
		b := h.alleles[1][w]
		calls.Any[w], calls.Both[w] = a|b, a&b
	}
}

// eachWithChance calls visit for each of 0 to n−1 independently with the given
// chance, in time proportional to the number of calls.
func eachWithChance(rng *rand.Rand, n int, chance float64, visit func(i int)) {
	if chance <= 0 {
		return
	}
	rate := -math.Log1p(-min(chance, 1))
	for at := math.Floor(rng.ExpFloat64() / rate); at < float64(n); at += 1 + math.Floor(rng.ExpFloat64()/rate) {
		visit(int(at))
	}
}
