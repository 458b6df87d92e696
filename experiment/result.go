package experiment

import (
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// Result is the end of a run. In JSON it has the fields of docs/running.md,
// with null for every NaN and infinity.
type Result struct {
	Status metrics.Status
	// Reason explains a run that missed its target, with a hint, or qualifies one that met it.
	Reason string

	Name, Solver, Engine string
	Seed                 uint64
	// Synchronous tells that a step is a round, not an activation.
	Synchronous bool
	// StepSizes are those used. Batch is nil if the run drew no batches.
	StepSizes solvers.Steps
	Batch     *solvers.Batch

	// Sample measures the final state, and Outcome describes it.
	metrics.Sample
	Outcome
	// Multipliers has each player's own multiplier.
	Multipliers [][]float64
	// StatePerPlayer is the most numbers that one player keeps between steps.
	StatePerPlayer int
	// Staleness[s] counts the reads of a link that were s steps stale.
	Staleness []int64

	Warnings, Notices []string
	// Trace holds the measures along the way, thinned. It is not part of the JSON.
	Trace []metrics.Sample
}

func (l *loop) result(end ending, engine string) *Result {
	r := &Result{
		Status: end.status, Reason: end.reason,
		Name: l.Name, Solver: l.Solver.Method.Name, Engine: engine, Seed: l.Seed, Synchronous: l.Synchronous(),
		StepSizes: l.steps, Batch: l.usedBatch(),
		Sample: l.frame.Sample, Outcome: newOutcome(l.Game, l.frame.X, l.meter.Prices()),
		Multipliers: l.frame.Multipliers, StatePerPlayer: l.stored, Staleness: l.frame.Staleness,
		Warnings: l.assessment.warnings(), Notices: slices.Clone(l.notices), Trace: l.trace.Samples(),
	}
	if r.Status == metrics.Converged {
		r.Reason = l.caveat()
	}
	return r
}

// caveat says what still lags far behind when the user's one target is met.
func (l *loop) caveat() string {
	const lag = 1000
	f, g := l.frame, &l.goal
	switch {
	case g.All:
	case f.Distance <= g.Distance && f.Residual > lag*g.Distance && l.Game.Smoothed == nil:
		return fmt.Sprintf("the decisions meet stop.distance, but the residual is %.2g: the prices have not settled", f.Residual)
	case f.Residual <= g.Residual && f.Distance > max(1e-3, lag*g.Residual) && !l.assessment.unique():
		return "this is an equilibrium, but not the one that the central solver found, to which distance refers"
	case f.Residual <= g.Residual && f.Distance > lag*g.Residual && l.assessment.unique():
		return fmt.Sprintf("stop.residual is met, but the distance is %.2g: the game is ill-conditioned", f.Distance)
	}
	return ""
}
