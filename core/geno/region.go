package geno

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// A Region is a stretch of one chromosome, 1-based and closed. A From or To of
// 0 leaves that end open, and the zero Region stands for the whole input.
type Region struct {
	Chrom    string
	From, To int64
}

// ParseRegion reads CHROM, CHROM:FROM-TO or CHROM:FROM-. Positions may have
// thousands separators or a unit, as in chr22:16,000,000-17,000,000 and
// 22:16Mb-17.5Mb. A name that holds a colon goes in braces: {HLA-A*01:01}.
func ParseRegion(s string) (Region, error) {
	r, err := parseRegion(strings.TrimSpace(s))
	if err != nil {
		return Region{}, fmt.Errorf("region %q: %w", s, err)
	}
	return r, nil
}

func parseRegion(s string) (r Region, err error) {
	span, ranged := "", false
	if end := strings.LastIndexByte(s, '}'); end > 0 && s[0] == '{' && (end == len(s)-1 || s[end+1] == ':') {
		r.Chrom = s[1:end]
		span, ranged = strings.CutPrefix(s[end+1:], ":")
	} else if colon := strings.LastIndexByte(s, ':'); colon >= 0 {
		r.Chrom, span, ranged = s[:colon], s[colon+1:], true
	} else {
		r.Chrom = s
	}
	if r.Chrom = strings.TrimSpace(r.Chrom); r.Chrom == "" || len(strings.Fields(r.Chrom)) > 1 {
		return r, errors.New("write CHROM or CHROM:FROM-TO, such as 22:16Mb-17Mb")
	}
	if !ranged {
		return r, nil
	}
	from, to, ok := strings.Cut(strings.NewReplacer("–", "-", "—", "-", "..", "-").Replace(span), "-")
	if !ok {
		return r, errors.New("write CHROM:FROM-TO, or CHROM:FROM- to go on to the end; " +
			"a name that holds a colon goes in braces, {NAME}")
	}
	var fromUnit, toUnit int64
	if r.From, fromUnit, err = parsePosition(from); err != nil {
		return r, err
	}
	r.From = max(r.From, 1)
	if strings.TrimSpace(to) == "" {
		return r, nil
	}
	if r.To, toUnit, err = parsePosition(to); err != nil {
		return r, err
	}
	switch {
	case r.To < r.From:
		return r, fmt.Errorf("it ends at %d, before its start at %d", r.To, r.From)
	case fromUnit == 0 && toUnit > 1 && r.From > 1 && r.From <= r.To/toUnit:
		return r, fmt.Errorf("give the start %s a unit too (bp, kb or Mb)", from)
	}
	return r, nil
}

var position = regexp.MustCompile(
	`^(\d{1,19}|\d{1,3}(?:[,_ ]\d{3}){1,6})(\.\d{1,18})?(e\+?\d\d?)? ?(bp?|[kmg](?:bp?)?)?$`)

// parsePosition returns a position in bases, and the size of its unit or 0.
func parsePosition(s string) (pos, unit int64, err error) {
	m := position.FindStringSubmatch(strings.ToLower(strings.TrimSpace(s)))
	if m == nil {
		return 0, 0, fmt.Errorf("%q is not a position such as 16000000, 16,000,000 or 16Mb", s)
	}
	if m[4] != "" {
		unit = map[byte]int64{'b': 1, 'k': 1e3, 'm': 1e6, 'g': 1e9}[m[4][0]]
	}
	// A point needs a unit or an exponent, since 16.000 may mean 16,000.
	x, ok := new(big.Rat).SetString(strings.NewReplacer(",", "", "_", "", " ", "").Replace(m[1]) + m[2] + m[3])
	if !ok || m[2] != "" && m[3]+m[4] == "" || !x.Mul(x, big.NewRat(max(unit, 1), 1)).IsInt() {
		return 0, 0, fmt.Errorf("%q is not a whole number of bases", s)
	}
	if !x.Num().IsInt64() {
		return 0, 0, fmt.Errorf("position %q is too large", s)
	}
	return x.Num().Int64(), unit, nil
}

// String returns the region in a form that ParseRegion reads.
func (r Region) String() string {
	s := r.Chrom
	if strings.ContainsAny(s, ":{}") {
		s = "{" + s + "}"
	}
	if r.From > 0 || r.To > 0 {
		s += ":" + strconv.FormatInt(max(r.From, 1), 10) + "-"
	}
	if r.To > 0 {
		s += strconv.FormatInt(r.To, 10)
	}
	return s
}

// Covers reports whether a position on the region's chromosome is inside it.
func (r Region) Covers(pos int64) bool {
	return (r.From == 0 || pos >= r.From) && (r.To == 0 || pos <= r.To)
}

// On reports whether chrom names the region's chromosome, in any spelling that
// has its Chrom.Key. A reader that knows of a chromosome with exactly the
// region's name takes that one alone.
func (r Region) On(chrom string) bool {
	return r.Chrom == "" || r.Chrom == chrom || Chrom(r.Chrom).Key() == Chrom(chrom).Key()
}

// A RegionError is what Source.Read returns, in place of io.EOF, when the input
// has no record at all on the chromosome asked for.
type RegionError struct {
	Input   string
	Chrom   string
	Present []string // the input's chromosomes, or the first of them
}

func (e *RegionError) Error() string {
	const shown = 10
	has := "no variants at all"
	if len(e.Present) > shown {
		has = strings.Join(e.Present[:shown], ", ") + " and more"
	} else if len(e.Present) > 0 {
		has = strings.Join(e.Present, ", ")
	}
	return fmt.Sprintf("%s: no variant is on chromosome %q of the region; the input has %s", e.Input, e.Chrom, has)
}
