// Package affine solves affine problems. An interior-point method finds which
// bounds and rows bind, and an active-set Newton method then lands on them.
package affine

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/linear"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

const (
	// Tolerance is the residual at which a problem counts as solved.
	Tolerance = 1e-10
	// exact is a residual that is not worth improving on.
	exact = 1e-14
	// large is the size from which a wasted pass over the variables matters.
	large = 2000
)

// Result is the best point found and its residual, which is infinite if none could be judged.
type Result struct {
	problem.Point
	Residual float64
}

// Solved reports whether the residual is within Tolerance.
func (r Result) Solved() bool { return r.Residual <= Tolerance }

// Tactic is one setting of the method. What fails with one often yields to another.
type Tactic struct {
	// damping is the proximal term of each Newton system, relative to its diagonal.
	damping float64
	// inflation multiplies the lengths and forces of the first iterate.
	inflation float64
	// cautious keeps close to the central path.
	cautious bool
	thorough bool
}

// Tactics are in the order in which to try them.
var Tactics = []Tactic{
	{damping: 1e-10, inflation: 1},
	{damping: 1e-13, inflation: 100, thorough: true},
	{damping: 1e-8, inflation: 1, thorough: true, cautious: true},
	{damping: 1e-15, inflation: 1e5, thorough: true, cautious: true},
}

// Solver works on one affine problem and remembers the best point that it has seen.
type Solver struct {
	Best Result
	// Eager has every interior iterate judged, for a judge that needs no exact solution.
	Eager bool

	ctx    context.Context
	p      *problem.Problem
	units  *problem.Units
	judge  func(x, y []float64) float64
	tactic Tactic
	system linear.System
	// The Newton system's diagonals, and its right-hand side or solution.
	theta, delta, dx, dy []float64
	force, size          []float64
	trial                problem.Point
}

// New returns a solver that seeks a point whose residual, by judge, is within Tolerance.
func New(ctx context.Context, p *problem.Problem, units *problem.Units, judge func(x, y []float64) float64) *Solver {
	n, m := p.Size(), len(p.Bound)
	s := &Solver{ctx: ctx, p: p, units: units, judge: judge, Best: Result{p.Origin(), math.Inf(1)}, trial: p.Origin()}
	s.theta, s.dx, s.force, s.size = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	s.delta, s.dy = make([]float64, m), make([]float64, m)
	return s
}

func (s *Solver) adopt(tactic Tactic) {
	if s.system == nil || tactic.thorough != s.tactic.thorough {
		s.system = linear.New(s.ctx, s.p, s.units, tactic.thorough)
	}
	s.tactic = tactic
}

// Offer judges v, moved into its bounds, and keeps it if it is the best so far.
func (s *Solver) Offer(v problem.Point) float64 {
	copy(s.trial.X, v.X)
	s.p.Confine(s.trial.X)
	for r, y := range v.Y {
		if s.trial.Y[r] = y; y <= 0 && !s.p.Equality[r] {
			s.trial.Y[r] = 0
		}
	}
	residual := s.judge(s.trial.X, s.trial.Y)
	if residual < s.Best.Residual {
		s.Best, s.trial = Result{s.trial, residual}, s.Best.Point
	}
	return residual
}

// factor adds the proximal terms, which keep dependent rows and flat directions
// from making the system singular, and factors it. They change the step but not
// the equations, so they leave no bias.
func (s *Solver) factor() {
	p, damping := s.p, s.tactic.damping
	for j := range s.theta {
		s.theta[j] += damping * s.units.Stiffness(j)
	}
	for r := range s.delta {
		if math.IsInf(s.delta[r], 1) {
			continue
		}
		index, value := p.Rows.Row(r)
		give, least := 0.0, math.Inf(1)
		for k, j := range index {
			if p.Fixed(int(j)) {
				continue
			}
			square, stiffness, natural := value[k]*value[k], s.units.Stiffness(int(j)), s.units.Force[j]/s.units.Length[j]
			// Coupling can make a variable far stiffer than its curvature says.
			if p.Coupling.Nonzeros() > 0 {
				stiffness = max(stiffness, natural)
			}
			give += square / (stiffness + s.theta[j])
			if square < least*natural {
				least = square / natural
			}
		}
		if soft := problem.At(p.Soft, r); soft > 0 {
			s.delta[r] += soft
		} else {
			s.delta[r] += damping * (give + least)
		}
	}
	s.system.Factor(s.theta, s.delta)
}

// idle reports whether row r needs no multiplier: it never binds, or nothing in it can move.
func (s *Solver) idle(r int) bool {
	if math.IsInf(s.p.Bound[r], 1) {
		return true
	}
	index, _ := s.p.Rows.Row(r)
	for _, j := range index {
		if !s.p.Fixed(int(j)) {
			return false
		}
	}
	return problem.At(s.p.Soft, r) == 0
}

// kinked reports whether variable j has an l1 kink strictly inside its bounds.
func (s *Solver) kinked(j int) bool {
	return s.p.Weight(j) > 0 && s.p.Lower[j] < 0 && s.p.Upper[j] > 0
}
