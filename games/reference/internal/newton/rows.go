package newton

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
)

// A model holds the tangents of the rows that vary. Far from a solution those may
// contradict each other, so their multipliers get a proximal term as the variables do.

// measureSoftness sets how far a unit of each varying row's multiplier would move the row.
func (r *run) measureSoftness() {
	if r.p.Constraints() == nil {
		return
	}
	r.softness = make([]float64, len(r.p.Bound))
	for _, row := range r.p.Varying() {
		var give, energy float64
		index, value := r.p.Rows.Row(row)
		for k, j := range index {
			length := max(r.length[j], r.units.Length[j])
			give += value[k] * value[k] / r.weight[j]
			energy += r.weight[j] * length * length
		}
		// Where the tangent is flat, a move of the variables' lengths is taken to use up the excess.
		if excess, _ := r.p.Excess(row, r.Point); energy > 0 {
			r.softness[row] = give + min(excess*excess, r.units.Span[row]*r.units.Span[row])/energy
		}
	}
}

// soften adds the multipliers' proximal term to a model.
func (r *run) soften(model *problem.Problem, rho float64) {
	if r.softness == nil || rho == 0 {
		return
	}
	model.Soft, model.Bound = make([]float64, len(r.softness)), append([]float64(nil), model.Bound...)
	for _, row := range r.p.Varying() {
		model.Soft[row] = rho * r.softness[row]
		model.Bound[row] -= model.Soft[row] * r.Y[row]
	}
}

// rowErrors returns the varying rows' parts of the squared error of the model at
// next, and of the squared step. It adds their pull to the force, as evaluated at
// next, and to the one that the model predicts.
func (r *run) rowErrors(next problem.Point, predicted []float64) (miss, step float64) {
	for _, row := range r.p.Varying() {
		r.p.Rows.Spread(r.force, row, next.Y[row])
		r.model.Rows.Spread(predicted, row, next.Y[row])
		actual, noise := r.p.Excess(row, next)
		expected, _ := r.model.Excess(row, next)
		if next.Y[row] == 0 && !r.p.Equality[row] {
			actual, expected = max(actual, 0), 0
		}
		if e, w := problem.Shrink(actual-expected, 100*noise), r.softness[row]; w > 0 {
			miss += e * e / w
			step += (next.Y[row] - r.Y[row]) * (next.Y[row] - r.Y[row]) * w
		}
	}
	return miss, step
}

// keepsRows reports whether x breaks no varying row by more than the iterate
// does, plus the given multiple of the row's size.
func (r *run) keepsRows(x []float64, share float64) bool {
	c := r.p.Constraints()
	if c == nil {
		return true
	}
	values := r.p.Values(x)
	for _, row := range c.Rows {
		before, _ := r.model.Excess(row, r.Point)
		after := values[row] - c.Limit[row]
		if r.p.Equality[row] {
			before, after = math.Abs(before), math.Abs(after)
		}
		size := math.Abs(before) + r.model.Span(row, r.length) + r.units.Span[row]
		if !(after <= max(before, 0)+share*size) {
			return false
		}
	}
	return true
}

// shorten halves the step to next while it breaks a varying row by far more than
// its tangent showed. A full step, which has no line search, must also stay where F is finite.
func (r *run) shorten(next problem.Point) problem.Point {
	const halvings = 60
	force := make([]float64, len(r.X))
	for range halvings {
		if r.mode == FullStep {
			r.p.Evaluate(force, nil, next.X)
		}
		if finite.All(force) && r.keepsRows(next.X, 1) {
			break
		}
		next.X = r.between(next.X, 0.5)
	}
	return next
}
