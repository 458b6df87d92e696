package reference

import (
	"context"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/games/reference/internal/response"
)

// Gain is what one player could save by changing its decision alone.
type Gain struct {
	// Amount is in the units of the cost, and +Inf if the saving is unbounded.
	// For a cost that is not convex it is the most that a search found.
	Amount float64
	// Relative is Amount over the change of cost that a move as large as the
	// player's decision would cause. It has no units.
	Relative float64
	// Gap tells that the player's gradient belongs to no cost, so that Amount is
	// the regularised gap of its variational inequality.
	Gap bool
}

// Gains returns what each player could gain by its best response to the others'
// part of x, within its own set, its own constraints and the shared rows. A constraint that x breaks
// is relaxed to its present use.
func Gains(ctx context.Context, game *games.Game, x []float64) ([]Gain, error) {
	players, err := respondTo(ctx, game, x, 0)
	if err != nil {
		return nil, err
	}
	gains := make([]Gain, len(game.Players))
	for i := range gains {
		best := players.Best(i)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if gains[i] = (Gain{Amount: best.Gain, Gap: best.Gap}); best.Gain > 0 {
			gains[i].Relative = best.Gain / best.Scale
		}
	}
	return gains, nil
}

const (
	// nearness is the relative error that IsEquilibrium allows in constraints and in first-order conditions.
	nearness = 1e-3
	// negligible is the relative gain that counts as none.
	negligible = 1e-8
)

// Kind is what Classify finds a decision to be.
type Kind int

const (
	// NotEquilibrium is a decision that breaks a constraint, or that a player gains by leaving.
	NotEquilibrium Kind = iota
	// LocalEquilibrium is stationary in a game where a cost or a constraint is not
	// convex. A search found no better response, which does not prove that there is none.
	LocalEquilibrium
	// Equilibrium is stationary, and every player's problem was convex wherever it was tried.
	Equilibrium
)

// IsEquilibrium reports whether x is a generalized Nash equilibrium to a
// relative accuracy of 1e-3: it is feasible, every player is stationary, and no
// player with a cost that is not convex can gain more than its distance from
// stationarity explains. It adds to a small residual what that cannot show.
func IsEquilibrium(ctx context.Context, game *games.Game, x []float64) (bool, error) {
	kind, err := Classify(ctx, game, x)
	return kind != NotEquilibrium, err
}

// Classify is IsEquilibrium, and also tells whether the answer rests on a search.
func Classify(ctx context.Context, game *games.Game, x []float64) (Kind, error) {
	players, err := respondTo(ctx, game, x, nearness)
	if err != nil || !players.Feasible {
		return NotEquilibrium, err
	}
	kind := Equilibrium
	for i := range game.Players {
		stationarity := players.Stationarity(i)
		if !(stationarity <= nearness) {
			return NotEquilibrium, ctx.Err()
		}
		escape := players.Escape(i)
		if escape.Gain > (negligible+10*stationarity)*escape.Scale || ctx.Err() != nil {
			return NotEquilibrium, ctx.Err()
		}
		if escape.Nonconvex {
			kind = LocalEquilibrium
		}
	}
	return kind, nil
}

func respondTo(ctx context.Context, game *games.Game, x []float64, tolerance float64) (*response.Players, error) {
	if err := checkPoint(game, x, nil); err != nil {
		return nil, err
	}
	p := problem.FromGame(ctx, game)
	if undefined(p, x) >= 0 {
		return nil, domainError(game, p, x, "the given decision")
	}
	if p.Start = intoDomain(p, p.Start); p.Start == nil {
		p.Start = x
	}
	return response.New(ctx, game, p, problem.NewUnits(p), x, tolerance), nil
}
