// Package track reads what is drawn above a heat map: association results and
// genes. It streams a file, and keeps only what lies in one region.
package track

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ldblocks/core/geno"
)

// A sieve sorts a file's rows by chromosome. Those under the region's own name
// win; failing any, those under its other name in PLINK's human numbering do.
type sieve[T any] struct {
	region, alias geno.Region
	own, aliased  T
	found         [2]bool // any row of own, and of aliased
	others        []string
}

func newSieve[T any](region geno.Region) *sieve[T] {
	s := &sieve[T]{region: region, alias: region}
	if aliases := geno.Chrom(region.Chrom).Aliases(); aliases != nil {
		s.alias.Chrom = string(aliases[0])
	}
	return s
}

// into returns where a row of the given chromosome goes, or nil.
func (s *sieve[T]) into(chrom string) *T {
	switch {
	case s.region.On(chrom), s.region.On(strings.TrimSuffix(chrom, ".0")): // as pandas writes a number
		s.found[0] = true
		return &s.own
	case s.alias.On(chrom):
		s.found[1] = true
		return &s.aliased
	case len(s.others) < 5 && !slices.Contains(s.others, chrom):
		s.others = append(s.others, chrom)
	}
	return nil
}

// result returns what was kept, and warns if the file lacks the chromosome.
func (s *sieve[T]) result(path string, warn func(string)) *T {
	switch {
	case s.found[0]:
	case s.found[1]:
		warn(fmt.Sprintf("%s has no chromosome %s, so its chromosome %s is drawn, which is the same in PLINK's numbering for humans", path, s.region.Chrom, s.alias.Chrom))
		return &s.aliased
	case len(s.others) == 0:
		warn(path + " has no rows to draw")
	default:
		warn(fmt.Sprintf("%s has nothing on chromosome %s; it has chromosomes such as %q", path, s.region.Chrom, s.others))
	}
	return &s.own
}

// position reads a whole number, which a spreadsheet may have given thousands
// separators or ".0", and R an exponent.
func position(field string) (int64, bool) {
	n, err := strconv.ParseInt(field, 10, 64)
	if err == nil {
		return n, n >= 0 && n < 1<<62
	}
	groups := strings.FieldsFunc(field, func(r rune) bool { return strings.ContainsRune(",.' \u00a0\u202f\u2019", r) })
	if len(groups) > 1 && len(groups[0]) <= 3 && !slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 }) {
		if n, err := strconv.ParseUint(strings.Join(groups, ""), 10, 62); err == nil {
			return int64(n), true
		}
	}
	x, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	return int64(x), err == nil && x >= 0 && x < 1<<53 && x == float64(int64(x))
}
