package spill

// A biobank's genotypes are decoded faster than one thread can hand them to the system, and
// file systems let only one thread at a time write to a file. So the bytes are cut into
// chunks, which go to several temporary files in turn, each written in the background.

import (
	"cmp"
	"errors"
	"io"

	"github.com/klauspost/compress/s2"

	"ldblocks/core/scratch"
)

const (
	// chunkBytes is how much is gathered for one write. It stays in the cache.
	chunkBytes = 1 << 18
	// volumes is the number of files. Writing has taken up to four times as long as the filters
	// that feed it.
	volumes = 4
)

// chunks are bytes that are appended, and after flush are read anywhere.
type chunks struct {
	volumes []*volume // chunk i is in number i mod their count
	sent    int64     // chunks
	filling []byte
	err     error // the first in writing
}

// A volume is one of the files, with the chunk that it was last given.
type volume struct {
	file    *scratch.File
	packer  *s2.Writer // if not nil, chunks go through it
	chunk   []byte
	written chan error // nil if no write is under way
}

func newChunks(dir string, volumes int) (*chunks, error) {
	c := new(chunks)
	for range volumes {
		file, err := scratch.Create(dir)
		if err != nil {
			return nil, errors.Join(err, c.close())
		}
		c.volumes = append(c.volumes, &volume{file: file})
	}
	return c, nil
}

// size returns how many bytes have been put, until flush.
func (c *chunks) size() int64 { return c.sent*chunkBytes + int64(len(c.filling)) }

func (c *chunks) put(p []byte) {
	for len(p) > 0 {
		if c.filling == nil {
			c.filling = make([]byte, 0, chunkBytes)
		}
		n := min(len(p), chunkBytes-len(c.filling))
		c.filling, p = append(c.filling, p[:n]...), p[n:]
		if len(c.filling) == chunkBytes {
			c.send()
		}
	}
}

// send starts to write the chunk that was being filled.
func (c *chunks) send() {
	v := c.volumes[c.sent%int64(len(c.volumes))]
	c.err = cmp.Or(c.err, v.wait())
	c.sent++
	v.chunk, c.filling = c.filling, v.chunk[:0]
	var to io.Writer = v.file
	if v.packer != nil {
		to = v.packer
	}
	chunk, written := v.chunk, make(chan error, 1)
	v.written = written
	go func() {
		_, err := to.Write(chunk)
		written <- err
	}()
}

func (v *volume) wait() (err error) {
	if v.written != nil {
		err, v.written = <-v.written, nil
	}
	return err
}

// flush ends the writing.
func (c *chunks) flush() error {
	c.send()
	c.filling = nil
	for _, v := range c.volumes {
		c.err = cmp.Or(c.err, v.wait())
		v.chunk = nil
		if c.err == nil && v.packer != nil {
			c.err = v.packer.Close()
		}
	}
	return c.err
}

// ReadAt is that of io.ReaderAt.
func (c *chunks) ReadAt(p []byte, offset int64) (read int, err error) {
	count := int64(len(c.volumes))
	for read < len(p) && err == nil {
		chunk, within := offset/chunkBytes, offset%chunkBytes
		part := p[read:min(len(p), read+int(chunkBytes-within))]
		var n int
		n, err = c.volumes[chunk%count].file.ReadAt(part, chunk/count*chunkBytes+within)
		read += n
		offset += int64(n)
	}
	return read, err
}

func (c *chunks) close() (err error) {
	for _, v := range c.volumes {
		_ = v.wait() // what it wrote is not wanted
		err = errors.Join(err, v.file.Close())
	}
	return err
}
