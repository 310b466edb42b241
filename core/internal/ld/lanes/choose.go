package lanes

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Choose returns the fastest kernel that gives the results of the one in Go on a
// small fixed case, and warns of each that does not. A new processor may thus take
// a loop that no test has run on it, and still not be trusted blindly.
func Choose(warn func(string)) *Kernel { return choose(Kernels(), warn) }

// choose is Choose among kernels whose last is the plain one.
func choose(kernels []Kernel, warn func(string)) *Kernel {
	plain := &kernels[len(kernels)-1]
	want := probe(plain)
	for i := range kernels[:len(kernels)-1] {
		if *probe(&kernels[i]) == *want {
			return &kernels[i]
		}
		warn(fmt.Sprintf("the %s code gives wrong results on this processor, so the slower %s code is tried instead; "+
			"please report this, with the processor's name", kernels[i].Name, kernels[i+1].Name))
	}
	return plain
}

// The fixed case is long enough for every loop of every count to go round, and odd
// enough to leave each a remainder.
const probeWords, probeRows = 131, 3

type probed struct {
	tables   [probeRows]Tables
	complete [probeRows][4]Ints // the counts by the method for complete calls
	margins  [2]Margins
	sums     Sums
	r2       [Rows]int32
	total    int32
	rounded  [2][Rows]uint16
}

// probe takes some linked variants through every routine of a kernel.
func probe(k *Kernel) *probed {
	rows, columns := probeVariants()
	p, counter := new(probed), Counter{Kernel: k}
	counter.SetRows(rows)
	var complete [probeRows]Tables
	counter.Count(complete[:], 0, columns, true)
	for r, t := range complete {
		p.complete[r] = [4]Ints{t.Count[0], t.Count[1], t.Count[Planes], t.Count[Planes+1]}
	}
	counter.Count(p.tables[:], 0, columns, false)

	solver, margins := Solver{Kernel: k}, new([probeRows][2]Margins)
	var byRow [Rows]*Tables
	for r := range byRow {
		byRow[r] = &p.tables[r%probeRows]
	}
	for r := range p.tables {
		t, a, b := &p.tables[r], &margins[r][0], &margins[r][1]
		t.SetMargins(a, b)
		k.Margins(a)
		k.Margins(b)
		k.Screen(a, b, t)
		solver.Add(a, b, t, math.MaxUint16, true)
	}
	solver.Flush()
	k.RowMargins(p.margins[:], &margins[0][1])
	results := new([Width]Column)
	k.Transpose(results, &byRow, 1, 20, true)
	for lane := range results {
		p.total += k.Accumulate(&p.sums, &p.r2, &results[lane], 1, 20)
	}
	k.Weigh(p.rounded[0][:], p.sums.Signal[:], p.sums.N[:21])
	k.Magnitudes(p.rounded[1][:], results[0].Rho[:], p.sums.N[:20])
	return p
}

// probeVariants returns some rows and Width columns. Each variant
// differs from the last in an eighth of the samples.
func probeVariants() (rows, columns []Variant) {
	rng := rand.New(rand.NewPCG(1, 1))
	first, second := make([]uint64, probeWords), make([]uint64, probeWords) // haplotypes
	all := make([]Variant, probeRows+Width)
	for v := range all {
		planes := &all[v]
		for w := range probeWords {
			redrawn := rng.Uint64() & rng.Uint64() & rng.Uint64()
			first[w] = first[w]&^redrawn | rng.Uint64()&redrawn
			second[w] = second[w]&^redrawn | rng.Uint64()&redrawn
			called := ^(1 << rng.UintN(64) & rng.Uint64())
			planes[Two] = append(planes[Two], first[w]&second[w]&called)
			planes[Some] = append(planes[Some], (first[w]|second[w])&called)
			planes[Called] = append(planes[Called], called)
		}
	}
	return all[:probeRows], all[probeRows:]
}
