package chart

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// Series that fail at one X have their crosses in up to maxCrossRows rows.
	maxCrossRows = 6
	crossRow     = vg.Length(6)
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
	Target      float64
	TargetLabel string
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
	// Diverged ends a curve with a cross. Bounds on the decisions can keep the
	// curve of a diverged run level.
	Diverged bool
}

func (l *Lines) compose(pen *pen) picture {
	shown, xs, ys := l.within(l.ceiling())
	x, y := newScale(&l.X, xs), newScale(&l.Y, ys)
	if failing := l.failing(len(l.Series)); l.Points && failing > 0 {
		if !l.joined() {
			failing = 1
		}
		y.addHeadroom(0.04 + 0.04*float64(min(failing, maxCrossRows)))
	}
	axes := newAxes(pen, &l.X, &l.Y, x, y, axisRoom)
	return picture{
		height: height + axes.extra, legend: l.legend(), note: shown.note(axes),
		body: func(c draw.Canvas) { shown.draw(axes, axes.draw(c)) },
	}
}

// failing counts the series with an infinite value, among the first so many.
func (l *Lines) failing(first int) int {
	count := 0
	for _, s := range l.Series[:first] {
		if slices.Contains(s.Y, math.Inf(1)) {
			count++
		}
	}
	return count
}

func (l *Lines) note(a *axes) string {
	if slices.ContainsFunc(l.Series, func(s Series) bool { return s.Diverged }) {
		return strings.TrimSpace(l.Note + " × marks where a run diverged, or a curve leaves the chart.")
	}
	for _, s := range l.Series {
		switch {
		case !l.Points && slices.ContainsFunc(s.Y, a.isOff):
			return strings.TrimSpace(l.Note + " × marks where a curve leaves the chart.")
		case slices.ContainsFunc(s.Y, func(y float64) bool { return a.isOff(y) && !math.IsInf(y, 1) }):
			return strings.TrimSpace(l.Note + " × also marks a value too large to show.")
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
		entries = append(entries, legendEntry{l.TargetLabel, func(c draw.Canvas, from, to vg.Point) {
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
		if l.joined() {
			strokes[k].drop = crossRow * vg.Length(l.failing(k)%maxCrossRows)
		} else {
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
			s.points()
		} else {
			s.curveMarks(l.marked())
		}
	}
}
