package reference

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/affine"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/goods"
	"github.com/gnesim/gnesim/games/reference/internal/newton"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/games/reference/internal/sift"
	"github.com/gnesim/gnesim/internal/stream"
)

// search tries one method after another, the likeliest first, until it holds an equilibrium.
type search struct {
	ctx   context.Context
	game  *games.Game
	p     *problem.Problem
	units *problem.Units
	gauge *gauge.Gauge
	// given is the caller's start, if it has an X. Its Y is nil, or covers the shared rows.
	given problem.Point
	best  newton.Result
	// kind is NotEquilibrium until best is solved, and while a player gains by leaving it.
	kind Kind
	// escapes is how many more times the search may follow a player that leaves a KKT point.
	escapes int
	// left holds the KKT points that a player has left.
	left [][]float64
}

func newSearch(ctx context.Context, game *games.Game, p *problem.Problem) *search {
	s := &search{ctx: ctx, game: game, p: p, units: problem.NewUnits(p), escapes: 20}
	s.gauge, s.best.Residual = gauge.New(p, s.units), math.Inf(1)
	return s
}

// run leaves its result in best. It fails only on an infeasible game.
func (s *search) run() error {
	p := s.p
	if p.Field != nil {
		if err := affineRowsFeasible(s.ctx, s.game, p); err != nil {
			return err
		}
	}
	// A game ordered by goods is quicker to solve afresh, and has one solution if each cost has curvature.
	if s.given.X != nil && !(p.ByGoods() && slices.Min(p.Diagonal) > 0) && s.runGiven() {
		return nil
	}
	if p.Field != nil {
		if s.accept(s.runFrom(p.Origin(), newton.LineSearch)) {
			return nil
		}
		if err := allRowsFeasible(s.ctx, s.game, p, s.units); err != nil && !s.best.Solved() {
			return err
		}
	} else if done, err := s.runAffine(); done || err != nil {
		return err
	}
	if !s.accept(s.settle(p.Origin())) {
		s.restart()
	}
	return nil
}

// binding is a multiplier that marks its row as binding, and exerts no force.
const binding = math.SmallestNonzeroFloat64

// runGiven reports whether the local methods find an equilibrium from the caller's start.
func (s *search) runGiven() bool {
	prices := make([]float64, len(s.game.Rows))
	copy(prices, s.given.Y)
	s.gauge.Residual(s.given.X, prices)
	from := problem.Point{X: s.given.X, Y: slices.Clone(s.gauge.Multipliers())}
	for r, y := range from.Y {
		if excess, _ := s.p.Excess(r, from); y <= 0 && !s.p.Equality[r] {
			if from.Y[r] = 0; excess >= -1e-9*s.p.Span(r, s.gauge.Lengths()) {
				from.Y[r] = binding
			}
		}
	}
	first := s.runFrom(from, newton.LineSearch)
	// In a large monotone game, the interior-point method is far quicker than a proximal run.
	if s.p.Field == nil && s.size() > affordable/10 && s.monotone() {
		return s.accept(first)
	}
	// Newton's method may leap past a stable equilibrium to an unstable one.
	if first.Solved() && (s.size() > affordable || s.distance(first.X, from.X) < 0.01) && s.accept(first) {
		return true
	}
	second := s.settle(from)
	if second.Solved() && (!first.Solved() || s.distance(second.X, from.X) < s.distance(first.X, from.X)) {
		first, second = second, first
	}
	return s.accept(first) || s.accept(second)
}

// runAffine reports whether the search is over: for a large monotone game, the other methods have nothing to add.
func (s *search) runAffine() (done bool, err error) {
	if result := s.runMarket(); result.Solved() {
		s.best.Result, s.kind = result, Equilibrium
		return true, nil
	}
	solver := affine.New(s.ctx, s.p, s.units, s.gauge.Residual)
	if solver.Offer(s.p.Origin()) == 0 {
		return s.accept(newton.Result{Result: solver.Best}), nil
	}
	large := s.size() > affordable/10
	for k, tactic := range affine.Tactics {
		if solver.Run(tactic) {
			solver.Tidy()
			break
		}
		if k == 0 {
			if err := affineRowsFeasible(s.ctx, s.game, s.p); err != nil {
				return true, err
			}
			if large && !s.monotone() {
				break
			}
		}
	}
	return s.accept(newton.Result{Result: solver.Best}) || large && s.monotone(), nil
}

// runMarket tries the methods for market games with very many players.
func (s *search) runMarket() affine.Result {
	if !s.p.ByGoods() {
		return sift.Solve(s.ctx, s.p, s.units, s.gauge.Residual)
	}
	v, ok := goods.Solve(s.p)
	if !ok {
		return affine.Result{Residual: math.Inf(1)}
	}
	return affine.Result{Point: v, Residual: s.gauge.Residual(v.X, v.Y)}
}

func (s *search) monotone() bool {
	weight := make([]float64, s.p.Size())
	for j := range weight {
		weight[j] = s.units.Stiffness(j)
	}
	return s.p.Concavity(weight) < 1e-9
}

// affordable is the size up to which a failed search of a nonlinear game goes on from random points.
const affordable = 20000

// size is a measure of the work in one pass over the problem.
func (s *search) size() int { return s.p.Size() + s.p.Rows.Nonzeros() + s.p.Coupling.Nonzeros() }

// runFrom runs a local method.
func (s *search) runFrom(from problem.Point, mode newton.Mode) newton.Result {
	switch {
	case s.p.Field == nil && mode == newton.LineSearch:
		solver := affine.New(s.ctx, s.p, s.units, s.gauge.Residual)
		solver.Polish(from)
		return newton.Result{Result: solver.Best}
	case s.game.Smoothed != nil:
		smoothed := func(width float64) *problem.Field { return s.p.SmoothedField(s.game, width, from.X) }
		return newton.Follow(s.ctx, s.p, s.units, smoothed, from)
	}
	method := newton.New(s.ctx, s.p, s.units)
	if s.p.Field == nil {
		// A larger game passes more saddles on its way, and an affine round is cheap.
		method.Rounds = max(method.Rounds, min(s.p.Size(), 2e7/s.size()))
	}
	result := method.Run(from, mode)
	if mode == newton.Proximal && !result.Solved() {
		if end := s.runFrom(result.Point, newton.LineSearch); end.Residual < result.Residual {
			end.Path = append(result.Path, end.Path...)
			return end
		}
	}
	return result
}

// restart runs the local methods from seeded random points, fewer for a larger game.
func (s *search) restart() {
	starts, proximalEvery := min(200, 10*affordable/s.size()), 10
	if s.p.Field != nil {
		starts, proximalEvery = min(12, affordable/s.size()), 3
	}
	random := stream.New(0, stream.Probe, 0)
	for k := 0; k < starts && s.ctx.Err() == nil; k++ {
		from, ok := s.drawStart(k, random)
		mode := newton.LineSearch
		if k%proximalEvery == proximalEvery-1 {
			mode = newton.Proximal
		}
		if ok && s.accept(s.runFrom(from, mode)) {
			return
		}
	}
}

// underflows reports whether x lies so far out that a nonlinear force has underflowed, and would pass for 0.
func (s *search) underflows(x []float64) bool {
	force := make([]float64, len(x))
	s.p.Evaluate(force, nil, x)
	for j, f := range force {
		if s.p.Field != nil && s.units.Underflows(j, x[j], f) && x[j] != s.p.Lower[j] && x[j] != s.p.Upper[j] {
			return true
		}
	}
	return false
}

// snap makes exact the zeros and bounds that the solution misses by rounding,
// if that leaves the residual no worse. Runs divide by the solution's norm, so
// 1e-30 would not do for 0.
func (s *search) snap() {
	exact := 1e-14
	if s.p.Field != nil {
		// The terms of a nonlinear F are not known, so less of their rounding is forgiven.
		exact = 1e-12
	}
	before := s.gauge.Residual(s.best.X, s.best.Y)
	lengths := slices.Clone(s.gauge.Lengths())
	for _, share := range []float64{1e-8, 1e-13} {
		x := slices.Clone(s.best.X)
		for j, v := range x {
			for _, at := range [...]float64{0, s.p.Lower[j], s.p.Upper[j]} {
				if math.Abs(v-at) <= share*lengths[j] {
					x[j] = at
				}
			}
		}
		if s.p.Confine(x); slices.Equal(x, s.best.X) {
			return
		}
		if residual := s.gauge.Residual(x, s.best.Y); residual <= max(before, exact) {
			if s.best.X = x; s.game.Smoothed == nil {
				s.best.Residual = residual
			}
			return
		}
	}
}
