package experiment

import (
	"slices"

	"github.com/gnesim/gnesim/internal/arithmetic"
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
	// StepSizes are those in force at the end. If they changed on the way,
	// FirstStepSizes are those at the start, and StepChanges lists the rest.
	StepSizes, FirstStepSizes solvers.Steps
	StepChanges               []StepChange
	// Batch is nil if the run drew no batches.
	Batch *solvers.Batch

	// Sample measures the final state, and Outcome describes it.
	metrics.Sample
	Outcome
	// Multipliers has each player's own multiplier.
	Multipliers [][]float64
	// StatePerPlayer is the most numbers that one player keeps between steps.
	StatePerPlayer int
	// Staleness[s] counts the reads of a link that were s steps stale.
	Staleness []int64

	// Activity has an entry per player, but in a result of format 1.
	Activity []PlayerActivity

	// Changes has an entry for each of the scenario's changes that was made.
	// TrackingError averages the distance over the steps from the first of them
	// on, and is NaN if there was none.
	Changes       []ChangeOutcome
	TrackingError float64

	// Arithmetic describes how the process rounded, on which the last bits depend.
	Arithmetic string

	Warnings, Notices []string
	// Trace holds the measures along the way, thinned. It is not part of the JSON.
	Trace []metrics.Sample

	// format is that of the JSON from which the result was read, or 0.
	format int
}

// PlayerActivity counts what one player did in a run.
type PlayerActivity struct {
	// Messages counts those that it sent.
	Activations, Messages int64
	// WaitSeconds is its part of the run's WaitSeconds.
	WaitSeconds float64
}

func (l *loop) result(end ending, engine string) *Result {
	r := &Result{
		Status: end.status, Reason: end.reason,
		Name: l.Name, Solver: l.Solver.Method.Name, Engine: engine, Seed: l.Seed, Synchronous: l.Synchronous(),
		StepSizes: l.control.current, StepChanges: l.control.made, Batch: l.usedBatch(),
		Sample: l.frame.Sample, Outcome: newOutcome(l.phase.assessment.game, l.frame.X, l.meter.Prices()),
		Multipliers: l.frame.Multipliers, StatePerPlayer: l.stored, Staleness: l.frame.Staleness,
		Changes: l.changes, TrackingError: l.runDistance.value(), Arithmetic: arithmetic.Describe(),
		Warnings: l.warnings(), Notices: slices.Clone(l.notices), Trace: l.trace.Samples(),
	}
	r.Local = end.local
	if len(r.StepChanges) > 0 {
		r.FirstStepSizes = l.steps
	}
	r.Activity = make([]PlayerActivity, len(l.frame.PlayerActivations))
	for i, activations := range l.frame.PlayerActivations {
		r.Activity[i].Activations = activations
	}
	for i, tally := range l.frame.Players {
		r.Activity[i].Messages, r.Activity[i].WaitSeconds = tally.Messages, tally.WaitSeconds
	}
	return r
}
