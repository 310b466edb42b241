// Package natural puts chromosome names in the order that geneticists expect.
package natural

import (
	"cmp"
	"slices"
	"strings"
)

// Key returns the same text for the names of one chromosome: it ignores case
// and a "chr" prefix, and takes M for MT.
func Key(name string) string {
	key := strings.ToUpper(name)
	if len(key) > 3 {
		key = strings.TrimPrefix(key, "CHR")
	}
	if key == "M" {
		return "MT"
	}
	return key
}

// Order returns a comparison for the given names of one genome: numbered
// chromosomes (2, 2L, 10), then X, Y, XY, W, Z and MT, then the rest, with runs of
// digits compared as numbers. X is a Roman numeral only beside IX or XI.
func Order(names []string) func(a, b string) int {
	romanX := slices.ContainsFunc(names, func(name string) bool { return Key(name) == "IX" || Key(name) == "XI" })
	const (
		numbered = iota
		roman
		sexOrOrganelle
		other
	)
	rank := func(key string) (class, place int) {
		if n := romanValue(key); n > 0 && (key != "X" || romanX) {
			return roman, n
		}
		if at := slices.Index([]string{"X", "Y", "XY", "W", "Z", "MT"}, key); at >= 0 {
			return sexOrOrganelle, at
		}
		if leadingDigits(key) > 0 && !strings.Contains(key, "_") { // 1_KI270706v1_random is no autosome
			return numbered, 0
		}
		return other, 0
	}
	return func(a, b string) int {
		keyA, keyB := Key(a), Key(b)
		classA, placeA := rank(keyA)
		classB, placeB := rank(keyB)
		return cmp.Or(classA-classB, placeA-placeB, compareText(keyA, keyB), strings.Compare(a, b))
	}
}

// romanValue returns the value of a numeral from I to XXXIX, or 0.
func romanValue(key string) int {
	ones := strings.TrimLeft(key, "X")
	tens := len(key) - len(ones)
	n := slices.Index([]string{"", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"}, ones)
	if n < 0 || tens > 3 {
		return 0
	}
	return 10*tens + n
}

func leadingDigits(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }

func compareText(a, b string) int {
	for a != "" && b != "" {
		i, j := leadingDigits(a), leadingDigits(b)
		order := 0
		if i > 0 && j > 0 {
			x, y := strings.TrimLeft(a[:i], "0"), strings.TrimLeft(b[:j], "0")
			order = cmp.Or(len(x)-len(y), strings.Compare(x, y))
		} else {
			i, j, order = 1, 1, cmp.Compare(a[0], b[0])
		}
		if order != 0 {
			return order
		}
		a, b = a[i:], b[j:]
	}
	return len(a) - len(b)
}
