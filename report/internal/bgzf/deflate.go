package bgzf

import (
	"encoding/binary"
	"math/bits"
)

// The limits and alphabets of deflate (RFC 1951).
const (
	shortestRepeat = 5 // deflate allows 3, but so few digits are cheaper spelt out
	longestRepeat  = 257
	furthestRepeat = 1 << 15

	endOfBlock      = 256
	literalSymbols  = 286 // bytes, the end of the block, and the lengths of repeats
	distanceSymbols = 30
)

// A repeat follows some literal bytes.
type repeat struct{ literals, length, distance uint16 }

// A deflater makes one block at a time, with Huffman codes of its own.
type deflater struct {
	repeats  []repeat
	literals []byte // all that is in no repeat
	out      []byte

	literalCounts  [literalSymbols]uint32
	distanceCounts [distanceSymbols]uint32
	literalCodes   [literalSymbols]code
	distanceCodes  [distanceSymbols]code
}

// findRepeats splits a block's text, which starts at an offset of its piece, into
// repeats and literals. It returns the hints that are for later blocks.
func (d *deflater) findRepeats(text []byte, hints []Hint, offset int32) []Hint {
	d.repeats, d.literals = d.repeats[:0], d.literals[:0]
	done := 0
	for ; len(hints) > 0 && int(hints[0].At-offset) < len(text); hints = hints[1:] {
		// The last repeat may have run on past the hint.
		at, distance := max(int(hints[0].At-offset), done), int(hints[0].At-hints[0].From)
		if distance < 1 || distance > min(at, furthestRepeat) {
			continue
		}
		if length := commonLength(text[at:], text[at-distance:]); length >= shortestRepeat {
			d.repeats = append(d.repeats, repeat{uint16(at - done), uint16(length), uint16(distance)})
			d.literals, done = append(d.literals, text[done:at]...), at+length
		}
	}
	d.literals = append(d.literals, text[done:]...)
	return hints
}

// commonLength returns how far a agrees with the longer b. It may stop short of the
// last few bytes of a.
func commonLength(a, b []byte) (n int) {
	for ; n+8 <= min(len(a), longestRepeat); n += 8 {
		if differ := binary.LittleEndian.Uint64(a[n:]) ^ binary.LittleEndian.Uint64(b[n:]); differ != 0 {
			return n + bits.TrailingZeros64(differ)/8
		}
	}
	return n
}

// symbolOf splits a length less 3, or a distance less 1, into a symbol counted from
// the first of its kind and some extra bits. Each doubling has 2^fine symbols.
func symbolOf(value uint16, fine int) (symbol int, extra code) {
	width := max(bits.Len16(value)-1-fine, 0)
	return width<<fine + int(value>>width), code{value & (1<<width - 1), uint8(width)}
}

func (r repeat) lengthSymbol() (int, code)   { return symbolOf(r.length-3, 2) }
func (r repeat) distanceSymbol() (int, code) { return symbolOf(r.distance-1, 1) }

// deflate returns the block for which findRepeats was last called. It holds until the next call.
func (d *deflater) deflate(text []byte) []byte {
	d.chooseCodes()
	if d.out == nil {
		d.out = make([]byte, 2*blockText+1024) // no byte of text takes over 15 bits
	}
	w := d.writeHeader(bitWriter{})
	literals := d.literals
	for _, r := range d.repeats {
		w, literals = d.writeLiterals(w, literals[:r.literals]), literals[r.literals:]
		length, lengthExtra := r.lengthSymbol()
		distance, distanceExtra := r.distanceSymbol()
		w = w.add(d.literalCodes[endOfBlock+1+length]).add(lengthExtra)
		w = w.add(d.distanceCodes[distance]).add(distanceExtra).flush(d.out)
	}
	w = d.writeLiterals(w, literals).add(d.literalCodes[endOfBlock]).flush(d.out)
	if size := w.bytes + int(w.held+7)/8; size <= len(text) {
		return d.out[:size]
	}
	const finalStored = 1
	stored := binary.LittleEndian.AppendUint16(append(d.out[:0], finalStored), uint16(len(text)))
	return append(binary.LittleEndian.AppendUint16(stored, ^uint16(len(text))), text...)
}

func (d *deflater) chooseCodes() {
	// Two distances are always given codes, since readers want a complete set.
	d.literalCounts, d.distanceCounts = [literalSymbols]uint32{endOfBlock: 1}, [distanceSymbols]uint32{1, 1}
	for _, b := range d.literals {
		d.literalCounts[b]++
	}
	for _, r := range d.repeats {
		length, _ := r.lengthSymbol()
		distance, _ := r.distanceSymbol()
		d.literalCounts[endOfBlock+1+length]++
		d.distanceCounts[distance]++
	}
	huffman(d.literalCodes[:], d.literalCounts[:])
	huffman(d.distanceCodes[:], d.distanceCounts[:])
}

// writeHeader gives the length of every code in four bits, which is under a
// hundredth of a full block more than the shortest header would be.
func (d *deflater) writeHeader(w bitWriter) bitWriter {
	const finalDynamic, lengthSymbols = 0b101, 19
	w = w.add(code{finalDynamic, 3}).add(code{literalSymbols - 257, 5}).add(code{distanceSymbols - 1, 5})
	w = w.add(code{lengthSymbols - 4, 4}).add(code{0, 3 * 3}) // the three symbols for runs come first, and are unused
	for range longestCode + 1 {
		w = w.add(code{4, 3}).flush(d.out)
	}
	for _, codes := range [][]code{d.literalCodes[:], d.distanceCodes[:]} {
		for _, c := range codes {
			w = w.add(reversed(uint16(c.length), 4)).flush(d.out)
		}
	}
	return w
}

func (d *deflater) writeLiterals(w bitWriter, text []byte) bitWriter {
	codes, out := &d.literalCodes, d.out
	for ; len(text) >= 3; text = text[3:] {
		w = w.add(codes[text[0]]).add(codes[text[1]]).add(codes[text[2]]).flush(out)
	}
	for _, b := range text {
		w = w.add(codes[b])
	}
	return w.flush(out)
}

// A bitWriter packs codes from the low bit up. It is a value, to stay in registers.
// Up to 56 bits may be added between flushes.
type bitWriter struct {
	bits  uint64
	held  uint // of bits
	bytes int  // finished
}

func (w bitWriter) add(c code) bitWriter {
	return bitWriter{w.bits | uint64(c.bits)<<(w.held&63), w.held + uint(c.length), w.bytes}
}

// flush stores every bit, and keeps those of an unfinished byte.
func (w bitWriter) flush(out []byte) bitWriter {
	binary.LittleEndian.PutUint64(out[w.bytes:], w.bits)
	return bitWriter{w.bits >> (w.held & 56), w.held & 7, w.bytes + int(w.held>>3)}
}
