// Package chart draws line charts, histograms, heat maps and graphs with
// gonum/plot, as SVG, PNG or PDF. It takes any numbers and any text: zeros on a
// log scale, NaN, infinities, and names that the font or the page cannot hold.
package chart

import (
	"bytes"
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

// A chart keeps its text legible when shrunk to one column of a paper.
const (
	width  = 4.8 * vg.Inch
	height = 3.1 * vg.Inch
	margin = vg.Length(5)
	dpi    = 300
)

// Chart is something to draw. Drawing does not change it.
type Chart interface {
	compose(*pen) picture
}

// picture is a chart made ready for one pen.
type picture struct {
	// body draws all but the legend and note, in a space of this height.
	body   func(draw.Canvas)
	height vg.Length
	legend []legendEntry
	note   string
}

// Render returns the file that shows c. An SVG can also stand inside a page, even
// one whose policy forbids inline styles.
func Render(c Chart, format Format) ([]byte, error) {
	pen := newPen(format)
	picture := c.compose(pen)
	footer := newFooter(pen, picture.legend, picture.note)
	total := picture.height + footer.height() + 2*margin

	var canvas vg.CanvasWriterTo
	switch format {
	case SVG:
		canvas = vgsvg.New(width, total)
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, total), vgimg.UseDPI(dpi))}
	case PDF:
		canvas = pdfCanvas{vgpdf.New(width, total)}
	default:
		return nil, fmt.Errorf("unknown chart format %q", format)
	}
	page := draw.New(canvas)
	fill(page, color.White, page.Rectangle)
	page = draw.Crop(page, margin, -margin, margin, -margin)
	picture.body(draw.Crop(page, 0, 0, footer.height(), 0))
	footer.draw(draw.Crop(page, 0, 0, 0, -picture.height))

	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return nil, err
	}
	if format == SVG {
		return tidySVG(file.Bytes()), nil
	}
	return file.Bytes(), nil
}

func fill(c draw.Canvas, colour color.Color, area vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(area.Path())
}
