package measure

import (
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// The statuses of a run.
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

// Run is what is known of a run as it starts. Game, Graph and Schedule may be nil.
type Run struct {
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
	// Schedule has the run's clock and faults.
	Schedule *delays.Model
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

// PlayerName returns the user's name for a player, which may be empty.
func (r *Run) PlayerName(player int) string {
	if r.Game == nil || player >= len(r.Game.Players) {
		return ""
	}
	return r.Game.Players[player].Name
}

// Frame is a sample with the state that it measures, as metrics.Frame describes
// it. All of it is borrowed, and its slices may be empty.
type Frame struct {
	*Sample
	X                 []float64
	Multipliers       [][]float64
	PlayerActivations []int64
	Players           []delays.PlayerTally
	StaleLinks        []delays.StaleLink
	Changes           []int64
	Staleness         []int64
	MailboxDepth      int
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
