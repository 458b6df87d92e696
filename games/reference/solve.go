// Package reference solves a game centrally, and measures how far a point is
// from an equilibrium. It shares no code with the distributed solvers, whose
// results it is there to check.
package reference

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// ErrUnsolved is wrapped by the error for a game that is not known to be
// infeasible, but whose equilibrium was not found. It may have none.
var ErrUnsolved = errors.New("no equilibrium found")

// Solution is a point that meets a game's KKT conditions with one multiplier for all players.
type Solution struct {
	X []float64
	// Multipliers has one entry per shared row, in the game's own units.
	Multipliers []float64
	// Residual is at most 1e-10, as a Gauge measures it. For a game with kinks it
	// is that of the last smoothed game.
	Residual float64
	// Path holds a few points on the way from the start to X, which is the last.
	// It is nil unless the game is nonlinear.
	Path [][]float64
}

// Solve returns the variational equilibrium of a game, or of its expected game
// if it is noisy. Its error is ctx's, wraps ErrInfeasible or ErrUnsolved, or
// blames a cost that is undefined around the start.
//
// If a player's cost is not convex, the KKT conditions may also hold where it
// could still gain. Solve moves on from such a point, but returns it if it finds
// no better one; IsEquilibrium tells the two apart.
func Solve(ctx context.Context, game *games.Game) (*Solution, error) {
	p := problem.FromGame(ctx, game)
	if p.Field != nil {
		start := p.Start
		if player := undefined(p, start, math.IsNaN); player >= 0 && !definedBeside(p) {
			return nil, domainError(game, player, start, "the start")
		}
		if !moveIntoDomain(p) {
			return nil, domainError(game, undefined(p, start, notFinite), start, "the start")
		}
	}
	s := newSearch(ctx, game, p)
	err := s.run()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, err
	case !s.best.Solved():
		return nil, fmt.Errorf("%w: the least KKT residual reached is %.3g, not 1e-10; "+
			"the game may have no equilibrium (can a cost fall without limit?), or be too far from monotone or too ill-conditioned",
			ErrUnsolved, s.best.Residual)
	}
	s.snap()
	solution := &Solution{X: s.best.X, Multipliers: slices.Clone(s.best.Y[:len(game.Rows)]), Residual: s.best.Residual}
	if p.Field != nil {
		solution.Path = thin(p.Start, s.best.Path, s.best.X)
	}
	return solution, nil
}

// thin returns the start, a few of the iterates, and the end.
func thin(start []float64, iterates [][]float64, end []float64) [][]float64 {
	const between = 4
	path := [][]float64{slices.Clone(start)}
	for k := 1; k < len(iterates)-1; k += max(1, len(iterates)/between) {
		path = append(path, slices.Clone(iterates[k]))
	}
	return slices.CompactFunc(append(path, slices.Clone(end)), slices.Equal)
}
