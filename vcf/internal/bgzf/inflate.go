package bgzf

import (
	"bytes"
	"io"

	"github.com/klauspost/compress/flate"
)

const slack = 0

type inflater struct {
	src bytes.Reader
	z   io.ReadCloser
}

// inflate reports whether src is a deflate stream of exactly len(dst) bytes.
func (f *inflater) inflate(dst, src []byte) bool {
	f.src.Reset(src)
	if f.z == nil {
		f.z = flate.NewReader(&f.src)
	} else if f.z.(flate.Resetter).Reset(&f.src, nil) != nil {
		return false
	}
	if _, err := io.ReadFull(f.z, dst); err != nil {
		return false
	}
	var more [1]byte
	n, err := f.z.Read(more[:])
	return n == 0 && err == io.EOF
}
