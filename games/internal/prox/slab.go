package prox

import (
	"math"

	"github.com/gnesim/gnesim/internal/finite"
)

// slab is a box cut by one row c. Its proximal point is x(μ), the box's own
// proximal point of v − μc, for the multiplier μ at which the row holds. c·x(μ)
// is monotone and piecewise linear, so a search among its breakpoints finds μ.
//
// It is monotone after rounding too, so the result does not depend on the order
// in which the breakpoints are tried.
type slab struct {
	Set
	row   Row
	empty bool
	// lastSize is |μ| of the last call. The breakpoints beside it are tried first.
	lastSize float64

	intervals   []interval
	breakpoints []float64
}

// interval is a range of |μ| over which a variable moves.
type interval struct {
	variable int
	from, to float64
}

func newSlab(set Set) *slab {
	pieces := len(set.Lower)
	if set.L1 != nil {
		pieces *= 2
	}
	return &slab{
		Set: set, row: set.Rows[0], empty: set.misses(set.Rows[0]),
		intervals: make([]interval, 0, pieces), breakpoints: make([]float64, 0, 2*pieces),
	}
}

func (s *slab) solve(v []float64, t float64) bool {
	if s.empty {
		return false
	}
	s.lastSize = s.search(v, t, s.lastSize)
	// A v far outside leaves a rounding error of its own size. Each further
	// projection starts closer, so the row ends up holding to the precision of x.
	for previous := math.Inf(1); ; s.search(v, 0, 0) {
		value, size := dot(s.row.Coefficients, v)
		miss := math.Abs(value - Clip(value, s.row.Min, s.row.Max))
		if !(miss > 1e-15*size && miss < previous/2) {
			return finite.Is(miss)
		}
		previous = miss
	}
}

// search replaces v by x(μ), and returns |μ|, for which it takes a guess.
func (s *slab) search(v []float64, t, guess float64) float64 {
	value := s.rowAt(v, t, 0)
	target, sign := Clip(value, s.row.Min, s.row.Max), 1.0
	if value == target {
		s.moveTo(v, t, 0)
		return 0
	}
	if value < target {
		sign = -1
	}
	// With μ = sign·m, the row's excess falls as m rises. It reaches 0 in (low, high].
	low, high, excess := 0.0, math.Inf(1), sign*(value-target)
	open := s.listBreakpoints(v, t, sign)
	for tried := 0; len(open) > 0; tried++ {
		m := open[len(open)/2]
		if tried < 2 {
			m = nearest(open, guess)
		}
		if left := sign * (s.rowAt(v, t, sign*m) - target); left > 0 {
			low, excess = m, left
		} else {
			high = m
		}
		open = between(open, low, high)
	}
	moving, slope := s.intervals[:0], 0.0
	for _, part := range s.intervals {
		if c := s.row.Coefficients[part.variable]; part.from <= low && low < part.to {
			moving = append(moving, part)
			slope += float64(c * c)
		}
	}
	s.moveTo(v, t, sign*low)
	rest := min(excess/slope, high-low)
	for _, part := range moving {
		a := part.variable
		v[a] = Clip(v[a]-float64(sign*s.row.Coefficients[a]*rest), s.Lower[a], s.Upper[a])
	}
	return low + rest
}

// moveTo replaces v by x(μ).
func (s *slab) moveTo(v []float64, t, mu float64) {
	for a, c := range s.row.Coefficients {
		x := v[a] - float64(mu*c)
		if s.L1 != nil {
			x = Shrink(x, s.weight(a, t))
		}
		v[a] = Clip(x, s.Lower[a], s.Upper[a])
	}
}

// rowAt returns c·x(μ).
func (s *slab) rowAt(v []float64, t, mu float64) float64 {
	sum, lower, upper := 0.0, s.Lower[:len(v)], s.Upper[:len(v)]
	for a, c := range s.row.Coefficients[:len(v)] {
		x := v[a] - float64(mu*c)
		if s.L1 != nil {
			x = Shrink(x, s.weight(a, t))
		}
		sum += float64(c * Clip(x, lower[a], upper[a]))
	}
	return sum
}

// listBreakpoints finds each variable's intervals, which are one, or one on each
// side of an l1 kink. It returns those of their ends that are positive and finite.
func (s *slab) listBreakpoints(v []float64, t, sign float64) []float64 {
	intervals := s.intervals[:0]
	for a, c := range s.row.Coefficients {
		lower, upper := s.Lower[a], s.Upper[a]
		if weight := s.weight(a, t); weight == 0 {
			intervals = appendInterval(intervals, a, sign*c, v[a], lower, upper)
		} else {
			intervals = appendInterval(intervals, a, sign*c, v[a]-weight, max(lower, 0), upper)
			intervals = appendInterval(intervals, a, sign*c, v[a]+weight, lower, min(upper, 0))
		}
	}
	s.intervals = intervals
	ends := s.breakpoints[:0]
	for _, part := range intervals {
		ends = append(ends, part.from, part.to)
	}
	return between(ends, 0, math.Inf(1))
}

// appendInterval adds the range of m in which start − m·c lies between lower and upper.
func appendInterval(list []interval, variable int, c, start, lower, upper float64) []interval {
	if c == 0 || lower >= upper {
		return list
	}
	if c > 0 {
		lower, upper = upper, lower
	}
	return append(list, interval{variable, (start - lower) / c, (start - upper) / c})
}

// nearest returns the value that is closest to a target.
func nearest(values []float64, target float64) float64 {
	best := values[0]
	for _, value := range values[1:] {
		if math.Abs(value-target) < math.Abs(best-target) {
			best = value
		}
	}
	return best
}

// between keeps, in place, the values strictly between low and high.
func between(values []float64, low, high float64) []float64 {
	kept := values[:0]
	for _, value := range values {
		if low < value && value < high {
			kept = append(kept, value)
		}
	}
	return kept
}
