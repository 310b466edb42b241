package scan

import (
	"fmt"

	"ldblocks/core/geno"
)

// repeats looks, in sorted variants, for a stretch that the input gave twice.
//
// A variant is a repeat if an earlier sweep had one with its position and alleles.
// Some repeats are no fault: overlapping RAD loci report a site once each, under
// their own IDs. But a file given twice, or chunks that overlap, repeat every
// position of a stretch, and each variant would be in perfect LD with itself.
type repeats struct {
	places   []string // as in arrivals
	variants int64    // the repeats so far

	// Of the latest position: the first variant with each pair of alleles, and
	// what was repeated there.
	at       geno.Site
	here     map[[2]string]arrival
	repeated bool
	sameID   bool

	stretch stretch
	single  bool // some position had no repeat
}

type arrival struct {
	id    string
	sweep int64
}

// A stretch is consecutive positions that all have a repeat.
type stretch struct {
	chrom          string
	first, last    int64
	length, sameID int
	sweep          int64 // of the first repeat
}

// The least lengths of a stretch that is refused: if no IDs tell its variants
// from their repeats, and in any case.
const (
	leastRepeatedAlike = 5
	leastRepeated      = 50
)

func (r *repeats) next(s geno.Site, sweep int64) error {
	if r.here == nil {
		r.here = map[[2]string]arrival{}
	} else if s.Pos != r.at.Pos || s.Chrom != r.at.Chrom {
		if err := r.endPosition(s.Chrom != r.at.Chrom); err != nil {
			return err
		}
	}
	r.at = s
	alleles := [2]string{min(s.Ref, s.Alt), max(s.Ref, s.Alt)} // PLINK may swap them
	first, ok := r.here[alleles]
	if !ok {
		r.here[alleles] = arrival{s.ID, sweep}
	} else if first.sweep != sweep {
		if r.stretch.length == 0 {
			r.stretch = stretch{chrom: s.Chrom, first: s.Pos, sweep: sweep}
		}
		r.variants, r.repeated = r.variants+1, true
		r.sameID = r.sameID || first.id == s.ID || first.id == "" || s.ID == ""
	}
	return nil
}

func (r *repeats) endPosition(lastOfChrom bool) error {
	repeated, s := r.repeated, &r.stretch
	if repeated {
		if s.last, s.length = r.at.Pos, s.length+1; r.sameID {
			s.sameID++
		}
	}
	clear(r.here)
	r.repeated, r.sameID, r.single = false, false, r.single || !repeated
	switch {
	case repeated && !lastOfChrom:
	case s.sameID >= leastRepeatedAlike || s.length >= leastRepeated:
		return r.refuse()
	default:
		s.length, s.sameID = 0, 0
	}
	return nil
}

// finish also refuses an input that is repeated whole, however short it is.
func (r *repeats) finish() error {
	if err := r.endPosition(true); err != nil || r.single {
		return err
	}
	return r.refuse()
}

func (r *repeats) refuse() error {
	s, where := r.stretch, ""
	if s.sweep <= int64(len(r.places)) {
		where = ", the second time from " + r.places[s.sweep-1] + " on"
	}
	return fmt.Errorf("the variants of %s:%d-%d come twice%s; give no file twice, and cut files that overlap "+
		"so that each variant is in one", s.chrom, s.first, s.last, where)
}
