package screen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A piece is the stretch of a chromosome in which a direction has most weight.
type piece struct {
	span
	chrom  span
	weight float64
}

func (p piece) whole() bool { return float64(p.len()) >= wholeShare*float64(p.chrom.len()) }

func (p piece) stretch(variants []Variant, severalChromosomes bool) Stretch {
	if severalChromosomes && p.whole() {
		return p.chrom.as(SexLinked, variants)
	}
	return p.as(Inversion, variants)
}

// A candidate is a direction and the pieces in which it weighs most, best first.
type candidate struct {
	direction
	pieces  []piece
	weight  []float64 // of each variant
	density float64   // the sum of squares of a variant of the first piece
}

// candidates searches from each of the first r components, and from the direction
// that leads in each of a few windows, which parts two stretches that share their
// components. The densest come first.
func (s *Space) candidates(r int, chroms []span) (all []candidate) {
	const windows = 6
	for start := 0; start < r || r > 1 && start < r+windows; start++ {
		d := make(direction, r)
		if start < r {
			d[start] = 1
		} else {
			m, w := len(s.V[0]), start-r
			floats.AddConst(1, d)
			s.turn(d, span{m * w / windows, m * (w + 1) / windows})
		}
		if c := s.localise(d, chroms); len(c.pieces) > 0 {
			all = append(all, c)
		}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(b.density, a.density) })
	return all
}

// turn takes d some steps of power iteration towards the direction that has the
// greatest share of its weight in a span.
func (s *Space) turn(d direction, at span) {
	const steps = 3
	part, loading := make([][]float64, len(d)), make([]float64, at.len())
	for k := range part {
		part[k] = s.V[k][at.from:at.to]
	}
	for range steps {
		d.combine(loading, part)
		for k := range d {
			d[k] = floats.Dot(part[k], loading)
		}
		d.normalise()
	}
}

// localise in turn finds the stretch where a direction weighs most, and turns the
// direction towards it.
func (s *Space) localise(d direction, chroms []span) candidate {
	const turns = 2
	c := candidate{direction: d, weight: make([]float64, len(s.V[0]))}
	for turn := 0; ; turn++ {
		d.combine(c.weight, s.V)
		floats.Mul(c.weight, c.weight)
		if c.pieces = heaviest(c.weight, chroms); len(c.pieces) == 0 {
			return c
		}
		best := c.pieces[0]
		if turn == turns || len(d) == 1 {
			c.density = math.Pow(s.strength(d), 2) * best.weight / float64(best.len())
			return c
		}
		s.turn(d, best.span)
	}
}

// heaviest returns the heaviest stretch of each of the chromosomes that have most.
// The weights sum to 1. Taken as χ² variables of mean a inside and b outside, the
// likeliest stretch has the greatest sum of weight − ln(a/b) / (1/b − 1/a).
func heaviest(weight []float64, chroms []span) (pieces []piece) {
	m := float64(len(weight))
	level := 1.2 / m
	for range 3 {
		pieces = pieces[:0]
		for _, chrom := range chroms {
			if p := bestRun(weight, chrom, level); p.len() > 0 {
				pieces = append(pieces, p)
			}
		}
		gain := func(p piece) float64 { return p.weight - level*float64(p.len()) }
		slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(gain(b), gain(a)) })
		if len(pieces) == 0 || pieces[0].len() == len(weight) {
			return nil
		}
		in := float64(pieces[0].len())
		a, b := pieces[0].weight/in, max(1-pieces[0].weight, 0.01)/(m-in)
		if a > b {
			level = math.Log(a/b) / (1/b - 1/a)
		}
	}
	return pieces[:min(len(pieces), mostPieces)]
}

// bestRun returns the run of a chromosome with the greatest sum of weight − level.
func bestRun(weight []float64, chrom span, level float64) piece {
	best, most := span{}, 0.0
	for j, from, sum := chrom.from, chrom.from, 0.0; j < chrom.to; j++ {
		if sum += weight[j] - level; sum <= 0 {
			from, sum = j+1, 0
		} else if sum > most {
			best, most = span{from, j + 1}, sum
		}
	}
	return piece{best, chrom, most + level*float64(best.len())}
}

// carriers returns those of the pieces that carry a direction, or nil. Along any
// unit vector an unrelated variant has a sum of squares of Squares / (n m), which
// is much of a weak component when there are far more variants than samples.
//
// Variants that are taken do not count as the rest. Ancestry may be absent from an
// inversion, and would then seem to be carried by its flanks.
func (s *Space) carriers(c candidate, taken []bool, severalChromosomes bool) []piece {
	m, sigma := float64(len(s.V[0])), s.strength(c.direction)
	noise := s.Squares / (float64(s.Samples) * m * sigma * sigma)
	excess := func(p piece) float64 { return (p.weight - noise*float64(p.len())) / max(1-noise*m, leastPiece) }
	pieces := slices.DeleteFunc(c.pieces, func(p piece) bool { return excess(p) < leastPiece })
	for ; len(pieces) > 0; pieces = pieces[:len(pieces)-1] {
		share, held, sparsest := 0.0, 0.0, math.Inf(1)
		out := slices.Clone(taken)
		for _, p := range pieces {
			share, held = share+excess(p), held+float64(p.len())
			sparsest = min(sparsest, p.weight/float64(p.len()))
			p.mark(out)
		}
		var rest, restWeight float64
		for j, weight := range c.weight {
			if !out[j] {
				rest, restWeight = rest+1, restWeight+weight
			}
		}
		// Most of the genome outweighs a sex chromosome on any component of ancestry.
		genome := 2*held > m && severalChromosomes && (len(pieces) > 1 || pieces[0].whole())
		if !genome && rest >= fewIndependent/2 && share >= carriedShare && sparsest*rest >= leastDensity*restWeight {
			return pieces
		}
	}
	return nil
}
