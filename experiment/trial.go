package experiment

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"sync/atomic"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// trial is a scenario with everything decided that it left open: ready to run once.
type trial struct {
	*scenario.Scenario
	assessment *assessment
	steps      solvers.Steps
	batch      solvers.Batch
	goal       goal
	notices    []string
	// madeInGo tells that no scenario file can describe the game.
	madeInGo bool
	// halt makes a player give up in the middle of a very long step.
	halt  atomic.Bool
	trace metrics.Trace
	// replay yields the steps of a recording, if the trial follows one.
	replay    func() delays.Event
	recording io.Reader
}

// assessor returns the assessment of a scenario's game, perhaps from a cache.
type assessor func(context.Context, *scenario.Scenario) (*assessment, error)

func assessAfresh(ctx context.Context, s *scenario.Scenario) (*assessment, error) {
	return assess(ctx, s.Game)
}

// prepare checks a scenario as far as is possible without running it.
func prepare(ctx context.Context, s *scenario.Scenario, assess assessor) (t *trial, err error) {
	defer func() { err = blame(s, err, recover()) }()
	if err := admit(s, s.Solver.Method); err != nil {
		return nil, err
	}
	if err := checkStart(s); err != nil {
		return nil, err
	}
	t = &trial{Scenario: s, notices: slices.Concat(s.Notices, scheduleNotices(s))}
	if t.assessment, err = assess(ctx, s); err != nil {
		return nil, err
	}
	var stepNotices, batchNotices, goalNotices []string
	problem := problemOf(s, s.Solver.Method, t.assessment)
	if t.steps, stepNotices, err = s.Solver.Method.Choose(problem, s.Solver.Rule); err != nil {
		return nil, err
	}
	t.batch, batchNotices = s.Solver.Method.ChooseBatch(s.Game, s.Solver.Batch)
	t.goal, goalNotices = newGoal(s, t.assessment, problem.Shares)
	t.notices = slices.Concat(t.notices, stepNotices, batchNotices, goalNotices)
	return t, nil
}

// blame adds the file and line to an error in the input. A panic, as from a
// user's gradient callback, becomes an error.
func blame(s *scenario.Scenario, err error, panicked any) error {
	switch {
	case panicked != nil:
		return fmt.Errorf("%s: panic while examining the game: %v", s.Name, panicked)
	case input.Is(err):
		return s.Locate(err)
	default:
		return err
	}
}

// admit refuses a solver that cannot take the scenario, before anything large is allocated.
func admit(s *scenario.Scenario, method *solvers.Method) error {
	if err := method.Check(s.Game); err != nil {
		return input.Under("solver.name", err)
	}
	if need := method.Memory(s.Game, s.Graph, s.Schedule.MaxDelay()); need > float64(limits.Memory) {
		return input.Errorf("solver.name", "%s would need about %.0f GiB of memory for this game, graph and delay, and the limit is %d GiB",
			method.Name, need/(1<<30), limits.Memory>>30)
	}
	if faults := &s.Schedule.Faults; method.Exchanges > 0 && s.Schedule.Clock != nil {
		endless := slices.ContainsFunc(faults.Links, func(o delays.LinkOutage) bool { return math.IsInf(o.Until, 1) }) ||
			slices.ContainsFunc(faults.Partitions, func(p delays.Partition) bool { return math.IsInf(p.Until, 1) })
		if endless {
			return input.Errorf("faults", "an outage never ends, so the barrier of %s would wait for ever", method.Name)
		}
	}
	return nil
}

// checkStart refuses a start from which a player could not take its first step.
func checkStart(s *scenario.Scenario) error {
	gradient := make([]float64, len(s.Start))
	s.Game.NewField()(gradient, s.Start)
	for i := range s.Game.Players {
		p := &s.Game.Players[i]
		if !finite.All(gradient[p.Offset : p.Offset+p.Size()]) {
			const shown = 24
			who, point := fmt.Sprint("player ", i+1), fmt.Sprintf("x = %.6g", s.Start)
			if p.Name != "" {
				who += fmt.Sprintf(" (%q)", p.Name)
			}
			if len(s.Start) > shown {
				point = fmt.Sprintf("its decision is %.6g", s.Start[p.Offset:p.Offset+min(p.Size(), shown)])
			}
			return input.Errorf(fmt.Sprintf("game.players[%d].cost", i+1),
				"%s has a NaN or infinite gradient at the start, where %s; give a start inside the cost's domain, as with start: random, or tighten the bounds",
				who, point)
		}
	}
	return nil
}

func problemOf(s *scenario.Scenario, method *solvers.Method, a *assessment) *solvers.Problem {
	p := &solvers.Problem{Game: s.Game, Graph: s.Graph, Start: s.Start, Probes: a.probes}
	if method == s.Solver.Method {
		p.Given = s.Solver.Given
	}
	if model := &s.Schedule; method.Exchanges == 0 {
		p.Shares, p.Independent, p.MaxDelay, p.Loss = model.Shares(s.Graph), model.Independent(), model.MaxDelay(), model.Faults.Loss
		p.Clock = model.Clock
		if model.Clock == nil && model.Activation.Type == delays.Trace {
			p.Sequence = model.Activation.Sequence
		}
	}
	return p
}

func scheduleNotices(s *scenario.Scenario) []string {
	var notices []string
	name, faults := s.Solver.Method.Name, &s.Schedule.Faults
	if !s.Synchronous() {
		if faults.Lossy() {
			notices = append(notices, "no theorem here covers lost messages: what this run does is measured, not proven")
		}
		return notices
	}
	if s.ActivationGiven || s.DelayGiven {
		notices = append(notices, name+" runs in rounds behind barriers, so it ignores activation and delay")
	}
	if s.Schedule.Clock == nil && len(faults.Links)+len(faults.Partitions)+len(faults.Pauses) > 0 {
		notices = append(notices, name+" waits out outages and pauses at its barrier, so they have no effect without a clock")
	}
	return notices
}

// cast builds the players at their start, for an engine to drive.
func (t *trial) cast() (actors.Run, error) {
	team, err := solvers.NewTeam(solvers.Config{
		Method: t.Solver.Method, Game: t.Game, Graph: t.Graph, Steps: t.steps, Batch: t.batch, DrawAll: t.Solver.DrawAll,
		Seed: t.Seed, Start: t.Start, Lossy: !t.Synchronous() && t.Schedule.Faults.Lossy(), Halt: &t.halt,
	})
	if err != nil {
		return actors.Run{}, err
	}
	for k, outage := range t.Schedule.Faults.Links {
		if i, j := outage.Between[0], outage.Between[1]; !team.Linked(i, j) && !team.Linked(j, i) {
			t.notices = append(t.notices, fmt.Sprintf("faults.links[%d] has no effect: players %d and %d send each other nothing", k+1, i+1, j+1))
		}
	}
	return actors.Run{Team: team, Model: &t.Schedule, Seed: t.Seed}, nil
}

// resolved returns the scenario with every choice spelt out, and the given stop.
func (t *trial) resolved(stop scenario.Stop) ([]byte, error) {
	return t.Resolved(t.steps, t.usedBatch(), stop)
}

func (t *trial) usedBatch() *solvers.Batch {
	if t.Game.Noisy || t.Solver.Method.Inexact() {
		return new(t.batch)
	}
	return nil
}
