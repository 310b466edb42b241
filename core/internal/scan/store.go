package scan

import (
	"errors"
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// A Store is what the one pass over the input leaves for those that follow.
type Store struct {
	Tally
	Census Census
	// Kept indexes the source's samples that are analysed, ascending.
	Kept []int32

	file       *spill.File
	candidates candidates
}

// Contents says which variants a Store holds.
type Contents int

// The contents of a store. Its Tally and Census always cover every variant kept.
const (
	AllVariants    Contents = iota
	OnlyCandidates          // for clustering
	NoVariants              // for planning
)

// Load scans src into a store, which the caller must close.
func Load(src geno.Source, opts Options, contents Contents) (*Store, error) {
	n := len(opts.Kept)
	s := &Store{Census: Census{Window: opts.Window}, Kept: opts.Kept}
	var err error
	if contents != NoVariants {
		if s.file, err = spill.Create(opts.TempDir, n); err != nil {
			return nil, err
		}
	}
	tally, err := Each(src, opts, func(v *geno.Variant) error { return s.add(v, contents) })
	if err == nil && s.file != nil {
		err = s.file.Flush()
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.Tally = *tally
	return s, nil
}

func (s *Store) add(v *geno.Variant, contents Contents) error {
	n := len(s.Kept)
	ones, twos, missing := v.Calls.Count(nil)
	s.Census.add(&v.Site, n, missing > 0)
	if contents == NoVariants {
		return nil
	}
	alt, alleles := ones+2*twos, 2*(n-missing)
	sample := s.candidates.of(v.Chrom, 20*min(alt, alleles-alt) >= alleles)
	wanted := sample.Wants()
	if contents == OnlyCandidates && !wanted {
		return nil
	}
	// Counting the minor allele makes results exactly alike however a file
	// codes its alleles, where rounding would otherwise tell them apart.
	flip := 2*alt > alleles || 2*alt == alleles && startsWithTwo(v.Calls, n)
	if flip {
		v.Calls.Flip(n)
	}
	offset, err := s.file.Write(&spill.Record{Site: v.Site, Calls: v.Calls, Flipped: flip})
	if wanted {
		sample.Add(offset)
	}
	return err
}

// NewReader returns a reader at the first variant.
func (s *Store) NewReader() *spill.Reader { return s.file.NewReader(1 << 18) }

// Close deletes the stored genotypes.
func (s *Store) Close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

// startsWithTwo reports whether the first homozygous sample has genotype 2.
func startsWithTwo(c geno.Calls, n int) bool {
	for w, some := range c.Any {
		if homozygous := ^(some ^ c.Both[w]); homozygous != 0 {
			i := 64*w + bits.TrailingZeros64(homozygous)
			return i < n && c.At(i) == 2
		}
	}
	return false
}
