package phase

import (
	"cmp"
	"math"
	"slices"

	"ldblocks/core/geno"
)

const (
	// novelCopies is the weight of a haplotype that nobody else is seen to have.
	novelCopies = 0.01
	// borrowed is how many chromosomes of the whole sample a population adds to its own.
	borrowed = 50
	// The rounds at a variant end when no pair gains or loses over settled samples. A
	// small table, where much may hang on one class, gets roundsOfAPair shared among
	// its pairs. A large one gets leastRounds, and later variants carry on from there.
	settled       = 0.02
	roundsOfAPair = 10_000
	leastRounds   = 5
	// A class keeps up to mostPairs of the pairs whose chance is at least leastChance.
	// It never has over 1/leastChance to choose from, so one is always left.
	leastChance = 1e-3
	mostPairs   = 32
	// mostInbreeding leaves room for the odd heterozygote among inbred lines.
	mostInbreeding = 0.99
)

// pairBudget is the most pairs that a table of n samples keeps.
func pairBudget(n int) int { return max(1<<15, 2*n) }

// An estimator weighs the pairs of a table.
//
// A sample of a population with frequencies f and inbreeding F has haplotypes
// a ≠ b with chance 2 (1 − F) f(a) f(b), and a twice with F f(a) + (1 − F) f(a)².
// F is the shortfall of heterozygotes, so inbred lines need no option. f is the
// population's own count shrunk towards that of the whole sample, without the
// sample's own share: otherwise whichever pair led by chance would vouch for
// itself, and a guess would look certain.
type estimator struct {
	// own holds the copies of each haplotype in each group, and all their sum. A
	// group is a population, or everyone where that would take too much memory.
	own, all    []float64
	chromosomes []float64 // by group
	unsure      []int32   // the classes with several pairs
	weights     []float64
	number      []int32
}

// estimate sets the chances of t's pairs, whose haplotypes are numbered below n.
func (e *estimator) estimate(t *Table, n int) {
	e.unsure = e.unsure[:0]
	for i, c := range t.classes {
		if c.to-c.from > 1 {
			e.unsure = append(e.unsure, int32(i))
		}
	}
	if len(e.unsure) == 0 {
		return
	}
	groups := len(t.hets)
	if groups*n > 8*pairBudget(len(t.classOf)) {
		groups = 1
	}
	e.own, e.all, e.chromosomes = zeroed(e.own, groups*n), zeroed(e.all, n), zeroed(e.chromosomes, groups)
	for i := range t.classes {
		c := &t.classes[i]
		group := int(c.population) % groups
		e.chromosomes[group] += float64(c.size * c.ploidy)
		for _, q := range t.pairsOf(c) {
			e.count(e.own[group*n:], q, q.p*c.eachOfPair())
		}
	}
	for range max(leastRounds, roundsOfAPair/len(t.pairs)) {
		moved := 0.0
		for _, i := range e.unsure {
			c := &t.classes[i]
			group := int(c.population) % groups
			moved = max(moved, float64(c.size)*e.update(t, c, e.own[group*n:][:n], e.chromosomes[group]))
		}
		if moved < settled {
			return
		}
	}
}

// eachOfPair is how many of the class's chromosomes each half of a pair stands for.
func (c *class) eachOfPair() float64 { return float64(c.size*c.ploidy) / 2 }

func (e *estimator) count(own []float64, q pair, copies float64) {
	own[q.a] += copies
	own[q.b] += copies
	e.all[q.a] += copies
	e.all[q.b] += copies
}

// update weighs the pairs of one class by the counts, and corrects the counts at
// once, which takes fewer rounds. It returns the greatest change of a chance.
func (e *estimator) update(t *Table, c *class, own []float64, chromosomes float64) (moved float64) {
	pairs, inbreeding := t.pairsOf(c), t.hets[c.population].inbreeding()
	if c.ploidy == 1 {
		inbreeding = 1
	}
	self := float64(c.ploidy) / 2
	for _, q := range pairs {
		e.count(own, q, -self*q.p)
	}
	lent, scale := borrowed/t.chromosomes, 1/(chromosomes+borrowed)
	frequency := func(h int32) float64 { return (own[h] + lent*e.all[h] + novelCopies) * scale }
	weights, sum := e.weights[:0], 0.0
	for _, q := range pairs {
		f := frequency(q.a)
		weight := 2 * (1 - inbreeding) * f * frequency(q.b)
		if q.a == q.b {
			weight = weight/2 + inbreeding*f
		}
		weights, sum = append(weights, weight), sum+weight
	}
	e.weights = weights
	each, toChance := c.eachOfPair(), 1/sum
	for i := range pairs {
		q := &pairs[i]
		p := weights[i] * toChance
		e.count(own, *q, each*(p-q.p)+self*q.p)
		if change := math.Abs(p - q.p); change > moved {
			moved = change
		}
		q.p = p
	}
	return moved
}

func (h heterozygotes) inbreeding() float64 {
	if h.seen >= h.expected {
		return 0
	}
	return min(1-h.seen/h.expected, mostInbreeding)
}

// prune drops the unlikely pairs of t, and gives it the haplotypes of the rest,
// which extend those of old. The pairs move to other storage.
func (e *estimator) prune(t, old *Table, storage []pair) {
	most := min(mostPairs, pairBudget(len(t.classOf))/len(t.classes))
	kept := storage[:0]
	e.number = zeroed(e.number, 2*len(old.copies))
	for i := range t.classes {
		c := &t.classes[i]
		pairs := t.pairsOf(c)
		if len(pairs) > 1 {
			pairs = likeliest(pairs, most)
		}
		c.from = int32(len(kept))
		for _, q := range pairs {
			kept, e.number[q.a], e.number[q.b] = append(kept, q), 1, 1
		}
		c.to = int32(len(kept))
	}
	t.pairs = kept

	// Numbering in order keeps the haplotypes sorted by their alleles.
	t.alleles = t.alleles[:0]
	n := int32(0)
	for h, used := range e.number {
		if used == 0 {
			continue
		}
		t.alleles = append(t.alleles, old.bitsOf(int32(h/2))...)
		if geno.Words(t.variants) > geno.Words(old.variants) {
			t.alleles = append(t.alleles, 0)
		}
		t.alleles[len(t.alleles)-1] |= uint64(h%2) << (old.variants % 64)
		e.number[h], n = n, n+1
	}
	t.copies = zeroed(t.copies, int(n))
	for i := range t.classes {
		c := &t.classes[i]
		pairs, each := t.pairsOf(c), c.eachOfPair()
		for j := range pairs {
			q := &pairs[j]
			q.a, q.b = e.number[q.a], e.number[q.b]
			t.copies[q.a] += each * q.p
			t.copies[q.b] += each * q.p
		}
	}
}

// likeliest cuts pairs down in place to at most so many, whose chances sum to 1.
func likeliest(pairs []pair, most int) []pair {
	pairs = slices.DeleteFunc(pairs, func(q pair) bool { return q.p < leastChance })
	if len(pairs) > most {
		slices.SortStableFunc(pairs, func(x, y pair) int { return cmp.Compare(y.p, x.p) })
		pairs = pairs[:most]
	}
	if len(pairs) == 1 {
		pairs[0].p = 1 // exactly
		return pairs
	}
	normalise(pairs)
	return pairs
}
