package figure

import (
	"fmt"
	"math"
	"strconv"

	"ldblocks/core/geno"
	"ldblocks/report/internal/words"
)

// The most sub-blocks that are drawn, and haplotypes of each.
const (
	MostSubBlocks  = 40
	MostHaplotypes = 12
)

// Haplotypes is a panel of sub-blocks. It is set like text: a sub-block is a word,
// of a grid of alleles and a table of frequencies, and links run in the spaces.
type Haplotypes struct {
	Labels    []string // of the populations
	SubBlocks []SubBlock
	More      bool // the region has others after these
}

// A SubBlock is some variants and their commonest haplotypes.
type SubBlock struct {
	Variants    []geno.Site
	StartsBlock bool
	Haplotypes  []Haplotype
	// Links[i][j] is the share of the chromosomes that have haplotype i of the
	// sub-block before, and j of this one.
	Links [][]float64
}

// A Haplotype has a 0 (Ref) or 1 (Alt) at each variant, and its frequency in the
// whole sample and then in each population.
type Haplotype struct {
	Alleles     string
	Frequencies []float64
}

// Sizes in points.
const (
	rowPitch    = 7.5
	linkWidth   = 30.0 // with the numbers of the rows
	rankWidth   = 8.0
	letterWidth = 6.0  // of an allele that is spelt out
	numberWidth = 13.5 // of a frequency that is
	shadeWidth  = 6.0  // of one that is only shaded
	tinySize    = 5.5
)

const (
	leastLink   = 0.02
	mostLines   = 8
	mostNumbers = 9 // columns of frequencies
)

// A haplotypeLayout breaks the sub-blocks into lines.
type haplotypeLayout struct {
	*drawing
	headings    []string // of the columns of frequencies
	column      float64  // their width
	upright     bool     // the headings are turned
	headingRoom float64
	allele      float64 // the width of one, where there is room
	lines       [][]int
	shown       int // how many sub-blocks the lines hold
}

func (d *drawing) layOutHaplotypes() *haplotypeLayout {
	l := &haplotypeLayout{drawing: d, headings: []string{"all"}, column: numberWidth, headingRoom: 7}
	if labels := d.Haplotypes.Labels; len(labels) > 1 {
		l.headings = append(l.headings, labels...)
	}
	if len(l.headings) > mostNumbers {
		l.column = shadeWidth
	}
	l.headings = l.headings[:min(len(l.headings), int((d.x1-d.x0)/2/l.column))]
	for i, heading := range l.headings {
		l.headings[i] = d.shorten(heading, tinySize, 44)
		if width := d.width(l.headings[i], tinySize); width > l.column {
			l.upright, l.headingRoom = true, max(l.headingRoom, width+2)
		}
	}
	// The widest alleles that take few lines, or else the narrowest.
	for _, try := range []struct {
		allele float64
		lines  int
	}{{letterWidth, 4}, {4, 3}, {2.5, 4}, {1.5, mostLines}} {
		if l.breakLines(try.allele); len(l.lines) <= try.lines {
			break
		}
	}
	l.lines = l.lines[:min(len(l.lines), mostLines)]
	for _, line := range l.lines {
		l.shown += len(line)
	}
	return l
}

func (l *haplotypeLayout) breakLines(allele float64) {
	l.allele, l.lines = allele, nil
	x := math.Inf(1)
	for i := range l.Haplotypes.SubBlocks {
		width := l.gridWidth(i) + l.tableWidth()
		if x+width > l.x1+0.01 {
			x, l.lines = l.x0, append(l.lines, nil)
		}
		x, l.lines[len(l.lines)-1] = x+width+linkWidth, append(l.lines[len(l.lines)-1], i)
	}
}

func (l *haplotypeLayout) tableWidth() float64 { return 2 + l.column*float64(len(l.headings)) }

func (l *haplotypeLayout) gridWidth(i int) float64 {
	const least = 20 // for the word "others"
	return min(max(l.allele*float64(len(l.Haplotypes.SubBlocks[i].Variants)), least), l.x1-l.x0-l.tableWidth())
}

// subBlockBar numbers the sub-blocks above the heat maps.
func (d *drawing) subBlockBar() strip {
	if d.Haplotypes == nil || len(d.Haplotypes.SubBlocks) == 0 {
		return strip{}
	}
	shown := d.Haplotypes.SubBlocks[:d.layOutHaplotypes().shown]
	return strip{11, func(top float64) {
		d.text("Sub-blocks", d.x0-5, top+7.5, smallSize, right, ink)
		for i, s := range shown {
			from, to := d.members(Block{s.Variants[0].Pos, s.Variants[len(s.Variants)-1].Pos})
			x0, x1 := d.atVariant(from), d.atVariant(to)
			d.fill([2]hue{faint, slate}[i%2], box(x0, top+1, x1, top+9))
			if number := strconv.Itoa(i + 1); d.width(number, smallSize) <= x1-x0 {
				d.text(number, (x0+x1)/2, top+7.4, smallSize, centre, [2]hue{paper, ink}[i%2])
			}
		}
	}}
}

// haplotypes draws the panel and its key.
func (d *drawing) haplotypes() strip {
	if d.Haplotypes == nil {
		return strip{}
	} else if len(d.Haplotypes.SubBlocks) == 0 {
		return d.emptyTrack("No haplotypes", "it has no block with common ones")
	}
	l := d.layOutHaplotypes()
	tops, y := make([]float64, len(l.lines)), 30.0
	for n, line := range l.lines {
		rows := 0
		for _, i := range line {
			rows = max(rows, len(d.Haplotypes.SubBlocks[i].Haplotypes))
		}
		if line[0] > 0 { // the links from the line above start in the margin
			rows = max(rows, len(d.Haplotypes.SubBlocks[line[0]-1].Haplotypes))
		}
		tops[n], y = y, y+12+l.headingRoom+rowPitch*float64(rows+1)+9
	}
	notes := d.wrap(l.note())
	return strip{y + 12 + 11*float64(len(notes)), func(top float64) {
		d.text("Haplotypes", d.x0, top+24, 10, left, ink)
		for n, line := range l.lines {
			x := d.x0
			for _, i := range line {
				x += l.subBlock(i, x, top+tops[n]) + linkWidth
			}
		}
		l.key(top + y)
		for i, line := range notes {
			d.text(line, d.x0, top+y+19+11*float64(i), normalSize, left, faint)
		}
	}}
}

func (l *haplotypeLayout) note() string {
	h := l.Haplotypes
	note := fmt.Sprintf("A row is a haplotype, with its frequency in percent. "+
		"A link joins two that share %g%% or more of the chromosomes.", 100*leastLink)
	if columns := len(l.headings) - 1; columns > 0 && columns < len(h.Labels) {
		note += fmt.Sprintf(" There is room for %d of the %s.", columns, words.Count(len(h.Labels), "population"))
	}
	if h.More || l.shown < len(h.SubBlocks) {
		note += fmt.Sprintf(" Only the first %s are drawn: narrow the region to see the rest.",
			words.Count(l.shown, "sub-block"))
	}
	return note
}

func (l *haplotypeLayout) key(y float64) {
	x := l.x0
	for _, key := range []struct {
		colour hue
		label  string
	}{{paleBlue, "REF allele"}, {blue, "ALT allele"}, {ink, "start of a block"}} {
		width := 8.0
		if key.colour == ink {
			width = 1.5
		}
		l.fill(key.colour, box(x, y, x+width, y+7))
		l.text(key.label, x+width+4, y+6.5, normalSize, left, ink)
		x += width + 16 + l.width(key.label, normalSize)
	}
	percents := []int{0, 10, 50, 100}
	if l.column == numberWidth || x+float64(len(percents))*32 > l.x1 {
		return
	}
	for _, percent := range percents {
		l.fill(frequencyShade(float64(percent)/100), box(x, y, x+6, y+7))
		l.text(strconv.Itoa(percent)+"%", x+8, y+6.5, normalSize, left, ink)
		x += 32
	}
}

// subBlock draws one, with the links to its left, and returns its width.
func (l *haplotypeLayout) subBlock(i int, x, top float64) (width float64) {
	s, grid := &l.Haplotypes.SubBlocks[i], l.gridWidth(i)
	width, y := grid+l.tableWidth(), top+12+l.headingRoom
	l.stroke(rule, 0.6, []point{{x, top + 10}, {x + width, top + 10}})
	titleX := x
	if s.StartsBlock && (i > 0 || s.Variants[0].Pos <= l.firstBlock()) {
		l.fill(ink, box(x, top+1, x+1.5, top+10.3))
		titleX += 3.5
	}
	l.text(l.title(i, x+width+linkWidth/2-titleX), titleX, top+7.5, smallSize, left, ink)
	l.alleles(s, x, y, grid)
	l.frequencies(s, x+grid+2, y)
	l.ranks(len(s.Haplotypes), x-1, y)
	if i > 0 {
		rowsBefore := len(l.Haplotypes.SubBlocks[i-1].Haplotypes)
		if l.links(s, rowsBefore, x, y); x == l.x0 { // they come from the line above
			l.ranks(rowsBefore, x-linkWidth-1, y)
		}
	}
	return width
}

// ranks numbers some rows as the files do, to the left of x.
func (l *haplotypeLayout) ranks(rows int, x, y float64) {
	for r := range rows {
		l.text(strconv.Itoa(r+1), x, y+rowPitch*float64(r)+5.3, tinySize, right, faint)
	}
}

// firstBlock returns where the first block starts, which may be before the region.
func (l *haplotypeLayout) firstBlock() int64 {
	if len(l.Blocks) == 0 {
		return 0
	}
	return l.Blocks[0].First
}

// title returns the fullest that fits.
func (l *haplotypeLayout) title(i int, room float64) string {
	sites := l.Haplotypes.SubBlocks[i].Variants
	first, last := sites[0].Pos, sites[len(sites)-1].Pos
	number := strconv.Itoa(i + 1)
	start := number + ": " + words.Number(first)
	span := start
	if last > first {
		span += "–" + words.Number(last)
	}
	for _, title := range []string{span + ", " + words.Count(len(sites), "variant"), span, start} {
		if l.width(title, smallSize) <= room {
			return title
		}
	}
	return number
}

func (l *haplotypeLayout) alleles(s *SubBlock, x, y, width float64) {
	pitch := min(width/float64(len(s.Variants)), max(l.allele, letterWidth))
	x += width - pitch*float64(len(s.Variants))
	var rows, alts [][]point
	for r, h := range s.Haplotypes {
		y0, y1 := y+rowPitch*float64(r), y+rowPitch*float64(r+1)-0.8
		rows = append(rows, box(x, y0, x+pitch*float64(len(h.Alleles)), y1))
		for from, to := 0, 0; from < len(h.Alleles); from = to {
			for to < len(h.Alleles) && h.Alleles[to] == h.Alleles[from] {
				to++
			}
			if h.Alleles[from] == '1' {
				alts = append(alts, box(x+pitch*float64(from), y0, x+pitch*float64(to), y1))
			}
		}
	}
	l.fill(paleBlue, rows...)
	l.fill(blue, alts...)
	if pitch >= 3 {
		var seams [][]point
		for j := 1; j < len(s.Variants); j++ {
			at := x + pitch*float64(j)
			seams = append(seams, []point{{at, y}, {at, y + rowPitch*float64(len(s.Haplotypes))}})
		}
		l.stroke(paper, 0.3, seams...)
	}
	if pitch >= letterWidth && l.allele >= letterWidth {
		l.letters(s, x, y, pitch)
	}
}

// letters spells out the alleles that are of one base.
func (l *haplotypeLayout) letters(s *SubBlock, x, y, pitch float64) {
	for r, h := range s.Haplotypes {
		for j, site := range s.Variants {
			letter, colour := site.Ref, ink
			if h.Alleles[j] == '1' {
				letter, colour = site.Alt, paper
			}
			if len(letter) == 1 {
				l.text(letter, x+pitch*(float64(j)+0.5), y+rowPitch*float64(r)+5.3, tinySize, centre, colour)
			}
		}
	}
}

// frequencies draws the table, whose last row has all that the others leave.
func (l *haplotypeLayout) frequencies(s *SubBlock, x, y float64) {
	rows := len(s.Haplotypes)
	l.text("others", x-2, y+rowPitch*float64(rows)+5.3, tinySize, right, faint)
	for k, heading := range l.headings {
		x0 := x + l.column*float64(k)
		middle := x0 + (l.column-0.8)/2
		if l.upright {
			l.pen.upright(heading, middle+2, y-2, tinySize, left, ink)
		} else {
			l.text(heading, middle, y-2, tinySize, centre, ink)
		}
		rest := 1.0
		for r := range rows + 1 {
			share, y0 := max(rest, 0), y+rowPitch*float64(r)
			if r < rows {
				share = s.Haplotypes[r].Frequencies[k]
			}
			rest -= share
			l.fill(frequencyShade(share), box(x0, y0, x0+l.column-0.8, y0+rowPitch-0.8))
			colour := ink
			if share > 0.7 {
				colour = paper
			}
			if percent := math.Round(100 * share); percent > 0 && l.column == numberWidth {
				l.text(strconv.Itoa(int(percent)), middle, y0+5.3, tinySize, centre, colour)
			}
		}
	}
}

// frequencyShade is a green, which no other scale uses. The root sets the many low
// frequencies apart.
func frequencyShade(share float64) (shade hue) {
	const none, all hue = 0xf6f9f3, 0x0f7a4d
	if math.IsNaN(share) {
		return noValue
	}
	for shift := 0; shift < 24; shift += 8 {
		from, to := float64(none>>shift&255), float64(all>>shift&255)
		shade |= hue(math.Round(from+(to-from)*math.Sqrt(min(share, 1)))) << shift
	}
	return shade
}

// links joins the rows of the sub-block before, which has so many, to those of s.
func (l *haplotypeLayout) links(s *SubBlock, rowsBefore int, x, y float64) {
	const steps = 12
	for i := range rowsBefore {
		for j := range s.Haplotypes {
			share := s.Links[i][j]
			if share < leastLink {
				continue
			}
			curve := make([]point, steps+1)
			for n := range curve {
				t := float64(n) / steps
				row := float64(i) + float64(j-i)*t*t*(3-2*t)
				curve[n] = point{x - linkWidth + 0.5 + (linkWidth-rankWidth-1)*t, y + rowPitch*(row+0.5) - 0.4}
			}
			colour := slate
			if share >= 0.1 {
				colour = ink
			}
			l.stroke(colour, min(0.2+6*share, 3), curve)
		}
	}
}
