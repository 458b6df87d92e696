package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	maxBars = 60
	// logRatio is how much taller than another a bar may be on a linear scale.
	logRatio = 300
)

// Histogram is a bar chart in which Counts[k] belongs to the value k.
type Histogram struct {
	XLabel, YLabel string
	Counts         []int64
}

// bars sums the counts into at most maxBars bars of so many values each.
func (h *Histogram) bars() (heights []float64, values int) {
	counts := h.Counts
	for len(counts) > 0 && counts[len(counts)-1] <= 0 {
		counts = counts[:len(counts)-1]
	}
	values = max(1, (len(counts)+maxBars-1)/maxBars)
	heights = make([]float64, max(1, (len(counts)+values-1)/values))
	for k, count := range counts {
		heights[k/values] += float64(count)
	}
	return heights, values
}

func (h *Histogram) compose(pen *pen) picture {
	heights, values := h.bars()
	xAxis, yAxis := Axis{Label: h.XLabel, Whole: true}, Axis{Label: h.YLabel, FromZero: true, Whole: true}
	shown := slices.DeleteFunc(slices.Clone(heights), func(height float64) bool { return height <= 0 })
	if len(shown) > 0 && slices.Max(shown) > logRatio*slices.Min(shown) {
		yAxis.Log, shown = true, append(shown, slices.Min(shown)/2)
	}
	x := newScale(&xAxis, []float64{-0.5, float64(max(len(heights)*values, 4)) - 0.5})
	axes := newAxes(pen, &xAxis, &yAxis, x, newScale(&yAxis, shown), axisRoom)
	p := picture{height: height, body: func(c draw.Canvas) {
		area := axes.draw(c)
		axes.grid(area, false)
		for k, top := range heights {
			if top > 0 {
				from, span := float64(k*values)-0.5, float64(values)
				fill(area, colours[0], vg.Rectangle{Min: axes.point(area, from+0.08*span, 0), Max: axes.point(area, from+0.92*span, top)})
			}
		}
	}}
	if values > 1 {
		p.note = fmt.Sprintf("Each bar sums %s values.", Number(float64(values), 9))
	}
	return p
}
