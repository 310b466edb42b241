package tsv

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"
)

// PieceBytes is about how much text a piece of a BGZF should hold.
const PieceBytes = 4 * blockText

const (
	// blockText is the most text in a block: it fits the 64 KiB allowed even if
	// it does not compress.
	blockText = 0xff00
	// Each compressor takes up to two megabytes with its buffers, and this many
	// keep up with the one goroutine that hands out the pieces.
	mostCompressors = 12
)

// blockHeader is that of gzip with BGZF's extra field, less the block's size.
const blockHeader = "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00"

// endMarker is the empty block that ends a file.
const endMarker = blockHeader + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"

// A BGZF writes text as blocked gzip (SAM specification, section 4.1), which tabix
// can index. Its pieces are both formatted and compressed in parallel, where the
// writer of biogo/hts would leave formatting to one thread and take the standard
// library's slower deflate. The bytes do not depend on the threads.
type BGZF struct {
	w       io.Writer
	idle    chan *compressor
	pending []chan []byte // the pieces under way, in order
	spare   [][]byte
	err     error
}

// NewBGZF returns a writer that works on up to so many threads. It must be closed.
func NewBGZF(w io.Writer, threads int) *BGZF {
	z := &BGZF{w: w, idle: make(chan *compressor, min(max(threads, 1), mostCompressors))}
	for range cap(z.idle) {
		z.idle <- new(compressor)
	}
	return z
}

// Add starts a piece, whose text format appends on another goroutine. It returns
// the first error in writing earlier pieces.
func (z *BGZF) Add(format func(text []byte) []byte) error {
	if len(z.pending) == 2*cap(z.idle) {
		z.finishOne()
	}
	var blocks []byte
	if last := len(z.spare) - 1; last >= 0 {
		blocks, z.spare = z.spare[last], z.spare[:last]
	}
	done := make(chan []byte, 1)
	z.pending = append(z.pending, done)
	go func() {
		c := <-z.idle
		c.text = format(c.text[:0])
		blocks := c.compress(blocks[:0])
		z.idle <- c
		done <- blocks
	}()
	return z.err
}

func (z *BGZF) finishOne() {
	blocks := <-z.pending[0]
	if z.err == nil {
		_, z.err = z.w.Write(blocks)
	}
	z.pending, z.spare = z.pending[1:], append(z.spare, blocks)
}

// Close waits for every piece, and writes the end marker.
func (z *BGZF) Close() error {
	for len(z.pending) > 0 {
		z.finishOne()
	}
	if z.err == nil {
		_, z.err = io.WriteString(z.w, endMarker)
	}
	return z.err
}

type compressor struct {
	text    []byte
	deflate *flate.Writer
	packed  bytes.Buffer
}

// compress appends c.text as blocks.
func (c *compressor) compress(blocks []byte) []byte {
	if c.deflate == nil {
		c.deflate, _ = flate.NewWriter(nil, flate.BestSpeed) // fails only for a bad level
	}
	for text := range slices.Chunk(c.text, blockText) {
		c.packed.Reset()
		c.deflate.Reset(&c.packed)
		c.deflate.Write(text) // a bytes.Buffer gives no error
		c.deflate.Close()
		size := len(blockHeader) + 2 + c.packed.Len() + 8
		blocks = binary.LittleEndian.AppendUint16(append(blocks, blockHeader...), uint16(size-1))
		blocks = binary.LittleEndian.AppendUint32(append(blocks, c.packed.Bytes()...), crc32.ChecksumIEEE(text))
		blocks = binary.LittleEndian.AppendUint32(blocks, uint32(len(text)))
	}
	return blocks
}
