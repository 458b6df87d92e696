package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gnesim/gnesim/internal/cell"
)

const tileTextSize = vg.Length(7.5)

// HeatMap shades a grid of tiles on a log scale. Both axes have Categories.
type HeatMap struct {
	X, Y Axis
	// Label names the value.
	Label string
	Tiles []Tile
}

// Tile is one cell of a heat map.
type Tile struct {
	Column, Row int
	Value       float64
	Verdict     Verdict
}

// Verdict says how the runs of a tile went.
type Verdict int

// The verdicts. Only the first two have a value.
const (
	AllConverged Verdict = iota
	MostConverged
	FewConverged
	Diverged
)

var verdictLabels = [...]string{MostConverged: "some did not converge", FewConverged: "half or more did not converge", Diverged: "most diverged"}

func (t *Tile) hasValue() bool { return t.Verdict <= MostConverged && !math.IsNaN(t.Value) }

// Relabel implements Chart.
func (h *HeatMap) Relabel(rename func(string) string) {
	h.X.relabel(rename)
	h.Y.relabel(rename)
	h.Label = rename(h.Label)
}

func (h *HeatMap) table() [][]string {
	rows := [][]string{{"x", "y", "value", "outcome"}}
	for _, t := range h.Tiles {
		rows = append(rows, []string{h.X.valueCell(float64(t.Column)), h.Y.valueCell(float64(t.Row)), cell.Number(t.Value), verdictLabels[t.Verdict]})
	}
	return rows
}

func (h *HeatMap) compose(pen *pen) picture {
	var values []float64
	for _, tile := range h.Tiles {
		if tile.hasValue() {
			values = append(values, tile.Value)
		}
	}
	hasValues := len(values) > 0
	shading := newScale(&Axis{Log: true}, values)
	axes := newAxes(pen, &h.X, &h.Y, newScale(&h.X, nil), newScale(&h.Y, nil), pen.axisRoom()-colourBarWidth-30, pen.panelHeight)
	axes.plot.X.Padding, axes.plot.Y.Padding = 0, 0
	axes.plot.X.Width, axes.plot.Y.Width = 0, 0
	return picture{height: pen.panelHeight + axes.extra, legend: h.legend(), body: func(c draw.Canvas) {
		area := axes.draw(draw.Crop(c, 0, -colourBarWidth, 0, 0))
		numbered := h.numbersFit(pen, area)
		for _, tile := range h.Tiles {
			x, y := float64(tile.Column), float64(tile.Row)
			box := vg.Rectangle{Min: axes.point(area, x-0.48, y-0.48), Max: axes.point(area, x+0.48, y+0.48)}
			var background, foreground color.Color = absentInk, ink
			if tile.hasValue() {
				background, foreground = shade(shading.place(tile.Value))
			}
			drawTile(area, box, tile.Verdict, background)
			if numbered && tile.hasValue() {
				pen.write(area, brief(tile.Value), tileTextSize, foreground, between(box.Min, box.Max, 0.5), draw.XCenter)
			}
		}
		if hasValues {
			colourBar(pen, area, shading, h.Label, 0)
		}
	}}
}

func (h *HeatMap) numbersFit(pen *pen, area draw.Canvas) bool {
	room := area.Size().X / vg.Length(len(h.X.Categories))
	return area.Size().Y/vg.Length(len(h.Y.Categories)) > 1.5*tileTextSize &&
		!slices.ContainsFunc(h.Tiles, func(t Tile) bool { return t.hasValue() && pen.width(brief(t.Value), tileTextSize) > room-3 })
}

func drawTile(c draw.Canvas, box vg.Rectangle, verdict Verdict, background color.Color) {
	fill(c, background, box)
	centre, side := between(box.Min, box.Max, 0.5), min(box.Size().X, box.Size().Y)
	switch verdict {
	case AllConverged:
	case MostConverged:
		leg := min(0.6*side, 8)
		corner := []vg.Point{box.Max, box.Max.Sub(vg.Point{X: leg}), box.Max.Sub(vg.Point{Y: leg})}
		shape(c, corner, colours[1], draw.LineStyle{Color: color.White, Width: 0.5})
	case FewConverged:
		ring := marker{corners: 20, radius: float64(min(0.28*side, 3.5)), waist: 1}
		shape(c, ring.polygon(centre), background, draw.LineStyle{Color: greyInk, Width: 1})
	case Diverged:
		cross(c, centre, min(0.28*side, 3.5), colours[1])
	}
}

func (h *HeatMap) legend() []legendEntry {
	var entries []legendEntry
	for verdict := MostConverged; verdict <= Diverged; verdict++ {
		if !slices.ContainsFunc(h.Tiles, func(t Tile) bool { return t.Verdict == verdict }) {
			continue
		}
		var background color.Color = absentInk
		if verdict == MostConverged {
			background, _ = shade(0.3)
		}
		entries = append(entries, legendEntry{verdictLabels[verdict], func(c draw.Canvas, _, to vg.Point) {
			drawTile(c, vg.Rectangle{Min: to.Sub(vg.Point{X: 15, Y: 5}), Max: to.Add(vg.Point{Y: 5})}, verdict, background)
		}})
	}
	return entries
}
