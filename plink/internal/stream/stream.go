// Package stream makes a geno.Source of any format whose records can be read
// apart from one another.
//
// The work has two parts. Describing a record, which is finding its site and
// its place in the file, is cheap and must go in file order. Decoding it is
// dear and can go in any order. So each batch of variants takes its turn to
// describe its records, and then decodes them beside the other batches.
package stream

import (
	"io"
	"math"
	"os"
	"slices"
	"sync/atomic"

	"ldblocks/core/geno"
	"ldblocks/plink/internal/disk"
)

// A Record describes a variant whose genotypes are yet to be read.
type Record struct {
	geno.Site
	Notes     geno.Notes
	Filter    string
	Alts      []string  // all the ALT alleles if there are several, or else empty
	Qualities []float32 // of imputation: none, one for all ALTs, or one for each

	Index      int64  // among the file's variants, from 0
	Line       int64  // of the file that lists the variants, if that is text
	Data, Base Extent // the genotypes, and any that they are stored as differences from
}

// setQuality gives v the quality of the ALT that it counts, if there is one.
func (r *Record) setQuality(v *geno.Variant) {
	alt := 0
	if len(r.Qualities) > 1 {
		alt = max(0, slices.Index(r.Alts, v.Alt))
	}
	if alt < len(r.Qualities) && !math.IsNaN(float64(r.Qualities[alt])) {
		v.Quality, v.Notes = min(max(r.Qualities[alt], 0), 1), v.Notes|geno.Imputed
	}
}

// An Extent is a stretch of a file, with the format's code for its content.
type Extent struct {
	Offset, Size int64
	Kind         byte
}

// A Decoder fills in the genotypes of v, which has the record's site and notes,
// and may change Alt and add notes. It serves one goroutine.
type Decoder func(*Record, *geno.Variant) error

// A Format is an open input. Its errors name the file and the place.
type Format struct {
	Samples []geno.Sample
	Files   []*disk.File // closed with the Reader
	// Count is called once, before Describe, for the variants in the region.
	Count func() (int64, error)
	// Describe describes variant i of the region. i rises from call to call.
	Describe func(i int64, r *Record) error
	// NewDecoder returns a decoder that reads ahead by that many bytes.
	NewDecoder func(ahead int64) Decoder
	// Where names a record.
	Where func(*Record) string
}

const (
	readAhead = 64 << 10
	stopTries = 50 // the most variants that are read at a stop in search of a common one
)

// A Reader yields the variants of a Format. Only Fraction may be called
// concurrently.
type Reader struct {
	format        Format
	want, threads int

	variants int64 // in the region
	stops    int64 // how many of them are yielded: each stop yields one of its share
	done     atomic.Int64
	known    atomic.Bool // stops is set

	decode Decoder // without threads
	tried  []Record
	ring   *ring // with them
	last   Record
	err    error
}

// NewReader returns a reader of all the variants, or of want of them at even
// steps if that is positive and there are at least four times as many.
func NewReader(f Format, want, threads int) *Reader {
	return &Reader{format: f, want: want, threads: threads}
}

// Samples returns the samples in file order.
func (r *Reader) Samples() []geno.Sample { return r.format.Samples }

// Read stores the next variant in v. An error, or io.EOF, is final.
func (r *Reader) Read(v *geno.Variant) error {
	if r.err == nil && !r.known.Load() {
		r.err = r.start()
	}
	switch {
	case r.err != nil:
	case r.done.Load() == r.stops:
		r.err = io.EOF
	case r.ring != nil:
		r.err = r.ring.read(v, &r.last)
	default:
		if r.tried, r.err = r.describe(r.done.Load(), r.tried); r.err == nil {
			r.err = r.choose(r.decode, r.tried, v, &r.last)
		}
	}
	if r.err == nil {
		r.done.Add(1)
	}
	return r.err
}

func (r *Reader) start() (err error) {
	if r.variants, err = r.format.Count(); err != nil {
		return err
	}
	ahead := int64(readAhead)
	if r.stops = r.variants; r.want > 0 && r.variants/4 >= int64(r.want) {
		r.stops, ahead = int64(r.want), 0
	}
	r.known.Store(true)
	if r.threads > 1 {
		r.ring = newRing(r, ahead)
	} else {
		r.decode = r.format.NewDecoder(ahead)
	}
	return nil
}

// describe returns the records that a stop may yield, in the storage of old.
func (r *Reader) describe(stop int64, old []Record) ([]Record, error) {
	from, to := stop, stop+1
	if r.stops < r.variants {
		from, to = stop*r.variants/r.stops, (stop+1)*r.variants/r.stops
	}
	records := old[:0]
	for i := from; i < min(to, from+stopTries); i++ {
		records = append(records, Record{})
		if err := r.format.Describe(i, &records[i-from]); err != nil {
			return nil, err
		}
	}
	return records, nil
}

// choose decodes the first of the records that is common, or else the last.
func (r *Reader) choose(decode Decoder, records []Record, v *geno.Variant, chosen *Record) error {
	for i := range records {
		*chosen = records[i]
		v.Site, v.Notes, v.Filter, v.Quality = chosen.Site, chosen.Notes, chosen.Filter, 0
		p, c := &v.Phase, &v.Copies
		p.Known, p.AltFirst, p.Haploid, p.Sets = p.Known[:0], p.AltFirst[:0], p.Haploid[:0], p.Sets[:0]
		c.Alt, c.Ploidy = c.Alt[:0], c.Ploidy[:0]
		if err := decode(chosen, v); err != nil {
			return err
		}
		v.Notes |= v.AlleleNotes()
		chosen.setQuality(v)
		if i < len(records)-1 && v.Common(len(r.format.Samples)) {
			break
		}
	}
	return nil
}

// Where names the record last read.
func (r *Reader) Where() string { return r.format.Where(&r.last) }

// Fraction returns the share of the variants that has been read.
func (r *Reader) Fraction() float64 {
	switch {
	case !r.known.Load():
		return 0
	case r.stops == 0:
		return 1
	}
	return float64(r.done.Load()) / float64(r.stops)
}

// Close waits for the batches in hand, and closes the files.
func (r *Reader) Close() error {
	if r.err == os.ErrClosed {
		return nil
	}
	if r.ring != nil {
		r.ring.wait()
	}
	r.err, r.ring, r.decode = os.ErrClosed, nil, nil
	return disk.Close(r.format.Files...)
}
