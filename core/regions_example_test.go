package core_test

import (
	"fmt"
	"log"

	"ldblocks/core"
	"ldblocks/core/geno"
)

// Regions cuts where the least r² crosses, and never inside a block. The variants
// come from Call's Output, or from a finished run (see package report).
func ExampleRegions() {
	variants := func(yield func(*core.Variant, error) bool) {
		for _, v := range []struct {
			pos      int64
			block    string
			crossing float64 // the r² across the gap before it
		}{
			{1000, "first", 0}, {2000, "first", 0.1},
			{3000, "", 4.0},
			{4000, "second", 0.5}, {5000, "second", 9.0},
		} {
			site := geno.Site{Chrom: "1", Pos: v.pos}
			if !yield(&core.Variant{Site: site, Block: v.block, Crossing: []float64{v.crossing}}, nil) {
				return
			}
		}
	}
	tiling, err := core.Regions(variants, core.RegionOptions{Count: 2, MinSize: 100})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range tiling.Regions {
		fmt.Println(r.Chrom, r.From, r.To)
	}
	// Output:
	// 1 1000 3500
	// 1 3501 5000
}
