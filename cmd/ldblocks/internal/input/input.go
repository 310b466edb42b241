// Package input turns the input flags of a command into one source of genotypes.
package input

import (
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"ldblocks/core/geno"
)

// A Spec holds the input flags. Empty strings stand for flags not given.
type Spec struct {
	VCFs, BFiles []string // read in that order; the VCF "-" is Stdin
	Region       string

	Keep, Remove, Extract, Exclude string
	Labels, LabelColumn            string

	Threads int
	// Spread, if positive, asks for about that many variants only, evenly spread
	// over the files that allow seeking. Extract turns it off.
	Spread int
	Stdin  io.Reader // nil means os.Stdin
	// Warn, if not nil, is called by Open, and by Read at the end of the input.
	Warn func(string)
}

// An Input is a geno.Source over all the files, with the samples in the order
// of the first. Only Fraction may be called concurrently.
type Input struct {
	spec    Spec
	region  geno.Region
	files   []*file
	samples []geno.Sample
	paths   []string
	choice

	at     int // in files
	where  string
	spare  geno.Calls
	misses []*geno.RegionError
	err    error

	mu    sync.Mutex // guards these, for Fraction
	open  *file
	done  int64 // bytes of the finished files
	total int64 // 0 if a size is not known
}

// Open checks the headers of all the files, and reads the lists.
func Open(spec Spec) (_ *Input, err error) {
	if spec.Warn == nil {
		spec.Warn = func(string) {}
	}
	if spec.Stdin == nil {
		spec.Stdin = os.Stdin
	}
	in := &Input{spec: spec}
	defer func() {
		if err != nil {
			in.Close()
		}
	}()
	if spec.Region != "" {
		if in.region, err = geno.ParseRegion(spec.Region); err != nil {
			return nil, err
		}
	}
	if err := in.openFiles(); err != nil {
		return nil, err
	}
	if err := in.readLists(); err != nil {
		return nil, err
	}
	return in, nil
}

// Samples returns the samples of the first file.
func (in *Input) Samples() []geno.Sample { return in.samples }

// Paths returns every file that is read, lists and indexes included.
func (in *Input) Paths() []string { return slices.Clone(in.paths) }

// Read stores the next variant in v.
func (in *Input) Read(v *geno.Variant) error {
	for in.err == nil {
		if in.open == nil {
			in.err = in.openNext()
			continue
		}
		err := in.open.reader.Read(v)
		if err == nil {
			if order := in.open.order; order != nil {
				in.spare.CopyFrom(v.Calls)
				reorder(in.spare, order, &v.Calls)
			}
			in.see(&v.Site)
			return nil
		}
		var miss *geno.RegionError
		if errors.As(err, &miss) {
			in.misses = append(in.misses, miss)
		} else if err != io.EOF {
			in.err = err
			break
		}
		in.err = in.closeCurrent()
	}
	return in.err
}

func (in *Input) openNext() error {
	if in.at == len(in.files) {
		return in.finish()
	}
	f := in.files[in.at]
	if f.reader == nil {
		if err := in.openFile(f, nil); err != nil {
			return err
		}
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	in.at, in.open = in.at+1, f
	return nil
}

func (in *Input) closeCurrent() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	f := in.open
	in.where, in.open, in.done = f.reader.Where(), nil, in.done+f.size
	return f.close()
}

// finish returns io.EOF unless the region or a list turned out to match nothing.
func (in *Input) finish() error {
	if len(in.misses) < len(in.files) {
		if err := in.checkLists(); err != nil {
			return err
		}
		return io.EOF
	}
	all := &geno.RegionError{Chrom: in.region.Chrom}
	var names []string
	for _, miss := range in.misses {
		names = append(names, miss.Input)
		for _, chrom := range miss.Present {
			if !slices.Contains(all.Present, chrom) {
				all.Present = append(all.Present, chrom)
			}
		}
	}
	if len(names) > 3 {
		names = append(names[:2], "and the other files")
	}
	all.Input = strings.Join(names, ", ")
	return all
}

// Where names the record last read.
func (in *Input) Where() string {
	if in.open == nil {
		return in.where
	}
	return in.open.reader.Where()
}

// Fraction returns the share of the input consumed. It is not known for a pipe.
func (in *Input) Fraction() (float64, bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.total == 0 {
		return 0, false
	}
	done := float64(in.done)
	if in.open != nil {
		share, _ := in.open.reader.Fraction()
		done += share * float64(in.open.size)
	}
	return done / float64(in.total), true
}

// Close closes whatever is open. It leaves Spec.Stdin open.
func (in *Input) Close() (err error) {
	if in.open != nil {
		err = in.closeCurrent()
	}
	for _, f := range in.files {
		err = errors.Join(err, f.close())
	}
	in.err = os.ErrClosed
	return err
}
