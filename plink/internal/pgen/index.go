// Package pgen decodes the genotype files of PLINK 2, after the specification in
// pgen_spec of github.com/chrchang/plink-ng.
//
// The header gives each record's kind and length. A record is a main track,
// which tells REF/REF, REF/ALT, ALT/ALT and missing apart, and then optional
// tracks in a fixed order: which ALTs are meant, phase, dosages, phased dosages.
// The main track may be stored as differences from that of the last record that
// is not so stored, its base. Nothing else ties one record to another.
package pgen

import (
	"fmt"

	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/stream"
)

// Magic starts every bed and PGEN file. The storage mode follows it.
const Magic = "\x6c\x1b"

// The storage modes. Those below modeFixed are bed files.
const (
	modeFixed        = 0x02
	modeFixedDosage  = 0x03
	modeFixedPhased  = 0x04
	modeStandard     = 0x10
	modeSeparate     = 0x20 // the header is in a file of its own
	modeIndex        = 0x30 // that file
	modeHasExtension = 0x01 // added to any of the last three: other data may follow the records
)

const (
	headerSize    = 12
	blockVariants = 1 << 16
)

// NeedsIndex reports whether a file of that mode has its header in FILE.pgi.
func NeedsIndex(mode byte) bool { return mode&^modeHasExtension == modeSeparate }

// An Index finds the records of a file. It holds one block of the header at a time.
type Index struct {
	Samples  int
	Variants int64

	data, header *disk.File
	window       *disk.Window
	mode         byte
	fixed        stream.Extent // the first record, if all have one size
	layout       blockLayout

	block          int64 // the one in kinds and lengths
	kinds, lengths []byte
	next           int64         // the variant after the last that was located
	last, base     stream.Extent // that last one, and the last that can be a base
}

// A blockLayout has the bits that a variant takes in each array of a block.
type blockLayout struct{ kind, length, alleles, provisional int64 }

func packedSize(count, bits int64) int64 { return (count*bits + 7) / 8 }

func (l blockLayout) size(variants int64) int64 {
	return packedSize(variants, l.kind) + packedSize(variants, l.length) +
		packedSize(variants, l.alleles) + packedSize(variants, l.provisional)
}

// NewIndex reads the start of header, which is data itself unless NeedsIndex, and
// checks that data ends where its last record does.
func NewIndex(data, header *disk.File) (*Index, error) {
	x := &Index{data: data, header: header, window: header.Window(0), block: -1}
	if err := x.readHeader(); err != nil {
		return nil, fmt.Errorf("%s: %w", header.Name, err)
	}
	return x, nil
}

func (x *Index) readHeader() error {
	head, err := x.window.Bytes(0, headerSize)
	if err != nil {
		return fmt.Errorf("in the PGEN header, %w", err)
	}
	x.mode, x.Variants, x.Samples = head[2], disk.Uint(head[3:7]), int(disk.Uint(head[7:11]))
	form := int64(head[11])
	x.layout = blockLayout{kind: 4 << (form >> 2 & 1), length: 8 * (form&3 + 1), alleles: 8 * (form >> 4 & 3)}
	if form>>6 == 3 {
		x.layout.provisional = 1
	}
	standard := byte(modeStandard)
	if x.header != x.data {
		standard = modeIndex
	}
	switch {
	case string(head[:2]) != Magic:
		return fmt.Errorf("it does not start as a PGEN file or index does")
	case x.Variants == 0 || x.Samples == 0:
		return fmt.Errorf("the header gives %d variants and %d samples", x.Variants, x.Samples)
	case x.mode >= modeFixed && x.mode <= modeFixedPhased && x.header == x.data:
		return x.checkFixed()
	case x.mode&^modeHasExtension != standard || form&8 != 0:
		return fmt.Errorf("the PGEN storage mode %#02x, with the header format %#02x, is not known; "+
			"if the file is whole, rewrite it with plink2 --make-pgen", x.mode, form)
	}
	return x.load((x.Variants - 1) / blockVariants)
}

func (x *Index) checkFixed() error {
	n := int64(x.Samples)
	x.fixed = stream.Extent{Offset: headerSize + packedSize(x.Variants, x.layout.provisional), Size: packedSize(n, 2)}
	if x.mode >= modeFixedDosage {
		x.fixed.Kind, x.fixed.Size = dosageForAll, x.fixed.Size+2*n
	}
	if x.mode == modeFixedPhased {
		x.fixed.Kind, x.fixed.Size = dosageForAll|hasPhasedDosage, x.fixed.Size+2*n
	}
	if rest := x.data.Size - x.fixed.Offset; rest/x.fixed.Size != x.Variants || rest%x.fixed.Size != 0 {
		return fmt.Errorf("the file has %d bytes, but its header gives %d variants of %d bytes each: "+
			"it is truncated or damaged", x.data.Size, x.Variants, x.fixed.Size)
	}
	return nil
}

// load reads a block of the header, checks that its records fill the space up to
// the next block's, and moves to the first of them.
func (x *Index) load(block int64) error {
	blocks := (x.Variants-1)/blockVariants + 1
	count := min(blockVariants, x.Variants-block*blockVariants)
	offsets, err := x.window.Bytes(headerSize+8*block, 8*min(2, blocks-block))
	if err != nil {
		return fmt.Errorf("in the PGEN header, %w", err)
	}
	from, to := disk.Uint(offsets[:8]), x.data.Size
	if block < blocks-1 {
		to = disk.Uint(offsets[8:])
	}
	arrays, err := x.window.Bytes(headerSize+8*blocks+block*x.layout.size(blockVariants), x.layout.size(count))
	if err != nil {
		return fmt.Errorf("in the PGEN header, %w", err)
	}
	split := packedSize(count, x.layout.kind)
	x.kinds, x.lengths = arrays[:split], arrays[split:]
	end := from
	for i := range count {
		end += x.length(i)
	}
	extended := x.mode&modeHasExtension != 0 && block == blocks-1
	if from < 0 || from > to || end > to || end < to && !extended {
		return fmt.Errorf("by the header, variant %d ends at byte %d of %s and not at %d: "+
			"the file is truncated or damaged", block*blockVariants+count, end, x.data.Name, to)
	}
	x.block, x.next = block, block*blockVariants
	x.last, x.base = stream.Extent{Offset: from}, stream.Extent{}
	return nil
}

// length returns the size of record i of the block.
func (x *Index) length(i int64) int64 {
	width := x.layout.length / 8
	return disk.Uint(x.lengths[i*width:][:width])
}

// kind returns the kind of record i of the block.
func (x *Index) kind(i int64) byte {
	if x.layout.kind == 8 {
		return x.kinds[i]
	}
	return x.kinds[i/2] >> (i % 2 * 4) & 15
}

// Locate fills in the extents of a record, whose Index must be above the last one's.
func (x *Index) Locate(r *stream.Record) error {
	if x.fixed.Size > 0 {
		r.Data = x.fixed
		r.Data.Offset += r.Index * x.fixed.Size
		return nil
	}
	if block := r.Index / blockVariants; block != x.block {
		if err := x.load(block); err != nil {
			return fmt.Errorf("%s: %w", x.header.Name, err)
		}
	}
	for ; x.next <= r.Index; x.next++ {
		i := x.next % blockVariants
		x.last = stream.Extent{Offset: x.last.Offset + x.last.Size, Size: x.length(i), Kind: x.kind(i)}
		if !hasBase(x.last.Kind) {
			x.base = x.last
		}
	}
	r.Data, r.Base = x.last, x.base
	return nil
}
