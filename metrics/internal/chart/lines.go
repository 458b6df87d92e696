package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gnesim/gnesim/internal/cell"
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
	// Whole shows every value, however far a series grows beyond the others.
	Whole bool
	// Guides are dotted lines behind the series, such as a target. Only their Name,
	// X and Y count, and GuideLabel stands for all of them in the legend.
	Guides     []Series
	GuideLabel string
	// Keys are further entries of the legend, for what a colour or a dash means in several series.
	Keys  []Key
	Marks []Mark
}

// Key is an entry of a legend.
type Key struct {
	Label string
	Style Style
}

// Series is one line. NaN breaks it, and an infinite Y is a cross at the edge.
type Series struct {
	// Label may be empty, to leave the series out of the legend.
	Label string
	// Name stands for the series in the chart's data. It defaults to Label.
	Name  string
	Style Style
	X, Y  []float64
	// Low and High, if given, bound each Y. Hollow, if given, picks hollow markers.
	Low, High []float64
	Hollow    []bool
	// Diverged ends a curve with a cross. Bounds on the decisions can keep the
	// curve of a diverged run level.
	Diverged bool
}

// Relabel implements Chart.
func (l *Lines) Relabel(rename func(string) string) {
	l.X.relabel(rename)
	l.Y.relabel(rename)
	l.GuideLabel = rename(l.GuideLabel)
	for k := range l.Series {
		l.Series[k].Label = rename(l.Series[k].Label)
	}
	for k := range l.Keys {
		l.Keys[k].Label = rename(l.Keys[k].Label)
	}
	for k := range l.Marks {
		l.Marks[k].Label = rename(l.Marks[k].Label)
	}
}

// panel is the part of a line chart that fits its axes, with those axes.
type panel struct {
	*Lines
	axes *axes
}

func (l *Lines) prepare(pen *pen, height vg.Length) panel {
	shown, xs, ys := l.within(l.ceiling())
	x, y := newScale(&l.X, xs), newScale(&l.Y, ys)
	if failing := l.failing(len(l.Series)); l.Points && failing > 0 {
		if !l.joined() {
			failing = 1
		}
		y.addHeadroom(0.04 + 0.04*float64(min(failing, maxCrossRows)))
	}
	shown.Marks = slices.DeleteFunc(slices.Clone(l.Marks), func(m Mark) bool { return !m.visible(x) })
	return panel{shown, newAxes(pen, &l.X, &l.Y, x, y, pen.axisRoom(), height)}
}

func (l *Lines) compose(pen *pen) picture {
	p := l.prepare(pen, pen.panelHeight)
	legend := distinct(append(l.seriesLegend(), p.otherLegend()...))
	return picture{height: pen.panelHeight + p.axes.extra, legend: legend, note: p.note(), body: p.draw}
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

func (p panel) note() string {
	if slices.ContainsFunc(p.Series, func(s Series) bool { return s.Diverged }) {
		return "× marks where a run diverged, or a curve leaves the chart."
	}
	for _, s := range p.Series {
		switch {
		case !p.Points && slices.ContainsFunc(s.Y, p.axes.isOff):
			return "× marks where a curve leaves the chart."
		case slices.ContainsFunc(s.Y, func(y float64) bool { return p.axes.isOff(y) && !math.IsInf(y, 1) }):
			return "× also marks a value too large to show."
		}
	}
	return ""
}

func (a *axes) isOff(y float64) bool {
	place := a.y.place(y)
	return place > 1+1e-9 || place < -1e-9
}

func (l *Lines) joined() bool { return l.X.Categories == nil }

func (l *Lines) marked() bool { return l.Points || len(l.Series) > 1 && !l.Bare }

var guideLine = draw.LineStyle{Color: greyInk, Width: 0.6, Dashes: []vg.Length{1.2, 1.8}}

func (l *Lines) seriesLegend() []legendEntry {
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
	for _, key := range l.Keys {
		entries = append(entries, lineEntry(key.Label, key.Style.line()))
	}
	return entries
}

// otherLegend explains the guides and the marks.
func (p panel) otherLegend() []legendEntry {
	var entries []legendEntry
	if len(p.Guides) > 0 {
		entries = append(entries, lineEntry(p.GuideLabel, guideLine))
	}
	for _, mark := range p.Marks {
		entries = append(entries, mark.legendEntry())
	}
	return entries
}

// distinct keeps the first entry with each label, unless that is empty.
func distinct(entries []legendEntry) []legendEntry {
	seen := map[string]bool{"": true}
	return slices.DeleteFunc(entries, func(entry legendEntry) bool {
		repeated := seen[entry.label]
		seen[entry.label] = true
		return repeated
	})
}

func (p panel) draw(c draw.Canvas) {
	area := p.axes.draw(c)
	p.axes.grid(area, p.joined())
	for _, mark := range p.Marks {
		mark.draw(p.axes.x, area)
	}
	for k := range p.Guides {
		(&stroke{Series: &p.Guides[k], axes: p.axes, area: area}).line(guideLine, false)
	}
	strokes := make([]stroke, len(p.Series))
	for k := range p.Series {
		strokes[k] = stroke{Series: &p.Series[k], axes: p.axes, area: area, rank: (float64(k) + 0.5) / float64(len(p.Series))}
		if p.joined() {
			strokes[k].drop = crossRow * vg.Length(p.failing(k)%maxCrossRows)
		} else {
			slot := area.Size().X / vg.Length(max(len(p.X.Categories), 1))
			strokes[k].shift = vg.Length(strokes[k].rank-0.5) * min(0.7*slot, 9*vg.Length(len(p.Series)))
		}
		if !p.Points {
			strokes[k].band()
		}
	}
	for _, s := range strokes {
		if style := s.Style.line(); p.joined() {
			// Many lines are drawn thinner, or they would merge.
			style.Width *= vg.Length(min(1, max(0.45, 4/math.Sqrt(float64(len(strokes))))))
			s.line(style, p.Points)
		}
		if p.Points {
			s.points()
		} else {
			s.curveMarks(p.marked())
		}
	}
}

func (l *Lines) table() [][]string {
	rows := [][]string{{"line", "x", "y"}}
	banded := slices.ContainsFunc(l.Series, func(s Series) bool { return s.Low != nil })
	if banded {
		rows[0] = append(rows[0], "low", "high")
	}
	for _, s := range slices.Concat(l.Series, l.Guides) {
		name := cell.Text(cmp.Or(s.Name, s.Label, l.Y.Label))
		for k, y := range s.Y {
			row := []string{name, l.X.valueCell(s.X[k]), cell.Number(y)}
			if s.Low != nil {
				row = append(row, cell.Numbers(s.Low[k], s.High[k])...)
			} else if banded {
				row = append(row, "", "")
			}
			rows = append(rows, row)
		}
	}
	return rows
}
