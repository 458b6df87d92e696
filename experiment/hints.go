package experiment

import (
	"slices"

	"github.com/gnesim/gnesim/internal/analysis"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// stalled tells that the second half of the time since the last change brought the residual no lower.
func (l *loop) stalled() bool {
	since := l.lastChange()
	from, to := since+100*l.goal.round, since+(l.frame.Steps-since)/2
	return slices.ContainsFunc(l.trace.Samples(), func(s metrics.Sample) bool {
		return s.Steps >= from && s.Steps <= to && s.Residual <= l.frame.Residual
	})
}

// remedy names the likeliest cause of a run that diverges or stalls, and its cure.
func (l *loop) remedy() string {
	a, solver := l.phase.assessment, &l.Solver
	_, optimistic := l.control.current[stepsize.Optimism]
	partial := solver.Method.Estimates != solvers.NoEstimate
	switch {
	case len(l.faultWarnings) > 0:
		return l.faultWarnings[0]
	case solver.File != "":
		return "check the rule in " + solver.File + ", or lower its steps under solver.steps"
	case a.verdict == analysis.MerelyMonotone && len(solver.Given) > 0 && !optimistic && !solver.Method.Inexact():
		return "the game is not strongly monotone, and plain gradient steps can circle its equilibrium; try solver.steps=auto, which adds optimism"
	case len(solver.Given) > 0 && a.verdict >= analysis.MerelyMonotone:
		return "lower solver.steps (primal, dual or relax), or try solver.steps=auto"
	case a.unsolved != nil:
		return "the game is not strongly monotone and the central solver found no equilibrium either, so it may have none; " +
			"bound every variable, or search with gnesim solve --starts 100"
	case partial && a.verdict != analysis.StronglyMonotone:
		return "the game is not strongly monotone, which a solver with partial information needs; try solver.name=ad-geno or sd-geno"
	case a.verdict < analysis.MerelyMonotone || hasCoupledOwnRows(a.game):
		return "the game is not strongly monotone, so gradient steps may move away from its equilibria; " +
			"gnesim solve finds those too, and with --starts 100 lists several"
	case a.verdict == analysis.MerelyMonotone && solver.Method.Name != "sd-geno":
		return "the game is not strongly monotone, which " + solver.Method.Name + " is not sure to cope with; try solver.name=sd-geno"
	case l.Game.Noisy && solver.Batch != nil:
		return "let solver.batch grow, as its default does"
	case l.phase.graph.Dwell() > 0 && partial && l.Synchronous():
		return "the graph may stay split for longer than " + solver.Method.Name + " can bear; lower graph.every, or try solver.name=sd-geno or ad-network"
	case a.nonlinear && !partial:
		return "a cost may have a pole that nothing keeps the players from; add the constraint that its formula assumes, " +
			"such as load <= capacity, or give a start near the expected equilibrium"
	case solver.Method.Name != "sd-geno":
		return "the automatic steps of " + solver.Method.Name + " are a heuristic; try solver.name=sd-geno, or lower them, as with --set solver.steps.primal=VALUE"
	default:
		return "lower a step, as with --set solver.steps.primal=VALUE, or try another start"
	}
}
