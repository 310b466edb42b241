package figure

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"ldblocks/report/internal/track"
	"ldblocks/report/internal/words"
)

const genomeWide = 7.30103 // −log₁₀(5 × 10⁻⁸)

// association plots −log₁₀ p, and marks the block of the strongest result.
func (d *drawing) association() strip {
	a := d.Association
	if a == nil {
		return strip{}
	} else if len(a.Points) == 0 {
		return d.emptyTrack("No association results in this region")
	}
	const above, height = 14.0, 92.0
	lead, highest := a.Points[a.Lead], 2.0
	for _, p := range a.Points {
		if !math.IsInf(p.LogP, 1) {
			highest = max(highest, p.LogP)
		}
	}
	if math.IsInf(lead.LogP, 1) {
		highest *= 1.1 // to set a p of 0 above the rest
	}
	step := roundStep(max(1, highest/5))
	highest = math.Ceil(1.08*highest/step*2) * step / 2
	return strip{above + height + 5, func(top float64) {
		bottom := top + above + height
		atLogP := func(v float64) float64 { return bottom - height*min(v/highest, 1) }
		var home Block
		if i := slices.IndexFunc(d.Blocks, func(b Block) bool { return b.First <= lead.Pos && lead.Pos <= b.Last }); i >= 0 {
			home = d.Blocks[i]
			d.fill(paleOrange, box(d.atBase(home.First), top+above, max(d.atBase(home.Last), d.atBase(home.First)+1.5), bottom))
		}
		lines := [][]point{{{d.x0 - 4, top + above}, {d.x0 - 4, bottom}}}
		for v := 0.0; v <= highest; v += step {
			lines = append(lines, []point{{d.x0 - 7, atLogP(v)}, {d.x0 - 4, atLogP(v)}})
			d.text(strconv.FormatFloat(v, 'g', 4, 64), d.x0-9, atLogP(v)+2.8, normalSize, right, ink)
		}
		d.stroke(ink, 0.6, lines...)
		d.stroke(rule, 0.4, []point{{d.x0, bottom}, {d.x1, bottom}})
		d.upright("-log10(p)", d.x0-30, bottom-height/2, normalSize, centre, ink)

		radius := 2.0
		if len(a.Points) > 400 {
			radius = 1.3
		}
		var dots [2][]point // outside and inside the lead's block
		taken := map[[3]int]bool{}
		for _, p := range a.Points {
			q, inside := point{d.atBase(p.Pos), atLogP(p.LogP)}, 0
			if home.First <= p.Pos && p.Pos <= home.Last {
				inside = 1
			}
			if spot := [3]int{int(q.x / radius), int(q.y / radius), inside}; !taken[spot] {
				taken[spot], dots[inside] = true, append(dots[inside], q)
			}
		}
		d.dots(slate, radius, dots[0]...)
		d.dots(vermilion, radius, dots[1]...)
		if highest >= genomeWide {
			d.threshold(atLogP(genomeWide))
		}
		d.markLead(point{d.atBase(lead.Pos), atLogP(lead.LogP)}, home != Block{})
	}}
}

func (d *drawing) threshold(y float64) {
	var dashes [][]point
	for x := d.x0; x+3 <= d.x1; x += 6 {
		dashes = append(dashes, []point{{x, y}, {x + 3, y}})
	}
	d.stroke(faint, 0.5, dashes...)
	d.text("5e-8", d.x1+2, y+2.2, smallSize, left, faint)
}

func (d *drawing) markLead(q point, inBlock bool) {
	const r = 3.6
	d.fill(ink, []point{{q.x - r, q.y}, {q.x, q.y - r}, {q.x + r, q.y}, {q.x, q.y + r}})
	label := d.shorten(d.Association.LeadName, normalSize, (d.x1-d.x0)/2)
	if math.IsInf(d.Association.Points[d.Association.Lead].LogP, 1) {
		label += " (p = 0)"
	}
	if inBlock {
		label += " and its block"
	}
	half := d.width(label, normalSize) / 2
	d.text(label, min(max(q.x, d.x0+half), d.x1-half), q.y-6, normalSize, centre, ink)
}

func (d *drawing) emptyTrack(message string) strip {
	return strip{16, func(top float64) { d.text(message, (d.x0+d.x1)/2, top+10, normalSize, centre, faint) }}
}

const mostGeneRows = 8

// A placedGene has a row, and the room that it and its label take in it.
type placedGene struct {
	track.Gene
	row            int
	label          string
	middle, x0, x1 float64
}

// placeGenes puts each gene in the first row with room, and leaves out those
// that find none.
func (d *drawing) placeGenes(labelled bool) (placed []placedGene, rows int) {
	all := make([]placedGene, len(d.Genes))
	for i, g := range d.Genes {
		p := placedGene{Gene: g, x0: d.atBase(g.First), x1: d.atBase(g.Last) + 1}
		if labelled {
			p.label = d.shorten(g.Name, smallSize, 90)
			half := d.width(p.label, smallSize) / 2
			p.middle = min(max((p.x0+p.x1)/2, d.x0+half), d.x1-half)
			p.x0, p.x1 = min(p.x0-4, p.middle-half), max(p.x1+4, p.middle+half+3)
		}
		all[i] = p
	}
	slices.SortStableFunc(all, func(a, b placedGene) int { return cmp.Compare(a.x0, b.x0) })
	var ends []float64
	for _, p := range all {
		if p.row = slices.IndexFunc(ends, func(end float64) bool { return end <= p.x0 }); p.row < 0 {
			if len(ends) == mostGeneRows {
				continue
			}
			p.row, ends = len(ends), append(ends, 0)
		}
		ends[p.row], placed = p.x1, append(placed, p)
	}
	return placed, len(ends)
}

// genes drops the names if more than a fifth of the genes would not fit with them.
func (d *drawing) genes() strip {
	if !d.ShowGenes {
		return strip{}
	} else if len(d.Genes) == 0 {
		return d.emptyTrack("No genes in this region")
	}
	placed, rows := d.placeGenes(true)
	labelled, pitch, note := true, 16.0, ""
	if 5*len(placed) < 4*len(d.Genes) {
		placed, rows = d.placeGenes(false)
		labelled, pitch, note = false, 7, "Too many genes to name. "
	} else if !slices.ContainsFunc(placed, func(g placedGene) bool { return g.label != "" }) {
		pitch = 7
	}
	if hidden := len(d.Genes) - len(placed); hidden > 0 {
		note += "No room for " + words.Count(hidden, "gene") + " of " + words.Number(len(d.Genes)) + "."
	}
	height := 5 + pitch*float64(rows)
	if note != "" {
		height += 9
	}
	return strip{height, func(top float64) {
		d.text("Genes", d.x0-8, top+pitch+3, normalSize, right, ink)
		var lines, shapes [][]point
		for _, g := range placed {
			y, x0, x1 := top+pitch*float64(g.row+1), d.atBase(g.First), d.atBase(g.Last)
			lines = append(lines, []point{{x0, y}, {x1, y}})
			drawn := math.Inf(-1)
			for _, exon := range g.Exons {
				if from, to := d.atBase(exon.First), d.atBase(exon.Last); exon.Last >= d.From && exon.First <= d.To && to > drawn {
					drawn = max(to, from+leastWidth)
					shapes = append(shapes, box(from, y-2, drawn, y+2))
				}
			}
			if g.label != "" {
				d.text(g.label, g.middle, y-4, smallSize, centre, ink)
			}
			if labelled && g.Strand == '+' {
				shapes = append(shapes, []point{{x1 + 0.5, y - 2}, {x1 + 3.5, y}, {x1 + 0.5, y + 2}})
			} else if labelled && g.Strand == '-' {
				shapes = append(shapes, []point{{x0 - 0.5, y + 2}, {x0 - 3.5, y}, {x0 - 0.5, y - 2}})
			}
		}
		d.stroke(faint, 0.6, lines...)
		d.fill(faint, shapes...)
		if note != "" {
			d.text(note, d.x1, top+height-2, smallSize, right, faint)
		}
	}}
}
