package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gnesim/gnesim/internal/cell"
)

const (
	maxBars = 60
	// logRatio is how much taller than another a bar may be on a linear scale.
	logRatio = 100
)

// Histogram is a bar chart. If Width is 0, Counts[k] belongs to the value k.
// Otherwise it belongs to the values from k·Width up to (k + 1)·Width.
type Histogram struct {
	XLabel, YLabel string
	Counts         []int64
	Width          float64
}

// Relabel implements Chart.
func (h *Histogram) Relabel(rename func(string) string) {
	h.XLabel, h.YLabel = rename(h.XLabel), rename(h.YLabel)
}

// bars sums the counts into at most maxBars bars of so many counts each.
func (h *Histogram) bars() (heights []float64, merged int) {
	counts := h.Counts
	for len(counts) > 0 && counts[len(counts)-1] <= 0 {
		counts = counts[:len(counts)-1]
	}
	merged = max(1, (len(counts)+maxBars-1)/maxBars)
	heights = make([]float64, max(1, (len(counts)+merged-1)/merged))
	for k, count := range counts {
		heights[k/merged] += float64(count)
	}
	return heights, merged
}

// edge returns the left edge of the place of Counts[k] on the axis.
func (h *Histogram) edge(k float64) float64 {
	if h.Width == 0 {
		return k - 0.5
	}
	return k * h.Width
}

func (h *Histogram) compose(pen *pen) picture {
	heights, merged := h.bars()
	xAxis, yAxis := Axis{Label: h.XLabel, Whole: h.Width == 0}, Axis{Label: h.YLabel, FromZero: true, Whole: true}
	shown := slices.DeleteFunc(slices.Clone(heights), func(height float64) bool { return height <= 0 })
	if len(shown) > 0 && slices.Max(shown) > logRatio*slices.Min(shown) {
		yAxis.Log, shown = true, append(shown, slices.Min(shown)/2)
	}
	x := newScale(&xAxis, []float64{h.edge(0), h.edge(float64(max(len(heights)*merged, 4)))})
	axes := newAxes(pen, &xAxis, &yAxis, x, newScale(&yAxis, shown), pen.axisRoom(), pen.panelHeight)
	p := picture{height: pen.panelHeight, body: func(c draw.Canvas) {
		area := axes.draw(c)
		axes.grid(area, false)
		for k, top := range heights {
			if top > 0 {
				left, right := h.edge((float64(k)+0.08)*float64(merged)), h.edge((float64(k)+0.92)*float64(merged))
				fill(area, colours[0], vg.Rectangle{Min: axes.point(area, left, 0), Max: axes.point(area, right, top)})
			}
		}
	}}
	if merged > 1 {
		p.note = fmt.Sprintf("Each bar sums %s values.", Number(float64(merged), 9))
	}
	return p
}

func (h *Histogram) table() [][]string {
	rows, width := [][]string{{"x", "count"}}, h.Width
	if width == 0 {
		width = 1
	}
	for k, count := range h.Counts {
		rows = append(rows, cell.Numbers(float64(k)*width, float64(count)))
	}
	return rows
}
