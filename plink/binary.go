package plink

import (
	"bytes"
	"fmt"

	"ldblocks/core/geno"
	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/hardcall"
	"ldblocks/plink/internal/pgen"
	"ldblocks/plink/internal/planes"
	"ldblocks/plink/internal/stream"
	"ldblocks/plink/internal/table"
)

// A trio is a bed or PGEN file with its two lists.
type trio struct {
	genotypes, variantFile, sampleFile *disk.File
	variants                           *table.Variants
	samples                            table.Samples
}

// newBinary opens a trio. The third byte of the genotypes tells bed from PGEN.
func newBinary(files []*disk.File, opts Options) (*Reader, error) {
	t := trio{genotypes: files[0], variantFile: files[1], sampleFile: files[2]}
	mode, err := storageMode(t.genotypes)
	if err != nil {
		return nil, err
	}
	if t.samples, err = table.ReadSamples(t.sampleFile); err != nil {
		return nil, err
	}
	if t.variants, err = table.NewVariants(t.variantFile, table.Bim, opts.Region); err != nil {
		return nil, err
	}
	f := stream.Format{
		Samples: t.samples.IDs, Files: files,
		Count: t.variants.Count, Describe: t.variants.Describe, Where: t.variants.Where,
	}
	const sampleMajor, variantMajor = 0, 1
	switch mode {
	case sampleMajor:
		opts.Threads = 1 // each would gather the same tiles
		fallthrough
	case variantMajor:
		err = t.addBed(&f, mode == sampleMajor, opts)
	default:
		err = t.addPGEN(&f, mode, opts)
	}
	if err != nil {
		disk.Close(f.Files[len(files):]...)
		return nil, err
	}
	return &Reader{stream.NewReader(f, opts.Spread, opts.Threads), disk.Names(f.Files)}, nil
}

func storageMode(f *disk.File) (byte, error) {
	head, err := f.Head(64)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s: %w", f.Name, err)
	case len(head) < bedHeader:
		return 0, fmt.Errorf("%s is empty or truncated; copy or make it again", f.Name)
	case string(head[:2]) == pgen.Magic:
		return head[2], nil
	case bytes.Contains(head, []byte("\t")):
		return 0, fmt.Errorf("%s is not PLINK genotypes: it looks like a BED file of intervals", f.Name)
	}
	return 0, fmt.Errorf("%s does not start as a PLINK bed or PGEN file does; if it is from before PLINK 1.0, "+
		"rewrite it with: plink1.9 --bfile %s --make-bed --out NEW", f.Name, trimExtension(f.Name))
}

const misfit = "a file is truncated or edited, or the three are not of one fileset"

func (t trio) addBed(f *stream.Format, sampleMajor bool, opts Options) error {
	b := bed{t.genotypes, len(t.samples.IDs), t.variants.All, sampleMajor}
	if b.file.Size != b.size() {
		return fmt.Errorf("%s has %d bytes, but the %d variants of %s and the %d samples of %s need %d: %s",
			b.file.Name, b.file.Size, b.variants, t.variantFile.Name, b.samples, t.sampleFile.Name, b.size(), misfit)
	}
	if opts.Warn != nil && b.paddingVaries() {
		opts.Warn(fmt.Sprintf("%s seems to hold more samples than the %d of %s; if rows were deleted from the fam "+
			"file, restore it and use --remove", b.file.Name, b.samples, t.sampleFile.Name))
	}
	f.NewDecoder = b.newDecoder
	return nil
}

func (t trio) addPGEN(f *stream.Format, mode byte, opts Options) error {
	rule, err := hardcall.NewRule(opts.HardCallThreshold)
	if err != nil {
		return err
	}
	header := t.genotypes
	if pgen.NeedsIndex(mode) {
		if header, err = disk.Open(t.genotypes.Name + ".pgi"); err != nil {
			return fmt.Errorf("%w; this PGEN file was written with its index apart, and needs it", err)
		}
		f.Files = append(f.Files, header)
	}
	index, err := pgen.NewIndex(t.genotypes, header)
	if err != nil {
		return err
	}
	if index.Variants != t.variants.All || index.Samples != len(t.samples.IDs) {
		return fmt.Errorf("%s has %d variants and %d samples, but %s lists %d and %s lists %d: %s",
			t.genotypes.Name, index.Variants, index.Samples,
			t.variantFile.Name, t.variants.All, t.sampleFile.Name, len(t.samples.IDs), misfit)
	}
	f.Describe = func(i int64, r *stream.Record) error {
		if err := t.variants.Describe(i, r); err != nil {
			return err
		}
		return index.Locate(r)
	}
	f.NewDecoder = func(ahead int64) stream.Decoder {
		decode := index.NewDecoder(pgen.Options{Phase: opts.Phase, Rule: rule}, ahead)
		p := ploidy{samples: t.samples}
		return func(r *stream.Record, v *geno.Variant) error {
			err := decode(r, v)
			if err == nil {
				p.mark(v)
			}
			return err
		}
	}
	return nil
}

// A ploidy finds the haploid calls by the chromosome's name and the samples' sex.
type ploidy struct {
	samples table.Samples
	chrom   string
	single  []uint64 // the samples that have one copy of chrom, or nil if none has
}

func (p *ploidy) mark(v *geno.Variant) {
	n := len(p.samples.IDs)
	if v.Chrom != p.chrom {
		switch p.chrom, p.single = v.Chrom, nil; geno.Chrom(v.Chrom).Key() {
		case "X":
			p.single = p.samples.Male
		case "Y", "MT":
			p.single = planes.Filled(nil, n, 1)
		}
	}
	phased := v.Notes&geno.Phased != 0
	if phased {
		v.Phase.Haploid = planes.Filled(v.Phase.Haploid, n, 0)
	}
	for w, single := range p.single {
		haploid := single &^ (v.Calls.Any[w] ^ v.Calls.Both[w])
		if haploid != 0 {
			v.Notes |= geno.Haploid
		}
		if phased {
			v.Phase.Haploid[w] = haploid
		}
	}
}
