package plink

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"

	"ldblocks/core/geno"
)

const (
	magic      = "\x6c\x1b"
	headerSize = 3
	readAhead  = 256 << 10 // bytes of rows read at once
	tileSize   = 16 << 20  // bytes of rows gathered at once from a sample-major file
)

// A bed reads rows of two bits a sample, the first sample in the lowest bits:
// 0 is two copies of A1, 1 missing, 2 one copy and 3 none.
type bed struct {
	file        *os.File
	samples     int
	variants    int64
	sampleMajor bool
	sparse      bool  // rows are wanted here and there, so read no further
	bytesRead   int64 // by fill

	rows        []byte
	first, past int64 // the variants in rows
}

func packedSize(genotypes int64) int64 { return (genotypes + 3) / 4 }

func openBed(prefix string, samples int, variants int64) (*bed, error) {
	f, err := os.Open(prefix + ".bed")
	if err != nil {
		return nil, err
	}
	b := &bed{file: f, samples: samples, variants: variants}
	if err := b.check(prefix); err != nil {
		f.Close()
		return nil, err
	}
	return b, nil
}

func (b *bed) check(prefix string) error {
	info, err := b.file.Stat()
	if err != nil {
		return err
	}
	head := make([]byte, 64)
	n, err := b.file.ReadAt(head, 0)
	if err != nil && err != io.EOF {
		return err
	}
	switch head = head[:n]; {
	case n < headerSize:
		return fmt.Errorf("%s.bed is empty or truncated; copy or make it again", prefix)
	case string(head[:2]) != magic && bytes.Contains(head, []byte("\t")):
		return fmt.Errorf("%s.bed is not PLINK genotypes: it looks like a BED file of intervals", prefix)
	case string(head[:2]) != magic:
		return fmt.Errorf("%[1]s.bed does not start as a PLINK bed file does; if it is from before PLINK 1.0, rewrite it with: plink1.9 --bfile %[1]s --make-bed --out NEW", prefix)
	case head[2] > 1:
		return fmt.Errorf("%[1]s.bed: PLINK 2 PGEN is not read; convert it with: plink2 --pgen %[1]s.bed --bim %[1]s.bim --fam %[1]s.fam --make-bed --out NEW", prefix)
	}
	b.sampleMajor = head[2] == 0
	want := headerSize + packedSize(int64(b.samples))*b.variants
	if b.sampleMajor {
		want = headerSize + packedSize(b.variants)*int64(b.samples)
	}
	if info.Size() != want {
		return fmt.Errorf("%[1]s.bed has %[2]d bytes, but the %[3]d variants of %[1]s.bim and the %[4]d samples of %[1]s.fam need %[5]d: a file is truncated or edited, or the three are not of one fileset",
			prefix, info.Size(), b.variants, b.samples, want)
	}
	return nil
}

// paddingVaries reports whether the unused bits that end each row look like
// genotypes: the only sign of a fam file that is up to three samples short.
func (b *bed) paddingVaries() bool {
	used, width := 2*(b.samples%4), packedSize(int64(b.samples))
	if used == 0 || b.sampleMajor {
		return false
	}
	var last [1]byte
	seen := map[byte]bool{}
	for i, tries := int64(0), min(b.variants, 64); i < tries; i++ {
		if _, err := b.file.ReadAt(last[:], headerSize+(i*b.variants/tries+1)*width-1); err == nil {
			seen[last[0]>>used] = true
		}
	}
	return len(seen) > 1
}

// read decodes the genotypes of variant i.
func (b *bed) read(i int64, to *geno.Calls) error {
	if i < b.first || i >= b.past {
		if err := b.fill(i); err == io.EOF {
			return fmt.Errorf("%s was truncated while it was being read", b.file.Name())
		} else if err != nil {
			return err
		}
	}
	width := packedSize(int64(b.samples))
	decode(b.rows[(i-b.first)*width:][:width], b.samples, to)
	return nil
}

// fill makes rows hold variant i, and some that follow.
func (b *bed) fill(i int64) error {
	width := packedSize(int64(b.samples))
	count := max(1, readAhead/width)
	if b.sampleMajor {
		i, count = i&^3, max(4, tileSize/width&^3)
	} else if b.sparse {
		count = 1
	}
	count = min(count, b.variants-i)
	b.first, b.past = i, i+count
	b.rows = slices.Grow(b.rows[:0], int(count*width))[:count*width]
	if !b.sampleMajor {
		return b.readAt(b.rows, i*width)
	}
	clear(b.rows)
	column := make([]byte, packedSize(count))
	for s := range int64(b.samples) {
		if err := b.readAt(column, s*packedSize(b.variants)+i/4); err != nil {
			return err
		}
		for j := range count {
			b.rows[j*width+s/4] |= column[j/4] >> (2 * (j % 4)) & 3 << (2 * (s % 4))
		}
	}
	return nil
}

func (b *bed) readAt(p []byte, at int64) error {
	n, err := b.file.ReadAt(p, headerSize+at)
	b.bytesRead += int64(n)
	return err
}

// decode unpacks a row of n samples. The complement of a code's low bit is the
// plane Any, and that of its high bit the plane Both.
func decode(row []byte, n int, to *geno.Calls) {
	words := geno.Words(n)
	any, both := slices.Grow(to.Any[:0], words)[:words], slices.Grow(to.Both[:0], words)[:words]
	var last [16]byte
	for w := range any {
		if len(row) < 16 {
			copy(last[:], row)
			row = last[:]
		}
		// Six exchanges part the even bits of the two words from the odd ones.
		x, y := binary.LittleEndian.Uint64(row), binary.LittleEndian.Uint64(row[8:])
		x, y = exchange(x, y, 0x00000000ffffffff, 32)
		x, y = exchange(x, y, 0x0000ffff0000ffff, 16)
		x, y = exchange(x, y, 0x00ff00ff00ff00ff, 8)
		x, y = exchange(x, y, 0x0f0f0f0f0f0f0f0f, 4)
		x, y = exchange(x, y, 0x3333333333333333, 2)
		x, y = exchange(x, y, 0x5555555555555555, 1)
		any[w], both[w] = ^x, ^y
		row = row[16:]
	}
	mask := ^uint64(0) >> (64*words - n)
	any[words-1] &= mask
	both[words-1] &= mask
	to.Any, to.Both = any, both
}

// exchange swaps the bits of y that mask selects with those of x that are by
// places higher.
func exchange(x, y, mask uint64, by uint) (uint64, uint64) {
	t := (x>>by ^ y) & mask
	return x ^ t<<by, y ^ t
}
