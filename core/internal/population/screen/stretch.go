package screen

import (
	"slices"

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
	// mostWeak stretches that are not notable are still exceptions.
	mostWeak = 2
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
// if its stretch is longer than ordinary LD, and that of all such must be
// little of the genome: inbred lines have long haplotypes everywhere. Stretches that
// are suspected on other grounds do not count as the rest of the genome.
func (s *Space) FindStretches(r int, levels Levels, variants []Variant, suspected []Stretch) (found Carried) {
	chroms, wholes := chromosomes(variants), 0
	var weak []Stretch
	taken := make([]bool, len(variants))
	for j, v := range variants {
		taken[j] = Held(suspected, v.Chrom, v.Pos)
	}
	for _, c := range s.candidates(r, chroms) {
		d := c.direction
		if d.overlaps(found.directions) {
			continue
		}
		pieces := s.carriers(c, taken, len(chroms) > 1)
		if pieces == nil {
			continue
		}
		main := pieces[0].stretch(variants, len(chroms) > 1)
		strength, long := s.strength(d), main.Last-main.First >= longBases
		notable := strength >= levels.Notable
		if !notable && !long {
			continue
		}
		small := float64(pieces[0].len()) < smallShare*float64(len(variants))
		if !(small && notable) && s.fades(d, pieces[0].span) {
			found.Everywhere = found.Everywhere || long && notable
			continue
		}
		found.directions = append(found.directions, d)
		pieces[0].mark(taken)
		if !notable {
			weak = append(weak, main)
			continue
		}
		for _, piece := range pieces {
			found.Stretches = append(found.Stretches, piece.stretch(variants, len(chroms) > 1))
		}
		if main.Kind == SexLinked {
			wholes++
		}
	}
	if all := Join(weak, found.Stretches); levels.First && weak != nil && len(weak) <= mostWeak &&
		2*independent(variants, all) >= independent(variants, nil) {
		found.Stretches = all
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

// Join returns the stretches of both lists, with those that overlap made one.
func Join(known, more []Stretch) []Stretch {
	known = slices.Clone(known)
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

// Between returns the stretch from one variant to another of its chromosome, named
// by how much of that it holds.
func Between(first, last Variant, variants []Variant) Stretch {
	for _, c := range chromosomes(variants) {
		length := variants[c.to-1].Index - variants[c.from].Index
		whole := float64(last.Index-first.Index) >= wholeShare*float64(length)
		if variants[c.from].Chrom == first.Chrom && whole && c.len() < len(variants) {
			return c.as(SexLinked, variants)
		}
	}
	return Stretch{first.Chrom, first.Pos, last.Pos, Inversion}
}

// as returns the span as a stretch of some kind.
func (s span) as(kind string, variants []Variant) Stretch {
	return Stretch{variants[s.from].Chrom, variants[s.from].Pos, variants[s.to-1].Pos, kind}
}
