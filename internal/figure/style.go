// Package figure gives gonum plots one look, and writes them as SVG and PNG.
package figure

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Ink is the color of text, and Muted that of axes and of marks in the background.
var (
	Ink   = color.NRGBA{0x1f, 0x29, 0x33, 0xff}
	Muted = color.NRGBA{0x5f, 0x6b, 0x78, 0xff}
	faint = color.NRGBA{0xe6, 0xe9, 0xed, 0xff}
)

// Okabe and Ito's colors, which readers with a color vision deficiency can
// tell apart, with a dark gray in place of their yellow.
var palette = [...]color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff}, {0x80, 0x80, 0x80, 0xff},
}

// Colors is the number of series that Color tells apart.
const Colors = len(palette)

// Color returns the color of series i: blue, vermilion, green, and so on.
func Color(i int) color.NRGBA { return palette[i%Colors] }

// Fade returns c with an opacity between 0 and 1.
func Fade(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255*opacity + 0.5)
	return c
}

// New returns an empty plot with a light horizontal grid. Any label may be empty.
func New(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = printable(title), printable(xLabel), printable(yLabel)
	restyle(&p.Title.TextStyle, 11, Ink)
	p.Title.Padding = 6
	restyle(&p.Legend.TextStyle, 9, Ink)
	p.Legend.Top, p.Legend.ThumbnailWidth = true, 14
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		restyle(&axis.Label.TextStyle, 10, Ink)
		restyle(&axis.Tick.Label, 9, Muted)
		axis.Label.Padding, axis.Padding = 4, 0
		axis.LineStyle = draw.LineStyle{Color: Muted, Width: 0.6}
		axis.Tick.LineStyle, axis.Tick.Length = axis.LineStyle, 3
		axis.Tick.Marker = Ticks{}
	}
	p.X.Tick.Label.YAlign = draw.YTop - 0.2 // or the labels touch their ticks
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: faint, Width: 0.6}})
	return p
}

func restyle(style *text.Style, size vg.Length, c color.Color) {
	style.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	style.Color = c
}

// printable replaces what XML cannot hold, such as control characters in a column's name.
func printable(label string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, label)
}
