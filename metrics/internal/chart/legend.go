package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendRow   = vg.Length(12)
	legendGap   = vg.Length(9)
	sampleWidth = vg.Length(24)
	// legendPadding lies between the legend and the axes above it.
	legendPadding = vg.Length(4)
)

type legendEntry struct {
	label string
	// sample draws the entry's look along a level line. It may be nil.
	sample func(c draw.Canvas, from, to vg.Point)
}

func lineEntry(label string, style draw.LineStyle) legendEntry {
	return legendEntry{label, func(c draw.Canvas, from, to vg.Point) { c.StrokeLines(style, []vg.Point{from, to}) }}
}

// legend stands below a chart, where it covers no data. plot.Legend has only one
// column, inside the axes.
type legend struct {
	pen *pen
	// columns hold the entries, which run down one column and then the next.
	columns [][]legendEntry
	widths  []vg.Length
}

func newLegend(pen *pen, entries []legendEntry) *legend {
	l, room := &legend{pen: pen}, pen.pageWidth-2*margin
	for k := range entries {
		entries[k].label = pen.fit(entries[k].label, room-sampleWidth)
	}
	for rows := 1; rows <= len(entries); rows++ {
		if l.arrange(entries, rows); l.width() <= room {
			break
		}
	}
	return l
}

func (l *legend) arrange(entries []legendEntry, rows int) {
	l.columns, l.widths = nil, nil
	for ; len(entries) > 0; entries = entries[min(rows, len(entries)):] {
		column, widest := entries[:min(rows, len(entries))], vg.Length(0)
		for _, entry := range column {
			widest = max(widest, entry.indent()+l.pen.width(entry.label, textSize))
		}
		l.columns, l.widths = append(l.columns, column), append(l.widths, widest)
	}
}

func (e legendEntry) indent() vg.Length {
	if e.sample == nil {
		return 0
	}
	return sampleWidth
}

func (l *legend) width() vg.Length {
	total := -legendGap
	for _, w := range l.widths {
		total += w + legendGap
	}
	return total
}

func (l *legend) height() vg.Length {
	if len(l.columns) == 0 {
		return 0
	}
	return legendPadding + vg.Length(len(l.columns[0]))*legendRow
}

func (l *legend) draw(c draw.Canvas) {
	x := c.Center().X - l.width()/2
	for k, column := range l.columns {
		for row, entry := range column {
			y := c.Max.Y - legendPadding - (vg.Length(row)+0.5)*legendRow
			if entry.sample != nil {
				entry.sample(c, vg.Point{X: x, Y: y}, vg.Point{X: x + sampleWidth - 4, Y: y})
			}
			l.pen.write(c, entry.label, textSize, ink, vg.Point{X: x + entry.indent(), Y: y}, draw.XLeft)
		}
		x += l.widths[k] + legendGap
	}
}
