// Package chart draws line charts, histograms, heat maps and graphs with
// gonum/plot, as SVG, PNG or PDF. It takes any numbers and any text: zeros on a
// log scale, NaN, infinities, and names that the font or the page cannot hold.
package chart

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a file format, named by its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

const (
	margin = vg.Length(5)
	dpi    = 300
)

// Chart is something to draw. Drawing does not change it.
type Chart interface {
	// Relabel replaces each label of an axis, a category or a line by what rename returns.
	Relabel(rename func(string) string)
	compose(*pen) picture
	// table returns the numbers that are drawn, under a header.
	table() [][]string
}

// picture is a chart made ready for one pen.
type picture struct {
	// body draws all but the legend, in a space of this height.
	body   func(draw.Canvas)
	height vg.Length
	legend []legendEntry
	note   string
}

// Drawing is a chart as a file.
type Drawing struct {
	File []byte
	// Note explains marks that the legend does not. It belongs in the caption.
	Note string
	// Missing lists the characters that no font has, and that the file spells by their codes.
	Missing []rune
}

// Render draws a chart. An SVG can also stand inside a page, even one whose policy
// forbids inline styles.
func Render(c Chart, format Format, look Look) (Drawing, error) {
	pen := newPen(format, look)
	picture := c.compose(pen)
	legend := newLegend(pen, picture.legend)
	width, height := pen.pageWidth, picture.height+legend.height()+2*margin

	zoom := look.zoom()
	var canvas vg.CanvasWriterTo
	switch format {
	case SVG:
		canvas = vgsvg.New(zoom*width, zoom*height)
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(zoom*width, zoom*height), vgimg.UseDPI(dpi))}
	case PDF:
		canvas = pdfCanvas{vgpdf.New(zoom*width, zoom*height)}
	default:
		return Drawing{}, fmt.Errorf("unknown chart format %q", format)
	}
	page := draw.NewCanvas(zoomedCanvas{canvas, zoom}, width, height)
	fill(page, color.White, page.Rectangle)
	page = draw.Crop(page, margin, -margin, margin, -margin)
	picture.body(draw.Crop(page, 0, 0, legend.height(), 0))
	legend.draw(draw.Crop(page, 0, 0, 0, -picture.height))

	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return Drawing{}, err
	}
	drawing := Drawing{File: file.Bytes(), Note: picture.note, Missing: pen.missing}
	if format == SVG {
		drawing.File = tidySVG(drawing.File)
	}
	return drawing, nil
}

// CSV returns the numbers that a chart shows.
func CSV(c Chart) []byte {
	var file bytes.Buffer
	_ = csv.NewWriter(&file).WriteAll(c.table()) // A buffer takes everything.
	return file.Bytes()
}

func fill(c draw.Canvas, colour color.Color, area vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(area.Path())
}
