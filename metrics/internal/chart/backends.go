package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// tidySVG drops vgsvg's prologue, names fonts with the same widths as ours for
// machines that lack it, and turns style attributes into plain ones. Text cannot
// be taken for an attribute, since its quotation marks are escaped.
func tidySVG(svg []byte) []byte {
	var out bytes.Buffer
	out.WriteString(`<svg font-family="Liberation Sans, Arial, Helvetica, sans-serif"`)
	_, rest, _ := strings.Cut(string(svg), "<svg")
	for {
		before, after, found := strings.Cut(rest, `style="`)
		out.WriteString(before)
		if !found {
			return out.Bytes()
		}
		var style string
		style, rest, _ = strings.Cut(after, `"`)
		for property := range strings.SplitSeq(style, ";") {
			name, value, ok := strings.Cut(property, ":")
			if ok && (name == "font-size" || !strings.HasPrefix(name, "font-")) {
				fmt.Fprintf(&out, `%s="%s" `, name, value)
			}
			if name == "stroke" {
				out.WriteString(`stroke-linejoin="round" `)
			}
		}
	}
}

// zoomedCanvas multiplies all lengths. Canvas.Scale would not do, as the backends
// differ on whether it applies to the width of lines and the size of text.
type zoomedCanvas struct {
	vg.Canvas
	zoom vg.Length
}

func (c zoomedCanvas) SetLineWidth(width vg.Length) { c.Canvas.SetLineWidth(c.zoom * width) }
func (c zoomedCanvas) Translate(by vg.Point)        { c.Canvas.Translate(by.Scale(c.zoom)) }
func (c zoomedCanvas) Stroke(path vg.Path)          { c.Canvas.Stroke(c.zoomed(path)) }
func (c zoomedCanvas) Fill(path vg.Path)            { c.Canvas.Fill(c.zoomed(path)) }

func (c zoomedCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	var zoomed []vg.Length
	for _, length := range pattern {
		zoomed = append(zoomed, c.zoom*length)
	}
	c.Canvas.SetLineDash(zoomed, c.zoom*offset)
}

func (c zoomedCanvas) FillString(face font.Face, at vg.Point, text string) {
	face.Font.Size *= c.zoom
	c.Canvas.FillString(face, at.Scale(c.zoom), text)
}

func (c zoomedCanvas) zoomed(path vg.Path) vg.Path {
	path = slices.Clone(path)
	for k := range path {
		part := &path[k]
		part.Pos, part.Radius, part.Control = part.Pos.Scale(c.zoom), c.zoom*part.Radius, slices.Clone(part.Control)
		for j := range part.Control {
			part.Control[j] = part.Control[j].Scale(c.zoom)
		}
	}
	return path
}

// pdfCanvas mends two faults of vgpdf: it darkens translucent colours, and it
// garbles all text but ASCII.
type pdfCanvas struct{ *vgpdf.Canvas }

// SetColor passes on components that are not multiplied by their alpha.
func (c pdfCanvas) SetColor(colour color.Color) {
	if translucent, ok := colour.(color.NRGBA); ok {
		colour = color.RGBA(translucent)
	}
	c.Canvas.SetColor(colour)
}

// FillString draws text beyond ASCII as outlines.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, text)
		return
	}
	fillOutlines(c, face, at, text)
}

// fillOutlines draws text as shapes, with its baseline starting at a point.
func fillOutlines(c vg.Canvas, face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	for _, r := range text {
		index, _ := face.Face.GlyphIndex(&buffer, r) // Index 0 is the box for a missing glyph.
		if segments, err := face.Face.LoadGlyph(&buffer, index, em, nil); err == nil && len(segments) > 0 {
			c.Fill(outline(segments, at, face.Font.Size/vg.Length(em)))
		}
		at.X += face.Width(string(r))
	}
}

// outline uses cubic curves only, as PDF has no quadratic ones.
func outline(segments sfnt.Segments, origin vg.Point, scale vg.Length) vg.Path {
	var path vg.Path
	for _, segment := range segments {
		var p [3]vg.Point
		for k, arg := range segment.Args {
			p[k] = origin.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(scale))
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo:
			path.CubeTo(between(path[len(path)-1].Pos, p[0], 2.0/3), between(p[1], p[0], 2.0/3), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
	}
	return path
}

// between returns the point that lies the given share of the way from a to b.
func between(a, b vg.Point, share float64) vg.Point {
	return a.Add(b.Sub(a).Scale(vg.Length(share)))
}
