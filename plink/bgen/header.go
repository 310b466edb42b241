package bgen

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/stream"
	"ldblocks/plink/internal/table"
)

// How the genotypes of each variant are compressed.
const (
	plain = iota
	withZlib
	withZstd
)

// The layouts of a variant, by the version that brought them in.
const (
	layout11 = 1
	layout12 = 2
)

type header struct {
	file                *disk.File
	samples             int
	variants            int64
	compression, layout int64
	namesAt             int64 // the offset of the samples' IDs, or 0
	variantsAt          int64
}

func readHeader(f *disk.File) (*header, error) {
	const fixedSize = 20 // of the header without its free text
	c := cursor{window: f.Window(0)}
	h := &header{file: f, variantsAt: 4 + c.number(4)}
	size := c.number(4)
	h.variants, h.samples = c.number(4), int(c.number(4))
	magic := string(c.bytes(4))
	switch {
	case c.err != nil:
		return nil, errors.New("the file is empty, truncated or not BGEN")
	case magic != "bgen" && magic != "\x00\x00\x00\x00" || size < fixedSize || 4+size > h.variantsAt:
		return nil, errors.New("it does not start as a BGEN file does; one that was gzipped must be unpacked")
	}
	c.at += size - fixedSize
	flags := c.number(4)
	h.compression, h.layout = flags&3, flags>>2&15
	if flags>>31 != 0 {
		h.namesAt = c.at
	}
	switch {
	case c.err != nil:
		return nil, fmt.Errorf("in the header, %w", c.err)
	case h.layout == 0:
		return nil, errors.New("BGEN 1.0 is not read; convert it to 1.2 with qctool")
	case h.layout > layout12 || h.compression > withZstd:
		return nil, fmt.Errorf("layout %d with compression %d is not of BGEN 1.1 to 1.3", h.layout, h.compression)
	case h.variants == 0 || h.samples == 0:
		return nil, fmt.Errorf("the header gives %d variants and %d samples", h.variants, h.samples)
	case h.samples > table.MaxSamples:
		return nil, fmt.Errorf("the header gives %d samples, and the limit is %d", h.samples, table.MaxSamples)
	}
	return h, nil
}

// unknown is the index of a variant that was reached by its offset.
const unknown = -1

func (h *header) nameVariant(index int64) string {
	if index == unknown {
		return h.file.Name + ", the variant"
	}
	return fmt.Sprintf("%s, variant %d", h.file.Name, index+1)
}

func (h *header) where(r *stream.Record) string {
	return fmt.Sprintf("%s (%s:%d)", h.nameVariant(r.Index), r.Chrom, r.Pos)
}

// A cursor reads fields one after another. After an error they are all empty.
type cursor struct {
	window *disk.Window
	at     int64
	err    error
}

// bytes returns the next n bytes, which last until the next call.
func (c *cursor) bytes(n int64) (field []byte) {
	if c.err == nil {
		field, c.err = c.window.Bytes(c.at, n)
		c.at += n
	}
	return field
}

func (c *cursor) number(size int64) int64 { return disk.Uint(c.bytes(size)) }

// skip passes over a field that follows its length, a number of that size.
func (c *cursor) skip(size int64) {
	length := c.number(size)
	c.at += length
}

// text returns a field that follows its length, a number of that size.
func (c *cursor) text(size int64) string { return c.clean(c.bytes(c.number(size))) }

// clean reads text as package text would, and refuses what no name can hold.
func (c *cursor) clean(field []byte) string {
	if field = bytes.Trim(field, " \t\r\n\x00"); !utf8.Valid(field) {
		field, _ = charmap.Windows1252.NewDecoder().Bytes(field) // which takes any byte
	}
	name := string(field)
	if strings.ContainsFunc(name, unicode.IsControl) {
		c.err = fmt.Errorf("%.40q is no name or allele: the file is damaged", name)
	}
	return name
}
