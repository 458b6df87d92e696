package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// raise makes an exponent of the text after it. Being a control character,
	// it is never left in a user's text.
	raise        = "\x01"
	exponentSize = 0.75
	// maxRunes is more than any label has room for.
	maxRunes = 160
)

var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

// pen knows the size of the page, and is the text.Handler that sets a line of
// text on it, with an exponent if it has one.
type pen struct {
	text.Plain
	// pageWidth is that of the whole chart, and panelHeight that of its axes with their labels.
	pageWidth, panelHeight vg.Length

	// fonts are the user's, and then the built-in one.
	fonts  []*sfnt.Font
	buffer sfnt.Buffer
	// viewerHasFonts tells that the program that shows the file finds the glyphs
	// that these fonts lack. Otherwise missing collects them.
	viewerHasFonts bool
	missing        []rune
}

func newPen(format Format, look Look) *pen {
	p := &pen{
		Plain: text.Plain{Fonts: font.DefaultCache}, viewerHasFonts: format == SVG,
		fonts: append(slices.Clip(look.Fonts), font.DefaultCache.Lookup(sans, textSize).Face),
	}
	p.pageWidth, p.panelHeight = look.size()
	return p
}

func (p *pen) style(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.From(sans, size), Handler: p}
}

func (p *pen) builtIn() *sfnt.Font { return p.fonts[len(p.fonts)-1] }

// fontOf returns the first font that has a character, or nil.
func (p *pen) fontOf(r rune) *sfnt.Font {
	for _, f := range p.fonts {
		if index, err := f.GlyphIndex(&p.buffer, r); err == nil && index != 0 {
			return f
		}
	}
	return nil
}

// span is a stretch of text in one font, which is nil if the viewer must find one.
type span struct {
	font *sfnt.Font
	text string
}

func (p *pen) spans(line string) []span {
	var spans []span
	for _, r := range line {
		if f, last := p.fontOf(r), len(spans)-1; last >= 0 && spans[last].font == f {
			spans[last].text += string(r)
		} else {
			spans = append(spans, span{f, string(r)})
		}
	}
	return spans
}

// width allows a full em for each glyph that the viewer must find.
func (s span) width(size vg.Length) vg.Length {
	if s.font == nil {
		return size * vg.Length(len([]rune(s.text)))
	}
	return (&font.Face{Font: font.From(sans, size), Face: s.font}).Width(s.text)
}

func (p *pen) width(line string, size vg.Length) vg.Length {
	base, exponent, _ := strings.Cut(line, raise)
	var total vg.Length
	for _, s := range p.spans(base) {
		total += s.width(size)
	}
	for _, s := range p.spans(exponent) {
		total += s.width(exponentSize * size)
	}
	return total
}

// Box implements text.Handler.
func (p *pen) Box(line string, f font.Font) (width, height, depth vg.Length) {
	extents := p.Extents(f)
	return p.width(line, f.Size), extents.Ascent, extents.Descent
}

// Draw implements text.Handler. It places a line as text.Plain does.
func (p *pen) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Rotate(style.Rotation)
		sin, cos := math.Sincos(style.Rotation)
		at = vg.Point{X: at.Y*vg.Length(sin) + at.X*vg.Length(cos), Y: at.Y*vg.Length(cos) - at.X*vg.Length(sin)}
	}
	size := style.Font.Size
	at.X += vg.Length(style.XAlign) * p.width(line, size)
	at.Y += vg.Length(style.YAlign)*style.Height(line) - p.Extents(style.Font).Ascent + size
	c.SetColor(style.Color)
	base, exponent, _ := strings.Cut(line, raise)
	p.fillText(c, base, size, at)
	p.fillText(c, exponent, exponentSize*size, at.Add(vg.Point{X: p.width(base, size), Y: 0.4 * size}))
}

// fillText draws the glyphs of a user's font as outlines, so that the file does not need that font.
func (p *pen) fillText(c vg.Canvas, line string, size vg.Length, at vg.Point) {
	spans, face := p.spans(line), p.Fonts.Lookup(sans, size)
	given := func(s span) bool { return s.font != nil && s.font != p.builtIn() }
	if line != "" && !slices.ContainsFunc(spans, given) {
		c.FillString(face, at, line)
		return
	}
	for _, s := range spans {
		if given(s) {
			fillOutlines(c, font.Face{Font: face.Font, Face: s.font}, at, s.text)
		} else {
			c.FillString(face, at, s.text)
		}
		at.X += s.width(size)
	}
}

// write sets a line whose capitals are centred on at.Y.
func (p *pen) write(c draw.Canvas, line string, size vg.Length, colour color.Color, at vg.Point, align text.XAlignment) {
	style := p.style(size)
	style.Color, style.XAlign = colour, align
	c.FillText(style, vg.Point{X: at.X, Y: at.Y - 0.45*size}, line)
}

// fit makes a user's text one printable line, and drops its middle if it needs
// more room, since names in a sweep often differ only at the end.
func (p *pen) fit(name string, room vg.Length) string {
	runes := []rune(name)
	for keep := min(len(runes), maxRunes); ; keep -= 1 + keep/16 {
		line := p.spell(runes)
		if keep < len(runes) {
			line = p.spell(runes[:(keep+1)/2]) + "…" + p.spell(runes[len(runes)-keep/2:])
		}
		if keep <= 1 || p.width(line, textSize) <= room {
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
		case !p.viewerHasFonts && p.fontOf(r) == nil:
			fmt.Fprintf(&line, "[%X]", r)
			if !slices.Contains(p.missing, r) {
				p.missing = append(p.missing, r)
			}
		default:
			line.WriteRune(r)
		}
	}
	return line.String()
}
