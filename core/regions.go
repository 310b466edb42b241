package core

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/region"
)

// RegionOptions constrain Regions. The zero value gives regions of 1 to 3 Mb.
type RegionOptions struct {
	// Count is the number of regions on all chromosomes together, or 0 for any.
	Count int `json:"count"`
	// MinSize and MaxSize are in bases. One that is 0 is chosen to suit the rest.
	MinSize int64 `json:"min_size"`
	MaxSize int64 `json:"max_size"`
}

// A Tiling covers each chromosome from its first variant to its last.
type Tiling struct {
	Regions          []geno.Region // in the order of the variants
	MinSize, MaxSize int64         // the limits that applied
	Warnings         []string
}

// crossingUnit is the precision to which Regions weighs r².
const crossingUnit = 1e-4

// Regions joins the variants of a Call into the regions whose boundaries have
// the least Crossing, summed over boundaries and populations. A boundary lies
// halfway between two variants, and never inside a block.
//
// A gap longer than MaxSize is always a boundary and counts towards no region's
// size. A chromosome, or a stretch between such gaps, that is shorter than
// MinSize is one region. If the options cannot be met, the error says which to
// change.
func Regions(variants iter.Seq2[*Variant, error], opts RegionOptions) (*Tiling, error) {
	switch {
	case opts.Count < 0 || min(opts.MinSize, opts.MaxSize) < 0 || max(opts.MinSize, opts.MaxSize) > 1<<60:
		return nil, fmt.Errorf("the count and sizes of regions must be from 0 to 2^60, not %d, %d and %d", opts.Count, opts.MinSize, opts.MaxSize)
	case opts.MaxSize > 0 && opts.MinSize > opts.MaxSize:
		return nil, fmt.Errorf("the least size of a region, %d, is above the greatest, %d", opts.MinSize, opts.MaxSize)
	}
	genome, err := gapsBetweenBlocks(variants)
	if err != nil {
		return nil, err
	}
	if len(genome) == 0 {
		return nil, errors.New("there are no variants to join into regions")
	}
	tiled, err := region.Tile(genome, region.Limits{Count: opts.Count, Min: opts.MinSize, Max: opts.MaxSize})
	if err != nil {
		return nil, err
	}
	t := &Tiling{MinSize: tiled.Min, MaxSize: tiled.Max}
	for c, ends := range tiled.Ends {
		from := genome[c].First
		for _, to := range ends {
			t.Regions = append(t.Regions, geno.Region{Chrom: genome[c].Name, From: from, To: to})
			from = to + 1
		}
	}
	return t, t.checkSizes(opts)
}

func gapsBetweenBlocks(variants iter.Seq2[*Variant, error]) ([]region.Chromosome, error) {
	var genome []region.Chromosome
	var order orderCheck
	block := ""
	for v, err := range variants {
		if err == nil {
			err = order.next(&v.Site)
		}
		if err != nil {
			return nil, err
		}
		sum := 0.0
		for _, r2 := range v.Crossing {
			sum += r2
		}
		if !(sum >= 0 && sum < 1e14) || v.Pos < 1 {
			return nil, fmt.Errorf("variant %s has position %d and crossing r² %g", v.Name(), v.Pos, sum)
		}
		if len(genome) == 0 || genome[len(genome)-1].Name != v.Chrom {
			genome = append(genome, region.Chromosome{Name: strings.Clone(v.Chrom), First: v.Pos, Last: v.Pos})
		}
		c := &genome[len(genome)-1]
		if v.Pos > c.Last && (v.Block == "" || v.Block != block) {
			c.Gaps = append(c.Gaps, region.Gap{Before: c.Last, After: v.Pos, Cost: int64(math.Round(sum / crossingUnit))})
		}
		c.Last, block = v.Pos, v.Block
	}
	return genome, nil
}

// checkSizes warns of regions outside the sizes that were asked for. That none
// at all reaches MinSize is an error.
func (t *Tiling) checkSizes(asked RegionOptions) error {
	var short, long []geno.Region
	var longest int64
	for _, r := range t.Regions {
		size := r.To - r.From + 1
		if longest = max(longest, size); size < asked.MinSize {
			short = append(short, r)
		} else if asked.MaxSize > 0 && size > asked.MaxSize {
			long = append(long, r)
		}
	}
	if len(short) == len(t.Regions) {
		return fmt.Errorf("no region can reach --min-size %s, as the longest stretch of variants spans %d bases: lower --min-size to that or less",
			region.Bases(asked.MinSize), longest)
	}
	if len(short) > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("regions shorter than --min-size: %d of %d, such as %s; each is a whole chromosome, or all that lies between gaps longer than --max-size",
			len(short), len(t.Regions), short[0]))
	}
	if len(long) > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("regions longer than --max-size: %d of %d, such as %s; each takes in half of a gap without variants that is itself longer than --max-size",
			len(long), len(t.Regions), long[0]))
	}
	return nil
}
