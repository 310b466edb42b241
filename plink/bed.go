package plink

import (
	"fmt"
	"slices"

	"ldblocks/core/geno"
	"ldblocks/plink/internal/disk"
	"ldblocks/plink/internal/planes"
	"ldblocks/plink/internal/stream"
)

const (
	bedHeader = 3
	tileSize  = 16 << 20 // bytes of rows gathered at once from a sample-major file
)

// A bed has rows of two bits a genotype: one row for each variant, or in the old
// sample-major form one for each sample.
type bed struct {
	file        *disk.File
	samples     int
	variants    int64
	sampleMajor bool
}

func packedSize(genotypes int64) int64 { return (genotypes + 3) / 4 }

// width returns the bytes of one variant's row.
func (b bed) width() int64 { return packedSize(int64(b.samples)) }

// size returns the bytes that the file must have.
func (b bed) size() int64 {
	if b.sampleMajor {
		return bedHeader + packedSize(b.variants)*int64(b.samples)
	}
	return bedHeader + b.width()*b.variants
}

// paddingVaries reports whether the unused bits that end each row look like
// genotypes: the only sign of a fam file that is up to three samples short.
func (b bed) paddingVaries() bool {
	used := 2 * (b.samples % 4)
	if used == 0 || b.sampleMajor {
		return false
	}
	window, seen := b.file.Window(0), map[byte]bool{}
	for i, tries := int64(0), min(b.variants, 64); i < tries; i++ {
		if last, err := window.Bytes(bedHeader+(i*b.variants/tries+1)*b.width()-1, 1); err == nil {
			seen[last[0]>>used] = true
		}
	}
	return len(seen) > 1
}

func (b bed) newDecoder(ahead int64) stream.Decoder {
	window := b.file.Window(ahead)
	row := func(i int64) ([]byte, error) { return window.Bytes(bedHeader+i*b.width(), b.width()) }
	if b.sampleMajor {
		row = (&tile{bed: b, window: b.file.Window(0)}).row
	}
	return func(r *stream.Record, v *geno.Variant) error {
		packed, err := row(r.Index)
		if err != nil {
			return fmt.Errorf("%s, variant %d: %w", b.file.Name, r.Index+1, err)
		}
		planes.Unpack(packed, b.samples, planes.Bed, &v.Calls)
		return nil
	}
}

// A tile holds some variants of a sample-major file, turned into rows.
type tile struct {
	bed
	window      *disk.Window
	rows        []byte
	first, past int64
}

// row returns the row of variant i.
func (t *tile) row(i int64) ([]byte, error) {
	width := t.width()
	if i < t.first || i >= t.past {
		t.first = i &^ 3
		count := min(max(4, tileSize/width&^3), t.variants-t.first)
		t.past, t.rows = t.first+count, slices.Grow(t.rows[:0], int(count*width))[:count*width]
		clear(t.rows)
		for s := range int64(t.samples) {
			column, err := t.window.Bytes(bedHeader+s*packedSize(t.variants)+t.first/4, packedSize(count))
			if err != nil {
				return nil, err
			}
			for j := range count {
				code := column[j/4] >> (2 * (j % 4)) & 3
				t.rows[j*width+s/4] |= code << (2 * (s % 4))
			}
		}
	}
	return t.rows[(i-t.first)*width:][:width], nil
}
