package vcf

// This file reads the fields of sample columns other than GT.

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// textColumns are the sample columns of a line.
type textColumns struct {
	text    []byte
	samples int

	format  []byte
	keys    [noField]int // the place of each field in format, from 1; 0 if absent
	onlyGT  bool
	alleles []int32
}

func (t *textColumns) setFormat(format []byte) {
	if bytes.Equal(format, t.format) {
		return
	}
	t.format, t.keys, t.onlyGT = append(t.format[:0], format...), [noField]int{}, string(format) == "GT"
	place := 0
	for key := range bytes.SplitSeq(format, []byte(":")) {
		place++
		if f := fieldNamed(string(key)); f != noField && t.keys[f] == 0 {
			t.keys[f] = place
		}
	}
}

func (t *textColumns) has(f field) bool { return t.keys[f] > 0 }

// endsAt returns errWidth unless the last column ends just before at.
func (t *textColumns) endsAt(at int) error {
	if at < len(t.text) && len(bytes.TrimSpace(t.text[at:])) > 0 {
		return errWidth
	}
	return nil
}

// skipFields returns the start of the field after n more of a column, or the
// column's end if it has no such field: trailing ones may be dropped.
func skipFields(text []byte, at, n int) int {
	for ; n > 0 && at < len(text) && text[at] != '\t'; at++ {
		if text[at] == ':' {
			n--
		}
	}
	return at
}

// fieldEnd returns the end of the field that at is in.
func fieldEnd(text []byte, at int) int {
	for at < len(text) && text[at] != '\t' && text[at] != ':' {
		at++
	}
	return at
}

// nextColumn is pastTab for a place that is often the tab itself.
func nextColumn(text []byte, at int) int {
	if at < len(text) && text[at] == '\t' {
		return at + 1
	}
	return pastTab(text, at)
}

func (t *textColumns) widths(f field, to []int32) {
	text, at := t.text, 0
	for i := 0; i < len(to) && at <= len(text); i++ {
		start := skipFields(text, at, t.keys[f]-1)
		width := int32(1)
		for at = start; at < len(text) && text[at] != '\t' && text[at] != ':'; at++ {
			if text[at] == ',' {
				width++
			}
		}
		if value := text[start:at]; len(value) > 0 && string(value) != "." && !bytes.HasPrefix(value, []byte(".,")) {
			if f == fieldHDS && width == 2 && bytes.HasSuffix(value, []byte(",.")) {
				width = 1
			}
			to[i] = width
		}
		at = nextColumn(text, at)
	}
}

func (t *textColumns) phaseSets(to []uint32) {
	text, at := t.text, 0
	for i := 0; i < len(to) && at <= len(text); i++ {
		start := skipFields(text, at, t.keys[fieldPS]-1)
		at = fieldEnd(text, start)
		to[i], at = phaseSet(text[start:at]), nextColumn(text, at)
	}
}

func (t *textColumns) numbers(f field, to *numbers) error {
	to.reset()
	text, skip, at := t.text, t.keys[f]-1, 0
	values, starts := to.values, to.starts
	for i := range t.samples {
		if at > len(text) || at == len(text) && skip == 0 && len(t.format) == len(fieldNames[f]) {
			return errWidth
		}
		at = skipFields(text, at, skip)
		had, whole := len(values), true
		for {
			value, end, ok := plainDecimal(text, at)
			if !ok {
				var err error
				if value, end, err = anyNumber(text, at); err != nil {
					return &sampleError{i, fmt.Errorf("%s %w", fieldNames[f], errNumber)}
				}
				whole = whole && !math.IsNaN(value)
			}
			if values, at = append(values, value), end; at == len(text) || text[at] != ',' {
				break
			}
			at++
		}
		if !whole {
			values = withoutMissing(values, had, f)
		}
		starts, at = append(starts, int32(len(values))), nextColumn(text, at)
	}
	to.values, to.starts = values, starts
	return t.endsAt(at)
}

// withoutMissing removes a sample's values, which start at had and of which one
// is NaN. It keeps the HDS of a haploid that is padded, as in "0.9,.".
func withoutMissing(values []float64, had int, f field) []float64 {
	if own := values[had:]; f == fieldHDS && len(own) == 2 && !math.IsNaN(own[0]) {
		return values[:had+1]
	}
	return values[:had]
}

// endsValue marks the bytes that may follow a number.
var endsValue = [256]bool{'\t': true, ':': true, ',': true}

var powersOfTen = [16]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// plainDecimal reads a value such as 0 or 1.997. Its 15 digits at most and the
// power of ten are both exact, so their quotient is what anyNumber gives.
func plainDecimal(text []byte, at int) (value float64, end int, ok bool) {
	var digits int64
	for end = at; end < len(text) && text[end]-'0' <= 9; end++ {
		digits = 10*digits + int64(text[end]-'0')
	}
	if end == at {
		return 0, 0, false
	}
	value = float64(digits)
	if end < len(text) && text[end] == '.' {
		point := end
		for end++; end < len(text) && text[end]-'0' <= 9; end++ {
			digits = 10*digits + int64(text[end]-'0')
		}
		value = float64(digits) / powersOfTen[(end-point-1)&15]
	}
	return value, end, end-at <= 15 && (end == len(text) || endsValue[text[end]])
}

// anyNumber reads a value of any form, and gives NaN for one that is missing.
func anyNumber(text []byte, at int) (value float64, end int, err error) {
	for end = at; end < len(text) && !endsValue[text[end]]; {
		end++
	}
	switch word := bytes.TrimSpace(text[at:end]); string(word) {
	case "", ".", "NA", "-nan":
		return math.NaN(), end, nil
	default:
		value, err = strconv.ParseFloat(string(word), 64)
		return value, end, err
	}
}

var errNumber = errors.New("is not a number")

// appendList appends the numbers of a list parted by commas.
func appendList(values []float64, list []byte) ([]float64, error) {
	for at := 0; at <= len(list); at++ {
		value, end, ok := plainDecimal(list, at)
		if !ok {
			var err error
			if value, end, err = anyNumber(list, at); err != nil {
				return values, errNumber
			}
		}
		values, at = append(values, value), end
	}
	return values, nil
}
