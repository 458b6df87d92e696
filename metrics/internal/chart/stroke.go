package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// stroke draws one series.
type stroke struct {
	*Series
	axes *axes
	area draw.Canvas
	// rank, between 0 and 1, staggers the markers of series that coincide.
	rank float64
	// shift sets series side by side within a category, and drop their crosses in rows.
	shift, drop vg.Length
}

// at returns the point at X[k] and y, and whether there is one.
func (s *stroke) at(k int, y float64) (vg.Point, bool) {
	point := s.axes.point(s.area, s.X[k], y)
	point.X += s.shift
	return point, math.Abs(s.X[k]) <= hugest && !math.IsNaN(y)
}

func (s *stroke) clamp(point vg.Point) vg.Point {
	point.Y = min(max(point.Y, s.area.Min.Y), s.area.Max.Y)
	return point
}

// pieces returns the unbroken parts of the line. If breakOff, a value off the chart breaks it too.
func (s *stroke) pieces(breakOff bool) [][]vg.Point {
	pieces := [][]vg.Point{nil}
	for k, y := range s.Y {
		last := &pieces[len(pieces)-1]
		if point, ok := s.at(k, y); ok && (!breakOff || !s.axes.isOff(y)) {
			*last = append(*last, point)
		} else if len(*last) > 0 {
			pieces = append(pieces, nil)
		}
	}
	return pieces
}

// clip is a little wider than the axes, so that rounding loses no line along their edge.
func (s *stroke) clip(lines ...[]vg.Point) [][]vg.Point {
	wider := draw.Crop(s.area, 0, 0, -0.01, 0.01)
	return wider.ClipLinesY(lines...)
}

func (s *stroke) line(style draw.LineStyle, breakOff bool) {
	for _, piece := range s.pieces(breakOff) {
		if len(piece) > 1 {
			s.area.StrokeLines(style, s.clip(simplify(piece))...)
		}
	}
}

// simplify drops the points that no eye could miss, by the method of Douglas and
// Peucker. Most of a converged curve is level, so its file shrinks severalfold.
func simplify(line []vg.Point) []vg.Point {
	const tolerance = 0.04
	first, last := line[0], line[len(line)-1]
	along := last.Sub(first)
	farthest, distance := 0, vg.Length(tolerance*tolerance)
	for k := 1; k < len(line)-1; k++ {
		off := line[k].Sub(first)
		if length := along.Dot(along); length > 0 {
			off = off.Sub(along.Scale(min(max(off.Dot(along)/length, 0), 1)))
		}
		if off.Dot(off) > distance {
			farthest, distance = k, off.Dot(off)
		}
	}
	if farthest == 0 {
		return []vg.Point{first, last}
	}
	return append(simplify(line[:farthest+1]), simplify(line[farthest:])[1:]...)
}

func (s *stroke) band() {
	var lower, upper []vg.Point
	for k := range s.Low {
		low, hasLow := s.at(k, s.Low[k])
		high, hasHigh := s.at(k, s.High[k])
		if hasLow && hasHigh {
			lower, upper = append(lower, s.clamp(low)), append(upper, s.clamp(high))
		}
	}
	slices.Reverse(upper)
	colour := s.Style.colour()
	colour.A = bandAlpha
	s.area.FillPolygon(colour, append(lower, upper...))
}

// points draws each result with its error bar, or a cross if it is off the chart.
func (s *stroke) points() {
	bar := draw.LineStyle{Color: s.Style.colour(), Width: 0.7}
	for k, y := range s.Y {
		point, ok := s.at(k, y)
		if !ok {
			continue
		}
		if s.axes.isOff(y) {
			cross(s.area, s.clamp(point).Sub(vg.Point{Y: s.drop}), 2.3, s.Style.colour())
			continue
		}
		if s.Low != nil && s.Low[k] < s.High[k] {
			low, _ := s.at(k, s.Low[k])
			high, _ := s.at(k, s.High[k])
			low, high, serif := s.clamp(low), s.clamp(high), vg.Point{X: 1.8}
			s.area.StrokeLines(bar, []vg.Point{low, high}, []vg.Point{low.Sub(serif), low.Add(serif)})
			if !s.axes.isOff(s.High[k]) {
				s.area.StrokeLines(bar, []vg.Point{high.Sub(serif), high.Add(serif)})
			}
		}
		s.Style.mark(s.area, point, s.Hollow != nil && s.Hollow[k])
	}
}

// curveMarks marks a point that stands alone, where the curve leaves the chart,
// and, if asked, a few places along it.
func (s *stroke) curveMarks(along bool) {
	spacing := s.area.Size().X / markersPerCurve
	next, marked := s.area.Min.X+vg.Length(s.rank)*spacing, false
	var end *vg.Point
	for _, piece := range s.pieces(false) {
		if len(piece) == 1 && s.clamp(piece[0]) == piece[0] {
			s.Style.mark(s.area, piece[0], false)
		}
		for _, part := range s.clip(piece) {
			end = &part[len(part)-1]
			for k := 1; along && k < len(part); k++ {
				for from, to := part[k-1], part[k]; next <= to.X; next += spacing {
					if next > from.X {
						s.Style.mark(s.area, between(from, to, float64((next-from.X)/(to.X-from.X))), false)
						marked = true
					}
				}
			}
		}
	}
	switch off := slices.IndexFunc(s.Y, s.axes.isOff); {
	case off >= 0:
		s.markExit(off)
	case s.Diverged && end != nil:
		cross(s.area, *end, 2.8, s.Style.colour())
	case along && !marked && end != nil:
		s.Style.mark(s.area, *end, false)
	}
}

func (s *stroke) markExit(k int) {
	beyond, ok := s.at(k, s.Y[k])
	if !ok {
		return
	}
	exit := s.clamp(beyond)
	if k > 0 {
		if inside, ok := s.at(k-1, s.Y[k-1]); ok {
			exit = between(inside, beyond, float64((exit.Y-inside.Y)/(beyond.Y-inside.Y)))
		}
	}
	cross(s.area, exit, 2.8, s.Style.colour())
}
