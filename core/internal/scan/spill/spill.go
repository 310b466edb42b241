// Package spill keeps packed variants in temporary files, so that input is
// parsed once however many passes follow.
//
// Only the process that wrote a file reads it. So planes go to and fro as the
// bytes that they are in memory, and nothing that is read back is checked.
package spill

import (
	"bufio"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/s2"

	"ldblocks/core/geno"
)

// A File takes records, and after Flush gives them back.
type File struct {
	chunks *chunks
	packed bool  // it is compressed
	size   int64 // before compression
}

// Create returns an empty file in dir.
func Create(dir string) (*File, error) {
	c, err := newChunks(dir, volumes)
	if err != nil {
		return nil, err
	}
	return &File{chunks: c}, nil
}

// CreateCompressed returns a file in which rare variants take little room, but
// whose readers cannot move.
func CreateCompressed(dir string) (*File, error) {
	c, err := newChunks(dir, 1)
	if err != nil {
		return nil, err
	}
	only := c.volumes[0]
	only.packer = s2.NewWriter(only.file, s2.WriterConcurrency(1), s2.WriterBlockSize(chunkBytes))
	return &File{chunks: c, packed: true}, nil
}

// Write appends a record and returns its offset. An error may be that of an
// earlier record.
func (f *File) Write(r *Record) (offset int64, err error) {
	offset = f.size
	r.writeTo(f.chunks)
	f.size = f.chunks.size()
	return offset, f.chunks.err
}

// Flush ends the writing.
func (f *File) Flush() error { return f.chunks.flush() }

// DiskBytes returns the size of the file, after Flush.
func (f *File) DiskBytes() (bytes int64) {
	for _, v := range f.chunks.volumes {
		bytes += v.file.Size()
	}
	return bytes
}

// Close deletes the file.
func (f *File) Close() error { return f.chunks.close() }

// from returns a reader of the bytes that follow an offset.
func (f *File) from(offset int64) io.Reader {
	return io.NewSectionReader(f.chunks, offset, math.MaxInt64-offset)
}

// A Reader reads the records of a File. Several may be in use at once.
type Reader struct {
	file   *File
	reader *bufio.Reader
	offset int64
	header [1]header
	text   []byte
	err    error // of the record being read
}

// NewReader returns a reader at the first record, with a buffer of some bytes.
func (f *File) NewReader(buffer int) *Reader {
	from := f.from(0)
	if f.packed {
		from = s2.NewReader(from, s2.ReaderMaxBlockSize(chunkBytes))
	}
	return &Reader{file: f, reader: bufio.NewReaderSize(from, buffer)}
}

// Offset returns that of the next record.
func (r *Reader) Offset() int64 { return r.offset }

// MoveTo makes the record at an offset the next.
func (r *Reader) MoveTo(offset int64) {
	if ahead := offset - r.offset; ahead >= 0 && ahead <= int64(r.reader.Buffered()) {
		r.reader.Discard(int(ahead))
	} else {
		r.reader.Reset(r.file.from(offset))
	}
	r.offset = offset
}

// Read stores the next record in rec, reusing its storage, or returns io.EOF.
func (r *Reader) Read(rec *Record) error { return r.read(rec, true) }

// ReadCallsAt returns the site of the record at an offset, and stores its calls.
func (r *Reader) ReadCallsAt(offset int64, calls *geno.Calls) (geno.Site, error) {
	r.MoveTo(offset)
	record := Record{Calls: *calls}
	err := r.Read(&record)
	*calls = record.Calls
	return record.Site, err
}

// ReadSite is Read, but passes over the calls and leaves those of rec empty.
func (r *Reader) ReadSite(rec *Record) error { return r.read(rec, false) }

func (r *Reader) read(rec *Record, withCalls bool) error {
	if r.offset == r.file.size {
		return io.EOF
	}
	r.decode(rec, withCalls)
	if r.err != nil {
		return fmt.Errorf("reading packed genotypes back: %v", r.err) // never io.EOF
	}
	return nil
}

// skip passes over n bytes, and reads them only where that costs little.
func (r *Reader) skip(n int) {
	const worthSeeking = 4 << 10 // about what can be copied in the time of a system call
	switch {
	case r.err != nil:
	case n-r.reader.Buffered() > max(worthSeeking, r.reader.Size()) && !r.file.packed:
		r.MoveTo(r.offset + int64(n))
	default:
		_, r.err = r.reader.Discard(n)
		r.offset += int64(n)
	}
}

func (r *Reader) fill(p []byte) {
	if r.err == nil {
		_, r.err = io.ReadFull(r.reader, p)
		r.offset += int64(len(p))
	}
}
