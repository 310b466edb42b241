package lanes

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Without a popcount instruction for vectors, a table of complete calls is counted
// fastest by looking its cells up, four samples at a *step*.
//
// The row's four genotypes make a byte, its *code*: the nibble of plane Two over that
// of Some. The code picks one of 256 small tables, and a byte shuffle looks up in it
// the nibbles of both planes of all sixteen columns. Each entry packs two counts. So
// one shuffle gives all four cells of sixteen tables, where popcounts take sixteen
// instructions.
//
// The sixteen steps of a word are its bytes' low nibbles, and then their high ones.

const (
	stepsAWord = 16
	// lookupWords is how many words of the columns are laid out at once. Their steps
	// fit the first cache, and make whole triples.
	lookupWords = 39
	// Steps are taken three at a time, so a row's codes end in two that count nothing.
	spareSteps = 2
)

// A lookup is a kernel's routines for this method.
type lookup struct {
	// nibbles lays out some words of the planes Two, and then Some, of Width columns.
	nibbles func(to *[2 * Width]byte, planes *[2 * Width][]uint64, from, end int)
	// add adds to n tables. Each row's codes start stride bytes after the last's.
	add func(first *Tables, n int, codes *byte, stride int, nibbles *[2 * Width]byte, triples int)
}

// sharedSamples[code][nibble] is 16 times the samples that the nibble shares with the
// code's plane Two, plus those that it shares with Some.
//
//lint:ignore U1000 only the assembly reads it
var sharedSamples = func() (shared [256][16]byte) {
	for code := range uint(256) {
		for nibble := range uint(16) {
			shared[code][nibble] = byte(16*bits.OnesCount(code>>4&nibble) + bits.OnesCount(code&nibble))
		}
	}
	return shared
}()

// appendCodes appends those of a row, for which codes must have room.
func appendCodes(codes []byte, two, some []uint64) []byte {
	const low = 0x0f0f0f0f0f0f0f0f
	had := len(codes)
	codes = codes[:had+stepsAWord*len(two)+spareSteps]
	for w, s := range some[:len(two)] {
		steps := (*[stepsAWord]byte)(codes[had+stepsAWord*w:])
		binary.LittleEndian.PutUint64(steps[:8], two[w]&low<<4|s&low)
		binary.LittleEndian.PutUint64(steps[8:], two[w]&^low|s>>4&low)
	}
	clear(codes[len(codes)-spareSteps:])
	return codes
}

// lookUp is Counter.Count for complete calls.
func (c *Counter) lookUp(tables []Tables, firstRow int, columns []Variant) {
	words := len(columns[0][Two])
	stride := stepsAWord*words + spareSteps
	if len(c.codes) == 0 {
		c.codes = slices.Grow(c.codes, stride*len(c.rows))
		for _, row := range c.rows {
			c.codes = appendCodes(c.codes, row[Two], row[Some])
		}
	}
	for lane := range Width {
		column := &columns[min(lane, len(columns)-1)]
		c.planes[lane], c.planes[Width+lane] = column[Two][:words], column[Some][:words]
	}
	for r := range tables {
		clear(tables[r].Count[:Planes+Called])
	}
	codes := c.codes[stride*firstRow:][:stride*len(tables)]
	for from := 0; from < words; from += lookupWords {
		end := min(from+lookupWords, words)
		triples := (stepsAWord*(end-from) + spareSteps) / 3
		c.Kernel.lookup.nibbles(&c.nibbles[0], &c.planes, from, end)
		c.Kernel.lookup.add(&tables[0], len(tables), &codes[stepsAWord*from], stride, &c.nibbles[0], triples)
	}
}
