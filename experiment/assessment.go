package experiment

import (
	"context"
	"errors"
	"fmt"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/analysis"
)

// assessment is what the observer knows of a game before any run. It never
// changes, so the runs of a sweep share one.
type assessment struct {
	// solution is nil if the central solver found none, and unsolved says why.
	solution *reference.Solution
	unsolved error
	verdict  analysis.Verdict
	// nonlinear tells that the verdict holds only at the probes.
	nonlinear bool
	// probes lead from the start to the solution of a nonlinear game.
	probes [][]float64
}

func assess(ctx context.Context, game *games.Game) (*assessment, error) {
	a := &assessment{nonlinear: game.Market == nil && game.Linear == nil}
	solution, err := reference.Solve(ctx, game)
	switch {
	case err == nil:
		a.solution, a.probes = solution, solution.Path
	case errors.Is(err, reference.ErrUnsolved):
		a.unsolved = err
	default:
		return nil, err
	}
	a.verdict = analysis.AtProbes(game, a.probes).Verdict()
	return a, nil
}

// x returns the reference decision, or nil.
func (a *assessment) x() []float64 {
	if a.solution == nil {
		return nil
	}
	return a.solution.X
}

// unique tells that the reference is the only equilibrium, so that every solver must end there.
func (a *assessment) unique() bool {
	return a.solution != nil && a.verdict == analysis.StronglyMonotone
}

// convex tells that a point which meets the KKT conditions is sure to be an equilibrium.
func (a *assessment) convex() bool { return !a.nonlinear && a.verdict >= analysis.MerelyMonotone }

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
	if a.unsolved != nil {
		warnings = append(warnings, fmt.Sprintf("there is no reference solution, so no distance is measured: %v", a.unsolved))
	}
	return warnings
}
