package figure

import (
	"image/color"
	"math"
)

// A hue is an opaque colour, 0xRRGGBB.
type hue uint32

func (h hue) RGBA() (r, g, b, a uint32) {
	return color.RGBA{R: uint8(h >> 16), G: uint8(h >> 8), B: uint8(h), A: 255}.RGBA()
}

// Meaning is carried by lightness, or by blue against orange, which the common
// kinds of colour blindness all leave apart.
const (
	paper      hue = 0xffffff
	ink        hue = 0x1c2430
	faint      hue = 0x5d6675
	rule       hue = 0xb4bac4
	noValue    hue = 0xc9d3df
	blue       hue = 0x0072b2
	sky        hue = 0x7fbfe6
	paleBlue   hue = 0xd3e6f3
	palerBlue  hue = 0xeaf3fa
	slate      hue = 0x8fa3b8
	vermilion  hue = 0xd55e00
	paleOrange hue = 0xfef4e8
)

// linkageHues colour an association result by its r² with the lead, in fifths.
var linkageHues = [...]hue{0x3f6fae, 0x74bfea, 0xe3bc1e, 0xee8228, 0xb01c32}

// The heat map's palette has a shade for each level, and then these two.
const (
	levels       = 32
	levelNoValue = levels
	levelEmpty   = levels + 1
)

func level(mean float64, ok bool) uint8 {
	switch {
	case !ok:
		return levelEmpty
	case math.IsNaN(mean):
		return levelNoValue
	}
	return uint8(min(mean*levels, levels-1))
}

// heatPalette darkens steadily from cream to red. It stops short of black so
// that outlines show on it.
func heatPalette() color.Palette {
	stops := [...]hue{0xfdf8ee, 0xfde3a7, 0xf9ab5c, 0xe5603a, 0xb01c32}
	var palette color.Palette
	for i := range levels {
		at := float64(i) / (levels - 1) * float64(len(stops)-1)
		from := min(int(at), len(stops)-2)
		var mixed hue
		for shift := 0; shift < 24; shift += 8 {
			a, b := float64(stops[from]>>shift&255), float64(stops[from+1]>>shift&255)
			mixed |= hue(math.Round(a+(b-a)*(at-float64(from)))) << shift
		}
		palette = append(palette, mixed)
	}
	return append(palette, noValue, paper)
}
