package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Mark shades a stretch of the x axis, or draws a line across the chart if Until is From.
type Mark struct {
	// Label stands in the legend, once for all marks that share it.
	Label       string
	From, Until float64
	Hue         int
}

const markAlpha = 0x28

var instantLine = draw.LineStyle{Color: ink, Width: 0.6, Dashes: []vg.Length{4, 1.5, 1, 1.5}}

func (m *Mark) visible(x *scale) bool { return x.place(m.From) <= 1 && x.place(m.Until) >= 0 }

func (m *Mark) draw(x *scale, area draw.Canvas) {
	left, right := area.X(max(x.place(m.From), 0)), area.X(min(x.place(m.Until), 1))
	m.paint(area, vg.Rectangle{Min: vg.Point{X: left, Y: area.Min.Y}, Max: vg.Point{X: right, Y: area.Max.Y}})
}

func (m *Mark) paint(c draw.Canvas, box vg.Rectangle) {
	if m.From == m.Until {
		middle := (box.Min.X + box.Max.X) / 2
		c.StrokeLine2(instantLine, middle, box.Min.Y, middle, box.Max.Y)
		return
	}
	colour := Style{Hue: m.Hue}.colour()
	// The edge shows a stretch that is too short to be seen by its shade.
	c.StrokeLine2(draw.LineStyle{Color: colour, Width: 0.4}, box.Min.X, box.Min.Y, box.Min.X, box.Max.Y)
	colour.A = markAlpha
	fill(c, colour, box)
}

func (m *Mark) legendEntry() legendEntry {
	return legendEntry{m.Label, func(c draw.Canvas, from, to vg.Point) {
		m.paint(c, vg.Rectangle{Min: from.Sub(vg.Point{Y: 4.5}), Max: to.Add(vg.Point{Y: 4.5})})
	}}
}
