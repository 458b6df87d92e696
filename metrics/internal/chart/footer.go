package chart

import (
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendSize  = vg.Length(8.5)
	legendRow   = vg.Length(12)
	legendGap   = vg.Length(10)
	sampleWidth = vg.Length(26)
	noteRow     = vg.Length(10)
	footerGap   = vg.Length(4)
	footerWidth = width - 2*margin
)

type legendEntry struct {
	label string
	// sample draws the entry's look along a level line. It may be nil.
	sample func(c draw.Canvas, from, to vg.Point)
}

// footer holds the legend and the note below a chart, where they cover no data.
// plot.Legend has only one column, inside the axes.
type footer struct {
	pen *pen
	// columns hold the entries, which run down one column and then the next.
	columns [][]legendEntry
	widths  []vg.Length
	note    []string
}

func newFooter(pen *pen, entries []legendEntry, note string) *footer {
	f := &footer{pen: pen}
	for k := range entries {
		entries[k].label = pen.fit(entries[k].label, legendSize, footerWidth-sampleWidth-legendGap)
	}
	for rows := 1; rows <= len(entries); rows++ {
		if f.arrange(entries, rows); f.legendWidth() <= footerWidth {
			break
		}
	}
	for word := range strings.FieldsSeq(note) {
		word = pen.fit(word, noteSize, footerWidth)
		if last := len(f.note) - 1; last >= 0 && pen.width(f.note[last]+" "+word, noteSize) <= footerWidth {
			f.note[last] += " " + word
		} else {
			f.note = append(f.note, word)
		}
	}
	return f
}

func (f *footer) arrange(entries []legendEntry, rows int) {
	f.columns, f.widths = nil, nil
	for ; len(entries) > 0; entries = entries[min(rows, len(entries)):] {
		column, widest := entries[:min(rows, len(entries))], vg.Length(0)
		for _, entry := range column {
			widest = max(widest, entry.indent()+f.pen.width(entry.label, legendSize))
		}
		f.columns, f.widths = append(f.columns, column), append(f.widths, widest)
	}
}

func (e legendEntry) indent() vg.Length {
	if e.sample == nil {
		return 0
	}
	return sampleWidth
}

func (f *footer) legendWidth() vg.Length {
	total := -legendGap
	for _, w := range f.widths {
		total += w + legendGap
	}
	return total
}

func (f *footer) height() vg.Length {
	total := vg.Length(len(f.note)) * noteRow
	if len(f.columns) > 0 {
		total += vg.Length(len(f.columns[0])) * legendRow
	}
	if total == 0 {
		return 0
	}
	return total + footerGap
}

func (f *footer) draw(c draw.Canvas) {
	x := c.Center().X - f.legendWidth()/2
	for k, column := range f.columns {
		for row, entry := range column {
			y := c.Max.Y - footerGap - (vg.Length(row)+0.5)*legendRow
			if entry.sample != nil {
				entry.sample(c, vg.Point{X: x, Y: y}, vg.Point{X: x + sampleWidth - 4, Y: y})
			}
			f.pen.write(c, entry.label, legendSize, ink, vg.Point{X: x + entry.indent(), Y: y}, draw.XLeft)
		}
		x += f.widths[k] + legendGap
	}
	for row, line := range f.note {
		y := c.Min.Y + (vg.Length(len(f.note)-row)-0.6)*noteRow
		f.pen.write(c, line, noteSize, faintInk, vg.Point{X: c.Center().X, Y: y}, draw.XCenter)
	}
}
