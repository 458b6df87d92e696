package affine

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// Tidy makes the solution's multipliers small where they are not unique.
func (s *Solver) Tidy() {
	if !s.Best.Solved() {
		return
	}
	s.lower()
	kept := s.Best
	excess := s.cancellation(kept.Y)
	if excess < 1 || s.p.Size() >= large && excess < 100 {
		return
	}
	// From multipliers of almost 0, the proximal steps lead to those of least norm.
	fresh := kept.Clone()
	for r, y := range fresh.Y {
		if y != 0 {
			fresh.Y[r] = math.SmallestNonzeroFloat64
		}
	}
	s.Best = Result{kept.Clone(), math.Inf(1)}
	if s.Polish(fresh); s.Best.Residual > max(kept.Residual, Tolerance/100) || s.cancellation(s.Best.Y) >= excess {
		s.Best = kept
	}
}

// cancellation returns the largest force by which multipliers cancel each other, relative to the data's.
func (s *Solver) cancellation(y []float64) (largest float64) {
	clear(s.force)
	clear(s.size)
	for r, v := range y {
		s.p.Rows.Spread(s.force, r, v)
		s.p.Rows.SpreadSize(s.size, r, v)
	}
	for j, size := range s.size {
		if !s.p.Fixed(j) {
			largest = max(largest, (size-math.Abs(s.force[j]))/s.units.Force[j])
		}
	}
	return largest
}

// lower gives a row in which nothing is free to move, such as a capacity of 0,
// the least price that holds its variables in place.
func (s *Solver) lower() {
	p, v := s.p, s.Best.Clone()
	p.Forces(s.force, nil, v)
	lowered := false
	for r, y := range v.Y[:p.Shared] {
		if y == 0 {
			continue
		}
		cut := y
		index, value := p.Rows.Row(r)
		for k, j := range index {
			low, high := s.holding(int(j), v.X[j])
			// The force after the cut, force − a·cut, must stay in [low, high].
			end := low
			if value[k]*y < 0 {
				end = high
			}
			cut = problem.Clamp((s.force[j]-end)/value[k], min(cut, 0), max(cut, 0))
		}
		if math.Abs(cut) > 1e-6*math.Abs(y) {
			v.Y[r] -= cut
			p.Rows.Spread(s.force, r, -cut)
			lowered = true
		}
	}
	if !lowered {
		return
	}
	if residual := s.judge(v.X, v.Y); residual <= max(s.Best.Residual, Tolerance/100) {
		s.Best = Result{v, residual}
	}
}

// holding returns the range of forces under which variable j stays at x.
func (s *Solver) holding(j int, x float64) (low, high float64) {
	w := s.p.Weight(j)
	if low, high = -w, w; x != 0 {
		low = -math.Copysign(w, x)
		high = low
	}
	if x == s.p.Lower[j] {
		high = math.Inf(1)
	}
	if x == s.p.Upper[j] {
		low = math.Inf(-1)
	}
	return low, high
}
