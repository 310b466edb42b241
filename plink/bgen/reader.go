// Package bgen reads the genotypes of BGEN 1.1 to 1.3 files: plain, zlib or zstd,
// of any bit depth and ploidy, phased or not.
//
// A variant's Ref is its first allele, as in UK Biobank's files, and genotypes
// count the second, or the commonest after the first if there are several. A call
// is the whole number nearest to a sample's expected copies. Every variant has a
// Quality: the info score of IMPUTE, worked out from the probabilities.
//
// A Reader yields every variant, with geno.Notes for what a caller may want to
// drop, and does not check their order. docs/inputs.md gives the limits.
package bgen

import (
	"fmt"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/hardcall"
	"ldblocks/plink/internal/stream"
)

// Options control a Reader. The zero value reads every variant on the calling
// goroutine.
type Options struct {
	// Sample is the Oxford .sample file that names the samples. If it is empty
	// they are named inside the file, or else by NAME.sample beside NAME.bgen.
	Sample string
	// Region keeps the variants inside it. No other genotypes are read.
	Region geno.Region
	// Spread, if positive, asks for about that many variants only, at even steps
	// and common where possible. It has no effect on a file, or a region of one,
	// that holds less than four times as many.
	Spread int
	// Threads is the most goroutines that read and decode.
	Threads int
	// Phase asks for Variant.Phase. A sample's phase is known if the file is
	// phased and just one of its haplotypes likely has the counted allele.
	Phase bool
	// HardCallThreshold, from 0 to 0.5, makes a call missing if the expected copies
	// are further than this from it, as in PLINK 2. If it is nil, none is.
	HardCallThreshold *float64
	// Warn, if not nil, receives warnings during Open.
	Warn func(message string)
}

// A Reader is a geno.Source. Only Fraction may be called concurrently.
type Reader struct {
	stream *stream.Reader
	paths  []string
}

// Open opens a file and reads its header and samples. The first Read steps from
// each variant's site to the next through the whole file, which finds the region
// and any truncation.
func Open(path string, opts Options) (*Reader, error) {
	f, err := disk.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := newReader(f, opts)
	if err != nil {
		disk.Close(f)
	}
	return r, err
}

func newReader(f *disk.File, opts Options) (*Reader, error) {
	rule, err := hardcall.NewRule(opts.HardCallThreshold)
	if err != nil {
		return nil, err
	}
	h, err := readHeader(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	samples, sampleFile, err := h.findSamples(opts.Sample)
	if err != nil {
		return nil, err
	}
	s := newSites(h, opts.Region)
	if err := s.next(); err != nil {
		return nil, err
	}
	if unplaced(s.chrom) && opts.Warn != nil {
		opts.Warn(fmt.Sprintf("%s: the first variant has no chromosome, and such variants are dropped; if all are on "+
			"one, name it with plink2 --oxford-single-chr and write the file again", f.Name))
	}
	format := stream.Format{
		Samples: samples, Files: []*disk.File{f}, Count: s.count, Describe: s.describe, Where: h.where,
		NewDecoder: func(ahead int64) stream.Decoder { return newDecoder(h, rule, opts.Phase, ahead).decode },
	}
	r := &Reader{stream.NewReader(format, opts.Spread, opts.Threads), []string{f.Name}}
	if sampleFile != "" {
		r.paths = append(r.paths, sampleFile)
	}
	return r, nil
}

// Samples returns the samples in file order.
func (r *Reader) Samples() []geno.Sample { return r.stream.Samples() }

// Read stores the next variant in v. At the end it returns io.EOF, or a
// *geno.RegionError if no variant is on the region's chromosome.
func (r *Reader) Read(v *geno.Variant) error { return r.stream.Read(v) }

// Where names the variant last read, by its number and position.
func (r *Reader) Where() string { return r.stream.Where() }

// Paths returns the BGEN file, and the .sample file if one was read.
func (r *Reader) Paths() []string { return slices.Clone(r.paths) }

// Fraction returns the share of the input consumed, which is always known.
func (r *Reader) Fraction() (share float64, known bool) { return r.stream.Fraction(), true }

// Close closes the file.
func (r *Reader) Close() error { return r.stream.Close() }
