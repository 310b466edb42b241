package report

import (
	"testing"

	"ldblocks/core"
	"ldblocks/core/geno"
)

// Pairs name their variants only by site, and skip those that have no partner.
func TestPlotPlacesPairsAmongSharedPositionsAndGaps(t *testing.T) {
	const window = 10
	positions := []int64{1, 50, 50, 50, 100, 100, 105, 200, 300, 301}
	p, err := NewPlot(PlotOptions{Region: geno.Region{Chrom: "1"}, Window: window})
	if err != nil {
		t.Fatal(err)
	}
	weight := func(a, b int) float32 { return float32(10*a+b) / 128 }
	out := p.Output()
	out.Start(&core.Populations{Labels: []string{"A"}})
	for _, pos := range positions {
		out.Variant(&core.Variant{Site: geno.Site{Chrom: "1", Pos: pos}})
	}
	for a, pos := range positions {
		pairs := core.Pairs{A: geno.Site{Chrom: "1", Pos: pos}}
		for b := a + 1; b < len(positions) && positions[b]-pos <= window; b++ {
			pairs.Weight = append(pairs.Weight, weight(a, b))
		}
		if pairs.Weight != nil {
			out.Pairs(&pairs)
		}
	}
	for b := range positions {
		for a := range b {
			if got, ok := p.figure.Panels[0].Band.Mean(a, b); ok != (positions[b]-positions[a] <= window) || ok && got != float64(weight(a, b)) {
				t.Errorf("pair (%d, %d): got %v, %v", a, b, got, ok)
			}
		}
	}
}
