package figure

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
	"ldblocks/report/internal/track"
)

func TestBandAgreesWithPlainMeans(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 50, 2401, 7000} {
		const window = 300
		stride := 1 + n/7000
		positions := make([]int64, n)
		for i := range positions {
			positions[i] = r.Int64N(int64(10 * n))
		}
		slices.Sort(positions)
		band, plain := NewBand(n, Reach(positions, window), 1), map[[2]int][]float64{}
		for a := 0; a < n; a += stride {
			var values []float32
			for b := a + stride; b < n && positions[b]-positions[a] <= window; b += stride {
				v, key := 2*r.Float32()-1, [2]int{a / band.Step, b / band.Step}
				if plain[key] == nil {
					plain[key] = []float64{0, 0}
				}
				if r.IntN(4) == 0 {
					v = float32(math.NaN())
				} else {
					plain[key][0] += math.Abs(float64(v))
					plain[key][1]++
				}
				values = append(values, v)
			}
			band.Add(a, stride, values)
		}
		for i := range band.bins {
			for j := i - 1; j <= i+band.depth; j++ {
				got, ok := band.Mean(i, j)
				want := plain[[2]int{i, j}]
				wrong := want != nil && (math.IsNaN(got) != (want[1] == 0) || math.Abs(got-want[0]/want[1]) > 1e-9)
				if wrong || ok != (want != nil) {
					t.Fatalf("%d variants, cell (%d, %d): got %v, %v; the sum and count are %v", n, i, j, got, ok, want)
				}
			}
		}
	}
}

// example has one block, of its first half, and no LD outside it.
func example(n int) *Figure {
	f := &Figure{Title: "title", Chrom: "1", From: 1, To: int64(100 * n), Blocks: []Block{{100, int64(100 * (n / 2))}}}
	band := NewBand(n, n-1, 1)
	for a := range n {
		values := make([]float32, n-a-1)
		for b := a + 1; b < n/2; b++ {
			values[b-a-1] = 1
		}
		band.Add(a, 1, values)
		f.Positions = append(f.Positions, int64(100*(a+1)))
	}
	f.Panels = []Panel{{Label: "weight", Band: band}}
	return f
}

func draw(t *testing.T, f *Figure, format Format) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := f.Write(&file, format, 576, 72); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// poppler runs one of its programs on a PDF, with the file before the last of args.
func poppler(t *testing.T, pdf []byte, program string, args ...string) string {
	path := filepath.Join(t.TempDir(), "figure.pdf")
	if err := os.WriteFile(path, pdf, 0o666); err != nil {
		t.Fatal(err)
	}
	return genotest.Run(t, program, slices.Insert(args, len(args)-1, path)...)
}

func TestTheBlockIsDrawnInItsPlace(t *testing.T) {
	for _, n := range []int{50, 1500} {
		for _, format := range []Format{PNG, PDF} {
			t.Run(fmt.Sprint(n, format), func(t *testing.T) {
				file := draw(t, example(n), format)
				if format == PDF {
					file = []byte(poppler(t, file, "pdftoppm", "-r", "72", "-png", "-singlefile"))
				}
				img, err := png.Decode(bytes.NewReader(file))
				if err != nil {
					t.Fatal(err)
				}
				// A triangle 252 wide and 126 deep has its centroid a third of the way down.
				var count, sumX, sumY, top float64
				for y := range img.Bounds().Dy() - 50 { // above the legend
					for x := range img.Bounds().Dx() {
						if r, g, _, _ := img.At(x, y).RGBA(); r > 0xa000 && g < 0x7000 {
							if count++; top == 0 {
								top = float64(y)
							}
							sumX, sumY = sumX+float64(x), sumY+float64(y)
						}
					}
				}
				x, y := sumX/count-marginLeft, sumY/count-top
				if count < 12_000 || count > 16_000 || math.Abs(x-126) > 3 || math.Abs(y-42) > 4 {
					t.Errorf("%v dark pixels are centred at (%.1f, %.1f), "+
						"want about 15876, less gaps and outlines, at (126, 42)", count, x, y)
				}
			})
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `<a href="x">&'Ñρ`
	f := example(30)
	f.Title, f.Chrom, f.Panels[0].Label, f.Names = name, name, name, slices.Repeat([]string{name}, 30)
	f.Subtitle = "Ñandú 日本\x01"
	f.Association = &track.Association{Points: []track.Point{{Pos: 2500, LogP: 9}}, LeadName: name}
	f.Linkage, f.Trait = Linkage{R2: []float32{1}, Name: name}, name
	f.Genes = []track.Gene{{Span: track.Span{First: 1, Last: 900}, Name: name}}

	var text strings.Builder
	for svg := xml.NewDecoder(bytes.NewReader(draw(t, f, SVG))); ; {
		token, err := svg.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		start, ok := token.(xml.StartElement)
		if ok && !slices.Contains([]string{"svg", "g", "path", "text"}, start.Name.Local) {
			t.Errorf("the SVG has an element %s", start.Name.Local)
		} else if data, ok := token.(xml.CharData); ok {
			text.Write(data)
		}
	}
	if n := strings.Count(text.String(), name); n != 37 || !strings.Contains(text.String(), "Ñandú 日本[U+0001]") {
		t.Errorf("the name is there %d times, not 37, or the subtitle is wrong:\n%s", n, &text)
	}
	if got := poppler(t, draw(t, f, PDF), "pdftotext", "-"); !strings.Contains(got, "Ñandú [U+65E5][U+672C][U+0001]") {
		t.Errorf("the PDF reads:\n%s", got)
	}
}

func TestSizeIsBounded(t *testing.T) {
	const n, reach = 50_000, 400
	r := rand.New(rand.NewPCG(1, 2))
	f := &Figure{From: 1, To: n, Association: new(track.Association)}
	band, values := NewBand(n, reach, 1), make([]float32, reach)
	for a := range int64(n) {
		values[r.IntN(reach)] = r.Float32()
		band.Add(int(a), 1, values[:min(reach, n-a-1)])
		f.Positions = append(f.Positions, a+1)
		f.Association.Points = append(f.Association.Points, track.Point{Pos: a + 1, LogP: r.ExpFloat64() / math.Ln10})
		if span := (track.Span{First: a + 1, Last: a + 9}); a%10 == 0 {
			f.Blocks = append(f.Blocks, Block(span))
			f.Genes = append(f.Genes, track.Gene{Span: span, Name: "gene", Exons: []track.Span{span}})
		}
	}
	f.Panels = []Panel{{Band: band}}
	if size := len(draw(t, f, SVG)); size > 1_500_000 {
		t.Errorf("the SVG has %d bytes", size)
	}
}
