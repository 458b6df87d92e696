package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gnesim/gnesim/internal/cell"
)

// Stack sets line charts with the same x values one above the other, over one legend.
type Stack []*Lines

// stackedShare is the height of a panel in a stack, over that of one alone.
const stackedShare = 0.75

// Relabel implements Chart.
func (s Stack) Relabel(rename func(string) string) {
	for _, lines := range s {
		lines.Relabel(rename)
	}
}

func (s Stack) compose(pen *pen) picture {
	height := stackedShare * pen.panelHeight
	var p picture
	var panels []panel
	for k, lines := range s {
		own := *lines
		if k < len(s)-1 {
			own.X.Label = ""
		}
		panels = append(panels, own.prepare(pen, height))
		if note := panels[k].note(); note != "" {
			p.note = note
		}
		p.legend = append(p.legend, lines.seriesLegend()...)
	}
	p.legend = distinct(append(p.legend, panels[0].otherLegend()...))
	const axisLabel = vg.Length(14)
	p.height = vg.Length(len(s))*height + axisLabel
	p.body = func(c draw.Canvas) {
		canvases, indents := make([]draw.Canvas, len(s)), make([]vg.Length, len(s))
		for k := range s {
			canvases[k] = draw.Crop(c, 0, 0, 0, -vg.Length(k)*height)
			if k < len(s)-1 {
				canvases[k].Min.Y = canvases[k].Max.Y - height + 2
			}
			indents[k] = panels[k].axes.plot.DataCanvas(canvases[k]).Min.X
		}
		for k, panel := range panels {
			// Wider numbers on one y axis must not shift its panel against the others.
			panel.axes.plot.Y.Label.Padding += slices.Max(indents) - indents[k]
			panel.draw(canvases[k])
		}
	}
	return p
}

func (s Stack) table() [][]string {
	rows := [][]string{{"panel", "line", "x", "y"}}
	for _, lines := range s {
		for _, row := range lines.table()[1:] {
			rows = append(rows, append([]string{cell.Text(lines.Y.Label)}, row[:3]...))
		}
	}
	return rows
}
