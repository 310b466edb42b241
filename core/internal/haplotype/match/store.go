package match

import (
	"fmt"
	"io"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// A Store holds the run's variants in its order, each with the calls and phase of
// the kept samples, counting the run's Alt. Every one of them varies.
type Store struct {
	// Blocks is nil if any variants were added to the run's.
	Blocks []Block
	// Samples are those that are kept.
	Samples []geno.Sample

	entries []entry
	file    *spill.File
}

// A Block is a name, and the variants from one index up to another.
type Block struct {
	Name     string
	From, To int
}

// An entry is all that a variant takes of memory.
type entry struct {
	pos         int64
	site, calls int64 // offsets of its records
	chromosome  int32
	fit         fit // of the record that gave the calls
}

// Len returns the number of variants.
func (s *Store) Len() int { return len(s.entries) }

// Bytes returns the memory that the store takes.
func (s *Store) Bytes() int64 { return 32*int64(cap(s.entries)) + 64*int64(cap(s.Blocks)) }

// Pos returns the position of variant i.
func (s *Store) Pos(i int) int64 { return s.entries[i].pos }

// Close deletes the stored genotypes.
func (s *Store) Close() error { return s.file.Close() }

// A Reader reads the variants of a store. Several may be in use at once.
type Reader struct {
	store  *Store
	reader *spill.Reader
	record spill.Record
	next   int
}

// NewReader returns a reader, which as a geno.Source gives every variant in turn.
func (s *Store) NewReader() *Reader { return &Reader{store: s, reader: s.file.NewReader(1 << 15)} }

// At returns variant i. Its slices are valid until the next is read.
func (r *Reader) At(i int) (geno.Variant, error) {
	r.reader.MoveTo(r.store.entries[i].calls)
	err := r.reader.Read(&r.record)
	return r.record.Variant(), err
}

// Samples returns the kept samples.
func (r *Reader) Samples() []geno.Sample { return r.store.Samples }

// Where names the variant last read.
func (r *Reader) Where() string { return fmt.Sprintf("variant %d of the run", r.next) }

// Read stores the next variant in v.
func (r *Reader) Read(v *geno.Variant) error {
	if r.next == r.store.Len() {
		return io.EOF
	}
	next, err := r.At(r.next)
	r.next++
	v.CopyFrom(&next)
	return err
}
