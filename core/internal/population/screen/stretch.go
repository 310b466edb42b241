package screen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The kinds of stretch.
const (
	// Inversion is part of a chromosome that carries a component.
	Inversion = "possible_inversion"
	// SexLinked is a whole chromosome that does, or that has one copy in many samples.
	SexLinked = "possible_sex_chromosome"
)

// A Stretch is a part of the genome that is left out of clustering.
type Stretch struct {
	Chrom string `json:"chrom"`
	First int64  `json:"first"`
	Last  int64  `json:"last"`
	// Kind is "possible_inversion" or "possible_sex_chromosome".
	Kind string `json:"kind"`
}

// Holds reports whether a site lies in the stretch. A sex chromosome holds even
// those beyond the variants by which it was found.
func (s Stretch) Holds(chrom string, pos int64) bool {
	return chrom == s.Chrom && (s.Kind == SexLinked || s.First <= pos && pos <= s.Last)
}

const (
	// Stretches carry a direction if they have carriedShare of the weight by which
	// it exceeds noise, and each has leastDensity times the weight a variant of the rest.
	carriedShare = 0.5
	leastDensity = 2.5
	// Up to mostPieces chromosomes may share in that, as X and Y or the scaffolds of
	// one chromosome do, each with leastPiece of it.
	mostPieces = 4
	leastPiece = 0.1
	// A stretch with wholeShare of a chromosome's variants is taken as all of it.
	wholeShare = 0.8
	// crossChromosomes whole chromosomes with a component each are a cross.
	crossChromosomes = 3
	// Ordinary LD seldom reaches longBases. A stretch with under smallShare of the
	// variants is too little to be a chromosome of a cross.
	longBases  = 1_500_000
	smallShare = 0.02
)

// Carried is what a search for stretches finds.
type Carried struct {
	Stretches []Stretch
	// Everywhere says that components follow LD along whole chromosomes, as in a
	// cross, where leaving stretches out would leave nothing.
	Everywhere bool

	directions []direction
}

// FindStretches returns the stretches that carry a direction among the first r
// components, whose V must be known. A direction under the Notable level counts only
// if its stretch is longer than ordinary LD, and then it need only stand out.
func (s *Space) FindStretches(r int, levels Levels, variants []Variant) (found Carried) {
	chroms, wholes := chromosomes(variants), 0
	for k := range r {
		d, pieces := s.localise(k, r, chroms)
		if pieces == nil || d.overlaps(found.directions) {
			continue
		}
		main := pieces[0].stretch(variants, len(chroms) > 1)
		strength, long := s.strength(d), main.Last-main.First >= longBases
		notable := strength >= levels.Notable
		if !notable && !(long && strength >= standsOut*levels.Noise) {
			continue
		}
		small := float64(pieces[0].len()) < smallShare*float64(len(variants))
		if !(small && notable) && s.fades(d, pieces[0].span) {
			found.Everywhere = found.Everywhere || long && notable
			continue
		}
		found.directions = append(found.directions, d)
		for _, piece := range pieces {
			found.Stretches = append(found.Stretches, piece.stretch(variants, len(chroms) > 1))
		}
		if main.Kind == SexLinked {
			wholes++
		}
	}
	leavesTooLittle := found.Stretches != nil && independent(variants, found.Stretches) < fewIndependent
	if leavesTooLittle || wholes >= crossChromosomes {
		found.Stretches, found.Everywhere = nil, true
	}
	return found
}

// fades reports whether the two ends of a stretch rank the samples far less alike
// than alternate variants of one end do. Recombination does that to the chromosomes
// of a cross, and is what inversions and sex chromosomes lack.
func (s *Space) fades(d direction, at span) bool {
	const least = 0.65
	loading, third := make([]float64, len(s.V[0])), at.len()/3
	d.combine(loading, s.V)
	var scores [2][2][]float64 // by end, of its even and its odd variants
	for end, from := range [2]int{at.from, at.to - third} {
		for parity := range 2 {
			weights := make([]float64, third)
			for j := parity; j < third; j += 2 {
				weights[j] = loading[from+j]
			}
			scores[end][parity] = s.Scores(from, weights)
		}
	}
	corr := func(a, b []float64) float64 { return stat.Correlation(a, b, nil) }
	near := corr(scores[0][0], scores[0][1]) * corr(scores[1][0], scores[1][1])
	far := corr(scores[0][0], scores[1][1]) * corr(scores[0][1], scores[1][0])
	return far < least*least*near
}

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

// as returns the span as a stretch of some kind.
func (s span) as(kind string, variants []Variant) Stretch {
	return Stretch{variants[s.from].Chrom, variants[s.from].Pos, variants[s.to-1].Pos, kind}
}

// localise starts from component k, and in turn finds the stretch where the
// direction weighs most, and turns the direction towards that stretch by a step
// of power iteration. It returns the pieces that then carry it, if any do.
func (s *Space) localise(k, r int, chroms []span) (direction, []piece) {
	const turns = 3
	d, loading, weight := make(direction, r), make([]float64, len(s.V[0])), make([]float64, len(s.V[0]))
	d[k] = 1
	for turn := 0; ; turn++ {
		d.combine(loading, s.V)
		floats.MulTo(weight, loading, loading)
		pieces := heaviest(weight, chroms)
		if len(pieces) == 0 {
			return nil, nil
		}
		if turn == turns || r == 1 {
			return d, s.carriers(d, pieces, len(chroms) > 1)
		}
		best := pieces[0]
		for c := range d {
			d[c] = floats.Dot(s.V[c][best.from:best.to], loading[best.from:best.to])
		}
		d.normalise()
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
func (s *Space) carriers(d direction, pieces []piece, severalChromosomes bool) []piece {
	m, sigma := float64(len(s.V[0])), s.strength(d)
	noise := s.Squares / (float64(s.Samples) * m * sigma * sigma)
	excess := func(p piece) float64 { return (p.weight - noise*float64(p.len())) / max(1-noise*m, leastPiece) }
	pieces = slices.DeleteFunc(pieces, func(p piece) bool { return excess(p) < leastPiece })
	for ; len(pieces) > 0; pieces = pieces[:len(pieces)-1] {
		share, restWeight, rest, sparsest := 0.0, 1.0, m, math.Inf(1)
		for _, p := range pieces {
			share, restWeight, rest = share+excess(p), restWeight-p.weight, rest-float64(p.len())
			sparsest = min(sparsest, p.weight/float64(p.len()))
		}
		// Most of the genome outweighs a sex chromosome on any component of ancestry.
		genome := 2*rest < m && severalChromosomes && (len(pieces) > 1 || pieces[0].whole())
		if !genome && share >= carriedShare && sparsest*rest >= leastDensity*restWeight {
			return pieces
		}
	}
	return nil
}

// Join returns the stretches of both lists, with those that overlap made one.
func Join(known, more []Stretch) []Stretch {
	for _, s := range more {
		known = slices.DeleteFunc(known, func(old Stretch) bool {
			if old.Chrom != s.Chrom || old.First > s.Last || old.Last < s.First {
				return false
			}
			s.First, s.Last = min(s.First, old.First), max(s.Last, old.Last)
			if old.Kind == SexLinked {
				s.Kind = SexLinked
			}
			return true
		})
		known = append(known, s)
	}
	return known
}

// Held reports whether any of the stretches holds a site.
func Held(stretches []Stretch, chrom string, pos int64) bool {
	return slices.ContainsFunc(stretches, func(s Stretch) bool { return s.Holds(chrom, pos) })
}
