package loci

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"ldblocks/core/geno"
	"ldblocks/report/internal/words"
)

// The frame of the Manhattan plot, in the units of page.html's viewBox.
const (
	left, right = 52.0, 1022.0
	top, bottom = 22.0, 312.0
	letterWidth = 6.6
)

// A chart is the Manhattan plot, laid out for the page to draw as SVG.
type chart struct {
	// Dots are paths: of odd chromosomes, of even ones, and of results that pass.
	Dots           [3]string
	XTicks, YTicks []label
	XTitle         string
	Threshold      *label // nil if every result passes
	Peaks          []peak
	Notes          []string

	points        *manhattan
	starts        []float64 // by chromosome, the x of position 0
	perBase       float64
	knee, highest float64 // the scale of −log₁₀ p is linear up to the one, and logarithmic on to the other
}

type label struct {
	X, Y int
	Text string
}

// A peak marks the lead of a locus.
type peak struct {
	label        // whose Text is "" if there is no room
	TextX        int
	Anchor, Note string
}

func newChart(m *manhattan, g *genome, threshold Threshold) *chart {
	c := &chart{points: m}
	shades := c.layOut(g)
	c.scale(threshold.logP)
	if threshold.logP > 0 {
		c.Threshold = &label{Y: int(c.y(threshold.logP)), Text: threshold.String()}
	}
	type spot struct{ x, y int }
	taken := [3]map[spot]bool{{}, {}, {}}
	for cell, d := range m.cells {
		shade := shades[cell.chrom]
		if threshold.logP > 0 && threshold.passes(d.logP) {
			shade = 2
		}
		taken[shade][spot{int(c.x(int(cell.chrom), d.pos)), int(c.y(d.logP))}] = true
	}
	for shade, spots := range taken {
		var path strings.Builder
		var at spot
		byColumn := func(a, b spot) int { return cmp.Or(a.x-b.x, a.y-b.y) }
		for _, s := range slices.SortedFunc(maps.Keys(spots), byColumn) {
			if s.x > at.x || s.y > at.y+1 { // or else it is hidden by the last
				fmt.Fprintf(&path, "m%d %dh0", s.x-at.x, s.y-at.y)
				at = s
			}
		}
		c.Dots[shade] = path.String()
	}
	if m.floor > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("Results under %.1f are not drawn.", m.floor))
	}
	return c
}

// layOut puts the chromosomes side by side, and returns the shade of each.
func (c *chart) layOut(g *genome) (shades []int) {
	extents := c.points.extents
	var shown []int
	var length float64
	for chrom, e := range extents {
		if e.Last > 0 {
			shown, length = append(shown, chrom), length+float64(e.Last-e.First+1)
		}
	}
	order := geno.ChromOrder(g.names.Names)
	slices.SortFunc(shown, func(a, b int) int { return order(g.names.Names[a], g.names.Names[b]) })
	gap := min(8, 120/float64(len(shown)+1))
	c.perBase = (right - left - gap*float64(len(shown)+1)) / length
	c.starts, shades = make([]float64, len(extents)), make([]int, len(extents))
	x, free := left+gap, 0.0
	for i, chrom := range shown {
		e := extents[chrom]
		width := float64(e.Last-e.First+1) * c.perBase
		c.starts[chrom], shades[chrom] = x-float64(e.First)*c.perBase, i%2
		name := words.Clip(geno.Chrom(g.names.Names[chrom]).Bare(), 16)
		if middle, half := x+width/2, textWidth(name)/2; middle-half > free && middle+half < right+15 {
			c.XTicks, free = append(c.XTicks, label{X: int(middle), Text: name}), middle+half+3
		}
		x += width + gap
	}
	if c.XTitle = "Chromosome"; len(shown) == 1 {
		c.markBases(shown[0], words.Clip(g.names.Names[shown[0]], 60))
	}
	return shades
}

func textWidth(text string) float64 { return letterWidth * float64(utf8.RuneCountInString(text)) }

// markBases gives the axis of a single chromosome its positions.
func (c *chart) markBases(chrom int, name string) {
	e := c.points.extents[chrom]
	step := int64(roundStep(max(1, float64(e.Last-e.First)/9)))
	c.XTicks, c.XTitle = nil, "Position on chromosome "+name+" (Mb)"
	for pos := (e.First + step - 1) / step * step; pos <= e.Last; pos += step {
		c.XTicks = append(c.XTicks, label{X: int(c.x(chrom, pos)), Text: decimal(float64(pos) / 1e6)})
	}
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// roundStep returns the least of 1, 2, 5, 10, 20 … that is not under x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// scale chooses the vertical axis, so that one vast peak does not flatten the rest.
func (c *chart) scale(threshold float64) {
	const linearUpTo = 40
	c.highest = max(2, threshold)
	zeros := false
	for _, d := range c.points.cells {
		if math.IsInf(d.logP, 1) {
			zeros = true
		} else {
			c.highest = max(c.highest, d.logP)
		}
	}
	if c.highest *= 1.06; zeros {
		c.Notes = append(c.Notes, "A p-value of 0 is drawn at the top.")
	}
	if c.knee = c.highest; c.highest > linearUpTo {
		c.knee = linearUpTo / 2
		c.Notes = append(c.Notes, "The scale is logarithmic above "+decimal(c.knee)+".")
	}
	tick := func(v float64) {
		if n := len(c.YTicks); n == 0 || c.y(v) < float64(c.YTicks[n-1].Y)-18 {
			c.YTicks = append(c.YTicks, label{Y: int(c.y(v)), Text: strconv.FormatFloat(v, 'g', 6, 64)})
		}
	}
	for v := 0.0; v <= c.knee; v += roundStep(max(1, c.knee/7)) {
		tick(v)
	}
	for v := roundStep(1.1 * c.knee); v <= c.highest; v = roundStep(1.1 * v) {
		tick(v)
	}
}

func (c *chart) x(chrom int, pos int64) float64 { return c.starts[chrom] + float64(pos)*c.perBase }

func (c *chart) y(logP float64) float64 {
	const linearShare = 0.6
	logP = min(logP, c.highest)
	share := logP / c.knee
	if c.knee < c.highest {
		above := math.Log(max(share, 1)) / math.Log(c.highest/c.knee)
		share = linearShare*min(share, 1) + (1-linearShare)*above
	}
	return bottom - share*(bottom-top)
}

// mark adds a peak, unless there are many stronger ones. It is named if the name
// hides no earlier one's.
func (c *chart) mark(lead result, name, anchor, note string) {
	const mostPeaks, mostNamed = 100, 25
	if len(c.Peaks) == mostPeaks {
		return
	}
	p := peak{label: label{X: int(c.x(lead.chrom, lead.pos)), Y: int(c.y(lead.logP))}, Anchor: anchor, Note: note}
	half := textWidth(name) / 2
	p.TextX = int(min(max(float64(p.X), left+half+4), right-half))
	hides := func(q peak) bool {
		apart := math.Abs(float64(p.TextX - q.TextX))
		return q.Y > p.Y-26 && apart < half+textWidth(q.Text)/2+6
	}
	if len(c.Peaks) < mostNamed && !slices.ContainsFunc(c.Peaks, hides) {
		p.Text = name
	}
	c.Peaks = append(c.Peaks, p)
}
