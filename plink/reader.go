// Package plink reads the genotypes of a PLINK 1 fileset: bed, bim and fam.
//
// A variant's Alt is the bim file's A1, the allele that genotypes count, and its
// Ref is A2. A Reader yields every variant, with geno.Notes for what a caller
// may want to drop, and does not check their order. docs/inputs.md gives the
// details and the limits.
package plink

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"ldblocks/core/geno"
)

// Options control a Reader. The zero value reads every variant.
type Options struct {
	// Region keeps the variants inside it. No other genotypes are read.
	Region geno.Region
	// Spread, if positive, asks for about that many variants only, evenly spread
	// and common where possible. It has no effect on a fileset, or a region of
	// one, that holds less than four times as many.
	Spread int
	// Warn, if not nil, receives warnings during Open.
	Warn func(message string)
}

// A Reader is a geno.Source. Only Fraction may be called concurrently.
type Reader struct {
	prefix  string
	samples []geno.Sample
	bim     *bim
	bed     *bed
	region  geno.Region
	survey  survey
	stops   int64        // how many variants to yield when spreading, or 0
	stop    int64        // the next of them
	passed  atomic.Int64 // variants of the region, read or not
	err     error
}

// Open opens prefix.bed, prefix.bim and prefix.fam, and checks that they agree
// in size. The name of any of the three will do for the prefix.
func Open(prefix string, opts Options) (*Reader, error) {
	prefix, err := findPrefix(prefix)
	if err != nil {
		return nil, err
	}
	r := &Reader{prefix: prefix, region: opts.Region}
	if r.samples, err = readFam(prefix + ".fam"); err != nil {
		return nil, err
	}
	if r.survey, err = surveyBim(prefix+".bim", opts.Region); err != nil {
		return nil, err
	}
	if r.bed, err = openBed(prefix, len(r.samples), r.survey.variants); err != nil {
		return nil, err
	}
	if r.bim, err = openBim(prefix + ".bim"); err != nil {
		r.bed.file.Close()
		return nil, err
	}
	if opts.Spread > 0 && r.survey.inRegion/4 >= int64(opts.Spread) {
		r.stops, r.bed.sparse = int64(opts.Spread), true
	}
	if opts.Warn != nil && r.bed.paddingVaries() {
		opts.Warn(fmt.Sprintf("%[1]s.bed seems to hold more samples than the %d of %[1]s.fam; if rows were deleted from the fam file, restore it and use --remove", prefix, len(r.samples)))
	}
	return r, nil
}

// findPrefix takes an extension off if that finds the fileset, and explains the
// formats that are taken for one.
func findPrefix(given string) (string, error) {
	exists := func(path string) bool {
		_, err := os.Stat(path)
		return !errors.Is(err, os.ErrNotExist)
	}
	prefix := given
	known := []string{".", ".bed", ".bim", ".fam", ".pgen", ".pvar", ".psam", ".ped", ".map", ".tped", ".bgen"}
	if ext := filepath.Ext(given); slices.Contains(known, ext) && !exists(given+".bed") {
		prefix = strings.TrimSuffix(given, ext)
	}
	if exists(prefix + ".bed") {
		for _, ext := range []string{".bim", ".fam"} {
			if !exists(prefix + ext) {
				return "", fmt.Errorf("%s%s: %w; a fileset needs its bed, bim and fam side by side", prefix, ext, os.ErrNotExist)
			}
		}
		return prefix, nil
	}
	for _, other := range [][3]string{
		{".pgen", "PLINK 2 PGEN", "plink2 --pfile %s"},
		{".ped", "PLINK ped", "plink1.9 --file %s"},
		{".tped", "PLINK tped", "plink1.9 --tfile %s"},
		{".bgen", "BGEN", "plink2 --bgen %[1]s.bgen ref-first --sample %[1]s.sample"},
	} {
		if exists(prefix + other[0]) {
			return "", fmt.Errorf("%s%s: %s is not read; convert it with: %s --make-bed --out NEW, then use --bfile NEW",
				prefix, other[0], other[1], fmt.Sprintf(other[2], prefix))
		}
	}
	if exists(prefix + ".bed.gz") {
		return "", fmt.Errorf("%s.bed.gz: a fileset must not be compressed; unpack it with gunzip", prefix)
	}
	for _, ext := range []string{".vcf", ".vcf.gz", ".bcf"} {
		if path := strings.TrimSuffix(given, ext) + ext; exists(path) {
			return "", fmt.Errorf("%s is not a PLINK fileset; give it with --vcf", path)
		}
	}
	return "", fmt.Errorf("%s.bed: %w; give the prefix that the bed, bim and fam files share", prefix, os.ErrNotExist)
}

// Samples returns the samples in the order of the fam file.
func (r *Reader) Samples() []geno.Sample { return r.samples }

// Read stores the next variant in v. At the end it returns io.EOF, or a
// *geno.RegionError if no variant is on the region's chromosome.
func (r *Reader) Read(v *geno.Variant) error {
	switch {
	case r.err != nil:
	case r.survey.chrom == "" && r.region.Chrom != "":
		r.err = &geno.RegionError{Input: r.prefix + ".bim", Chrom: r.region.Chrom, Present: r.survey.present}
	case r.stops > 0:
		r.err = r.readStop(v)
	default:
		r.err = r.readAt(r.passed.Load(), v)
	}
	return r.err
}

// readStop reads from the next stop until a variant is common, or else yields
// the last one tried.
func (r *Reader) readStop(v *geno.Variant) error {
	const tries = 50
	if r.stop == r.stops {
		r.passed.Store(r.survey.inRegion)
		return io.EOF
	}
	from, to := r.stop*r.survey.inRegion/r.stops, (r.stop+1)*r.survey.inRegion/r.stops
	r.stop++
	for i := from; i < min(to, from+tries); i++ {
		if err := r.readAt(i, v); err != nil || v.Common(len(r.samples)) {
			return err
		}
	}
	return nil
}

// readAt moves forward to variant i of the region, and reads it.
func (r *Reader) readAt(i int64, v *geno.Variant) error {
	if i == r.survey.inRegion {
		return io.EOF
	}
	for passed := r.passed.Load(); passed <= i; {
		if err := r.bim.next(); err == io.EOF {
			return fmt.Errorf("%s.bim changed while it was being read", r.prefix)
		} else if err != nil {
			return err
		}
		if r.region.Chrom != "" || passed == i {
			if err := r.bim.parse(); err != nil {
				return err
			}
		}
		if r.region.Chrom == "" || r.bim.chrom == r.survey.chrom && r.region.Covers(r.bim.pos) {
			passed++
		}
	}
	r.passed.Store(i + 1)
	v.Site, v.Notes = r.bim.site()
	return r.bed.read(r.bim.rows-1, &v.Calls)
}

// Where names the line of the bim file that was last read.
func (r *Reader) Where() string { return r.bim.where() }

// Paths returns the bed, bim and fam files.
func (r *Reader) Paths() []string {
	return []string{r.prefix + ".bed", r.prefix + ".bim", r.prefix + ".fam"}
}

// Fraction returns the share of the input consumed, which is always known.
func (r *Reader) Fraction() (share float64, known bool) {
	if r.survey.inRegion == 0 {
		return 1, true
	}
	return float64(r.passed.Load()) / float64(r.survey.inRegion), true
}

// Close closes the files.
func (r *Reader) Close() error {
	if r.err == os.ErrClosed {
		return nil
	}
	r.err = os.ErrClosed
	return errors.Join(r.bim.file.Close(), r.bed.file.Close())
}
