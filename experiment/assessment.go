package experiment

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/analysis"
)

// assessment is what the observer knows of a game before any run. Its findings
// never change, so the runs of a sweep share one.
type assessment struct {
	game *games.Game
	// solution is nil if none was sought, or if none was found and unsolved says why.
	solution *reference.Solution
	unsolved error
	verdict  analysis.Verdict
	// nonlinear tells that the verdict holds only at the points tried.
	nonlinear bool

	// accuracy is made when a run first gets close enough to need it.
	accuracy     *reference.Accuracy
	accuracyLock sync.Mutex
}

// assess solves a game centrally, and judges how monotone it is.
func assess(ctx context.Context, game *games.Game) (*assessment, error) {
	solution, err := reference.Solve(ctx, game)
	return assessed(game, solution, err)
}

// assessUnsolved is assess for reference: none. It still refuses an infeasible game.
func assessUnsolved(ctx context.Context, game *games.Game) (*assessment, error) {
	return assessed(game, nil, reference.Feasible(ctx, game))
}

// assessed makes the assessment from what the central solver returned.
func assessed(game *games.Game, solution *reference.Solution, err error) (*assessment, error) {
	a := &assessment{game: game, nonlinear: !analysis.Affine(game)}
	switch {
	case errors.Is(err, reference.ErrUnsolved):
		a.unsolved = err
	case err != nil:
		return nil, err
	default:
		a.solution = solution
	}
	a.verdict = analysis.Survey(game, a.x()).Verdict()
	return a, nil
}

// x returns the reference decision, or nil.
func (a *assessment) x() []float64 {
	if a.solution == nil {
		return nil
	}
	return a.solution.X
}

// unique tells that the reference is the only equilibrium, so that every solver
// must end there. For a nonlinear game that is likely, not proven. A player's own
// constraint on its rivals' decisions allows many, however monotone the costs are.
func (a *assessment) unique() bool {
	return a.solution != nil && a.verdict == analysis.StronglyMonotone && !hasCoupledOwnRows(a.game)
}

func hasCoupledOwnRows(game *games.Game) bool {
	for i := range game.Players {
		if own := game.Players[i].Own; own != nil {
			for _, row := range own.Rows {
				if row.Coupled {
					return true
				}
			}
		}
	}
	return false
}

// convex tells that a point which meets the KKT conditions is sure to be an equilibrium.
func (a *assessment) convex() bool { return !a.nonlinear && a.verdict >= analysis.MerelyMonotone }

// measureAccuracy returns what measures a point against the solution, entry by entry.
func (a *assessment) measureAccuracy(ctx context.Context) (_ *reference.Accuracy, err error) {
	a.accuracyLock.Lock()
	defer a.accuracyLock.Unlock()
	if a.accuracy == nil {
		a.accuracy, err = reference.NewAccuracy(ctx, a.game, a.solution)
	}
	return a.accuracy, err
}

func (a *assessment) warnings() []string {
	var warnings []string
	switch a.verdict {
	case analysis.StronglyMonotone:
	case analysis.MerelyMonotone:
		verdict := "the game is monotone but not strongly monotone"
		if a.nonlinear {
			verdict = "the game is not strongly monotone, though monotone at the points tried"
		}
		warnings = append(warnings, verdict+": it may have many equilibria, and the solvers are not sure to converge")
	case analysis.NotMonotone:
		warnings = append(warnings, "the game is not strongly monotone, nor even monotone: it may have no equilibrium or several, and the solvers are not sure to converge")
	default:
		warnings = append(warnings, "the game may not be strongly monotone: its gradients are not finite around the points tried")
	}
	if hasCoupledOwnRows(a.game) {
		warnings = append(warnings, "a player's own constraint holds others' variables: such a game often has many equilibria, and the solvers are not sure to converge")
	}
	if a.unsolved != nil {
		warnings = append(warnings, fmt.Sprintf("there is no reference solution, so no distance is measured, and a run goes by its residual: %v", a.unsolved))
	}
	return warnings
}
