package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Format is a kind of image file, named by its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

const (
	mostPixels = 100_000_000
	longText   = 60 // points
)

// A pen draws in points from the top left, on a canvas of gonum/plot. It can
// measure text before it has one.
//
// Only the canvases are imported: gonum's package plot parses twelve fonts as
// any program that links it starts.
type pen struct {
	format Format
	font   *sfnt.Font
	glyphs sfnt.Buffer
	canvas vg.CanvasWriterTo
	height float64
	// widths holds that of each text written, or 0 where it need not be kept to.
	widths []float64
}

type point struct{ x, y float64 }

// How text lies about its anchor.
const (
	left   = 0.0
	centre = 0.5
	right  = 1.0
)

func newPen(format Format) (*pen, error) {
	face, err := sfnt.Parse(liberationsansregular.TTF)
	return &pen{format: format, font: face}, err
}

func (p *pen) open(width, height float64, dpi int) error {
	w, h := vg.Length(width), vg.Length(height)
	switch p.height = height; p.format {
	case SVG:
		p.canvas = vgsvg.New(w, h)
	case PDF:
		p.canvas = vgpdf.New(w, h)
	case PNG:
		if pixels := w.Dots(float64(dpi)) * h.Dots(float64(dpi)); pixels > mostPixels {
			return fmt.Errorf("the picture would have %.0f million pixels; "+
				"lower --dpi or --width, or write SVG or PDF", pixels/1e6)
		}
		p.canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))}
	default:
		return fmt.Errorf("%q is not a format: use svg, png or pdf", p.format)
	}
	p.fill(paper, box(0, 0, width, height))
	return nil
}

func (p *pen) close(w io.Writer) error {
	if p.format != SVG {
		_, err := p.canvas.WriteTo(w)
		return err
	}
	var svg bytes.Buffer
	if _, err := p.canvas.WriteTo(&svg); err != nil {
		return err
	}
	// A viewer may have only a wider font, in which long text would overrun.
	texts := strings.Split(svg.String(), "<text ")
	for i, width := range p.widths {
		if width > 0 {
			texts[i+1] = fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, width, texts[i+1])
		}
	}
	// vgsvg calls its PNG images JPEG, and names no font but its own. Text cannot
	// match these patterns, since its quotes are escaped.
	_, err := strings.NewReplacer(
		`xlink:href="data:image/jpg`, `preserveAspectRatio="none" xlink:href="data:image/png`,
		`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	).WriteString(w, strings.Join(texts, "<text "))
	return err
}

func (p *pen) at(x, y float64) vg.Point {
	round := func(v float64) vg.Length { return vg.Length(math.Round(100*v) / 100) }
	return vg.Point{X: round(x), Y: round(p.height - y)}
}

func box(x0, y0, x1, y1 float64) []point { return []point{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}} }

func (p *pen) path(shapes [][]point, closed bool) (path vg.Path) {
	for _, shape := range shapes {
		path.Move(p.at(shape[0].x, shape[0].y))
		for _, q := range shape[1:] {
			path.Line(p.at(q.x, q.y))
		}
		if closed {
			path.Close()
		}
	}
	return path
}

// fill paints polygons, as one path to keep the file small.
func (p *pen) fill(c color.Color, polygons ...[]point) { p.paint(c, p.path(polygons, true)) }

func (p *pen) paint(c color.Color, path vg.Path) {
	if len(path) > 0 {
		p.canvas.SetColor(c)
		p.canvas.Fill(path)
	}
}

func (p *pen) stroke(c color.Color, width float64, lines ...[]point) {
	if len(lines) > 0 {
		p.canvas.SetColor(c)
		p.canvas.SetLineWidth(vg.Length(width))
		p.canvas.Stroke(p.path(lines, false))
	}
}

// dots paints discs, each of two Bézier curves.
func (p *pen) dots(c color.Color, r float64, centres ...point) {
	var path vg.Path
	for _, q := range centres {
		path.Move(p.at(q.x-r, q.y))
		path.CubeTo(p.at(q.x-r, q.y-r*4/3), p.at(q.x+r, q.y-r*4/3), p.at(q.x+r, q.y))
		path.CubeTo(p.at(q.x+r, q.y+r*4/3), p.at(q.x-r, q.y+r*4/3), p.at(q.x-r, q.y))
	}
	p.paint(c, path)
}

func (p *pen) image(x0, y0, x1, y1 float64, img *image.Paletted) {
	if p.format == PDF { // vgpdf draws an image upside down
		upright := img.Pix
		img = image.NewPaletted(img.Rect, img.Palette)
		for y := range img.Rect.Dy() {
			copy(img.Pix[y*img.Stride:][:img.Stride], upright[len(upright)-(y+1)*img.Stride:])
		}
	}
	p.canvas.DrawImage(vg.Rectangle{Min: p.at(x0, y1), Max: p.at(x1, y0)}, img)
}

func (p *pen) face(size float64) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Length(size)}, Face: p.font}
}

func (p *pen) lacks(r rune) bool {
	glyph, _ := p.font.GlyphIndex(&p.glyphs, r)
	return glyph == 0
}

// legible spells out as U+XXXX what XML cannot hold, and what the font lacks
// where there is no viewer to find another.
func (p *pen) legible(s string) string {
	var out strings.Builder
	for _, r := range s {
		if !unicode.IsGraphic(r) || p.format != SVG && p.lacks(r) {
			fmt.Fprintf(&out, "[%U]", r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func (p *pen) width(s string, size float64) float64 {
	face := p.face(size)
	return float64(face.Width(p.legible(s)))
}

// shorten cuts s to a width.
func (p *pen) shorten(s string, size, width float64) string {
	runes := []rune(s)
	if len(runes) <= 400 && p.width(s, size) <= width {
		return s
	}
	n := min(len(runes), 400)
	for n > 1 && p.width(string(runes[:n])+"…", size) > width {
		n--
	}
	return string(runes[:n]) + "…"
}

// text writes s with its baseline at y.
func (p *pen) text(s string, x, y, size, align float64, c color.Color) {
	p.write(s, p.at(x-align*p.width(s, size), y), size, c)
}

// upright is text that reads from the bottom up, with its baseline at x.
func (p *pen) upright(s string, x, y, size, align float64, c color.Color) {
	if s == "" {
		return
	}
	p.canvas.SetColor(c) // outside Push, since vgpdf does not notice what Pop restores
	p.canvas.Push()
	p.canvas.Translate(p.at(x, y+align*p.width(s, size)))
	p.canvas.Rotate(math.Pi / 2)
	p.write(s, vg.Point{}, size, c)
	p.canvas.Pop()
}

func (p *pen) write(s string, at vg.Point, size float64, c color.Color) {
	if s = p.legible(s); p.format == PNG { // vgimg blurs turned text, and kerns too tightly
		p.paint(c, p.outline(s, at, size))
		return
	} else if p.format == PDF { // whose text is in one code page
		encoded, err := charmap.Windows1252.NewEncoder().String(s)
		if err != nil {
			p.paint(c, p.outline(s, at, size))
			return
		}
		s = encoded
	} else if width := p.width(s, size); width > longText && !strings.ContainsFunc(s, p.lacks) {
		p.widths = append(p.widths, width)
	} else {
		p.widths = append(p.widths, 0)
	}
	p.canvas.SetColor(c)
	p.canvas.FillString(p.face(size), at, s)
}

// outline returns the shapes of the letters of s.
func (p *pen) outline(s string, at vg.Point, size float64) (path vg.Path) {
	const em = 1000
	for _, r := range s {
		glyph, _ := p.font.GlyphIndex(&p.glyphs, r) // legible has checked it
		segments, _ := p.font.LoadGlyph(&p.glyphs, glyph, fixed.I(em), nil)
		var last vg.Point
		for _, segment := range segments {
			var q [3]vg.Point
			for i, arg := range segment.Args {
				q[i] = at.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(vg.Length(size / 64 / em)))
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(q[0])
			case sfnt.SegmentOpLineTo:
				path.Line(q[0])
			default: // TrueType curves are quadratic, and PDF's cubic
				toward := func(end vg.Point) vg.Point { return end.Add(q[0].Sub(end).Scale(2.0 / 3)) }
				path.CubeTo(toward(last), toward(q[1]), q[1])
			}
			last = path[len(path)-1].Pos
		}
		at.X += vg.Length(p.width(string(r), size))
	}
	return path
}
