// Package metrics measures a run and shows the measures: as Prometheus series,
// traces, charts, reports and a live page.
package metrics

import (
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// Sample is one measurement of a run. A measure that does not apply, such as
// Distance without a reference solution, is NaN. In a diverged run any measure
// may be infinite or NaN.
type Sample struct {
	// Steps counts activations, or rounds under a barrier. Activations counts
	// players' updates, so N per round.
	Steps, Activations int64
	// Messages counts writes per reader, Numbers the floats in them, Drops the
	// messages lost, and Samples the gradient samples.
	Messages, Numbers, Drops, Samples int64
	// MaxStaleness is the largest staleness so far. MaxFaultAge is the greatest
	// age, in steps, of a dropped write that a reader still lacked at a read.
	MaxStaleness, MaxFaultAge int64

	// Seconds is wall time without set-up.
	Seconds float64
	// SimulatedSeconds and IdleShare are NaN without a clock.
	SimulatedSeconds, IdleShare float64
	// WaitSeconds sums the time that players waited at barriers or for the
	// staleness bound: simulated under a clock, real on the live engine, else 0.
	WaitSeconds float64

	Residual, Distance, Disagreement, Violation float64
	// EstimateDistance is the mean relative distance of the players' estimates
	// from the reference, and EstimateSpread their distance from their own mean.
	EstimateDistance, EstimateSpread float64
	// StepLength is how far x moved per step since the last sample, relative to ‖x‖.
	StepLength float64
}

// Frame is a Sample with the state that it measures. Its slices are valid only
// during the call that receives it.
type Frame struct {
	Sample
	// Recorded marks a frame on the run's fixed grid of steps, or its last one.
	// The frames between those come by wall time, for watchers only.
	Recorded bool
	// X stacks the decisions, and Multipliers holds one list per player.
	X           []float64
	Multipliers [][]float64
	// PlayerActivations counts each player's updates.
	PlayerActivations []int64
	// Staleness[s] counts the reads of a link that were s steps stale.
	Staleness []int64
	// StaleLinks are the links that were stale at their latest read. It is
	// empty for games too large to draw.
	StaleLinks []StaleLink
	// MailboxDepth is the most posts that any one player has waiting unread.
	MailboxDepth int
}

// StaleLink is a link whose reader, To, lacked a write by From that was Age steps old.
type StaleLink = delays.StaleLink

// RunInfo describes a run to those who watch it.
type RunInfo struct {
	// Name is the user's text.
	Name, Solver, Engine string
	Seed                 uint64
	// Synchronous tells that a step is a round.
	Synchronous bool
	MaxDelay    int
	// MaxSteps is the step limit; the targets are 0 where not set.
	MaxSteps                       int64
	TargetDistance, TargetResidual float64
	Game                           *games.Game
	Graph                          *topology.Graph
}

// Status says how a run ended.
type Status string

// The statuses of a run.
const (
	Running     Status = "running"
	Converged   Status = "converged"
	Completed   Status = "completed"
	Limit       Status = "limit"
	Diverged    Status = "diverged"
	Interrupted Status = "interrupted"
	Failed      Status = "failed"
)

// Observer watches one run. Its methods are called in order, from one
// goroutine, while the players rest; they must return quickly.
type Observer interface {
	Start(RunInfo)
	Observe(*Frame)
	// End follows the last frame.
	End(Status)
}
