package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/palette/brewer"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink       = color.Gray{Y: 0x1a}
	greyInk   = color.Gray{Y: 0x66}
	gridInk   = color.Gray{Y: 0xe4}
	edgeInk   = color.Gray{Y: 0xa8}
	absentInk = color.Gray{Y: 0xdd}
)

// colours are Okabe and Ito's without the yellow, then three of Paul Tol's. Both
// sets were made for readers with colour blindness.
var colours = [...]color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
	{0x88, 0x22, 0x55, 0xff}, {0x99, 0x99, 0x33, 0xff}, {0x33, 0x22, 0x88, 0xff},
}

var dashes = [...][]vg.Length{nil, {5, 2}, {1.3, 1.7}, {6, 1.8, 1.3, 1.8}, {2.8, 2.8}, {9, 2.5}}

// The numbers of hues and dashes that differ.
const (
	Hues   = len(colours)
	Dashes = len(dashes)
)

// Style tells series apart. Each hue has its own marker, so that a chart also
// reads in grey.
type Style struct {
	Hue, Dash int
}

func (s Style) colour() color.NRGBA { return colours[s.Hue%Hues] }

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.colour(), Width: 1.25, Dashes: dashes[s.Dash%Dashes]}
}

// marker is a regular polygon, or a star if its every second corner is drawn in.
type marker struct {
	corners             int
	turn, radius, waist float64
}

var markers = [Hues]marker{
	{20, 0, 2.4, 1}, {4, 45, 3, 1}, {3, 90, 3.3, 1}, {4, 0, 3.1, 1}, {3, 270, 3.3, 1},
	{10, 90, 3.7, 0.48}, {3, 0, 3.3, 1}, {8, 0, 3.7, 0.42}, {3, 180, 3.3, 1}, {5, 90, 2.8, 1},
}

// polygon stands in for arcs too, which vgpdf draws with a stray line.
func (m marker) polygon(centre vg.Point) []vg.Point {
	points := make([]vg.Point, m.corners)
	for k := range points {
		radius := m.radius
		if k%2 == 1 {
			radius *= m.waist
		}
		sin, cos := math.Sincos(2 * math.Pi * (m.turn/360 + float64(k)/float64(m.corners)))
		points[k] = centre.Add(vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)})
	}
	return points
}

func (s Style) mark(c draw.Canvas, at vg.Point, hollow bool) {
	var inside color.Color = s.colour()
	if hollow {
		inside = color.White
	}
	shape(c, markers[s.Hue%Hues].polygon(at), inside, draw.LineStyle{Color: s.colour(), Width: 0.8})
}

func shape(c draw.Canvas, corners []vg.Point, inside color.Color, border draw.LineStyle) {
	c.FillPolygon(inside, corners)
	c.StrokeLines(border, append(corners, corners[0], corners[1]))
}

func cross(c draw.Canvas, at vg.Point, radius vg.Length, colour color.Color) {
	style := draw.LineStyle{Color: colour, Width: 1.3}
	c.StrokeLine2(style, at.X-radius, at.Y-radius, at.X+radius, at.Y+radius)
	c.StrokeLine2(style, at.X-radius, at.Y+radius, at.X+radius, at.Y-radius)
}

// shades run from light to dark, so that their order survives any colour blindness.
var shades = func() []color.Color {
	palette, err := brewer.GetPalette(brewer.TypeSequential, "YlGnBu", 9)
	if err != nil {
		panic(err)
	}
	return palette.Colors()[1:]
}()

// shade returns the colour at a place from 0 to 1, and one for text on it.
func shade(place float64) (background, foreground color.Color) {
	place = min(max(place, 0), 1)
	position := place * float64(len(shades)-1)
	k := min(int(position), len(shades)-2)
	mix := func(a, b uint32) uint8 {
		return uint8((float64(a) + (position-float64(k))*(float64(b)-float64(a))) / 0x101)
	}
	r0, g0, b0, _ := shades[k].RGBA()
	r1, g1, b1, _ := shades[k+1].RGBA()
	background = color.NRGBA{R: mix(r0, r1), G: mix(g0, g1), B: mix(b0, b1), A: 0xff}
	if place > 0.55 {
		return background, color.White
	}
	return background, ink
}
