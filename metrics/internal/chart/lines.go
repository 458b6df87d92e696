package chart

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// runaway is how far a curve may grow from its start, or from 1, before it is
	// let off the chart, where it would flatten the others.
	runaway = 1e6
	// markersPerCurve are spread along the x axis.
	markersPerCurve = 6
	bandAlpha       = 0x30
)

// Lines is a chart of series over one pair of axes.
type Lines struct {
	X, Y   Axis
	Series []Series
	// Points tells that each point is a result of its own, with a marker and an
	// error bar. Otherwise the series are curves, with bands.
	Points bool
	// Bare leaves the markers off curves, which are too many for them.
	Bare bool
	// Target, unless 0, is a level to mark.
	Target float64
	// Note is set in small print below the legend.
	Note string
}

// Series is one line. NaN breaks it, and an infinite Y is a cross at the edge.
type Series struct {
	// Label may be empty, to leave the series out of the legend.
	Label string
	Style Style
	X, Y  []float64
	// Low and High, if given, bound each Y. Hollow, if given, picks hollow markers.
	Low, High []float64
	Hollow    []bool
}

func (l *Lines) compose(pen *pen) picture {
	var xs, ys []float64
	ceiling := l.ceiling()
	for _, s := range l.Series {
		xs = append(xs, s.X...)
		ys = slices.Concat(ys, s.Y, s.Low, s.High)
	}
	for k, y := range ys {
		if math.Abs(y) > ceiling && !math.IsInf(ceiling, 1) {
			ys[k] = math.Copysign(ceiling, y)
		}
	}
	if l.Target != 0 {
		ys = append(ys, l.Target)
	}
	x, y := newScale(&l.X, xs), newScale(&l.Y, ys)
	if l.Points {
		l.makeRoom(y)
	}
	axes := newAxes(pen, &l.X, &l.Y, x, y, axisRoom)
	return picture{
		height: height + axes.extra, legend: l.legend(), note: l.note(axes),
		body: func(c draw.Canvas) { l.draw(axes, axes.draw(c)) },
	}
}

// ceiling returns the size beyond which values are left off the chart.
func (l *Lines) ceiling() float64 {
	ceiling, ranAway := 0.0, false
	for _, s := range l.Series {
		sizes := make([]float64, 0, len(s.Y))
		for _, y := range slices.Concat(s.Y, s.High) {
			if y != 0 && math.Abs(y) <= math.MaxFloat64 {
				sizes = append(sizes, math.Abs(y))
			}
		}
		if len(sizes) == 0 {
			continue
		}
		start := sizes[0]
		if l.Points {
			start = slices.Min(sizes)
		}
		limit := runaway * max(start, 1)
		if sizes[len(sizes)-1] > limit && (!l.Points || slices.Max(sizes) > limit*runaway) {
			ceiling, ranAway = max(ceiling, limit), true
		} else {
			ceiling = max(ceiling, slices.Max(sizes))
		}
	}
	if !ranAway {
		return math.Inf(1)
	}
	return min(ceiling, hugest)
}

// makeRoom keeps the crosses at the top clear of the results below them.
func (l *Lines) makeRoom(y *scale) {
	const headroom = 0.1
	if !slices.ContainsFunc(l.Series, func(s Series) bool { return slices.Contains(s.Y, math.Inf(1)) }) {
		return
	}
	y.high += headroom * (y.high - y.low)
	for k := range y.ticks {
		if tick := &y.ticks[k]; tick.Value > y.gap {
			tick.Value = y.gap + (tick.Value-y.gap)/(1+headroom)
		}
	}
}

func (l *Lines) note(a *axes) string {
	for _, s := range l.Series {
		if !l.Points && slices.ContainsFunc(s.Y, a.isOff) {
			return strings.TrimSpace(l.Note + " × marks where a curve leaves the chart.")
		}
	}
	return l.Note
}

func (a *axes) isOff(y float64) bool {
	place := a.y.place(y)
	return place > 1+1e-9 || place < -1e-9
}

func (l *Lines) joined() bool { return l.X.Categories == nil }

func (l *Lines) marked() bool { return l.Points || len(l.Series) > 1 && !l.Bare }

var targetLine = draw.LineStyle{Color: faintInk, Width: 0.7, Dashes: []vg.Length{2, 2}}

func (l *Lines) legend() []legendEntry {
	var entries []legendEntry
	for _, s := range l.Series {
		if s.Label == "" {
			continue
		}
		entries = append(entries, legendEntry{s.Label, func(c draw.Canvas, from, to vg.Point) {
			if l.joined() {
				c.StrokeLines(s.Style.line(), []vg.Point{from, to})
			}
			if l.marked() {
				s.Style.mark(c, between(from, to, 0.5), false)
			}
		}})
	}
	if l.Target != 0 {
		entries = append(entries, legendEntry{"target", func(c draw.Canvas, from, to vg.Point) {
			c.StrokeLines(targetLine, []vg.Point{from, to})
		}})
	}
	return entries
}

func (l *Lines) draw(a *axes, area draw.Canvas) {
	a.grid(area, l.joined())
	if l.Target != 0 {
		y := area.Y(a.y.place(l.Target))
		area.StrokeLine2(targetLine, area.Min.X, y, area.Max.X, y)
	}
	strokes := make([]stroke, len(l.Series))
	for k := range l.Series {
		strokes[k] = stroke{Series: &l.Series[k], axes: a, area: area, rank: (float64(k) + 0.5) / float64(len(l.Series))}
		if !l.joined() {
			slot := area.Size().X / vg.Length(max(len(l.X.Categories), 1))
			strokes[k].shift = vg.Length(strokes[k].rank-0.5) * min(0.7*slot, 9*vg.Length(len(l.Series)))
		}
		if !l.Points {
			strokes[k].band()
		}
	}
	for _, s := range strokes {
		if l.joined() {
			s.line(l.Points)
		}
		if l.Points {
			s.points(len(l.Series))
		} else {
			s.curveMarks(l.marked())
		}
	}
}
