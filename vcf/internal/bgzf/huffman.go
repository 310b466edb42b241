package bgzf

import "math/bits"

// How many bits of a code index the first level of each table.
const (
	literalBits  = 9
	distanceBits = 8
	lengthBits   = 7
	longestCode  = 15
)

// An entry says what a code means: its length in bits 0 to 5, its kind, the
// number of extra bits that follow it in bits 10 to 15, and a value above. The
// zero entry is an unused code.
type entry uint32

const (
	isLiteral entry = 1 << (6 + iota)
	isRange         // a length or distance: the value plus the extra bits
	isEnd
	isLink // to a second level at the value, indexed by the extra bits
)

func (e entry) bits() uint  { return uint(e) & 63 }
func (e entry) extra() uint { return uint(e) >> 10 & 63 }
func (e entry) value() int  { return int(e >> 16) }

func newEntry(kind entry, value, extra int) entry { return kind | entry(extra)<<10 | entry(value)<<16 }

// The meaning of each symbol (RFC 1951, section 3.2.5).
var literalMeanings, distanceMeanings = func() (literals, distances []entry) {
	literals, distances = make([]entry, 288), make([]entry, 32)
	for symbol := range 256 {
		literals[symbol] = newEntry(isLiteral, symbol, 0)
	}
	literals[256], literals[285] = isEnd, newEntry(isRange, 258, 0)
	for i, base := 0, 3; i < 28; i++ {
		extra := max(i/4-1, 0)
		literals[257+i], base = newEntry(isRange, base, extra), base+1<<extra
	}
	for i, base := 0, 1; i < 30; i++ {
		extra := max(i/2-1, 0)
		distances[i], base = newEntry(isRange, base, extra), base+1<<extra
	}
	return literals, distances
}()

// A table decodes a Huffman code in two levels. A second level of 2^k entries
// serves at least k+1 symbols, so 288 of them need under 512 + 288×64/7.
type table [4096]entry

func (t *table) lookup(buf uint64, first uint) entry {
	e := t[buf&(1<<first-1)]
	if e&isLink != 0 {
		e = t[(e.value()+int(buf>>first&(1<<e.extra()-1)))%len(t)]
	}
	return e
}

// build makes the table of the canonical code with these lengths. As in zlib,
// the code must be complete, or empty, or a single code of one bit.
func (t *table) build(lengths []uint8, meanings []entry, first int) bool {
	var count, start [longestCode + 2]int
	var used, sorted [288]uint16
	n := 0
	for symbol, length := range lengths {
		if length > 0 {
			count[length]++
			used[n] = uint16(symbol)
			n++
		}
	}
	space := 1 << longestCode
	for length := 1; length <= longestCode; length++ {
		space -= count[length] << (longestCode - length)
		start[length+1] = start[length] + count[length]
	}
	if space != 0 && (n > 1 || count[1] != n) {
		return false
	}
	for _, symbol := range used[:n] {
		sorted[start[lengths[symbol]]] = symbol
		start[lengths[symbol]]++
	}

	// The first level doubles with each length, which repeats the shorter codes.
	next, code := sorted[:n], 0 // code is aligned to the left of 15 bits
	t[0] = 0
	for length := 1; length <= first; length++ {
		copy(t[1<<(length-1):], t[:1<<(length-1)])
		for _, symbol := range next[:count[length]] {
			t[reversed(code)] = meanings[symbol] | entry(length)
			code += 1 << (longestCode - length)
		}
		next = next[count[length]:]
	}
	for free := 1 << first; len(next) > 0; {
		group := 0 // the symbols that share their first bits
		for left := 1 << (longestCode - first); left > 0; group++ {
			left -= 1 << (longestCode - lengths[next[group]])
		}
		width := int(lengths[next[group-1]]) - first
		t[reversed(code)] = newEntry(isLink, free, width)
		for _, symbol := range next[:group] {
			length := int(lengths[symbol])
			for i := reversed(code) >> first; i < 1<<width; i += 1 << (length - first) {
				t[free+i] = meanings[symbol] | entry(length)
			}
			code += 1 << (longestCode - length)
		}
		next, free = next[group:], free+1<<width
	}
	return true
}

// reversed returns a code in the order in which its bits are read.
func reversed(code int) int { return int(bits.Reverse16(uint16(code) << 1)) }
