package reference

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/newton"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/games/reference/internal/response"
)

// accept keeps a result if it is the best so far, and reports whether the
// search holds an equilibrium. From a mere KKT point it follows the player who leaves.
func (s *search) accept(result newton.Result) bool {
	if !result.Solved() {
		if result.Residual < s.best.Residual {
			s.best = result
		}
		return false
	}
	if s.among(s.left, result.X) {
		return false
	}
	x, kind := s.escape(result.X)
	if x == nil || !s.best.Solved() {
		s.best, s.kind = result, kind
	}
	if x == nil {
		return true
	}
	s.left = append(s.left, result.X)
	if s.escapes--; s.escapes < 0 {
		return true
	}
	return s.accept(s.settle(problem.Point{X: x, Y: result.Y}))
}

// among reports whether a solution differs from one of some others by no more than their errors may.
func (s *search) among(others [][]float64, x []float64) bool {
	return slices.ContainsFunc(others, func(other []float64) bool { return s.distance(other, x) <= 1e-6 })
}

// distance returns the largest difference between two points in a variable, relative to its size in x or in the data.
func (s *search) distance(other, x []float64) (largest float64) {
	for j, v := range x {
		if v != other[j] {
			largest = max(largest, math.Abs(v-other[j])/max(math.Abs(v), s.units.Plausible(j)))
		}
	}
	return largest
}

// settle seeks a stable KKT point. The sizes measured at the start may be far off
// where it ends, as when the start is all but stationary, so it then measures them again.
func (s *search) settle(from problem.Point) newton.Result {
	result := s.runFrom(from, newton.Proximal)
	if result.Solved() || s.p.Field == nil || slices.Equal(from.X, s.p.Start) {
		return result
	}
	moved := *s.p
	moved.Start = from.X
	if again := newSearch(s.ctx, s.game, &moved).runFrom(from, newton.Proximal); again.Solved() {
		return again
	}
	return result
}

// escape classifies a KKT point. If it is no equilibrium, it also returns x after
// the move of the first player who gains by leaving it.
func (s *search) escape(x []float64) ([]float64, Kind) {
	kind := Equilibrium
	if s.plainlyConvex() {
		return nil, kind
	}
	players := response.New(s.ctx, s.game, s.p, s.units, x, 0)
	for i := 0; i < len(s.p.Blocks) && s.ctx.Err() == nil; i++ {
		move := players.Escape(i)
		if move.Gain > negligible*move.Scale {
			x = slices.Clone(x)
			copy(x[s.p.Blocks[i].From:], move.X)
			return x, NotEquilibrium
		}
		if move.Nonconvex {
			kind = LocalEquilibrium
		}
	}
	return nil, kind
}

// plainlyConvex reports whether every cost is a sum of convex terms in one variable each.
func (s *search) plainlyConvex() bool {
	if s.p.Field != nil || slices.Min(s.p.Curvature()) < 0 {
		return false
	}
	for _, b := range s.p.Blocks {
		for j := b.From; j < min(b.To, s.p.Coupling.Len()); j++ {
			index, _ := s.p.Coupling.Row(j)
			if slices.ContainsFunc(index, func(k int32) bool { return int(k) >= b.From && int(k) < b.To }) {
				return false
			}
		}
	}
	return true
}
