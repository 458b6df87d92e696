package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A shared row often marks a pole, as a link's capacity does for its delay. The
// point nearest 0 may lie beyond it, where the formula means nothing and from
// where no gradient step leads back.

// withinRows returns a point that leaves all inequality rows slack, if the ray begins
// where an affine one is not. It returns nil otherwise, or if it finds none.
func (r *ray) withinRows() []float64 {
	const sweeps = 100
	rows := r.game.Rows[:r.game.Inequalities()]
	usage, squares := make([]float64, len(r.game.Rows)), make([]float64, len(r.game.Rows))
	metric := r.rowMetric()
	r.eachSlope(func(row, a int, slope float64) { squares[row] += slope * slope * metric[a] })
	// excess sets usage to how far each affine row is beyond its bound less a margin.
	excess := func(x []float64, margin float64) bool {
		r.usage(usage, x)
		for k, row := range rows {
			if usage[k] += margin*math.Abs(row.Bound) - row.Bound; row.Nonlinear || squares[k] == 0 || row.Bound == 0 {
				usage[k] = -1
			}
		}
		return slices.ContainsFunc(usage[:len(rows)], func(over float64) bool { return over >= 0 })
	}
	if !excess(r.from, 0) {
		return nil
	}
	prox := NewProx(r.game, metric)
	for _, margin := range []float64{0.2, 0.02, 0.002} {
		x := slices.Clone(r.from)
		for range sweeps {
			if !excess(x, margin/2) {
				return x
			}
			excess(x, margin)
			r.eachSlope(func(row, a int, slope float64) {
				if row < len(rows) && usage[row] > 0 {
					x[a] -= metric[a] * slope * usage[row] / squares[row]
				}
			})
			prox(x, 0)
		}
	}
	return nil
}

// rowMetric returns the square of about the value at which each variable would fill a row alone.
func (r *ray) rowMetric() []float64 {
	metric := make([]float64, len(r.from))
	r.eachSlope(func(row, a int, slope float64) {
		if bound := r.game.Rows[row].Bound; bound != 0 {
			metric[a] += (slope / bound) * (slope / bound)
		}
	})
	for a, sum := range metric {
		metric[a] = 1 / cmp.Or(sum, 1)
	}
	return metric
}

func (r *ray) eachSlope(visit func(row, a int, slope float64)) {
	for i := range r.game.Players {
		player := &r.game.Players[i]
		for _, e := range player.A {
			visit(int(e.Row), player.Offset+int(e.Col), e.Value)
		}
	}
}

// poleOnRow tells that the gradients are defined at within, but not where the way
// from there to the ray's beginning meets a row, or are huge there.
func (r *ray) poleOnRow(within []float64) bool {
	const huge = 1e6
	if !r.defined(within) {
		return false
	}
	move := floats.SubTo(make([]float64, len(within)), r.from, within)
	pull := func(x []float64) float64 {
		force := r.force(x)
		floats.Mul(force, move)
		return floats.Norm(force, 1)
	}
	before, after := make([]float64, len(r.game.Rows)), make([]float64, len(r.game.Rows))
	r.usage(before, within)
	r.usage(after, r.from)
	usual := max(pull(within), math.SmallestNonzeroFloat64)
	if !(pull(r.from) < math.Inf(1)) {
		return true
	}
	for k, row := range r.game.Rows {
		if before[k] < row.Bound && row.Bound <= after[k] {
			onRow := floats.AddScaledTo(slices.Clone(within), within, (row.Bound-before[k])/(after[k]-before[k]), move)
			if !(pull(onRow) <= huge*usual) {
				return true
			}
		}
	}
	return false
}
