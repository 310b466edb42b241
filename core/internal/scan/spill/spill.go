// Package spill keeps packed variants in a temporary file, so that input is
// parsed once however many passes follow.
package spill

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"ldblocks/core/geno"
)

// A Record is a variant whose calls may count Ref instead of Alt.
type Record struct {
	geno.Site
	Calls   geno.Calls
	Flipped bool
}

// A File takes records, and after Flush gives them back. Each is a header, the
// four strings of the site and the two planes.
type File struct {
	file     *os.File
	unlinked bool
	writer   *bufio.Writer
	buffer   []byte
	words    int
	size     int64
}

const headerBytes = 8 + 4*4 + 1 // position, string lengths, flipped

// Size returns the bytes that a variant of n samples takes in a File.
func Size(s *geno.Site, n int) int64 {
	return int64(headerBytes + len(s.Chrom) + len(s.ID) + len(s.Ref) + len(s.Alt) + 16*geno.Words(n))
}

// Create returns a file in dir for variants of n samples. Where the system
// allows, it has no name, so that not even a killed process leaves it behind.
func Create(dir string, n int) (*File, error) {
	file, err := os.CreateTemp(dir, "ldblocks-*.tmp")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary file: %w; choose another folder with --tmp-dir", err)
	}
	return &File{
		file: file, unlinked: os.Remove(file.Name()) == nil,
		writer: bufio.NewWriterSize(file, 1<<18), words: geno.Words(n),
	}, nil
}

// Close deletes the file.
func (f *File) Close() error {
	err := f.file.Close()
	if !f.unlinked {
		err = errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}

// Write appends a record and returns its offset.
func (f *File) Write(r *Record) (offset int64, err error) {
	texts := [...]string{r.Chrom, r.ID, r.Ref, r.Alt}
	b := binary.LittleEndian.AppendUint64(f.buffer[:0], uint64(r.Pos))
	for _, text := range texts {
		b = binary.LittleEndian.AppendUint32(b, uint32(len(text)))
	}
	if b = append(b, 0); r.Flipped {
		b[headerBytes-1] = 1
	}
	for _, text := range texts {
		b = append(b, text...)
	}
	for w, word := range r.Calls.Any {
		b = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b, word), r.Calls.Both[w])
	}
	f.buffer, offset = b, f.size
	f.size += int64(len(b))
	_, err = f.writer.Write(b)
	return offset, f.explain(err)
}

// Flush ends the writing.
func (f *File) Flush() error { return f.explain(f.writer.Flush()) }

func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write packed genotypes in %s: %w; make room there, or choose another folder with --tmp-dir",
		filepath.Dir(f.file.Name()), err)
}

// A Reader reads the records of a File. Several may be in use at once.
type Reader struct {
	file   *File
	reader *bufio.Reader
	buffer []byte
}

// NewReader returns a reader at the first record, with a buffer of some bytes.
func (f *File) NewReader(buffer int) *Reader {
	r := &Reader{file: f, reader: bufio.NewReaderSize(nil, buffer)}
	r.MoveTo(0)
	return r
}

// MoveTo makes the record at an offset the next.
func (r *Reader) MoveTo(offset int64) {
	r.reader.Reset(io.NewSectionReader(r.file.file, offset, r.file.size-offset))
}

// Read stores the next record in rec, reusing its planes, or returns io.EOF.
func (r *Reader) Read(rec *Record) error {
	header, err := r.next(headerBytes)
	if err != nil {
		return err
	}
	rec.Pos, rec.Flipped = int64(binary.LittleEndian.Uint64(header)), header[headerBytes-1] == 1
	var ends [4]int
	end := 0
	for i := range ends {
		end += int(binary.LittleEndian.Uint32(header[8+4*i:]))
		ends[i] = end
	}
	body, err := r.next(end + 16*r.file.words)
	if err != nil {
		return err
	}
	text, planes := string(body[:end]), body[end:]
	rec.Chrom, rec.ID, rec.Ref, rec.Alt = text[:ends[0]], text[ends[0]:ends[1]], text[ends[1]:ends[2]], text[ends[2]:]
	rec.Calls.Reset(64 * r.file.words)
	for w := range rec.Calls.Any {
		pair := planes[16*w:][:16]
		rec.Calls.Any[w], rec.Calls.Both[w] = binary.LittleEndian.Uint64(pair), binary.LittleEndian.Uint64(pair[8:])
	}
	return nil
}

func (r *Reader) next(n int) ([]byte, error) {
	r.buffer = slices.Grow(r.buffer[:0], n)[:n]
	_, err := io.ReadFull(r.reader, r.buffer)
	if err != nil && err != io.EOF {
		err = fmt.Errorf("reading packed genotypes back: %w", err)
	}
	return r.buffer, err
}
