package bgzf

// Genotype text inflates a hundredfold, nearly all in long matches, so a general
// decoder spends its time moving bytes through its window and out again. A BGZF
// block is small and states its size: this decoder (RFC 1951) writes it in
// place, and may overshoot so as to copy whole vectors.

import (
	"encoding/binary"
)

// slack is how far past its text a block's buffer may be written.
const slack = 320

// A window is the buffer of one block.
type window [maxBlock + slack]byte

// A bitReader reads a deflate stream. Past its end it reads zeros, and says so
// in overrun.
type bitReader struct {
	src   []byte
	at    int
	bits  uint64 // those above count are either zero or already the right ones
	count uint
}

// refill makes at least 56 bits available.
func (r *bitReader) refill() {
	var next [8]byte
	copy(next[:], r.src[min(r.at, len(r.src)):])
	r.bits |= binary.LittleEndian.Uint64(next[:]) << (r.count & 63)
	r.at += int(63-r.count) >> 3
	r.count |= 56
}

func (r *bitReader) take(n uint) uint {
	if r.count < n {
		r.refill()
	}
	x := uint(r.bits & (1<<(n&63) - 1))
	r.bits >>= n & 63
	r.count -= n
	return x
}

func (r *bitReader) overrun() bool { return r.at-int(r.count>>3) > len(r.src) }

type inflater struct {
	bitReader
	literals, distances, lengths table
	portable                     bool // use no assembly
}

// inflate reports whether src is a deflate stream of exactly size bytes.
func (f *inflater) inflate(dst *window, size int, src []byte) bool {
	f.bitReader = bitReader{src: src}
	out := 0
	for last := false; !last; {
		last = f.take(1) == 1
		ok := false
		switch f.take(2) {
		case 0:
			out, ok = f.stored(dst[:size], out)
		case 1:
			f.fixedCodes()
			out, ok = f.decode(dst, out, size)
		case 2:
			if f.dynamicCodes() {
				out, ok = f.decode(dst, out, size)
			}
		}
		if !ok || f.overrun() {
			return false
		}
	}
	return out == size
}

func (f *inflater) stored(dst []byte, out int) (int, bool) {
	f.take(f.count & 7)
	n, complement := int(f.take(16)), int(f.take(16))
	at := f.at - int(f.count>>3)
	if n^complement != 0xffff || at+n > len(f.src) || out+n > len(dst) {
		return 0, false
	}
	f.bitReader = bitReader{src: f.src, at: at + n}
	return out + copy(dst[out:], f.src[at:at+n]), true
}

func (f *inflater) fixedCodes() {
	var lengths [288]uint8
	for symbol := range lengths {
		switch lengths[symbol] = 8; {
		case symbol >= 144 && symbol < 256:
			lengths[symbol] = 9
		case symbol >= 256 && symbol < 280:
			lengths[symbol] = 7
		}
	}
	f.literals.build(lengths[:], literalMeanings, literalBits)
	for symbol := range 32 {
		lengths[symbol] = 5
	}
	f.distances.build(lengths[:32], distanceMeanings, distanceBits)
}

func (f *inflater) dynamicCodes() bool {
	literals, distances, codes := int(f.take(5))+257, int(f.take(5))+1, f.take(4)+4
	var lengths [286 + 30]uint8
	order := [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
	for _, symbol := range order[:codes] {
		lengths[symbol] = uint8(f.take(3))
	}
	if literals > 286 || distances > 30 || !f.lengths.build(lengths[:len(order)], literalMeanings, lengthBits) {
		return false
	}
	for i, all := 0, literals+distances; i < all; {
		if f.count < lengthBits {
			f.refill()
		}
		e := f.lengths[f.bits&(1<<lengthBits-1)]
		f.take(e.bits())
		length, times := uint8(e.value()), 1
		switch {
		case e&isLiteral == 0, length == 16 && i == 0:
			return false
		case length == 16:
			length, times = lengths[i-1], 3+int(f.take(2))
		case length == 17:
			length, times = 0, 3+int(f.take(3))
		case length == 18:
			length, times = 0, 11+int(f.take(7))
		}
		if i+times > all {
			return false
		}
		for end := i + times; i < end; i++ {
			lengths[i] = length
		}
	}
	return f.literals.build(lengths[:literals], literalMeanings, literalBits) &&
		f.distances.build(lengths[literals:literals+distances], distanceMeanings, distanceBits)
}

// decode writes literals and matches from dst[out] until the end-of-block code.
// One refill serves a whole match: at most 15+5+15+13 bits.
func (f *inflater) decode(dst *window, out, size int) (int, bool) {
	if hasVectors && !f.portable && f.at+8 <= len(f.src) {
		if out = decodeVectors(f, dst, out, size); out < 0 {
			return 0, false
		}
	}
	src, at, buf, count := f.src, f.at, f.bits, f.count
	for out <= size {
		if at+8 <= len(src) {
			buf |= binary.LittleEndian.Uint64(src[at:]) << (count & 63)
			at, count = at+int(63-count)>>3, count|56
		} else {
			f.at, f.bits, f.count = at, buf, count
			f.refill()
			at, buf, count = f.at, f.bits, f.count
		}
		e := f.literals.lookup(buf, literalBits)
		buf, count = buf>>e.bits(), count-e.bits()
		if e&isLiteral != 0 {
			dst[out] = byte(e.value())
			out++
			continue
		} else if e&isRange == 0 {
			f.at, f.bits, f.count = at, buf, count
			return out, e&isEnd != 0
		}
		length := e.value() + int(buf&(1<<e.extra()-1))
		buf, count = buf>>e.extra(), count-e.extra()
		e = f.distances.lookup(buf, distanceBits)
		buf, count = buf>>e.bits(), count-e.bits()
		distance := e.value() + int(buf&(1<<e.extra()-1))
		buf, count = buf>>e.extra(), count-e.extra()
		if e&isRange == 0 || distance > out {
			return 0, false
		}

		// Indexing by uint16 spares the bounds checks. A match that
		// starts at 65536 is written in the wrong place, and then refused.
		from, to := (*[slack]byte)(dst[uint16(out-distance):]), (*[slack]byte)(dst[uint16(out):])
		out += length
		switch {
		case distance >= length && length <= 32:
			low, high := [16]byte(from[:]), [16]byte(from[16:])
			*(*[16]byte)(to[:]), *(*[16]byte)(to[16:]) = low, high
		case distance >= length:
			copy(to[:length], from[:])
		default:
			repeat(to, from, distance, length)
		}
	}
	return 0, false
}

// repeat writes a match that overlaps itself.
func repeat(to, from *[slack]byte, distance, length int) {
	if distance == 4 { // one genotype over and over
		var pattern [16]byte
		word := uint64(binary.LittleEndian.Uint32(from[:])) * (1<<32 + 1)
		binary.LittleEndian.PutUint64(pattern[:], word)
		binary.LittleEndian.PutUint64(pattern[8:], word)
		for i := 0; i < length && i <= slack-64; i += 64 {
			part := (*[64]byte)(to[i:])
			*(*[16]byte)(part[0:]), *(*[16]byte)(part[16:]) = pattern, pattern
			*(*[16]byte)(part[32:]), *(*[16]byte)(part[48:]) = pattern, pattern
		}
		return
	}
	for done := 0; done < length; { // each copy doubles what the next can take
		done += copy(to[done:length], from[:min(distance+done, length)])
	}
}
