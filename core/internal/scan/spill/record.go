package spill

import (
	"slices"
	"unsafe"

	"ldblocks/core/geno"
)

// A Record is a variant whose calls may count Ref instead of Alt. Its calls may
// be of any length, or empty.
type Record struct {
	geno.Site
	Calls   geno.Calls
	Flipped bool
	// Marks are the writer's own.
	Marks uint8

	Notes   geno.Notes
	Quality float32
	// These are kept only if Notes says that they are filled in.
	Filter string
	Phase  geno.Phase
	Copies geno.Copies

	// Dosages are as a reader gave them. Shares hold dosages, or a polyploid's copies,
	// in half the room: the part of each sample's alleles that is Alt, whatever
	// Flipped is, from 0 to AllAlt. Either may be empty.
	Dosages []float32
	Shares  []uint16
	// Magnified says whether the shares are as they stand, or stretched away from one end.
	Magnified End
}

// An End is no Alt or all. The shares of a variant whose dosages all lie close to one are
// stored Magnification times as far from it, or rounding them would show in r.
type End uint8

// The ends. They are also flags of a header.
const (
	NoEnd    End = 0
	NoAltEnd End = 1 << 6
	AltEnd   End = 1 << 7
)

// Magnification serves dosages up to 1/16 from an end. Greater ones have 2,000 steps without it.
const Magnification = 32

// Frequency returns that of Alt, given the sum of the shares of some samples that are called.
func (e End) Frequency(sum, called int64) float64 {
	frequency := float64(sum) / float64(AllAlt*called)
	switch e {
	case NoAltEnd:
		return frequency / Magnification
	case AltEnd:
		return 1 - (1-frequency)/Magnification
	}
	return frequency
}

const (
	// AllAlt is the share of a sample with no other allele. Every ploidy up to 10
	// divides it, and so do 12 and 16.
	AllAlt = 65520
	// NoShare is that of a sample that was not called.
	NoShare = 1<<16 - 1
)

// Of returns a record that shares the storage of v.
func Of(v *geno.Variant) Record {
	return Record{
		Site: v.Site, Calls: v.Calls, Notes: v.Notes, Quality: v.Quality,
		Filter: v.Filter, Phase: v.Phase, Copies: v.Copies, Dosages: v.Dosages,
	}
}

// Variant returns a variant that shares the storage of r.
func (r *Record) Variant() geno.Variant {
	return geno.Variant{
		Site: r.Site, Calls: r.Calls, Notes: r.Notes, Quality: r.Quality,
		Filter: r.Filter, Phase: r.Phase, Copies: r.Copies, Dosages: r.Dosages,
	}
}

// A header starts each record. The texts and the two planes follow, and then
// the slices of Phase and of Copies, the dosages and the shares, each after its length.
type header struct {
	pos     int64
	ends    [5]uint32 // of Chrom, ID, Ref, Alt and Filter in the texts
	words   uint32    // of a plane
	quality float32
	notes   geno.Notes
	marks   uint8
	flags   uint8
}

// The flags of a header.
const (
	isFlipped uint8 = 1 << iota
	hasDosages
	hasShares
)

func (r *Record) flags() (flags uint8) {
	if r.Flipped {
		flags |= isFlipped
	}
	if len(r.Dosages) > 0 {
		flags |= hasDosages
	}
	if len(r.Shares) > 0 {
		flags |= hasShares | uint8(r.Magnified)
	}
	return flags
}

// Size returns the bytes that a variant of n samples takes in a File, without
// its filter, phase, copies, dosages and shares.
func Size(s *geno.Site, n int) int64 {
	return int64(int(unsafe.Sizeof(header{})) + len(s.Chrom) + len(s.ID) + len(s.Ref) + len(s.Alt) + 16*geno.Words(n))
}

func (r *Record) writeTo(c *chunks) {
	texts := [...]string{r.Chrom, r.ID, r.Ref, r.Alt, ""}
	if r.Notes&geno.FailedFilter != 0 {
		texts[4] = r.Filter
	}
	h := [1]header{{
		pos: r.Pos, words: uint32(len(r.Calls.Any)), quality: r.Quality,
		notes: r.Notes, marks: r.Marks, flags: r.flags(),
	}}
	end := 0
	for i, text := range texts {
		end += len(text)
		h[0].ends[i] = uint32(end)
	}
	c.put(Bytes(h[:]))
	for _, text := range texts {
		c.put([]byte(text))
	}
	c.put(Bytes(r.Calls.Any))
	c.put(Bytes(r.Calls.Both))
	if p := &r.Phase; r.Notes&geno.Phased != 0 {
		putSlice(c, p.Known)
		putSlice(c, p.AltFirst)
		putSlice(c, p.Haploid)
		putSlice(c, p.Sets)
	}
	if r.Notes&geno.Polyploid != 0 {
		putSlice(c, r.Copies.Alt)
		putSlice(c, r.Copies.Ploidy)
	}
	if len(r.Dosages) > 0 {
		putSlice(c, r.Dosages)
	}
	if len(r.Shares) > 0 {
		putSlice(c, r.Shares)
	}
}

func (r *Reader) decode(rec *Record, withCalls bool) {
	r.fill(Bytes(r.header[:]))
	if r.err != nil {
		return
	}
	h := &r.header[0]
	rec.Pos, rec.Quality, rec.Notes, rec.Marks = h.pos, h.quality, h.notes, h.marks
	rec.Flipped = h.flags&isFlipped != 0
	rec.Magnified = End(h.flags) & (NoAltEnd | AltEnd)
	readInto(r, &r.text, h.ends[4])
	text, start := string(r.text), uint32(0)
	for i, field := range [...]*string{&rec.Chrom, &rec.ID, &rec.Ref, &rec.Alt, &rec.Filter} {
		*field, start = text[start:h.ends[i]], h.ends[i]
	}
	if withCalls {
		readInto(r, &rec.Calls.Any, h.words)
		readInto(r, &rec.Calls.Both, h.words)
	} else {
		rec.Calls = geno.Calls{Any: rec.Calls.Any[:0], Both: rec.Calls.Both[:0]}
		r.skip(2 * 8 * int(h.words))
	}
	if p := &rec.Phase; h.notes&geno.Phased != 0 {
		readSlice(r, &p.Known)
		readSlice(r, &p.AltFirst)
		readSlice(r, &p.Haploid)
		readSlice(r, &p.Sets)
	}
	if c := &rec.Copies; h.notes&geno.Polyploid != 0 {
		readSlice(r, &c.Alt)
		readSlice(r, &c.Ploidy)
	}
	rec.Dosages, rec.Shares = rec.Dosages[:0], rec.Shares[:0]
	if h.flags&hasDosages != 0 {
		readSlice(r, &rec.Dosages)
	}
	if h.flags&hasShares != 0 {
		readSlice(r, &rec.Shares)
	}
}

func putSlice[T any](c *chunks, s []T) {
	c.put(Bytes([]uint32{uint32(len(s))}))
	c.put(Bytes(s))
}

func readSlice[T any](r *Reader, s *[]T) {
	var n [1]uint32
	r.fill(Bytes(n[:]))
	readInto(r, s, n[0])
}

func readInto[T any](r *Reader, s *[]T, n uint32) {
	*s = slices.Grow((*s)[:0], int(n))[:n]
	r.fill(Bytes(*s))
}

// Bytes returns the memory of s, whose elements must hold no pointers.
func Bytes[T any](s []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(element)))
}

// Encode appends the memory of a value that holds no pointers, for a scratch.Sorter.
func Encode[T any](record []byte, value T) []byte {
	return append(record, Bytes(unsafe.Slice(&value, 1))...)
}

// Decode returns the value that Encode wrote.
func Decode[T any](record []byte) (value T) {
	copy(Bytes(unsafe.Slice(&value, 1)), record)
	return value
}
