package figure

import (
	"image"
	"math"
)

// Up to this many variants each pair is a shape; beyond it the cells are an image.
const mostShapes = 100

// LD has died out at a distance where the cells that reach weakLD span under
// weakShare of the width.
const weakLD, weakShare = 0.2, 0.02

// A triangle maps pairs of variants to places: a pair lies below the middle of
// its two variants, and deeper the further they are apart.
type triangle struct {
	*drawing
	band        *Band
	top, height float64
}

// chooseDepth crops the heat maps of many variants below the last of their LD,
// which would otherwise be a sliver along the top of an empty triangle.
func (d *drawing) chooseDepth() {
	band := d.Panels[0].Band
	d.depth = float64(min(band.depth*band.Step, len(d.Positions)))
	needed := max(float64(band.strongDepth(weakLD, weakShare)), mostShapes/2)
	for _, b := range d.Blocks {
		from, to := d.members(b)
		needed = max(needed, to-from)
	}
	if d.cropped = !d.NoCrop && 1.5*needed < d.depth && len(d.Positions) > mostShapes; d.cropped {
		d.depth = math.Ceil(1.2*needed/10) * 10
	}
}

func (t *triangle) place(i, j float64) point {
	return point{t.atVariant((i + j) / 2), t.top + t.height*(j-i)/t.depth}
}

// heatMap has square cells if that makes it neither a sliver nor, among several
// panels, too tall for a page.
func (d *drawing) heatMap(panel Panel) strip {
	t := &triangle{drawing: d, band: panel.Band}
	tallest, above := (d.x1-d.x0)/2, 1.0
	if len(d.Panels) > 1 {
		tallest = min(tallest, max(tallest/2.2, 70))
	}
	if panel.Own != nil {
		above = 6
	}
	t.height = min(max(t.depth*d.pitch()/2, (d.x1-d.x0)/4.5), tallest)
	return strip{above + t.height + 8, func(top float64) {
		t.top = top + above
		if len(d.Positions) <= mostShapes {
			t.drawShapes()
		} else {
			d.image(d.x0, t.top, d.x1, t.top+t.height, t.raster())
		}
		t.drawOutlines()
		var own [][]point
		for _, b := range panel.Own {
			from, to := d.members(b)
			gap := min(0.6, (to-from)*d.pitch()/6)
			own = append(own, box(d.atVariant(from)+gap, top+1, d.atVariant(to)-gap, top+4))
		}
		d.fill(blue, own...)
		d.upright(d.shorten(panel.Label, 9, t.height), d.x0-18, t.top+3, 9, right, ink)
		d.upright(d.shorten(panel.Detail, smallSize, t.height), d.x0-8, t.top+3, smallSize, right, faint)
	}}
}

func (t *triangle) drawShapes() {
	const gap = 0.03
	var cells [levelEmpty + 1][][]point
	for i := range t.band.bins {
		for j := i + 1; j < t.band.bins; j++ {
			a0, a1, b0, b1 := float64(i)+gap, float64(i+1)-gap, float64(j)+gap, float64(j+1)-gap
			l := level(t.band.Mean(i, j))
			cells[l] = append(cells[l], []point{t.place(a0, b0), t.place(a1, b0), t.place(a1, b1), t.place(a0, b1)})
		}
	}
	for l, c := range heatPalette()[:levelEmpty] {
		t.fill(c, cells[l]...)
	}
}

func (t *triangle) raster() *image.Paletted {
	step := float64(t.band.Step)
	across, down := float64(len(t.Positions))/step, t.depth/step // in cells
	scale := math.Ceil(900 / across)
	width := int(math.Ceil(2 * scale * across))
	height := int(math.Ceil(down * max(scale, math.Ceil(300/down))))
	img := image.NewPaletted(image.Rect(0, 0, width, height), heatPalette())
	for y := range height {
		half := (float64(y) + 0.5) / float64(height) * down / 2
		for x := range width {
			// Off the pixel's centre, which can lie on the edge between two cells.
			middle := (float64(x) + 0.49) / float64(width) * across
			l := uint8(levelEmpty)
			if middle >= half && middle+half < across {
				l = level(t.band.Mean(int(middle-half), int(middle+half)))
			}
			img.Pix[y*img.Stride+x] = l
		}
	}
	return img
}

// drawOutlines leaves open the side of a block that goes on beyond the axis.
// Lines are thinner where blocks are so many that they would hide the colours.
func (t *triangle) drawOutlines() {
	var lines [][]point
	for _, b := range t.Blocks {
		from, to := t.members(b)
		if to-from < 1 || (to-from)*t.pitch() < leastWidth {
			continue
		}
		reach := min(to-from, t.depth)
		var line []point
		if b.First >= t.From {
			line = append(line, t.place(from, from), t.place(from, from+reach))
		}
		if b.Last <= t.To {
			line = append(line, t.place(to-reach, to), t.place(to, to))
		}
		if line != nil {
			lines = append(lines, line)
		}
	}
	width := min(0.9, max(0.25, (t.x1-t.x0)/float64(len(t.Blocks)+1)/10))
	if width > 0.5 { // a halo, to show on the darkest cells
		t.stroke(paper, 2*width, lines...)
	}
	t.stroke(ink, width, lines...)
}
