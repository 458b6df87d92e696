package prox

import (
	"math"

	"github.com/gnesim/gnesim/internal/finite"
)

// slab is a box cut by one row c. Its proximal point is x(μ), the box's own
// proximal point of v − μc, for the multiplier μ at which the row holds. c·x(μ)
// is monotone and piecewise linear, so a search among its breakpoints finds μ.
type slab struct {
	Set
	row         Row
	empty       bool
	breakpoints []float64
}

func newSlab(set Set) *slab {
	pieces := len(set.Lower)
	if set.L1 != nil {
		pieces *= 2
	}
	return &slab{Set: set, row: set.Rows[0], empty: set.misses(set.Rows[0]), breakpoints: make([]float64, 2*pieces)}
}

func (s *slab) Prox(v []float64, t float64) {
	if s.empty || !finite.Is(maxAbs(v)) || !finite.Is(t) {
		fill(v, math.NaN())
		return
	}
	s.search(v, t)
	// A v far outside leaves a rounding error of its own size. Each further
	// projection starts closer, so the row ends up holding to the precision of x.
	for previous := math.Inf(1); ; s.search(v, 0) {
		value, size := dot(s.row.Coefficients, v)
		miss := math.Abs(value - Clip(value, s.row.Min, s.row.Max))
		if !finite.Is(miss) {
			fill(v, math.NaN())
		}
		if !(miss > 1e-15*size && miss < previous/2) {
			return
		}
		previous = miss
	}
}

// search replaces v by x(μ).
func (s *slab) search(v []float64, t float64) {
	value := s.rowAt(v, t, 0)
	target, sign := Clip(value, s.row.Min, s.row.Max), 1.0
	if value == target {
		for a := range v {
			v[a] = s.at(v, t, 0, a)
		}
		return
	}
	if value < target {
		sign = -1
	}
	// With μ = sign·m, the row's excess falls as m rises. It reaches 0 in (low, high].
	low, high, excess := 0.0, math.Inf(1), sign*(value-target)
	for open := s.listBreakpoints(v, t, sign); len(open) > 0; open = between(open, low, high) {
		m := open[len(open)/2]
		if left := sign * (s.rowAt(v, t, sign*m) - target); left > 0 {
			low, excess = m, left
		} else {
			high = m
		}
	}
	slope := 0.0
	for a, c := range s.row.Coefficients {
		if s.moves(v, t, sign, a, low) {
			slope += float64(c * c)
		}
	}
	for a, c := range s.row.Coefficients {
		x := s.at(v, t, sign*low, a)
		if s.moves(v, t, sign, a, low) {
			x = Clip(x-float64(sign*c*min(excess/slope, high-low)), s.Lower[a], s.Upper[a])
		}
		v[a] = x
	}
}

// at returns x_a(μ).
func (s *slab) at(v []float64, t, mu float64, a int) float64 {
	x := v[a] - float64(mu*s.row.Coefficients[a])
	if s.L1 != nil {
		x = Shrink(x, s.weight(a, t))
	}
	return Clip(x, s.Lower[a], s.Upper[a])
}

// rowAt returns c·x(μ).
func (s *slab) rowAt(v []float64, t, mu float64) float64 {
	sum := 0.0
	for a, c := range s.row.Coefficients {
		sum += float64(c * s.at(v, t, mu, a))
	}
	return sum
}

// stretch is a range of m over which a variable moves.
type stretch struct{ from, to float64 }

// stretches returns those of variable a: one, or one on each side of an l1 kink.
func (s *slab) stretches(v []float64, t, sign float64, a int) (found [2]stretch, count int) {
	c, lower, upper, weight := sign*s.row.Coefficients[a], s.Lower[a], s.Upper[a], s.weight(a, t)
	add := func(start, lower, upper float64) {
		if c != 0 && lower < upper {
			one, other := (start-lower)/c, (start-upper)/c
			found[count] = stretch{min(one, other), max(one, other)}
			count++
		}
	}
	if weight == 0 {
		add(v[a], lower, upper)
	} else {
		add(v[a]-weight, max(lower, 0), upper)
		add(v[a]+weight, lower, min(upper, 0))
	}
	return found, count
}

func (s *slab) listBreakpoints(v []float64, t, sign float64) []float64 {
	list := s.breakpoints[:0]
	for a := range v {
		found, count := s.stretches(v, t, sign, a)
		for _, part := range found[:count] {
			list = append(list, part.from, part.to)
		}
	}
	return between(list, 0, math.Inf(1))
}

// moves reports whether variable a moves as m rises from the given value.
func (s *slab) moves(v []float64, t, sign float64, a int, m float64) bool {
	found, count := s.stretches(v, t, sign, a)
	for _, part := range found[:count] {
		if part.from <= m && m < part.to {
			return true
		}
	}
	return false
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
