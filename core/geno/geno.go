// Package geno defines the packed genotypes that readers produce and package
// core consumes.
package geno

import "strconv"

// A Sample is one individual. FID is "0" where the format has no families.
type Sample struct{ FID, IID string }

// A Site says which variant a record describes. Pos is 1-based, and Alt is the
// allele that genotypes count.
type Site struct {
	Chrom    string
	Pos      int64
	ID       string
	Ref, Alt string
}

// Name returns the ID, or chrom:pos:ref:alt for a site that has none.
func (s *Site) Name() string {
	if s.ID != "" {
		return s.ID
	}
	return s.Chrom + ":" + strconv.FormatInt(s.Pos, 10) + ":" + s.Ref + ":" + s.Alt
}

// A Variant is one record of a Source. Its ID is empty if the file gives none.
type Variant struct {
	Site
	Notes Notes
	Calls Calls
}

// Notes is a set of facts about a record that its genotypes do not show.
type Notes uint16

// A record with one of the first three notes is dropped by package core
// (FailedFilter only by default); the others are counted.
const (
	Unplaced     Notes = 1 << iota // no chromosome, or a position below 1
	NoGenotypes                    // no GT field: every call is missing
	FailedFilter                   // FILTER is neither PASS nor "."
	MultiAllelic                   // several ALT alleles: Alt is the commonest
	Indel                          // Ref and Alt are sequences of unequal length
	Symbolic                       // Alt is <ID>, a breakend or *
	Haploid                        // some calls have one allele, counted as 0 or 2
	HalfCalled                     // some calls, such as ./1, lack an allele and are missing
)

// A Source yields variants in file order.
type Source interface {
	// Samples returns the samples in the order of each variant's calls.
	Samples() []Sample

	// Read stores the next variant in v, reusing the storage of v.Calls, or
	// returns io.EOF. Any other error names the file and the place.
	Read(v *Variant) error

	// Where names the record last read, such as "chr22.vcf.gz, line 310".
	Where() string
}
