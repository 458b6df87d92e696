package prox

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
)

// boundingBox returns the smallest box that holds a scaled set that has rows and is not empty.
func (s Set) boundingBox() (lower, upper []float64) {
	lower, upper = slices.Clone(s.Lower), slices.Clone(s.Upper)
	if len(s.Rows) == 1 {
		s.tighten(lower, upper)
	} else {
		s.explore(lower, upper)
	}
	return lower, upper
}

// tighten bounds each term of the one row by what the other terms leave it.
func (s Set) tighten(lower, upper []float64) {
	row := s.Rows[0]
	// Sums from both ends avoid subtracting an infinite or a large term.
	leastAfter, mostAfter := make([]float64, len(lower)+1), make([]float64, len(lower)+1)
	for a, c := range slices.Backward(row.Coefficients) {
		low, high := s.termRange(a, c)
		leastAfter[a], mostAfter[a] = leastAfter[a+1]+low, mostAfter[a+1]+high
	}
	var leastBefore, mostBefore float64
	for a, c := range row.Coefficients {
		if c != 0 {
			one, other := (row.Min-(mostBefore+mostAfter[a+1]))/c, (row.Max-(leastBefore+leastAfter[a+1]))/c
			lower[a] = Clip(min(one, other), s.Lower[a], s.Upper[a])
			upper[a] = Clip(max(one, other), s.Lower[a], s.Upper[a])
		}
		low, high := s.termRange(a, c)
		leastBefore, mostBefore = leastBefore+low, mostBefore+high
	}
}

// explore solves a linear programme for each face of the box.
func (s Set) explore(lower, upper []float64) {
	whole, cone := newPolyhedron(s, false), newPolyhedron(s.recession(), false)
	inside := make([]float64, len(lower))
	whole.solve(inside, 0)
	for a := range inside {
		if finite.Is(lower[a]) || !cone.hasRay(a, -1) {
			lower[a] = whole.extreme(inside, a, -1, lower[a])
		}
		if finite.Is(upper[a]) || !cone.hasRay(a, 1) {
			upper[a] = max(whole.extreme(inside, a, 1, upper[a]), lower[a])
		}
	}
}

// hasRay reports whether a cone has a direction in which sign·x_a grows, which is
// so unless that axis projects to the apex.
func (p *polyhedron) hasRay(a int, sign float64) bool {
	axis := make([]float64, len(p.Lower))
	axis[a] = sign
	return !p.solve(axis, 0) || maxAbs(axis) > 10*dependence
}

// extreme returns x_a where sign·x_a is greatest, or the known bound if it cannot
// do better. It pushes a point along the axis and projects it back. On a
// polyhedron this reaches the optimum, and then stays, after finitely many pushes.
func (p *polyhedron) extreme(inside []float64, a int, sign, known float64) float64 {
	x, next := slices.Clone(inside), make([]float64, len(inside))
	for push := 1000 * max(maxAbs(x), p.smallestBound()); x[a] != known; push *= 1000 {
		copy(next, x)
		next[a] += sign * push
		if !finite.All(next) || !p.solve(next, 0) {
			break
		}
		// The move over the push is how far the axis is from being normal to the set at next.
		subtract(x, 1, next)
		if maxAbs(x) <= dependence*push {
			return next[a]
		}
		x, next = next, x
	}
	return known
}

// smallestBound returns the least magnitude of a finite bound other than 0, or 1 without one.
func (p *polyhedron) smallestBound() float64 {
	smallest := math.Inf(1)
	for _, c := range p.constraints {
		for _, bound := range [...]float64{c.lower, c.upper} {
			if bound != 0 {
				smallest = min(smallest, math.Abs(bound))
			}
		}
	}
	if !finite.Is(smallest) {
		return 1
	}
	return smallest
}

// recession returns the cone of directions in which the set is unbounded.
func (s Set) recession() Set {
	atZero := func(bound float64) float64 {
		if finite.Is(bound) {
			return 0
		}
		return bound
	}
	cone := Set{Lower: slices.Clone(s.Lower), Upper: slices.Clone(s.Upper)}
	for a := range s.Lower {
		cone.Lower[a], cone.Upper[a] = atZero(s.Lower[a]), atZero(s.Upper[a])
	}
	for _, row := range s.Rows {
		cone.Rows = append(cone.Rows, Row{row.Coefficients, atZero(row.Min), atZero(row.Max)})
	}
	return cone
}
