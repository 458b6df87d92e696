package reference

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/accuracy"
	"github.com/gnesim/gnesim/games/reference/internal/newton"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// Accuracy compares points with one solution, entry by entry. It never changes,
// so goroutines may share it.
type Accuracy struct{ target *accuracy.Target }

// NewAccuracy prepares the comparison with a solution of the game. Its only error is ctx's.
func NewAccuracy(ctx context.Context, game *games.Game, solution *Solution) (*Accuracy, error) {
	p, units := measured(ctx, game)
	resolution := accuracy.Exact
	if game.Smoothed != nil {
		resolution = accuracy.Kinked
	}
	x := p.Gather(solution.X)
	return &Accuracy{accuracy.New(ctx, p, units, x, solution.Multipliers, resolution)}, ctx.Err()
}

// Error returns the largest error of any decision, and of any price that is
// unique. Each is relative to its own size in the solution or, where that is 0,
// to its natural scale. It does not allocate, and passes on a NaN.
func (a *Accuracy) Error(x, prices []float64) float64 { return a.target.Error(x, prices) }

// EstimateError is Accuracy's Error for a game whose solution is not known, or
// is one of many. The end of a Newton step stands in for the nearest solution,
// so the residual of the point should be small already. Where there is no such
// step, as at a kink, it returns the largest error that the residual allows in
// one variable. Its only error is ctx's.
func EstimateError(ctx context.Context, game *games.Game, x, prices []float64) (float64, error) {
	p, units := measured(ctx, game)
	method := newton.New(ctx, p, units)
	at := p.Gather(x)
	short, residual := method.Nearest(at, prices, 1e-4)
	if short.X == nil {
		return residual * math.Sqrt(float64(len(x))), ctx.Err()
	}
	// Rounding pushes a step along a set of solutions, and the further the weaker
	// its proximal term. So tiny entries can be trusted only if two steps agree.
	rows := len(game.Rows)
	if long, _ := method.Nearest(at, prices, 1e-9); long.X != nil {
		target := accuracy.New(ctx, p, units, long.X, long.Y[:rows], accuracy.Exact)
		if e := target.Error(x, prices); target.Error(p.Scatter(short.X), short.Y) <= e/10 {
			return e, ctx.Err()
		}
	}
	return accuracy.New(ctx, p, units, short.X, short.Y[:rows], accuracy.Rough).Error(x, prices), ctx.Err()
}

// measured returns a game's problem and its units.
func measured(ctx context.Context, game *games.Game) (*problem.Problem, *problem.Units) {
	p := problem.Compact(ctx, game)
	// A game that cannot be evaluated at its start is still measured elsewhere.
	if inside := intoDomain(p, p.Start); inside != nil {
		p.Start = inside
	}
	return p, problem.NewUnits(p)
}
