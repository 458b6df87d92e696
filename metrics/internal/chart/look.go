package chart

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
)

// Charts are laid out for text of textSize, and then zoomed to the size asked for.
const (
	textSize      = vg.Length(9)
	defaultWidth  = 4.8 * vg.Inch
	defaultAspect = 3.1 / 4.8
	// Below these, in multiples of the text's size, the labels leave no room for the data.
	leastWidth  = 16
	leastHeight = 10
	// largestSide keeps a PNG within memory.
	largestSide = 20 * vg.Inch
)

// Look is the size and type of a chart. A zero length means the default.
type Look struct {
	// Height leaves out the legend, and is that of one panel.
	Width, Height, FontSize vg.Length
	// Fonts are tried in order for each character, before the built-in one.
	Fonts []*sfnt.Font
}

func (l Look) zoom() vg.Length { return cmp.Or(l.FontSize, textSize) / textSize }

// size returns the width and height before the zoom.
func (l Look) size() (width, height vg.Length) {
	width = cmp.Or(l.Width, defaultWidth) / l.zoom()
	return width, cmp.Or(l.Height/l.zoom(), defaultAspect*width)
}

// Check refuses sizes at which a chart cannot be drawn.
func (l Look) Check() error {
	width, height := l.size()
	switch size := textSize * l.zoom(); {
	case !(size >= 3 && size <= 72):
		return fmt.Errorf("the font size must be from 3 to 72 pt, not %.4g", size)
	case !(width >= leastWidth*textSize):
		return fmt.Errorf("a width of %.4g pt is too small for text of %.4g pt, which needs %.4g pt", width*l.zoom(), size, leastWidth*size)
	case !(height >= leastHeight*textSize):
		return fmt.Errorf("a height of %.4g pt is too small for text of %.4g pt, which needs %.4g pt", height*l.zoom(), size, leastHeight*size)
	case max(width, height)*l.zoom() > largestSide:
		return fmt.Errorf("a chart may be at most %g inches wide and high", float64(largestSide/vg.Inch))
	}
	return nil
}

// LoadFont reads a TrueType or OpenType file, or the first font of a collection.
func LoadFont(path string) (*sfnt.Font, error) {
	const maxBytes = 256 << 20
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() || info.Size() > maxBytes {
		return nil, fmt.Errorf("is not a plain file of at most %d MiB", maxBytes>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if fonts, err := sfnt.ParseCollection(data); err == nil {
		if font, err := fonts.Font(0); err == nil {
			return font, nil
		}
	}
	return nil, errors.New("is not a TrueType or OpenType font (.ttf, .otf or .ttc)")
}
