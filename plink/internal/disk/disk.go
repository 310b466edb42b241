// Package disk reads files at chosen offsets, from any number of goroutines.
package disk

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// A File is a regular file, or bytes that stand in for one.
type File struct {
	io.ReaderAt
	Name string
	Size int64
}

// Open opens a regular file.
func Open(path string) (*File, error) {
	info, err := os.Stat(path) // before opening, which a pipe would block
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	} else if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file; this format cannot be read from a pipe or a folder", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return &File{f, path, info.Size()}, nil
}

// Of returns a file that holds data.
func Of(name, data string) *File { return &File{strings.NewReader(data), name, int64(len(data))} }

// Exists reports whether there is anything at path, readable or not.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, os.ErrNotExist)
}

// Names returns the names of the files.
func Names(files []*File) (names []string) {
	for _, f := range files {
		names = append(names, f.Name)
	}
	return names
}

// Close closes the files.
func Close(files ...*File) (err error) {
	for _, f := range files {
		if c, ok := f.ReaderAt.(io.Closer); ok {
			err = errors.Join(err, c.Close())
		}
	}
	return err
}

// Head returns the first n bytes, or all if there are fewer.
func (f *File) Head(n int64) ([]byte, error) { return f.Window(0).Bytes(0, min(n, f.Size)) }

// A Window holds one stretch of a file at a time. It serves one goroutine.
type Window struct {
	file  *File
	ahead int64
	from  int64
	held  []byte
}

// Window returns a window that reads ahead bytes at once where that saves
// several reads, and otherwise only what it is asked for.
func (f *File) Window(ahead int64) *Window { return &Window{file: f, ahead: ahead} }

// Bytes returns n bytes from offset at, which last until the next call. If the
// file ends before them, nothing is allocated.
func (w *Window) Bytes(at, n int64) ([]byte, error) {
	if at < 0 || n < 0 || n > w.file.Size-at {
		return nil, fmt.Errorf("%d bytes are due at byte %d, but the file has only %d: it is truncated or damaged",
			n, at, w.file.Size)
	}
	if at < w.from || at+n > w.from+int64(len(w.held)) {
		size := n
		if 4*n <= w.ahead {
			size = min(w.ahead, w.file.Size-at)
		}
		w.from, w.held = at, slices.Grow(w.held[:0], int(size))[:size]
		if got, err := w.file.ReadAt(w.held, at); got < len(w.held) {
			if w.held = w.held[:0]; err == io.EOF {
				err = errors.New("the file was truncated while it was being read")
			}
			return nil, err
		}
	}
	return w.held[at-w.from:][:n:n], nil
}

// Uint returns the little-endian number in b, which has at most eight bytes.
func Uint(b []byte) (x int64) {
	for i, c := range b {
		x |= int64(c) << (8 * i)
	}
	return x
}
