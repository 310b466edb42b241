package tsv

import (
	"encoding/binary"
	"math"
	"strconv"
)

func appendFloat(b []byte, x float64) []byte {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return append(b, NA...)
	}
	return strconv.AppendFloat(b, x, 'g', 6, 64)
}

// mostDecimals is the most that AppendFixed writes.
const mostDecimals = 16

var powersOfTen = func() (powers [mostDecimals + 1]uint64) {
	for i := range powers {
		powers[i] = uint64(math.Pow10(i))
	}
	return powers
}()

// eightDigits returns those of n < 10⁸, the first in the low byte. Each step splits
// every group of digits in the word at once, dividing by a multiplication and a shift.
func eightDigits(n uint64) uint64 {
	fours := n/10000 | n%10000<<32
	high := fours * 10486 >> 20 & 0x7f_0000007f // each / 100
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f_000f_000f_000f // each / 10
	return high | (twos-10*high)<<8 | 0x30303030_30303030
}

// AppendFixed appends a number to so many decimals, or NA if it is not finite. What
// rounds to zero is written 0. It is several times as fast as strconv.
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
	// The sign is random, and a branch on it would cost more than the digits.
	b = append(b, '-')[:len(b)+int(math.Float64bits(x)>>63)]
	if n < unit {
		b = append(b, '0', '.')
	} else {
		b, n = append(strconv.AppendUint(b, n/unit, 10), '.'), n%unit
	}
	if decimals > 8 {
		return appendDigits(appendDigits(b, n/1e8, decimals-8), n%1e8, 8)
	}
	return appendDigits(b, n, decimals)
}

// appendDigits appends the last 1 to 8 digits of n < 10⁸.
func appendDigits(b []byte, n uint64, digits int) []byte {
	return binary.LittleEndian.AppendUint64(b, eightDigits(n)>>(64-8*digits))[:len(b)+digits]
}
