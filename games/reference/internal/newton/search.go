package newton

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// between returns the decision a share of the way from the iterate to x.
func (r *run) between(x []float64, share float64) []float64 {
	if share == 1 {
		return x
	}
	point := make([]float64, len(x))
	for j, from := range r.X {
		point[j] = from + share*(x[j]-from)
	}
	r.p.Confine(point)
	return point
}

// slope returns the force against the step to next, a share of the way there
// and at next's prices. It is NaN outside F's domain.
func (r *run) slope(next problem.Point, share float64) (sum float64) {
	x, force := r.between(next.X, share), make([]float64, len(r.X))
	r.p.Forces(force, nil, problem.Point{X: x, Y: next.Y})
	for j, f := range force {
		change, side := next.X[j]-r.X[j], x[j]
		if side == 0 {
			side = change * (0.5 - share)
		}
		sum += (f + math.Copysign(r.p.Weight(j), side)) * change
	}
	return sum + sum*0
}

// search cuts the step to next back to where the forces stop favouring it. For
// a single cost, that is an exact line search. A full step that sets a clear
// record for the residual is taken as it is.
func (r *run) search(next problem.Point, best float64) (problem.Point, bool) {
	const flat, halvings = 0.1, 120
	start, end := r.slope(next, 0), r.slope(next, 1)
	if end < start/4 && start < 0 {
		return r.stretch(next, start), true
	}
	if end <= flat*math.Abs(start) {
		return next, true
	}
	if !math.IsNaN(end) && (r.distance(next.X) < 1e-14 || !r.p.Field.Steep && r.gauge.Residual(next.X, next.Y) < best/4) {
		return next, true
	}
	low, high := 0.0, 1.0
	for range halvings {
		share := (low + high) / 2
		slope := r.slope(next, share)
		if slope <= flat*math.Abs(start) {
			low = share
		} else {
			high = share
		}
		// Beside the edge of the domain there may be no turning point: stop well short of it.
		if math.Abs(slope) <= flat*math.Abs(start) || low > 0 && math.IsNaN(end) && high-low < low/4 || high-low < 1e-15*high {
			break
		}
		if share == high {
			end = slope
		}
	}
	return problem.Point{X: r.between(next.X, low), Y: next.Y}, low > 0
}

// stretch lengthens a step at whose end the forces still favour it, as they do
// on the way from a pole, where Newton's steps merely double.
func (r *run) stretch(next problem.Point, start float64) problem.Point {
	limit, share := r.clearance(next.X), 1.0
	for 2*share <= limit && r.slope(next, 2*share) < start*1e-20 && r.keepsRows(r.between(next.X, 2*share), 0) {
		share *= 2
	}
	return problem.Point{X: r.between(next.X, share), Y: next.Y}
}

// clearance returns the largest multiple of the step to x that leaves the rows met.
func (r *run) clearance(x []float64) float64 {
	limit := 1e9
	for row := range r.p.Bound {
		before, noise := r.model.Excess(row, r.Point)
		after, _ := r.model.Excess(row, problem.Point{X: x, Y: r.Y})
		if change := after - before; change > noise || r.p.Equality[row] && change < -noise {
			limit = min(limit, -before/change)
		} else if before > noise {
			return 1
		}
	}
	for j, to := range x {
		if change := to - r.X[j]; change != 0 {
			limit = min(limit, max((r.p.Lower[j]-r.X[j])/change, (r.p.Upper[j]-r.X[j])/change))
		}
	}
	return limit
}
