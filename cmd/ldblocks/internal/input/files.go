package input

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ldblocks/cmd/ldblocks/internal/lists"
	"ldblocks/core/geno"
	"ldblocks/plink"
	"ldblocks/vcf"
)

type reader interface {
	geno.Source
	Fraction() (float64, bool)
	Paths() []string
	Close() error
}

// A file is a VCF or a PLINK fileset.
type file struct {
	path   string
	bed    bool
	info   os.FileInfo // nil if there is none to be had
	size   int64       // 0 for a pipe
	spread int
	reader reader  // nil while closed
	order  []int32 // where each of its samples is in the first file; nil if the same
}

func (f *file) name() string {
	if f.path == "-" && !f.bed {
		return "standard input"
	}
	return f.path
}

func (f *file) close() error {
	r := f.reader
	if f.reader, f.order = nil, nil; r == nil {
		return nil
	}
	return r.Close()
}

// openFiles checks each file, and leaves open only the first and the pipes.
func (in *Input) openFiles() error {
	for i, path := range slices.Concat(in.spec.VCFs, in.spec.BFiles) {
		f := &file{path: path, bed: i >= len(in.spec.VCFs)}
		in.stat(f)
		if slices.ContainsFunc(in.files, func(o *file) bool {
			return o.bed == f.bed && o.path == f.path || o.size > 0 && f.size > 0 && os.SameFile(o.info, f.info)
		}) {
			return fmt.Errorf("%s is given twice", f.name())
		}
		in.files, in.total = append(in.files, f), in.total+f.size
	}
	if len(in.files) == 0 {
		return errors.New("there is no input; give --vcf FILE or --bfile PREFIX")
	}
	in.shareSpread()
	for i, f := range in.files {
		if err := in.openFile(f, in.spec.Warn); err != nil {
			return err
		}
		in.paths = append(in.paths, f.reader.Paths()...)
		if f.size == 0 {
			in.total = 0
		} else if i > 0 && f.path != "-" {
			if err := f.close(); err != nil {
				return err
			}
		}
	}
	return nil
}

// stat finds a file's size. Any error is left for the reader to explain.
func (in *Input) stat(f *file) {
	if stdin, ok := in.spec.Stdin.(*os.File); f.bed {
		if f.info, _ = os.Stat(f.path + ".bed"); f.info == nil {
			f.info, _ = os.Stat(strings.TrimSuffix(f.path, filepath.Ext(f.path)) + ".bed")
		}
	} else if f.path != "-" {
		f.info, _ = os.Stat(f.path)
	} else if ok {
		f.info, _ = stdin.Stat()
	}
	if f.info != nil && f.info.Mode().IsRegular() {
		f.size = f.info.Size()
	}
}

// shareSpread shares Spread by size. A region is as a rule in one file, which
// must then give them all; and a list of variants has made the choice already.
func (in *Input) shareSpread() {
	for _, f := range in.files {
		switch {
		case in.spec.Spread <= 0 || in.spec.Extract != "" || f.size == 0:
		case in.region.Chrom != "":
			f.spread = in.spec.Spread
		default:
			f.spread = int(math.Ceil(float64(in.spec.Spread) * (float64(f.size) / float64(in.total))))
		}
	}
}

func (in *Input) openFile(f *file, warn func(string)) (err error) {
	var r reader
	opts := vcf.Options{Region: in.region, Spread: f.spread, Threads: in.spec.Threads, Warn: warn}
	switch {
	case f.bed:
		r, err = plink.Open(f.path, plink.Options{Region: in.region, Spread: f.spread, Warn: warn})
	case f.path == "-":
		r, err = vcf.NewReader(in.spec.Stdin, f.name(), opts)
	default:
		r, err = vcf.Open(f.path, opts)
	}
	if err != nil {
		return err
	}
	if f.reader = r; in.samples == nil {
		in.samples = r.Samples()
	}
	if f.order, err = align(r.Samples(), in.samples); err != nil {
		return fmt.Errorf("%s and %s must have the same samples, but %w; subset the files alike, with bcftools view --samples-file or plink2 --keep",
			in.files[0].name(), f.name(), err)
	}
	return nil
}

// align returns the place in first of each sample, or nil if they are in the
// same order. Families are ignored if one side has none, as VCF has not.
func align(samples, first []geno.Sample) ([]int32, error) {
	if slices.Equal(samples, first) {
		return nil, nil
	}
	hasFamily := func(s geno.Sample) bool { return s.FID != "0" && s.FID != s.IID }
	byIID := !slices.ContainsFunc(samples, hasFamily) || !slices.ContainsFunc(first, hasFamily)
	key := func(s geno.Sample) geno.Sample {
		if byIID {
			s.FID = ""
		}
		return s
	}
	twice := func(s geno.Sample) error {
		return fmt.Errorf("sample %q is in two families of one, and the other has no families", s.IID)
	}
	places := make(map[geno.Sample]int32, len(first))
	for i, s := range first {
		if _, ok := places[key(s)]; ok {
			return nil, twice(s)
		}
		places[key(s)] = int32(i)
	}
	order, taken := make([]int32, len(samples)), make([]bool, len(first))
	for i, s := range samples {
		place, ok := places[key(s)]
		if !ok {
			return nil, fmt.Errorf("only the second has %s", lists.Show(s))
		} else if taken[place] {
			return nil, twice(s)
		}
		order[i], taken[place] = place, true
	}
	if i := slices.Index(taken, false); i >= 0 {
		return nil, fmt.Errorf("only the first has %s", lists.Show(first[i]))
	}
	if slices.IsSorted(order) {
		return nil, nil
	}
	return order, nil
}

// reorder moves the genotype of each sample i to order[i].
func reorder(from geno.Calls, order []int32, to *geno.Calls) {
	to.Reset(len(order))
	for _, planes := range [2][2][]uint64{{from.Any, to.Any}, {from.Both, to.Both}} {
		for w, word := range planes[0] {
			for ; word != 0; word &= word - 1 {
				place := uint32(order[64*w+bits.TrailingZeros64(word)])
				planes[1][place/64] |= 1 << (place % 64)
			}
		}
	}
}
