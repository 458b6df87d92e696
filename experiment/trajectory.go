package experiment

import (
	"errors"
	"fmt"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/experiment/internal/trajectory"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics"
)

// recordedByDefault is the most decisions and multipliers of a game whose
// trajectory is stored without being asked for.
const recordedByDefault = 1000

// trajectoryStore stores the course of one run in its folder. A nil one stores nothing.
type trajectoryStore struct {
	dir    string
	game   *games.Game
	events []measure.Event
	// rows is nil if the run records only its events.
	rows    *trajectory.Writer
	spacing trajectory.Spacing
	// written is the step of the last row, and due that of the next.
	written, due int64
}

func (t *trial) openTrajectory(dir string) (*trajectoryStore, error) {
	run := measure.Run{Synchronous: t.Synchronous(), Schedule: &t.Schedule}
	s := &trajectoryStore{dir: dir, game: t.Game, events: run.FaultEvents(), written: -1}
	s.spacing.Every = t.Record.Every
	if t.Record.Off || !t.Record.Given && t.Game.Size()+len(t.Game.Players)*len(t.Game.Rows) > recordedByDefault {
		return s, nil
	}
	players := t.Record.Players
	if players == nil {
		for i := range t.Game.Players {
			players = append(players, i)
		}
	}
	var err error
	if s.rows, err = trajectory.Create(dir, t.Game, players); err != nil {
		return nil, err
	}
	s.rows.Equilibrium(0, t.assessment.solution)
	return s, nil
}

// next returns the step of the next row.
func (s *trajectoryStore) next() int64 {
	if s == nil || s.rows == nil {
		return trajectory.Never
	}
	return s.due
}

// add stores the row of a snapshot.
func (s *trajectoryStore) add(snapshot *actors.Snapshot) error {
	players := snapshot.Players
	return s.write(snapshot.Steps, snapshot.Tally.Seconds,
		func(i int) []float64 { return players[i].X }, func(i int) []float64 { return players[i].Multiplier })
}

func (s *trajectoryStore) write(step int64, seconds float64, decision, multiplier func(int) []float64) error {
	if s == nil || s.rows == nil || step <= s.written {
		return nil
	}
	s.written, s.due = step, s.spacing.After(step)
	if err := s.rows.Add(step, seconds, decision, multiplier); err != nil {
		return fmt.Errorf("recording the trajectory: %w", err)
	}
	return nil
}

// change notes that the game changes at a step. Its new solution may be nil.
func (s *trajectoryStore) change(step int64, what string, solution *reference.Solution) {
	if s == nil {
		return
	}
	s.events = append(s.events, measure.Event{Kind: measure.Change, Text: what, From: float64(step), Until: float64(step)})
	if s.rows != nil {
		s.rows.Equilibrium(step, solution)
		s.spacing.Changed = step
		s.due = min(s.due, s.spacing.After(step))
	}
}

// finish stores the last frame, the equilibria and the events.
func (s *trajectoryStore) finish(last *metrics.Frame) error {
	if s == nil {
		return nil
	}
	decision := func(i int) []float64 { return last.X[s.game.Players[i].Offset:][:s.game.Players[i].Size()] }
	err := s.write(last.Steps, last.SimulatedSeconds, decision, func(i int) []float64 { return last.Multipliers[i] })
	if s.rows != nil {
		err = errors.Join(err, s.rows.Close())
		s.rows = nil
	}
	return errors.Join(err, trajectory.WriteEvents(s.dir, s.events))
}

// discard removes the file of a run that never got to finish.
func (s *trajectoryStore) discard() {
	if s != nil && s.rows != nil {
		s.rows.Discard()
	}
}
