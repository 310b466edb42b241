package scan

import (
	"io"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// A Store is what the pass over the input leaves for those that follow.
type Store struct {
	// TapeBytes is the disk that a copy of the source took, while the store was made.
	TapeBytes int64
	Tally
	Census Census
	// Kept indexes the source's samples that are analysed, ascending.
	Kept []int32
	// Stored gives the places in Kept of the samples whose calls are stored; nil
	// stands for all.
	Stored []int32
	Calls  CallRates
	// Depleted says that a filter took nearly every variant, and that a warning
	// has named it.
	Depleted bool
	// WithShares counts the variants that have shares, and WithDosages those of them
	// whose shares are dosages. Only a store of AlleleCounts has any.
	WithShares, WithDosages int64

	contents   Contents
	file       *spill.File
	candidates candidates
	unsorted   bool // so it will be replaced, and counts no more
}

// Contents says what a Store holds of each variant.
type Contents int

// The contents of a store. Its Tally and Census always cover every variant kept.
const (
	AllVariants    Contents = iota // the calls of the minor allele
	OnlyCandidates                 // those calls for clustering, and of other variants the site
	NoVariants                     // only the site, for planning
	WholeVariants                  // the calls of Alt, with any phase and copies
	AlleleCounts                   // as AllVariants, with the shares of any dosages or copies
)

// What the Marks of a stored record say, of the kept samples.
const (
	someMissing uint8 = 1 << iota
	common            // the minor allele frequency is at least 0.05
	dosed             // its shares are dosages
)

func newStore(opts *Options, contents Contents) (*Store, error) {
	s := &Store{Census: Census{Window: opts.Window}, Kept: opts.Kept, contents: contents}
	if opts.Stored != nil {
		s.Stored = placesOf(opts.Stored(opts.Kept), opts.Kept)
	}
	var err error
	s.file, err = spill.Create(opts.TempDir)
	return s, err
}

// placesOf returns the places in kept of the samples that are marked, or nil if
// all are.
func placesOf(marked []bool, kept []int32) []int32 {
	places := []int32{}
	for place, i := range kept {
		if marked == nil || marked[i] {
			places = append(places, int32(place))
		}
	}
	if len(places) == len(kept) {
		return nil
	}
	return places
}

// storedSamples indexes the source's samples whose calls are stored.
func (s *Store) storedSamples() []int32 {
	if s.Stored == nil {
		return s.Kept
	}
	return pick(nil, s.Kept, s.Stored)
}

// recordOf returns what to store of a variant that is kept, still with the calls
// of all the source's samples.
func (s *Store) recordOf(v *geno.Variant, c *counts, kept *sampleSet) spill.Record {
	r := spill.Of(v)
	r.Dosages, r.Shares = nil, c.shares
	r.Magnified = c.magnified
	if len(c.shares) > 0 && len(v.Dosages) > 0 {
		r.Marks |= dosed
	}
	if c.missing > 0 {
		r.Marks |= someMissing
	}
	if 20*c.minor() >= c.alleles {
		r.Marks |= common
	}
	if s.contents == WholeVariants {
		return r
	}
	r.Notes, r.Filter, r.Copies = r.Notes&^geno.Phased, "", geno.Copies{}
	if s.contents == NoVariants {
		r.Calls = geno.Calls{}
		return r
	}
	// Counting the minor allele makes results exactly alike however a file
	// codes its alleles, where rounding would otherwise tell them apart.
	r.Flipped = c.altIsMajor(v.Calls, kept)
	return r
}

// write stores a record of the stored samples, whose calls it may change.
func (s *Store) write(r *spill.Record) error {
	if r.Flipped {
		r.Calls.Flip(s.width())
	}
	return s.add(r, true)
}

// width is the number of samples whose calls are stored.
func (s *Store) width() int {
	if s.Stored == nil {
		return len(s.Kept)
	}
	return len(s.Stored)
}

// add counts and stores a record. It offers it for clustering if it may.
func (s *Store) add(r *spill.Record, offer bool) error {
	if !s.unsorted {
		s.Tally.add(&r.Site, r.Notes, r.Quality)
		s.Census.add(&r.Site, s.width(), r.Marks&someMissing != 0)
		s.countShares(r)
	}
	sample := s.candidates.of(r.Chrom, r.Marks&common != 0)
	wanted := offer && s.contents != NoVariants && sample.Wants()
	stored := *r
	if s.contents == OnlyCandidates && !wanted {
		stored.Calls = geno.Calls{}
	}
	offset, err := s.file.Write(&stored)
	if wanted {
		sample.Add(Place{Chrom: len(s.Chromosomes) - 1, Pos: r.Pos, Offset: offset})
	}
	return err
}

// NewReader returns a reader at the first variant.
func (s *Store) NewReader() *spill.Reader {
	// Long planes are read straight into their place, and not through a buffer.
	if s.width() >= 1<<16 {
		return s.file.NewReader(256)
	}
	return s.file.NewReader(1 << 18)
}

// NewRandomReader returns a reader for records that lie far apart.
func (s *Store) NewRandomReader() *spill.Reader { return s.file.NewReader(4 << 10) }

// Each gives visit every variant of a store of WholeVariants, in order, with the
// stored samples alone. visit may change a variant, but not keep its slices.
func (s *Store) Each(visit func(*geno.Variant) error) error {
	var v geno.Variant
	return s.eachRecord(func(r *spill.Record, _ int64) error {
		v = r.Variant()
		return visit(&v)
	})
}

func (s *Store) eachRecord(visit func(r *spill.Record, offset int64) error) error {
	var r spill.Record
	for reader := s.NewReader(); ; {
		offset := reader.Offset()
		if err := reader.Read(&r); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(&r, offset); err != nil {
			return err
		}
	}
}

// Close deletes the stored genotypes.
func (s *Store) Close() error { return s.file.Close() }
