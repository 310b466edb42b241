// Package vcf reads the genotypes of VCF 4.1 to 4.5 and BCF 2.2 files, plain or
// compressed with gzip, BGZF or zstd. The type is told by content.
//
// A Reader yields every record, with geno.Notes for what a caller may want to
// drop, and does not check their order. Genotypes count the ALT allele, or the
// commonest one if there are several, though never * or <NON_REF> beside a real
// one. A haploid call counts 0 or 2, a call that lacks an allele is missing, and
// polyploid calls are in Variant.Copies. A record without GT is called from DS,
// or else HDS, or else GP. docs/inputs.md gives the details and the limits.
package vcf

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"

	"ldblocks/core/geno"
	"ldblocks/core/work"
	"ldblocks/vcf/internal/bgzf"
	"ldblocks/vcf/internal/feed"
)

// Options control a Reader. The zero value reads every record on the calling
// goroutine.
type Options struct {
	// Region keeps the records whose POS is inside it. Open uses a .tbi or .csi
	// index beside the file if there is one; otherwise the file is scanned.
	Region geno.Region
	// Spread, if positive, asks Open for about that many records only, evenly
	// spread and common where possible. It has no effect on a file that lacks an
	// index or holds less than four times as many.
	Spread int
	// Threads is the most goroutines that inflate and parse.
	Threads int
	// Warn, if not nil, receives warnings during Open, and from the Read that
	// reaches the end of the input.
	Warn func(message string)

	// Phase asks for Variant.Phase, in every record that has genotypes.
	Phase bool
	// Dosages asks for Variant.Dosages, in every record that has DS, HDS or GP, even
	// beside GT. A sample that has only GT gets its call. The calls stay as they are.
	Dosages bool
	// EachAllele yields a record once for each ALT, and not only for the commonest,
	// unless the records are being spread. <*> and <NON_REF> are passed over.
	EachAllele bool
	// HardCallThreshold, if not nil, has dosages used even where there is GT, and
	// makes those that are farther than this from a genotype missing, as in PLINK 2.
	// It is from 0 to 0.5.
	HardCallThreshold *float64
	// MinDP makes a call missing if its DP is given and is less.
	MinDP int
}

// A Reader is a geno.Source. Only Fraction may be called concurrently.
type Reader struct {
	name   string
	file   *os.File // to close, if the Reader opened it
	index  string
	opts   Options
	header *header
	choice choice
	meter  meter
	pipe   work.Pipeline[batch]
	seeks  bool // so line numbers are not known

	batch       *batch
	next        int   // in batch.records
	before      int64 // lines or BCF records before the batch
	last        place
	err         error
	present     []string
	onChrom     bool
	withCalls   bool
	lackedCalls int
	format      string // of a record without genotypes
	depths      depths
}

// Open opens a file and reads its header.
func Open(path string, opts Options) (*Reader, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := open(f, f, path, opts)
	if err != nil {
		f.Close()
		return nil, err
	}
	return r, nil
}

// NewReader reads the header of in, which errors call name. With several
// threads, a call of in.Read that has begun may outlast Close.
func NewReader(in io.Reader, name string, opts Options) (*Reader, error) {
	return open(in, nil, name, opts)
}

func open(in io.Reader, file *os.File, name string, opts Options) (*Reader, error) {
	if t := opts.HardCallThreshold; t != nil && !(*t >= 0 && *t <= 0.5) {
		return nil, fmt.Errorf("%s: the hard-call threshold is %g, but must be from 0 to 0.5", name, *t)
	}
	r := &Reader{name: name, file: file, opts: opts, batch: new(batch)}
	var info os.FileInfo
	if f, ok := in.(*os.File); ok {
		if stat, err := f.Stat(); err == nil && stat.Mode().IsRegular() {
			info, r.meter.total = stat, stat.Size()
		}
	}
	body, err := unwrap(feed.Metered(in, &r.meter.bytes), name)
	if err == nil {
		r.header, err = readHeader(body.text, name)
	}
	if err != nil {
		if line := (*lineError)(nil); errors.As(err, &line) {
			return nil, fmt.Errorf("%s, line %d: %w", name, line.line, explain(line.err))
		}
		return nil, fmt.Errorf("%s: %w", name, explain(err))
	}
	r.before, r.choice = r.header.lines, choose(opts.Region, r.header.contigNames())
	r.last.number = r.before
	// Each worker holds a line, so wide files get fewer.
	r.pipe.Workers = min(opts.Threads, 16, max(2, 2_000_000/len(r.header.samples)))
	r.pipe.Ahead = max(2*r.pipe.Workers, leastAhead)
	r.pipe.NewWorker = r.streamWorkers(body.stream())
	if file != nil && info != nil && body.direct {
		tail := make([]byte, len(bgzf.EndMarker))
		_, err := file.ReadAt(tail, info.Size()-int64(len(tail)))
		if err != nil || string(tail) != bgzf.EndMarker {
			return nil, fmt.Errorf("%s: %w", name, explain(io.ErrUnexpectedEOF))
		}
		if opts.Region.Chrom != "" || opts.Spread > 0 {
			if err := r.useIndex(info, opts); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

// Samples returns the samples in the order of the header. Each FID is "0".
func (r *Reader) Samples() []geno.Sample { return r.header.samples }

// Read stores the next record in v. At the end it returns io.EOF, or a
// *geno.RegionError if no record was on the region's chromosome, or an error if
// no record had genotypes.
func (r *Reader) Read(v *geno.Variant) error {
	for r.err == nil && r.next == len(r.batch.records) {
		r.err = r.advance()
	}
	if r.err != nil {
		return r.err
	}
	rec := &r.batch.records[r.next]
	r.last = place{r.before + rec.number, rec.Chrom, rec.Pos}
	if rec.notes&geno.NoGenotypes == 0 {
		r.withCalls = true
	} else if r.lackedCalls++; !r.withCalls && r.lackedCalls == r.header.patience() {
		r.err = r.noGenotypes(fmt.Sprintf("none of the first %d records has", r.lackedCalls))
		return r.err
	}
	r.batch.copyTo(v, r.next)
	r.next++
	return nil
}

// advance moves on from a batch whose records have all been read.
func (r *Reader) advance() error {
	switch b := r.batch; {
	case b.err == io.EOF:
		return r.finish()
	case b.err != nil:
		r.last = b.at
		r.last.number += r.before
		return fmt.Errorf("%s: %w", r.Where(), explain(b.err))
	}
	r.before += r.batch.at.number
	r.batch, r.next = r.pipe.Next(), 0
	r.depths.add(r.batch.depths)
	r.onChrom = r.onChrom || r.batch.onChrom
	for _, chrom := range r.batch.chroms {
		if len(r.present) < namesKept && !slices.Contains(r.present, chrom) {
			r.present = append(r.present, chrom)
		}
	}
	if r.format == "" {
		r.format = r.batch.format
	}
	return nil
}

func (r *Reader) finish() error {
	r.meter.finished.Store(true)
	switch {
	case r.choice.Chrom != "" && !r.onChrom:
		return &geno.RegionError{Input: r.name, Chrom: r.choice.Chrom, Present: r.present}
	case !r.withCalls && r.lackedCalls > 0:
		return r.noGenotypes("no record has")
	case !r.withCalls && r.choice.Chrom == "":
		return fmt.Errorf("%s: the file has a header but no variants", r.name)
	}
	if warning := r.depths.warning(r.name, r.opts.MinDP); warning != "" && r.withCalls && r.opts.Warn != nil {
		r.opts.Warn(warning)
	}
	return io.EOF
}

// A place is a line or BCF record and, if known, the variant on it.
type place struct {
	number int64
	chrom  string
	pos    int64
}

// Where names the record last read: by its line, its number in a BCF file, or
// its position if an index is in use.
func (r *Reader) Where() string {
	switch {
	case r.seeks && r.last.chrom != "":
		return fmt.Sprintf("%s, record at %s:%d", r.name, r.last.chrom, r.last.pos)
	case r.seeks:
		return fmt.Sprintf("%s, read through %s", r.name, r.index)
	case r.header.bcf:
		return fmt.Sprintf("%s, record %d", r.name, r.last.number)
	}
	return fmt.Sprintf("%s, line %d", r.name, r.last.number)
}

// Paths returns the files that Open read: the data, and its index if one was read.
func (r *Reader) Paths() []string {
	switch {
	case r.file == nil:
		return nil
	case r.index == "":
		return []string{r.name}
	}
	return []string{r.name, r.index}
}

// Fraction returns the share of the input consumed, if that is known.
func (r *Reader) Fraction() (share float64, known bool) {
	switch m := &r.meter; {
	case m.finished.Load():
		return 1, true
	case m.total == 0:
		return 0, false
	case m.inStops:
		return float64(m.stops.Load()) / float64(m.total), true
	default:
		return min(1, float64(m.bytes.Load())/float64(m.total)), true
	}
}

// Close stops the Reader's goroutines, and closes the file if Open opened it.
func (r *Reader) Close() error {
	if r.err == os.ErrClosed {
		return nil
	}
	r.err, r.batch = os.ErrClosed, nil
	r.pipe.Close()
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// explain adds the fix to an error from a decompressor.
func explain(err error) error {
	var corrupt flate.CorruptInputError
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the file is truncated: its end is missing; copy or make it again")
	case errors.Is(err, bgzf.ErrDamaged):
		return fmt.Errorf("%w; copy or make the file again", err)
	case errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader), errors.As(err, &corrupt):
		return explain(fmt.Errorf("%w (%v)", bgzf.ErrDamaged, err))
	}
	return err
}

// A meter counts the bytes read, and the stops made when spreading.
type meter struct {
	bytes, stops atomic.Int64
	finished     atomic.Bool
	total        int64 // 0 if not known
	inStops      bool  // total counts stops
}

type meteredFile struct {
	io.ReaderAt
	meter *meter
}

func (m meteredFile) ReadAt(p []byte, at int64) (int, error) {
	n, err := m.ReaderAt.ReadAt(p, at)
	m.meter.bytes.Add(int64(n))
	return n, err
}
