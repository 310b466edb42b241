package geno

import (
	"cmp"
	"slices"
	"strings"
)

// A Chrom is the name of a chromosome as some file spells it. Its methods are
// the one place that decides what such a name means.
type Chrom string

// Bare returns the name without a "chr" prefix, in any case. "chromosome_1" has
// no such prefix.
func (c Chrom) Bare() string {
	name := string(c)
	prefixed := len(name) > 3 && strings.EqualFold(name[:3], "chr")
	spelledOut := len(name) > 4 && strings.EqualFold(name[:5], "chrom")
	if prefixed && !spelledOut {
		return name[3:]
	}
	return name
}

// Prefixed returns the name with a "chr" prefix in lower case. "chromosome_1" is
// left as it is.
func (c Chrom) Prefixed() string {
	if name := string(c); len(name) > 4 && strings.EqualFold(name[:5], "chrom") {
		return name
	}
	return "chr" + c.Bare()
}

// Key returns the same text for all spellings of one name: it is in upper case,
// without a prefix or leading zeros, and M is MT. So Chr01 and 1 share a key.
func (c Chrom) Key() string {
	key := strings.ToUpper(c.Bare())
	for len(key) > 1 && key[0] == '0' && strings.IndexByte("0123456789XYM", key[1]) >= 0 {
		key = key[1:]
	}
	if key == "M" {
		return "MT"
	}
	return key
}

// humanCodes are the numbers that PLINK gives to the chromosomes after 22.
var humanCodes = map[string]int{"X": 23, "Y": 24, "XY": 25, "MT": 26, "PAR1": 25, "PAR2": 25}

// Number returns the chromosome's number, and whether its name is that number.
// X, Y, XY and MT have PLINK's human codes, 23 to 26; any other name has 0.
func (c Chrom) Number() (n int, literal bool) {
	key := c.Key()
	if len(key) > 9 || key == "" || leadingDigits(key) < len(key) {
		return humanCodes[key], false
	}
	for _, digit := range key {
		n = 10*n + int(digit-'0')
	}
	return n, true
}

// Aliases returns the other names that the chromosome has in PLINK's files of
// humans, likeliest first. They hold only where a file lacks the name itself:
// chromosome 23 of a sheep is not X.
func (c Chrom) Aliases() []Chrom {
	switch c.Key() {
	case "X":
		return []Chrom{"23"}
	case "Y":
		return []Chrom{"24"}
	case "XY":
		return []Chrom{"25"}
	case "MT":
		return []Chrom{"26"}
	case "23":
		return []Chrom{"X"}
	case "24":
		return []Chrom{"Y"}
	case "25":
		return []Chrom{"XY"}
	case "26":
		return []Chrom{"MT"}
	case "PAR1", "PAR2":
		return []Chrom{"X", "23", "XY", "25"}
	}
	return nil
}

// Pseudoautosomal reports whether the name is one that PLINK gives to the ends
// of X, whose positions are those of X.
func (c Chrom) Pseudoautosomal() bool {
	key := c.Key()
	return key == "XY" || key == "PAR1" || key == "PAR2"
}

// notAutosomes are the keys of sex chromosomes and organelles, in their usual order.
var notAutosomes = []string{"PAR1", "X", "PAR2", "Y", "XY", "W", "Z", "MT"}

// Autosomal reports whether nothing in the name marks a sex chromosome or the
// mitochondrion. A number never does, as its meaning depends on the species.
func (c Chrom) Autosomal() bool { return !slices.Contains(notAutosomes, c.Key()) }

// ChromOrder returns a comparison for the given names of one genome: numbered
// chromosomes (2, 2L, 10), then X, Y, XY, W, Z and MT, then the rest, with runs of
// digits compared as numbers. X is a Roman numeral only beside IX or XI.
func ChromOrder(names []string) func(a, b string) int {
	romanX := slices.ContainsFunc(names, func(name string) bool {
		key := Chrom(name).Key()
		return key == "IX" || key == "XI"
	})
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
		if at := slices.Index(notAutosomes, key); at >= 0 {
			return sexOrOrganelle, at
		}
		if leadingDigits(key) > 0 && !strings.Contains(key, "_") { // 1_KI270706v1_random is no autosome
			return numbered, 0
		}
		return other, 0
	}
	return func(a, b string) int {
		keyA, keyB := Chrom(a).Key(), Chrom(b).Key()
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
