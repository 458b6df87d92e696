// Package reference solves a game centrally, and measures how far a point is
// from an equilibrium. It shares no code with the distributed solvers, whose
// results it is there to check.
package reference

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/conflict"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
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
	// Private is set only for a game with both kinks and own rows, where Gauge.Fit may not find them.
	Private []Private
	// Kind is NotEquilibrium if a player was found to gain by leaving X.
	Kind Kind
	// Path holds a few points on the way from the start to X, which is the last.
	// It is nil unless the game is nonlinear.
	Path [][]float64
}

// Solve returns the variational equilibrium of a game, or of its expected game
// if it is noisy. Its error is ctx's, wraps ErrInfeasible or ErrUnsolved, or
// blames a cost or constraint that is undefined wherever it was tried. Each
// player has multipliers of its own for its own constraints.
//
// If a player's cost is not convex, the KKT conditions may also hold where it
// could still gain. Solve moves on from such a point, but returns it if it finds
// no better one; the solution's Kind tells the two apart.
func Solve(ctx context.Context, game *games.Game) (*Solution, error) {
	return SolveFrom(ctx, game, Start{})
}

// Start is a point to begin from. Its zero value leaves the choice to the solver.
type Start struct {
	X []float64
	// Multipliers is nil, or has one entry per shared row.
	Multipliers []float64
}

// SolveFrom is Solve from a given start. Of several equilibria it prefers one near
// that start. If it finds none from there, it goes on as Solve does.
func SolveFrom(ctx context.Context, game *games.Game, start Start) (*Solution, error) {
	s, err := prepare(ctx, game, start)
	if err != nil {
		return nil, err
	}
	if err := s.run(); err != nil {
		return nil, err
	}
	if err := s.failure(); err != nil {
		return nil, err
	}
	solution := s.solution()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return solution, nil
}

// prepare checks a start, and returns the search that begins there.
func prepare(ctx context.Context, game *games.Game, start Start) (*search, error) {
	p, given := problem.Compact(ctx, game), problem.Point{}
	if start.X != nil {
		if err := checkPoint(game, start.X, start.Multipliers); err != nil {
			return nil, err
		}
		given = problem.Point{X: slices.Clone(p.Gather(start.X)), Y: start.Multipliers}
		p.Confine(given.X)
		given.X = intoDomain(p, given.X)
	}
	switch inside := intoDomain(p, p.Start); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case inside != nil:
		p.Start = inside
	case given.X != nil:
		p.Start = given.X
	default:
		return nil, domainError(game, p, p.Start, "every point tried, such as the start")
	}
	s := newSearch(ctx, game, p)
	s.given = given
	return s, ctx.Err()
}

// checkPoint refuses a decision, or multipliers unless they are nil, that do not fit the game.
func checkPoint(game *games.Game, x, multipliers []float64) error {
	switch {
	case len(x) != game.Size():
		return fmt.Errorf("the decision has %d entries, but the game has %d variables", len(x), game.Size())
	case multipliers != nil && len(multipliers) != len(game.Rows):
		return fmt.Errorf("there are %d multipliers, but the game has %d shared rows", len(multipliers), len(game.Rows))
	case !finite.All(x) || !finite.All(multipliers):
		return errors.New("the decision or a multiplier is NaN or infinite")
	}
	return nil
}

// failure returns ctx's error, or says how far a search that has no solution got.
func (s *search) failure() error {
	if s.ctx.Err() != nil || s.best.Solved() {
		return s.ctx.Err()
	}
	cause := "the game may have no equilibrium (can a cost fall without limit?), or be too far from monotone or too ill-conditioned"
	if misses := conflict.Broken(s.p, s.best.X); len(misses) > 0 {
		cause = "the constraints may contradict each other; at the best point, " + describeMisses(s.game, s.p, misses)
	}
	return fmt.Errorf("%w: the least KKT residual reached is %.3g, not 1e-10; %s", ErrUnsolved, s.best.Residual, cause)
}

// solution returns the point that the search holds, which must be solved.
func (s *search) solution() *Solution {
	s.snap()
	solution := &Solution{X: s.p.Scatter(s.best.X), Multipliers: slices.Clone(s.best.Y[:len(s.game.Rows)]), Residual: s.best.Residual, Kind: s.kind}
	if s.game.Smoothed != nil && s.game.HasOwnRows() {
		solution.Private = private(s.game, s.p, s.best.X, s.best.Y)
	}
	if s.p.Field != nil {
		solution.Path = thin(s.p.Start, s.best.Path, s.best.X)
	}
	return solution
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
