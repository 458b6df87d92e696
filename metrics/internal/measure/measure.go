// Package measure describes a run to the machinery behind package metrics, which
// cannot import that package's types. A measure is named by its Kind, so that
// one chart or series serves for all.
package measure

import (
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// Kind names one field of a metrics.Sample.
type Kind int

// The measures.
const (
	Steps Kind = iota
	Activations
	Messages
	Numbers
	Drops
	Samples
	MaxStaleness
	MaxFaultAge
	Seconds
	SimulatedSeconds
	IdleShare
	WaitSeconds
	Residual
	Distance
	Disagreement
	Violation
	EstimateDistance
	EstimateSpread
	StepLength
	kinds
)

// Row holds one value of each Kind.
type Row [kinds]float64

// Unmeasured returns the row of a run that has not begun: its counts are 0, and
// all else is NaN.
func Unmeasured() Row {
	var row Row
	for kind := SimulatedSeconds; kind < kinds; kind++ {
		if kind != WaitSeconds {
			row[kind] = math.NaN()
		}
	}
	return row
}

// Trace returns one measure at each sample of a run, in a new slice. It is a
// function so that a sweep's traces need not be copied until they are drawn.
type Trace func(Kind) []float64

// The statuses, as package metrics spells them.
const (
	Running     = "running"
	Converged   = "converged"
	Completed   = "completed"
	Limit       = "limit"
	Diverged    = "diverged"
	Interrupted = "interrupted"
	Failed      = "failed"
)

// Endings lists the statuses with which a run can end.
func Endings() []string {
	return []string{Converged, Completed, Limit, Diverged, Interrupted, Failed}
}

// Run is what is known of a run as it starts. Game and Graph may be nil.
type Run struct {
	Name, Solver, Engine           string
	Seed                           uint64
	Synchronous                    bool
	MaxDelay                       int
	MaxSteps                       int64
	TargetDistance, TargetResidual float64
	Game                           *games.Game
	Graph                          *topology.Graph
}

// Players returns the number of players, or 0 if it is not known.
func (r *Run) Players() int {
	switch {
	case r.Game != nil:
		return len(r.Game.Players)
	case r.Graph != nil:
		return r.Graph.Players()
	}
	return 0
}

// Frame is a row with the state that it measures. Its slices are borrowed, and
// may be empty.
type Frame struct {
	Row               Row
	X                 []float64
	Multipliers       [][]float64
	PlayerActivations []int64
	Staleness         []int64
	MailboxDepth      int
}

// Link is a link whose reader, To, lacked a write by From that was Age steps old.
type Link struct {
	From, To int
	Age      int64
}

// Sweep is the progress of a sweep.
type Sweep struct {
	Name string
	// Finished counts the runs by status, the Resumed ones among them.
	Finished         map[string]int
	Planned, Resumed int
	// Steps sums over the runs that were not resumed, which took Seconds of wall time.
	Steps, Seconds float64
}

// Done returns the number of finished runs.
func (s *Sweep) Done() int {
	done := 0
	for _, count := range s.Finished {
		done += count
	}
	return done
}
