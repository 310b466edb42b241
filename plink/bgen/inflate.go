package bgen

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"

	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/stream"
)

// An inflater reads and decompresses the genotypes of one variant at a time.
type inflater struct {
	*header
	window *disk.Window
	packed bytes.Reader
	zlib   io.ReadCloser
	zstd   *zstd.Decoder
	out    []byte
}

// maxSize is the most bytes that one variant's genotypes may have.
func (h *header) maxSize() int64 { return 64<<20 + 256*int64(h.samples) }

// read returns the bytes of an extent, which last until the next call.
func (f *inflater) read(e stream.Extent) ([]byte, error) {
	if e.Size > f.maxSize() {
		return nil, f.tooLarge(e.Size)
	}
	data, err := f.window.Bytes(e.Offset, e.Size)
	if err != nil || f.compression == plain {
		return data, err
	}
	size := 6 * int64(f.samples)
	if f.layout == layout12 {
		if len(data) < 4 {
			return nil, errors.New("the genotypes lack their length")
		}
		size, data = disk.Uint(data[:4]), data[4:]
	}
	if size > f.maxSize() {
		return nil, f.tooLarge(size)
	}
	if err := f.inflate(data, size); err != nil {
		return nil, fmt.Errorf("the genotypes do not decompress to the %d bytes due (%w): the file is damaged",
			size, err)
	}
	return f.out, nil
}

func (f *inflater) tooLarge(size int64) error {
	return fmt.Errorf("the genotypes have %d bytes, above the limit of %d MB: the file is damaged, "+
		"or the variant has too many alleles", size, f.maxSize()>>20)
}

var errSize = errors.New("they have another length")

// inflate sets out to the size bytes that data holds. A size above that of
// diploids with two alleles gets no memory until it has proved true.
func (f *inflater) inflate(data []byte, size int64) error {
	if usual := blockHeader + 9*int64(f.samples); size > max(usual, int64(cap(f.out))) {
		r, err := f.open(data)
		if err != nil {
			return err
		}
		if n, err := io.Copy(io.Discard, io.LimitReader(r, size)); err != nil {
			return err
		} else if n < size {
			return errSize
		}
	}
	const slack = 64 // lets zstd copy whole vectors
	f.out = slices.Grow(f.out[:0], int(size)+slack)
	if f.compression == withZstd {
		return f.inflateZstd(data, size)
	}
	r, err := f.open(data)
	if err != nil {
		return err
	}
	// Asking for one byte more reaches the end of the stream, and so its checksum.
	n, room := 0, f.out[:size+1]
	for more := 0; n < len(room) && err == nil; n += more {
		more, err = r.Read(room[n:])
	}
	if f.out = room[:n]; err != nil && err != io.EOF {
		return err
	} else if int64(n) != size {
		return errSize
	}
	return nil
}

func (f *inflater) inflateZstd(data []byte, size int64) error {
	if err := f.startZstd(); err != nil {
		return err
	}
	// A stream that was left unfinished holds the one thread, for which DecodeAll would wait.
	if err := f.zstd.Reset(nil); err != nil {
		return err
	}
	out, err := f.zstd.DecodeAll(data, f.out)
	if err != nil {
		return err
	} else if f.out = out; int64(len(out)) != size {
		return errSize
	}
	return nil
}

// startZstd makes a decoder of one thread, which starts no goroutine and so needs no Close.
func (f *inflater) startZstd() (err error) {
	if f.zstd == nil {
		window := 8<<20 + 32*uint64(f.samples) // what zstd uses up to level 19, or a whole usual block
		f.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true),
			zstd.WithDecoderMaxWindow(window), zstd.WithDecodeBuffersBelow(0))
	}
	return err
}

// open returns the stream that data holds.
func (f *inflater) open(data []byte) (_ io.Reader, err error) {
	f.packed.Reset(data)
	switch {
	case f.compression == withZstd:
		if err = f.startZstd(); err == nil {
			err = f.zstd.Reset(&f.packed)
		}
		return f.zstd, err
	case f.zlib == nil:
		f.zlib, err = zlib.NewReader(&f.packed)
	default:
		err = f.zlib.(zlib.Resetter).Reset(&f.packed, nil)
	}
	return f.zlib, err
}
