package lanes

import (
	"slices"
)

// Without a popcount instruction for vectors, a table of complete calls is counted
// fastest by looking its cells up, four samples at a *step*.
//
// The row's four genotypes are the digits of a number in base 3, and twice that is its
// *code*. The code picks one of 81 small tables, and a byte shuffle looks up in it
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
	// codes writes those of a row.
	codes func(to *byte, two, some *uint64, words int)
	// nibbles lays out some words of the planes Two, and then Some, of Width columns.
	nibbles func(to *[2 * Width]byte, planes *[2 * Width][]uint64, from, end int)
	// add adds to n tables. Each row's codes start stride bytes after the last's.
	add func(first *Tables, n int, codes *byte, stride int, nibbles *[2 * Width]byte, triples int)
}

// sharedSamples[code/2][nibble] is 16 times the nibble's samples that have genotype 2
// in the code, plus those that have 1 or 2.
//
//lint:ignore U1000 only the assembly reads it
var sharedSamples = func() (shared [81][16]byte) {
	for number := range shared {
		for nibble := range shared[number] {
			for sample, digits := 0, number; digits > 0; sample, digits = sample+1, digits/3 {
				shared[number][nibble] += byte(nibble>>sample&1) * [3]byte{0, 1, 17}[digits%3]
			}
		}
	}
	return shared
}()

// lookUp is Counter.Count for complete calls.
func (c *Counter) lookUp(tables []Tables, firstRow int, columns []Variant) {
	words := len(columns[0][Two])
	stride := stepsAWord*words + spareSteps
	if len(c.codes) == 0 {
		c.codes = slices.Grow(c.codes, stride*len(c.rows))[:stride*len(c.rows)]
		for r := range c.rows {
			row, codes := &c.rows[r], c.codes[stride*r:][:stride]
			c.Kernel.lookup.codes(&codes[0], &row[Two][:words][0], &row[Some][:words][0], words)
			clear(codes[stepsAWord*words:])
		}
	}
	if c.nibbles == nil {
		c.nibbles = make([][2 * Width]byte, stepsAWord*lookupWords+spareSteps)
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
