package chart

import (
	"fmt"
	"image/color"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	labelSize = vg.Length(10)
	tickSize  = vg.Length(9)
	noteSize  = vg.Length(7.5)

	// raise makes an exponent of the text after it. Being a control character,
	// it is never left in a user's text.
	raise        = "\x01"
	exponentSize = 0.75
	// maxRunes is more than any label has room for.
	maxRunes = 160
)

var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

// pen is a text.Handler that sets one line, with an exponent if it has one.
type pen struct {
	text.Plain
	// borrowsGlyphs tells that the viewer finds the glyphs that our font lacks.
	borrowsGlyphs bool
	glyphs        *sfnt.Font
	buffer        sfnt.Buffer
}

func newPen(format Format) *pen {
	return &pen{
		Plain:         text.Plain{Fonts: font.DefaultCache},
		borrowsGlyphs: format == SVG,
		glyphs:        font.DefaultCache.Lookup(sans, labelSize).Face,
	}
}

func (p *pen) style(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.From(sans, size), Handler: p}
}

func (p *pen) lacks(r rune) bool {
	if r <= unicode.MaxASCII {
		return false
	}
	index, err := p.glyphs.GlyphIndex(&p.buffer, r)
	return err != nil || index == 0
}

// width allows a full em for each glyph that the viewer must find.
func (p *pen) width(line string, size vg.Length) vg.Length {
	base, exponent, _ := strings.Cut(line, raise)
	known := strings.Map(func(r rune) rune {
		if p.lacks(r) {
			return '—'
		}
		return r
	}, base)
	face := p.Fonts.Lookup(sans, size)
	return face.Width(known) + exponentSize*face.Width(exponent)
}

// Box implements text.Handler.
func (p *pen) Box(line string, f font.Font) (width, height, depth vg.Length) {
	extents := p.Extents(f)
	return p.width(line, f.Size), extents.Ascent, extents.Descent
}

// Draw implements text.Handler.
func (p *pen) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	base, exponent, raised := strings.Cut(line, raise)
	size := style.Font.Size
	if !raised {
		p.Plain.Draw(c, line, style, at)
		return
	}
	at.X += vg.Length(style.XAlign) * p.width(line, size)
	at.Y += vg.Length(style.YAlign)*style.Height(line) - p.Extents(style.Font).Ascent + size
	c.SetColor(style.Color)
	c.FillString(p.Fonts.Lookup(sans, size), at, base)
	c.FillString(p.Fonts.Lookup(sans, exponentSize*size), at.Add(vg.Point{X: p.width(base, size), Y: 0.4 * size}), exponent)
}

// write sets a line whose capitals are centred on at.Y.
func (p *pen) write(c draw.Canvas, line string, size vg.Length, colour color.Color, at vg.Point, align text.XAlignment) {
	style := p.style(size)
	style.Color, style.XAlign = colour, align
	c.FillText(style, vg.Point{X: at.X, Y: at.Y - 0.45*size}, line)
}

// fit makes a user's text one printable line, and drops its middle if it needs
// more room, since names in a sweep often differ only at the end.
func (p *pen) fit(name string, size, room vg.Length) string {
	runes := []rune(name)
	for keep := min(len(runes), maxRunes); ; keep -= 1 + keep/16 {
		line := p.spell(runes)
		if keep < len(runes) {
			line = p.spell(runes[:(keep+1)/2]) + "…" + p.spell(runes[len(runes)-keep/2:])
		}
		if keep <= 1 || p.width(line, size) <= room {
			return line
		}
	}
}

// spell gives the code of a glyph that cannot be drawn, as a row of boxes would
// make all such names look alike.
func (p *pen) spell(runes []rune) string {
	var line strings.Builder
	for _, r := range runes[:min(len(runes), maxRunes)] {
		switch {
		case !unicode.IsGraphic(r) || r == unicode.ReplacementChar:
			line.WriteByte(' ')
		case !p.borrowsGlyphs && p.lacks(r):
			fmt.Fprintf(&line, "[%X]", r)
		default:
			line.WriteRune(r)
		}
	}
	return line.String()
}
