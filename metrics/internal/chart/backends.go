package chart

import (
	"bytes"
	"fmt"
	"image/color"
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
