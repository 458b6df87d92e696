// Package newton solves nonlinear and non-monotone problems as a sequence of
// affine ones: Josephy's Newton method, with a proximal term where it needs one.
package newton

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/affine"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
)

// Mode is how a run keeps its steps in check.
type Mode int

const (
	// LineSearch takes Newton's steps, cut short by a line search.
	LineSearch Mode = iota
	// Proximal is an inexact proximal-point method. Its proximal term makes each
	// model monotone and outweighs the model's error, so it is slower, but is
	// drawn to stable points and driven from saddles.
	Proximal
	// FullStep takes Newton's steps in full. It fails more often, but is drawn to
	// unstable points as much as to stable ones.
	FullStep
)

// Result is the end of a run.
type Result struct {
	affine.Result
	// Path lists the iterates of a nonlinear problem.
	Path [][]float64
}

// Method runs on one problem, for one goroutine.
type Method struct {
	// Rounds bounds the steps of a run.
	Rounds int

	ctx    context.Context
	p      *problem.Problem
	units  *problem.Units
	gauge  *gauge.Gauge
	prober *problem.Prober
	force  []float64
}

// New returns the method for a problem with the given units.
func New(ctx context.Context, p *problem.Problem, units *problem.Units) *Method {
	return &Method{150, ctx, p, units, gauge.New(p, units), problem.NewProber(p), make([]float64, p.Size())}
}

// run is the state of one run.
type run struct {
	*Method
	problem.Point
	mode     Mode
	residual float64
	// length sizes each variable, and weight each proximal term, which is rho times that.
	length, weight []float64
	rho            float64
	// softness is by how much, times rho, a row that varies gives way to a change of its multiplier.
	softness []float64
	model    *problem.Problem
}

func (m *Method) newRun(from problem.Point, mode Mode) *run {
	return &run{Method: m, Point: from.Clone(), mode: mode, length: make([]float64, m.p.Size()), weight: make([]float64, m.p.Size())}
}

// Nearest returns the end of one Newton step from x and the multipliers of the
// first rows, and the residual there before the step. A proximal term of relative
// weight rho keeps the step from moving along a set of solutions. The point is empty if
// there is no step to be had.
func (m *Method) Nearest(x, y []float64, rho float64) (problem.Point, float64) {
	residual := m.gauge.Residual(x, y)
	if math.IsNaN(residual) || m.p.Field != nil && m.p.Field.Kinked {
		return problem.Point{}, residual
	}
	r := m.newRun(problem.Point{X: x, Y: m.gauge.Multipliers()}, LineSearch)
	for j := range r.X {
		r.X[j] = m.gauge.Landing(j)
	}
	r.linearise()
	if next, ok := r.solveModel(rho); ok && finite.All(r.force) {
		return next, residual
	}
	return problem.Point{}, residual
}

// Run starts from a point of the box, and returns the best one that it meets.
func (m *Method) Run(from problem.Point, mode Mode) Result {
	patience := map[Mode]int{LineSearch: 40, Proximal: m.Rounds, FullStep: 8}[mode]
	r := m.newRun(from, mode)
	if mode == Proximal {
		r.rho = 1
	}
	best := Result{Result: affine.Result{Point: from, Residual: math.Inf(1)}}
	moved, improved := math.Inf(1), 0
	for round := 0; m.ctx.Err() == nil; round++ {
		last := r.residual
		if r.residual = m.gauge.Residual(r.X, r.Y); math.IsNaN(r.residual) {
			break
		}
		if r.residual < best.Residual || r.residual <= affine.Tolerance {
			best.Result, improved = affine.Result{Point: r.Point, Residual: r.residual}, round
		}
		if m.p.Field != nil {
			best.Path = append(best.Path, r.X)
		}
		settled := moved < 1e-8 || r.residual == 0 || round > 0 && r.residual > last/2 && moved < 1e-6
		if r.residual <= affine.Tolerance && settled || round == m.Rounds || round-improved > patience {
			break
		}
		next, ok := r.step(best.Residual)
		if !ok || slices.Equal(next.X, r.X) && slices.Equal(next.Y, r.Y) {
			break
		}
		moved, r.Point = r.distance(next.X), next
	}
	// An unfinished descent is best judged by where it got to.
	if mode == Proximal && !best.Solved() && !math.IsNaN(r.residual) {
		best.Point, best.Residual = r.Point, r.residual
	}
	return best
}

// distance returns the largest relative change of a variable between the iterate and x.
func (r *run) distance(x []float64) (largest float64) {
	for j, v := range x {
		largest = max(largest, math.Abs(v-r.X[j])/r.length[j])
	}
	return largest
}

// step returns the next iterate, raising the proximal term until there is one.
func (r *run) step(best float64) (problem.Point, bool) {
	if r.linearise(); r.diverging() {
		return problem.Point{}, false
	}
	if r.mode == FullStep {
		next, ok := r.solveModel(0)
		return r.shorten(next), ok
	}
	floor := 0.0
	if r.mode == Proximal {
		if next, ok := r.shortcut(); ok {
			return next, true
		}
		floor = 1.5 * r.model.Concavity(r.weight)
	}
	for range 30 {
		r.rho = max(r.rho, floor)
		if next, ok := r.solveModel(r.rho); ok {
			if r.mode == LineSearch {
				next, ok = r.search(r.shorten(next), best)
			} else {
				ok = r.trusted(next)
			}
			if ok {
				r.rho /= 4
				return next, true
			}
		} else if floor == 0 {
			floor = 1.5 * r.model.Concavity(r.weight)
		}
		if r.rho = max(8*r.rho, 1e-4); r.rho > 1e12 || r.ctx.Err() != nil {
			break
		}
	}
	return problem.Point{}, false
}

// diverging reports whether a variable is heading for infinity on a fading force.
func (r *run) diverging() bool {
	for j, force := range r.force {
		if force != 0 && r.units.Underflows(j, r.X[j], force) && math.IsInf(r.p.Upper[j]-r.p.Lower[j], 1) {
			return true
		}
	}
	return false
}

// shortcut tries Newton's own step, once a proximal run is near its end.
func (r *run) shortcut() (problem.Point, bool) {
	if r.residual > 1e-3 {
		return problem.Point{}, false
	}
	next, ok := r.solveModel(0)
	// A step against the forces would lead back up to a saddle that the run is leaving.
	downhill := ok && (r.slope(next, 0) <= 0 || r.residual < 1e-8)
	return next, downhill && r.distance(next.X) < 0.1 && r.gauge.Residual(next.X, next.Y) < r.residual/4
}

func (r *run) linearise() {
	copy(r.length, r.gauge.Lengths())
	for j, x := range r.X {
		if x == 0 || r.length[j] < r.units.Length[j]*1e-9 {
			r.length[j] = max(math.Abs(x), r.units.Length[j]*1e-3)
		}
	}
	if r.model = r.p; r.p.Field != nil {
		r.model = r.prober.Linearise(r.Point, r.length)
	}
	r.p.Evaluate(r.force, nil, r.X)
	for j, curvature := range r.model.Curvature() {
		r.weight[j] = math.Abs(curvature)
		if r.p.Field == nil {
			r.weight[j] = r.units.Stiffness(j)
		} else if r.weight[j] += math.Abs(r.force[j]) / max(r.length[j], r.units.Length[j]); r.weight[j] == 0 {
			r.weight[j] = r.units.Stiffness(j)
		}
	}
	r.measureSoftness()
}

// solveModel solves the model with a proximal term about the iterate.
func (r *run) solveModel(rho float64) (problem.Point, bool) {
	const enough = 1e-7
	model := *r.model
	model.Start, model.Diagonal, model.Q = r.X, slices.Clone(model.Diagonal), slices.Clone(model.Q)
	for j, x := range r.X {
		// A slight term keeps the step finite where F is flat, and fades with the residual.
		term := rho*r.weight[j] + 1e-6*min(1, r.residual)*math.Abs(r.force[j])/max(r.length[j], r.units.Length[j])
		model.Diagonal[j] += term
		model.Q[j] -= term * (x - problem.At(model.Centre, j))
	}
	r.soften(&model, rho)
	units := problem.NewUnits(&model)
	solver := affine.New(r.ctx, &model, units, gauge.New(&model, units).Residual)
	if !solver.Polish(r.Point) && !solver.Run(affine.Tactics[0]) && solver.Best.Residual > enough {
		solver.Run(affine.Tactics[1])
	}
	solver.Tidy()
	return solver.Best.Point, solver.Best.Residual <= enough
}

// trusted reports whether the model's error at the next iterate is small beside the proximal force.
func (r *run) trusted(next problem.Point) bool {
	if r.p.Field == nil {
		return true
	}
	x, predicted := next.X, make([]float64, len(next.X))
	r.model.Evaluate(predicted, nil, x)
	r.p.Evaluate(r.force, nil, x)
	miss, step := r.rowErrors(next, predicted)
	for j, w := range r.weight {
		if !r.p.Fixed(j) {
			e := problem.Shrink(r.force[j]-predicted[j], 100*problem.Rounding*math.Abs(predicted[j]))
			miss += e * e / w
			step += (x[j] - r.X[j]) * (x[j] - r.X[j]) * w
		}
	}
	ok := finite.All(r.force) && math.Sqrt(miss) <= 0.7*(r.rho+1e-3)*math.Sqrt(step) || r.distance(x) < 1e-12
	copy(r.force, r.model.Q)
	return ok
}
