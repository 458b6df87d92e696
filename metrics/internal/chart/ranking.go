package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gnesim/gnesim/internal/cell"
)

// Ranking is a chart of level bars, the first at the top.
type Ranking struct {
	// Label names the value.
	Label string
	Bars  []Bar
}

// Bar is one entry of a ranking.
type Bar struct {
	Name  string
	Value float64
	// State picks the bar's colour, which the legend explains.
	State State
}

// Relabel implements Chart.
func (r *Ranking) Relabel(rename func(string) string) { r.Label = rename(r.Label) }

func (r *Ranking) compose(pen *pen) picture {
	xAxis, yAxis := Axis{Label: r.Label, FromZero: true}, Axis{Categories: []string{}}
	var values []float64
	var legend []legendEntry
	for _, bar := range slices.Backward(r.Bars) {
		yAxis.Categories, values = append(yAxis.Categories, bar.Name), append(values, bar.Value)
		if bar.State != Normal {
			legend = slices.Insert(legend, 0, lineEntry(bar.State.String(), draw.LineStyle{Color: bar.State.colour(), Width: 7}))
		}
	}
	axes := newAxes(pen, &xAxis, &yAxis, newScale(&xAxis, values), newScale(&yAxis, nil), pen.axisRoom()-categoryRoom/2, pen.panelHeight)
	return picture{height: pen.panelHeight, legend: distinct(legend), body: func(c draw.Canvas) {
		area := axes.draw(c)
		half := min(0.36, 0.08*float64(len(r.Bars)))
		for k, bar := range r.Bars {
			y := float64(len(r.Bars) - 1 - k)
			fill(area, bar.State.colour(), vg.Rectangle{Min: axes.point(area, 0, y-half), Max: axes.point(area, bar.Value, y+half)})
		}
	}}
}

func (r *Ranking) table() [][]string {
	rows := [][]string{{"name", "value", "state"}}
	for _, bar := range r.Bars {
		rows = append(rows, []string{cell.Text(bar.Name), cell.Number(bar.Value), bar.State.String()})
	}
	return rows
}
