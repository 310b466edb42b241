package tsv

import (
	"math"
	"slices"
	"strconv"
)

func appendFloat(b []byte, x float64) []byte {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return append(b, NA...)
	}
	return strconv.AppendFloat(b, x, 'g', 6, 64)
}

// mostDecimals is the most that AppendFixed writes.
const mostDecimals = 14

var powersOfTen = func() (powers [mostDecimals + 1]uint64) {
	for i := range powers {
		powers[i] = uint64(math.Pow10(i))
	}
	return powers
}()

// digitPairs holds 00 to 99.
var digitPairs = func() (pairs [100][2]byte) {
	for i := range pairs {
		pairs[i] = [2]byte{'0' + byte(i/10), '0' + byte(i%10)}
	}
	return pairs
}()

// AppendFixed appends a number to an even count of decimals, or NA if it is not
// finite. What rounds to zero is written 0. It is several times as fast as strconv.
func AppendFixed(b []byte, x float64, decimals int) []byte {
	unit := powersOfTen[decimals]
	scaled := math.RoundToEven(math.Abs(x) * float64(int64(unit)))
	if !(scaled < 1e18) {
		return appendFloat(b, x)
	}
	n := uint64(int64(scaled))
	if n == 0 {
		return append(b, '0')
	}
	if x < 0 {
		b = append(b, '-')
	}
	if n < unit {
		b = append(b, '0', '.')
	} else {
		b, n = append(strconv.AppendUint(b, n/unit, 10), '.'), n%unit
	}
	start := len(b)
	b = slices.Grow(b, decimals)[:start+decimals]
	for end := len(b); end > start; end, n = end-2, n/100 {
		*(*[2]byte)(b[end-2:]) = digitPairs[n%100]
	}
	return b
}
