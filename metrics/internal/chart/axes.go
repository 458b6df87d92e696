package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	categoryRoom = vg.Length(95)
	// labelAngle turns the labels of categories that do not fit side by side.
	labelAngle = math.Pi / 5
)

// axisRoom is about how long the x axis is, before it is laid out.
func (p *pen) axisRoom() vg.Length { return p.pageWidth - 70 }

// axes is a pair of scales, drawn by gonum/plot.
type axes struct {
	plot *plot.Plot
	x, y *scale
	// extra is the height that turned labels add.
	extra vg.Length
}

// newAxes takes the room for the x axis, and the height of the axes with their labels.
func newAxes(pen *pen, xAxis, yAxis *Axis, x, y *scale, room, height vg.Length) *axes {
	a := &axes{plot: plot.New(), x: x, y: y}
	a.plot.BackgroundColor = nil
	styleAxis(pen, &a.plot.X, pen.fit(xAxis.Label, max(room, pen.pageWidth-80)))
	styleAxis(pen, &a.plot.Y, pen.fit(yAxis.Label, height-20))
	a.plot.X.Tick.Label.XAlign, a.plot.X.Tick.Label.YAlign = draw.XCenter, -1.22
	a.plot.X.Label.Padding += 1.5
	a.plot.Y.Tick.Label.XAlign, a.plot.Y.Tick.Label.YAlign = draw.XRight, -0.62

	if yAxis.Categories != nil {
		fitLabels(pen, y.ticks)
		thinLabels(y.ticks, (height-45)/(1.15*textSize))
	}
	if xAxis.Categories != nil {
		a.arrangeCategories(pen, room)
	} else {
		a.arrangeNumbers(pen, xAxis.Ticks, room)
	}
	a.plot.X.Tick.Marker, a.plot.Y.Tick.Marker = plot.ConstantTicks(x.ticks), plot.ConstantTicks(y.ticks)
	return a
}

func styleAxis(pen *pen, axis *plot.Axis, label string) {
	axis.Min, axis.Max = 0, 1
	axis.Label.Text, axis.Label.Padding = label, 3
	axis.Label.TextStyle = pen.style(textSize)
	axis.Label.TextStyle.XAlign = draw.XCenter
	axis.Tick.Label, axis.Tick.Length = pen.style(textSize), 4
	axis.Color, axis.Tick.Color = ink, ink
}

func fitLabels(pen *pen, ticks []plot.Tick) {
	for k := range ticks {
		ticks[k].Label = pen.fit(ticks[k].Label, categoryRoom)
	}
}

// thinLabels leaves evenly spaced labels, no more than fit.
func thinLabels(ticks []plot.Tick, fit vg.Length) {
	every := int(math.Ceil(float64(len(ticks)) / float64(fit)))
	for k := range ticks {
		if k%every != 0 {
			ticks[k].Label = ""
		}
	}
}

// overlap tells whether any two labels touch on an axis of this length.
func overlap(pen *pen, ticks []plot.Tick, room vg.Length) bool {
	end := vg.Length(math.Inf(-1))
	for _, tick := range ticks {
		if tick.IsMinor() {
			continue
		}
		centre, half := room*vg.Length(tick.Value), pen.width(tick.Label, textSize)/2
		if centre-half < end+4 {
			return true
		}
		end = centre + half
	}
	return false
}

func (a *axes) arrangeCategories(pen *pen, room vg.Length) {
	fitLabels(pen, a.x.ticks)
	if !overlap(pen, a.x.ticks, room) {
		return
	}
	thinLabels(a.x.ticks, room/(2.1*textSize))
	if !overlap(pen, a.x.ticks, room) {
		return
	}
	label := &a.plot.X.Tick.Label
	label.Rotation, label.XAlign, label.YAlign = labelAngle, draw.XRight, -0.9
	for _, tick := range a.x.ticks {
		a.extra = max(a.extra, pen.width(tick.Label, textSize)*vg.Length(math.Sin(labelAngle)))
	}
}

func (a *axes) arrangeNumbers(pen *pen, wanted []float64, room vg.Length) {
	if len(wanted) > 0 {
		own := *a.x
		own.ticks = nil
		for _, value := range wanted {
			own.tick(value, Number(value, 6))
		}
		if !overlap(pen, own.ticks, room) {
			a.x.ticks = own.ticks
			return
		}
	}
	for overlap(pen, a.x.ticks, room) {
		keep := false
		for k := range a.x.ticks {
			if tick := &a.x.ticks[k]; !tick.IsMinor() {
				if keep = !keep; !keep {
					tick.Label = ""
				}
			}
		}
	}
}

// draw draws the axes, and returns the area that they span.
func (a *axes) draw(c draw.Canvas) draw.Canvas {
	// Leave room for a marker at the edge, and for a turned label at the left.
	c = draw.Crop(c, 0, -4, 0, -4)
	if label := a.plot.X.Tick.Label; label.Rotation != 0 {
		area, overhang := a.plot.DataCanvas(c), vg.Length(0)
		for _, tick := range a.x.ticks {
			overhang = max(overhang, c.Min.X-area.X(tick.Value)-label.Rectangle(tick.Label).Min.X)
		}
		c.Min.X += overhang
	}
	a.plot.Draw(c)
	return a.plot.DataCanvas(c)
}

func (a *axes) grid(area draw.Canvas, upright bool) {
	style := draw.LineStyle{Color: gridInk, Width: 0.5}
	for _, tick := range slices.DeleteFunc(slices.Clone(a.y.ticks), plot.Tick.IsMinor) {
		area.StrokeLine2(style, area.Min.X, area.Y(tick.Value), area.Max.X, area.Y(tick.Value))
	}
	for _, tick := range a.x.ticks {
		if upright && !tick.IsMinor() {
			area.StrokeLine2(style, area.X(tick.Value), area.Min.Y, area.X(tick.Value), area.Max.Y)
		}
	}
	if a.y.gap > 0 {
		axisBreak(area, vg.Point{X: area.Min.X - a.plot.Y.Padding, Y: area.Y(a.y.gap / 2)}, vg.Point{Y: 1.3})
	}
	if a.x.gap > 0 {
		axisBreak(area, vg.Point{X: area.X(a.x.gap / 2), Y: area.Min.Y - a.plot.X.Padding}, vg.Point{X: 1.5})
	}
}

// axisBreak shows where a log axis jumps to 0.
func axisBreak(c draw.Canvas, at, along vg.Point) {
	across := vg.Point{X: 2*along.Y + along.X, Y: 2*along.X + along.Y}
	c.StrokeLines(draw.LineStyle{Color: color.White, Width: 2}, []vg.Point{at.Sub(along), at.Add(along)})
	for _, centre := range []vg.Point{at.Sub(along), at.Add(along)} {
		c.StrokeLines(draw.LineStyle{Color: ink, Width: 0.5}, []vg.Point{centre.Sub(across), centre.Add(across)})
	}
}

func (a *axes) point(area draw.Canvas, x, y float64) vg.Point {
	return vg.Point{X: area.X(a.x.place(x)), Y: area.Y(a.y.place(y))}
}

const colourBarWidth = vg.Length(62)

// colourBar explains the shades at the right of area, within colourBarWidth. The
// scale begins at the given place in the shades.
func colourBar(pen *pen, area draw.Canvas, s *scale, label string, first float64) {
	const bands = 48
	left, right := area.Max.X+7, area.Max.X+15
	for k := range bands {
		colour, _ := shade(first + (1-first)*(float64(k)+0.5)/bands)
		// Each band reaches under the next, or seams would show.
		top := area.Y(min(float64(k+2)/bands, 1))
		fill(area, colour, vg.Rectangle{Min: vg.Point{X: left, Y: area.Y(float64(k) / bands)}, Max: vg.Point{X: right, Y: top}})
	}
	widest := vg.Length(0)
	for _, tick := range s.ticks {
		if y := area.Y(tick.Value); !tick.IsMinor() {
			widest = max(widest, pen.width(tick.Label, textSize))
			area.StrokeLine2(draw.LineStyle{Color: ink, Width: 0.5}, right, y, right+2.5, y)
			pen.write(area, tick.Label, textSize, ink, vg.Point{X: right + 4, Y: y}, draw.XLeft)
		}
	}
	style := pen.style(textSize)
	style.Rotation, style.XAlign = math.Pi/2, draw.XCenter
	area.FillText(style, vg.Point{X: min(right+widest+17, area.Max.X+colourBarWidth+2), Y: area.Center().Y}, pen.fit(label, pen.panelHeight-10))
}
