// Package actors holds the engines that drive a team of players: one
// Proto.Actor actor per player, a plain loop, and free-running actors. The first
// two follow a seeded schedule and give the same result bit for bit.
package actors

import (
	"context"
	"fmt"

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

// Snapshot is the state of a run between two steps. It may point into the
// players' own memory, and holds until the engine advances.
type Snapshot struct {
	Steps   int64
	Players []solvers.Report
	Tally   delays.Tally
	// MailboxDepth is the most posts that one player has waiting unread.
	MailboxDepth int
}

// Run is what an engine is to drive. A team serves one engine.
type Run struct {
	Team  *solvers.Team
	Model *delays.Model
	Seed  uint64
	// Replay, if set, yields recorded steps in place of the model's activations,
	// delays and drops, and empty events after the last.
	Replay func() delays.Event
}

// schedule is the planner of an asynchronous run, or the barrier of a synchronous one.
type schedule struct {
	team    *solvers.Team
	planner *delays.Planner
	barrier *delays.Barrier
	plan    delays.Plan
	steps   int64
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
	return s
}

// Snapshot implements Engine for the players of this process.
func (s *schedule) Snapshot(snapshot *Snapshot) error {
	snapshot.Steps, snapshot.MailboxDepth = s.steps, 0
	if s.barrier != nil {
		snapshot.Tally = s.barrier.Tally()
	} else {
		snapshot.Tally = s.planner.Tally()
	}
	if len(snapshot.Players) != len(s.team.Players) {
		snapshot.Players = make([]solvers.Report, len(s.team.Players))
	}
	for i, player := range s.team.Players {
		if player != nil {
			s.team.Report(i, &snapshot.Players[i])
		}
	}
	return nil
}

// failure is the error of a player that panicked in a step.
func failure(player int32, cause any) error {
	if err, ok := cause.(error); ok {
		return fmt.Errorf("player %d failed: %w", player+1, err)
	}
	return fmt.Errorf("player %d failed: panic: %v", player+1, cause)
}
