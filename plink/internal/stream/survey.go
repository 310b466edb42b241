package stream

import (
	"slices"

	"ldblocks/core/geno"
)

// namesKept is how many chromosome names are kept for a geno.RegionError.
const namesKept = 11

// A Survey finds a region's variants in a pass over all the sites of a file. Of
// the chromosomes that the region's name may mean, it takes the one with that
// very name, or else the first.
type Survey struct {
	Region   geno.Region
	Variants int64 // inside the region

	chrom   string // the file's name for the region's chromosome
	last    string
	present []string
}

// Add takes the next site, and reports whether it is, so far, the first inside
// the region.
func (s *Survey) Add(chrom string, pos int64) (first bool) {
	if chrom != s.last {
		if s.last = chrom; len(s.present) < namesKept && !slices.Contains(s.present, chrom) {
			s.present = append(s.present, chrom)
		}
		if chrom != s.chrom && (chrom == s.Region.Chrom || s.chrom == "" && s.Region.On(chrom)) {
			s.chrom, s.Variants = chrom, 0
		}
	}
	if !s.Has(chrom, pos) {
		return false
	}
	s.Variants++
	return s.Variants == 1
}

// Has reports whether a site is inside the region.
func (s *Survey) Has(chrom string, pos int64) bool {
	return s.Region.Chrom == "" || chrom == s.chrom && chrom != "" && s.Region.Covers(pos)
}

// Count returns Variants, or a *geno.RegionError if the file of that name has no
// site on the region's chromosome.
func (s *Survey) Count(name string) (int64, error) {
	if s.Region.Chrom != "" && s.chrom == "" {
		return 0, &geno.RegionError{Input: name, Chrom: s.Region.Chrom, Present: s.present}
	}
	return s.Variants, nil
}
