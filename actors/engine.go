package actors

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
)

// Engine drives the players of one run. It serves one goroutine.
type Engine interface {
	// Advance takes more steps: activations, or rounds. An engine that waits in
	// real time may stop short when ctx ends, and returns its error. After any
	// other error, only Close may be called.
	Advance(ctx context.Context, steps int64) error
	// Snapshot overwrites a snapshot with the state after the steps taken.
	Snapshot(*Snapshot) error
	// Close stops all that the engine started.
	Close()
}

// Adjustable is an engine whose step sizes can change during a run, as all the
// engines of this module are.
type Adjustable interface {
	Engine
	// HoldAt keeps the players from taking a step and all after it, until the
	// next call. It must come before they could have taken that step, and Advance
	// must not go past it. Only live players run ahead of Advance, and need it.
	HoldAt(step int64)
	// SetSteps gives the players new step sizes, between two calls of Advance and
	// at the step given to HoldAt.
	SetSteps(solvers.Steps) error
}

// Snapshot is the state of a run between two steps. It may point into the
// players' own memory, and holds until the engine advances.
type Snapshot struct {
	Steps   int64
	Players []solvers.Report
	Tally   delays.Tally
	// MailboxDepth is the most posts that one player has waiting unread.
	MailboxDepth int
	// WithLinks is set by the caller, to ask for Tally.Links. That costs a pass over all links.
	WithLinks bool
	// Estimates is nil, unless the engine has measured the estimates where they are held, and left them out of the reports.
	Estimates *EstimateMeasures
}

// EstimateMeasures are the players' mean relative distance from what their
// estimates y_i should reach, and √Σ‖y_i − mean y‖². Either is NaN if it is not defined.
type EstimateMeasures struct{ Distance, Spread float64 }

// Run is what an engine is to drive. A team serves one engine.
type Run struct {
	Team  *solvers.Team
	Model *delays.Model
	Seed  uint64
	// Replay, if set, yields recorded steps in place of the model's activations,
	// delays and drops, and empty events after the last.
	Replay func() delays.Event
	// AllCores lets the inline engine share the rounds of a synchronous solver among the cores.
	AllCores bool
}

// schedule is the planner of an asynchronous run, or the barrier of a synchronous one.
type schedule struct {
	team    *solvers.Team
	planner *delays.Planner
	barrier *delays.Barrier
	plan    delays.Plan
	steps   int64
	// tracked tells that steps go through trackedStep.
	tracked bool
	// hosted marks the players of this process, unless it has all.
	hosted []bool
}

func newSchedule(run Run) schedule {
	s := schedule{team: run.Team}
	links := make([]*delays.Links, len(run.Team.Wirings))
	for exchange, wiring := range run.Team.Wirings {
		links[exchange] = &wiring.Links
	}
	switch {
	case run.Team.Exchanges > 0:
		s.barrier = delays.NewBarrier(run.Model, links, run.Seed)
	case run.Replay != nil:
		s.planner = delays.NewReplay(run.Replay, links[0], run.Model.MaxDelay(), run.Model.Faults.Lossy())
	default:
		s.planner = delays.NewPlanner(run.Model, links[0], run.Seed)
	}
	if s.tracked = run.Team.Wirings[0].Tracked(); s.tracked && s.barrier != nil {
		s.barrier.AllowWithholding()
	} else if s.tracked {
		s.planner.AllowWithholding()
	}
	return s
}

// trackedStep takes a step of a team that follows step numbers, or may withhold
// writes. Under a barrier, number counts the exchanges since the start.
func (s *schedule) trackedStep(player int32, number int64, lost []int32) {
	if s.barrier == nil {
		s.planner.Withhold(player, trackedStep(s.team, player, number, lost), lost)
	} else {
		s.barrier.Withhold(number, player, trackedStep(s.team, player, number, nil))
	}
}

func trackedStep(team *solvers.Team, player int32, number int64, lost []int32) []delays.Withheld {
	exchanges := int64(len(team.Wirings))
	wiring := team.Wirings[number%exchanges]
	wiring.BeginStep(player, number/exchanges)
	team.Players[player].Step(int(number % exchanges))
	return wiring.EndStep(player, lost)
}

// HoldAt implements Adjustable. On a schedule, no player runs ahead.
func (s *schedule) HoldAt(int64) {}

// SetSteps implements Adjustable.
func (s *schedule) SetSteps(steps solvers.Steps) error { return s.team.SetSteps(steps) }

// counts is a planner, a barrier or the counter of a live run.
type counts interface {
	Tally() delays.Tally
	LinkTallies(list []delays.LinkTally, writers []bool) []delays.LinkTally
}

// setTally fills in a snapshot's tally, with the links of the marked writers, or of all if that is nil.
func (s *Snapshot) setTally(from counts, writers []bool) {
	links := s.Tally.Links[:0]
	if s.Tally = from.Tally(); s.WithLinks {
		s.Tally.Links = from.LinkTallies(links, writers)
	}
}

// Snapshot implements Engine for the players of this process.
func (s *schedule) Snapshot(snapshot *Snapshot) error {
	s.count(snapshot)
	s.report(snapshot)
	return nil
}

func (s *schedule) count(snapshot *Snapshot) {
	snapshot.Steps, snapshot.MailboxDepth = s.steps, 0
	if s.barrier != nil {
		snapshot.setTally(s.barrier, s.hosted)
	} else {
		snapshot.setTally(s.planner, s.hosted)
	}
}

func (s *schedule) report(snapshot *Snapshot) {
	if len(snapshot.Players) != len(s.team.Players) {
		snapshot.Players = make([]solvers.Report, len(s.team.Players))
	}
	for i, player := range s.team.Players {
		if player != nil {
			s.team.Report(i, &snapshot.Players[i])
		}
	}
}

// failure is the error of a player that panicked in a step.
func failure(player int32, cause any) error {
	if err, ok := cause.(error); ok {
		return fmt.Errorf("player %d failed: %w", player+1, err)
	}
	return fmt.Errorf("player %d failed: panic: %v", player+1, cause)
}

// newSystem returns an actor system that writes no log.
func newSystem() *actor.ActorSystem {
	return actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger { return slog.New(slog.DiscardHandler) }))
}
