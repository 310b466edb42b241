package scan

import (
	"fmt"
	"strings"

	"ldblocks/core/geno"
)

// An Order requires each chromosome to come once, by ascending position.
type Order struct {
	seen  map[string]bool
	chrom string
	pos   int64
}

// Next takes the next site, and says how it is out of order if it is.
func (o *Order) Next(s *geno.Site) error {
	const fix = "sort the input with `bcftools sort`, or PLINK files with `plink1.9 --make-bed`"
	switch {
	case o.seen == nil:
		o.seen = map[string]bool{}
	case s.Chrom == o.chrom && s.Pos < o.pos:
		return fmt.Errorf("not sorted: %s at %s:%d comes after position %d; %s", s.Name(), s.Chrom, s.Pos, o.pos, fix)
	case s.Chrom == o.chrom:
		o.pos = s.Pos
		return nil
	case o.seen[s.Chrom]:
		return fmt.Errorf("not sorted: %s at %s:%d returns to chromosome %s after %s; %s, and give no file twice",
			s.Name(), s.Chrom, s.Pos, s.Chrom, o.chrom, fix)
	}
	o.chrom, o.pos = strings.Clone(s.Chrom), s.Pos
	o.seen[o.chrom] = true
	return nil
}
