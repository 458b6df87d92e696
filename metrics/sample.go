// Package metrics measures a run and shows the measures: as Prometheus series,
// traces, charts, reports and a live page.
package metrics

import (
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/measure"
)

// Sample is one measurement of a run. It has a field for each column of a trace,
// such as Steps, Messages, Distance and Residual, which [measure.Sample] explains.
// A measure that does not apply is NaN.
type Sample measure.Sample

// OwnMeasures holds the measures that a solver defines itself, each summed over the players.
type OwnMeasures = measure.Own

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
	// Players has each player's messages, and its waiting and computing time.
	Players []delays.PlayerTally
	// Staleness[s] counts the reads of a link that were s steps stale.
	Staleness []int64
	// StaleLinks are the links that were stale at their latest read. It is
	// empty for games too large to draw.
	StaleLinks []StaleLink
	// MailboxDepth is the most posts that any one player has waiting unread.
	MailboxDepth int
	// Changes lists the steps at which the game or the graph has changed so far.
	Changes []int64
}

// borrow returns a view of the frame for the packages behind this one.
func (f *Frame) borrow() measure.Frame {
	return measure.Frame{
		Sample: (*measure.Sample)(&f.Sample), X: f.X, Multipliers: f.Multipliers,
		PlayerActivations: f.PlayerActivations, Players: f.Players, Changes: f.Changes,
		StaleLinks: f.StaleLinks, Staleness: f.Staleness, MailboxDepth: f.MailboxDepth,
	}
}

// StaleLink is a link whose reader, To, lacked a write by From that was Age steps old.
type StaleLink = delays.StaleLink

// RunInfo describes a run to those who watch it: its name, solver, targets, game
// and graph. [measure.Run] lists the fields.
type RunInfo measure.Run

// Status says how a run ended.
type Status string

// The statuses of a run.
const (
	Running     Status = measure.Running
	Converged   Status = measure.Converged
	Completed   Status = measure.Completed
	Limit       Status = measure.Limit
	Diverged    Status = measure.Diverged
	Interrupted Status = measure.Interrupted
	Failed      Status = measure.Failed
)

// Observer watches one run. Its methods are called in order, from one
// goroutine, while the players rest; they must return quickly.
type Observer interface {
	Start(RunInfo)
	Observe(*Frame)
	// End follows the last frame.
	End(Status)
}

// LinkObserver is an Observer that also wants the counts of each link. Those cost
// a pass over all links, so they come a few times a second, and after the last frame.
type LinkObserver interface {
	Observer
	// ObserveLinks gets every link or, in a game too large to draw, the worst. The
	// slice is valid only during the call.
	ObserveLinks([]delays.LinkTally)
}
