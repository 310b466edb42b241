package input

import (
	"bytes"
	"path/filepath"
	"slices"
	"strconv"

	"ldblocks/core/geno"
	"ldblocks/plink"
	"ldblocks/vcf"
)

// A Format is one kind of genotype input, and the flag that names it.
type Format struct {
	Flag string // without its dashes
	Help string // with the name of the value in backquotes
	// Paths returns the field of a Spec that holds the flag's values.
	Paths func(*Spec) *[]string

	name string // as in "the file is ..."
	open func(request) (reader, error)
	// extensions are those of a fileset's members, the genotypes first. A format
	// without any is one file, which is recognised by its unpacked start.
	extensions []string
	starts     func(head []byte) bool
	piped      bool // "-" is standard input
}

// Formats lists the formats in the order in which their files are read.
var Formats = []*Format{
	{
		Flag: "vcf", Help: "VCF or BCF `FILE`, plain or compressed; - is standard input",
		Paths: func(s *Spec) *[]string { return &s.VCFs },
		name:  "VCF or BCF", open: openVCF, starts: startsWith("##fileformat=VCF", "BCF\x02"),
		piped: true,
	},
	{
		Flag: "bfile", Help: "`PREFIX` of PLINK .bed, .bim and .fam files",
		Paths: func(s *Spec) *[]string { return &s.BFiles },
		name:  "a PLINK 1 fileset", open: openBed, extensions: []string{".bed", ".bim", ".fam"},
	},
}

type reader interface {
	geno.Source
	Fraction() (float64, bool)
	Paths() []string
	Close() error
}

// A request asks for a reader of part of a file.
type request struct {
	*file
	spec   *Spec
	region geno.Region
	spread int
	warn   func(string)
}

func openVCF(r request) (reader, error) {
	opts := vcf.Options{
		Region: r.region, Spread: r.spread, Threads: r.spec.Threads, Warn: r.warn,
		Phase: r.spec.Phase, HardCallThreshold: r.threshold(), MinDP: r.spec.MinDP,
	}
	if r.isStdin() {
		return vcf.NewReader(r.spec.Stdin, r.name(), opts)
	}
	return vcf.Open(r.path, opts)
}

func openBed(r request) (reader, error) {
	return plink.Open(r.path, r.plinkOptions())
}

func (r request) plinkOptions() plink.Options {
	return plink.Options{Region: r.region, Spread: r.spread, Warn: r.warn}
}

// threshold returns Spec.HardCallThreshold, or nil if it was not given.
func (r request) threshold() *float64 {
	x, err := strconv.ParseFloat(r.spec.HardCallThreshold, 64)
	if err != nil {
		return nil
	}
	return &x
}

func startsWith(prefixes ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(prefixes, func(p string) bool { return bytes.HasPrefix(head, []byte(p)) })
	}
}

// A Given is one input flag with its value.
type Given struct {
	Flag   string // such as "--vcf"
	Path   string
	Sample string // the --sample file that goes with it, if any
}

// Given returns the input flags in the order of reading, with absolute paths.
func (s *Spec) Given() []Given {
	absolute := func(path string) string {
		if full, err := filepath.Abs(path); err == nil && path != "" && path != "-" {
			return full
		}
		return path
	}
	var given []Given
	for _, f := range s.files() {
		given = append(given, Given{"--" + f.format.Flag, absolute(f.path), absolute(f.sample)})
	}
	return given
}

// HasGenotypes reports whether any input flag was given.
func (s *Spec) HasGenotypes() bool { return len(s.files()) > 0 }

// ReadsStdin reports whether one of the inputs is standard input.
func (s *Spec) ReadsStdin() bool { return slices.ContainsFunc(s.files(), (*file).isStdin) }

func (s *Spec) files() []*file {
	var files []*file
	for _, format := range Formats {
		for _, path := range *format.Paths(s) {
			files = append(files, &file{format: format, path: path})
		}
	}
	return files
}
