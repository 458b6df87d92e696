package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

// ChangeOutcome tells how a run took one entry of the scenario's changes.
type ChangeOutcome struct {
	// Step is the number of steps taken before the change. SimulatedSeconds is NaN without a clock.
	Step             int64
	SimulatedSeconds float64
	Description      string
	// Recovery counts the steps until the run was back within its target. It is
	// −1 if a later change or the end came first.
	Recovery int64
	// MeanDistance averages the distance over the steps until a later change or the end.
	MeanDistance float64
}

// phase is the stretch of a run between two changes.
type phase struct {
	// change begins the phase, and is nil for the first.
	change *scenario.Change
	game   *games.Game
	graph  *topology.Graph
	away   []bool
	// assessment is of the game in force, in which those who are away are fixed at 0.
	assessment *assessment
	// target is what the run must meet to count as converged, or as recovered.
	target scenario.Stop
}

// planPhases assesses the game in force after each change. It refuses a change
// that leaves the game infeasible, or the players apart for good.
func planPhases(ctx context.Context, s *scenario.Scenario, first *assessment) (phases []phase, notices []string, err error) {
	phases = []phase{{game: s.Game, graph: s.Graph, assessment: first, target: targetsFor(s, first)}}
	for k := range s.Changes {
		change, p := &s.Changes[k], phases[k]
		// Of several changes at one time, only the last leaves a game that is played.
		played := k+1 == len(s.Changes) || s.Changes[k+1].At > change.At
		if played {
			if change.Game != p.game || !slices.Equal(change.Away, p.away) {
				if p.assessment, err = assessChange(ctx, s, change); err != nil {
					return nil, nil, blameChange(change, err)
				}
			}
			p.game, p.graph, p.away, p.target = change.Game, change.Graph, change.Away, targetsFor(s, p.assessment)
			if _, apart := p.graph.Among(present(len(s.Game.Players), p.away)); apart != nil && k+1 == len(s.Changes) {
				return nil, nil, blameChange(change, apart)
			} else if apart != nil {
				notices = append(notices, fmt.Sprintf("%v; the parts cannot agree until a later change joins them", blameChange(change, apart)))
			}
		}
		p.change = change
		phases = append(phases, p)
	}
	return phases, notices, nil
}

func assessChange(ctx context.Context, s *scenario.Scenario, change *scenario.Change) (*assessment, error) {
	if err := s.Solver.Method.CheckRun(change.Game, change.Graph, true); err != nil {
		return nil, input.Under("solver.name", err)
	}
	game := change.Game
	if change.Away != nil {
		game = game.Without(change.Away)
	}
	if s.NoReference {
		return assessUnsolved(ctx, game)
	}
	return assess(ctx, game)
}

// blameChange moves the blame for a fault in the input to the change that caused it.
func blameChange(change *scenario.Change, err error) error {
	if bad := (*input.Error)(nil); errors.As(err, &bad) {
		return input.Errorf(change.Key, "after this change (%s), %w", change.Name, &input.Error{Key: bad.Key, Cause: bad.Cause})
	}
	return err
}

func present(players int, away []bool) []int {
	var here []int
	for i := range players {
		if away == nil || !away[i] {
			here = append(here, i)
		}
	}
	return here
}

func teamChange(change scenario.Change) solvers.Change {
	return solvers.Change{Game: change.Game, Graph: change.Graph, Away: change.Away}
}

// pending returns the phase that the next change begins, or nil.
func (l *loop) pending() *phase {
	if next := len(l.changes) + 1; next < len(l.phases) {
		return &l.phases[next]
	}
	return nil
}

func (l *loop) lastChange() int64 {
	if len(l.changes) == 0 {
		return 0
	}
	return l.changes[len(l.changes)-1].Step
}

// changeBy returns the step of the next change, if it comes no later than limit.
func (l *loop) changeBy(limit int64) (step int64, ok bool) {
	switch next := l.pending(); {
	case next == nil:
		return 0, false
	case l.timetable != nil:
		return l.timetable.StepAt(next.change.At, limit)
	default:
		return int64(min(next.change.At, float64(limit))), next.change.At <= float64(limit)
	}
}

// applyChanges makes the changes that are due, all as one, and measures the new game.
func (l *loop) applyChanges() error {
	before := len(l.changes)
	for {
		if _, due := l.changeBy(l.done); !due {
			break
		}
		// Changes at different times can fall on one step, and then the last one counts.
		l.phase = l.pending()
		l.changes = append(l.changes, ChangeOutcome{
			Step: l.done, SimulatedSeconds: l.frame.SimulatedSeconds, Description: l.phase.change.Name, Recovery: -1, MeanDistance: math.NaN(),
		})
	}
	if len(l.changes) == before {
		return nil
	}
	change, a := l.phase.change, l.phase.assessment
	if err := l.team.Apply(teamChange(*change)); err != nil {
		return fmt.Errorf("%s: %w", change.Key, err)
	}
	l.meter.Change(l.done, a.game, a.x(), l.phase.away)
	for _, made := range l.changes[before:] {
		l.trajectory.change(l.done, made.Description, a.solution)
	}
	l.bounds, l.phaseDistance = l.bounds.with(newBounds(l.Start, a)), mean{}
	if err := l.measure(true); err != nil {
		return err
	}
	problem := problemIn(l.Scenario, l.Solver.Method, l.phase)
	changed, err := l.control.resize(l.done, problem, l.point())
	if err != nil {
		return fmt.Errorf("%s: %w", change.Key, err)
	}
	return l.setSteps(changed)
}

// track adds the latest frame to the outcomes of the changes that began the phase.
func (l *loop) track(ctx context.Context) error {
	if len(l.changes) == 0 {
		return nil
	}
	l.phaseDistance.add(l.done, l.frame.Distance)
	l.runDistance.add(l.done, l.frame.Distance)
	recovery := l.changes[len(l.changes)-1].Recovery
	if recovery < 0 {
		within, err := l.withinTarget(ctx)
		if err != nil {
			return err
		}
		if within {
			recovery = l.done - l.lastChange()
		}
	}
	for k := len(l.changes) - 1; k >= 0 && l.changes[k].Step == l.lastChange(); k-- {
		l.changes[k].Recovery, l.changes[k].MeanDistance = recovery, l.phaseDistance.value()
	}
	return nil
}

// mean averages a measure over the steps by the trapezoid rule.
type mean struct {
	begun      bool
	from, to   int64
	last, area float64
}

func (m *mean) add(step int64, value float64) {
	if !m.begun {
		*m = mean{begun: true, from: step, to: step}
	}
	if step > m.to {
		m.area += float64(step-m.to) * (m.last + value) / 2
	}
	m.to, m.last = step, value
}

func (m *mean) value() float64 {
	switch {
	case !m.begun:
		return math.NaN()
	case m.to == m.from:
		return m.last
	default:
		return m.area / float64(m.to-m.from)
	}
}
