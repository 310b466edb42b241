// Package spill keeps packed variants in a temporary file, so that input is
// parsed once however many passes follow.
//
// Only the process that wrote a file reads it. So planes go to and fro as the
// bytes that they are in memory, and nothing that is read back is checked.
package spill

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/s2"

	"ldblocks/core/geno"
	"ldblocks/core/scratch"
)

// chunkBytes is how much is gathered for one write. It stays in the cache.
const chunkBytes = 1 << 18

// A File takes records, and after Flush gives them back.
type File struct {
	temp   *scratch.File
	packer *s2.Writer // nil unless the file is compressed
	size   int64      // before compression

	// One chunk is filled while the other is written.
	filling, writing []byte
	written          chan error // nil if no write is under way
}

// Create returns an empty file in dir.
func Create(dir string) (*File, error) {
	temp, err := scratch.Create(dir)
	if err != nil {
		return nil, err
	}
	return &File{temp: temp}, nil
}

// CreateCompressed returns a file in which rare variants take little room, but
// whose readers cannot move.
func CreateCompressed(dir string) (*File, error) {
	f, err := Create(dir)
	if err == nil {
		f.packer = s2.NewWriter(f.temp, s2.WriterConcurrency(1), s2.WriterBlockSize(chunkBytes))
	}
	return f, err
}

// Write appends a record and returns its offset. An error may be that of an
// earlier record.
func (f *File) Write(r *Record) (offset int64, err error) {
	if f.filling == nil {
		f.filling = make([]byte, 0, chunkBytes+chunkBytes/8) // with room for the record that fills it
	}
	offset, before := f.size, len(f.filling)
	f.filling = r.appendTo(f.filling)
	f.size += int64(len(f.filling) - before)
	if len(f.filling) >= chunkBytes {
		err = f.send()
	}
	return offset, err
}

// send starts to write the chunk that was being filled.
func (f *File) send() error {
	if err := f.wait(); err != nil {
		return err
	}
	var to io.Writer = f.temp
	if f.packer != nil {
		to = f.packer
	}
	chunk, written := f.filling, make(chan error, 1)
	f.filling, f.writing, f.written = f.writing[:0], chunk, written
	go func() {
		_, err := to.Write(chunk)
		written <- err
	}()
	return nil
}

func (f *File) wait() (err error) {
	if f.written != nil {
		err, f.written = <-f.written, nil
	}
	return err
}

// Flush ends the writing.
func (f *File) Flush() error {
	err := errors.Join(f.send(), f.wait())
	if f.filling, f.writing = nil, nil; err == nil && f.packer != nil {
		err = f.packer.Close()
	}
	return err
}

// DiskBytes returns the size of the file, after Flush.
func (f *File) DiskBytes() int64 { return f.temp.Size() }

// Close deletes the file.
func (f *File) Close() error {
	_ = f.wait() // what it wrote is not wanted
	return f.temp.Close()
}

// from returns a reader of the bytes that follow an offset.
func (f *File) from(offset int64) io.Reader {
	return io.NewSectionReader(f.temp, offset, math.MaxInt64-offset)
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
	if f.packer != nil {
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
	case n-r.reader.Buffered() > max(worthSeeking, r.reader.Size()) && r.file.packer == nil:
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
