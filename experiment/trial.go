package experiment

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/internal/analysis"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// trial is a scenario with everything decided that it left open: ready to run once.
type trial struct {
	*scenario.Scenario
	// assessment and steps are those at the start.
	assessment *assessment
	steps      solvers.Steps
	phases     []phase
	control    *stepControl
	batch      solvers.Batch
	goal       goal
	notices    []string
	// faultWarnings tell of outages that keep the run from converging.
	faultWarnings []string
	// madeInGo tells that no scenario file can describe the game.
	madeInGo bool

	// team is nil if the players are on workers.
	team *solvers.Team
	// timetable turns the times of changes into steps. It is nil without a clock.
	timetable *actors.Timetable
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
func prepare(ctx context.Context, s *scenario.Scenario, assess assessor) (*trial, error) {
	return prepareSplit(ctx, s, assess, 1)
}

// prepareSplit is prepare for players who are shared among so many processes.
func prepareSplit(ctx context.Context, s *scenario.Scenario, assess assessor, processes int) (t *trial, err error) {
	defer func() { err = blame(s, err, recover()) }()
	method := s.Solver.Method
	if err := admitShare(s, method, (len(s.Game.Players)+processes-1)/processes); err != nil {
		return nil, err
	}
	t = &trial{Scenario: s, notices: slices.Concat(s.Notices, scheduleNotices(s), moveStartInside(s))}
	if err := checkStart(s); err != nil {
		return nil, err
	}
	switch {
	case s.NoReference && s.Solver.Rule == scenario.Oracle:
		return nil, input.Errorf("solver.steps", "oracle reads the central solution, which reference: none skips; use auto")
	case s.NoReference:
		t.assessment, err = assessUnsolved(ctx, s.Game)
	default:
		t.assessment, err = assess(ctx, s)
	}
	if err != nil {
		return nil, err
	}
	var changeNotices, stepNotices, batchNotices, goalNotices []string
	if t.phases, changeNotices, err = planPhases(ctx, s, t.assessment); err != nil {
		return nil, err
	}
	problem := problemOf(s, method, t.assessment)
	if t.control, stepNotices, err = newStepControl(s, problem); err != nil {
		return nil, err
	}
	t.steps = t.control.current
	t.batch, batchNotices = method.ChooseBatch(s.Game, s.Solver.Batch)
	last := &t.phases[len(t.phases)-1]
	t.goal, goalNotices = newGoal(s, last.assessment, problem.Shares)
	t.faultWarnings = method.OutageWarnings(solvers.Change{Game: last.game, Graph: last.graph, Away: last.away}, &s.Schedule.Faults, !s.Solver.KeepSilentLinks)
	t.notices = slices.Concat(t.notices, changeNotices, stepNotices, batchNotices, goalNotices)
	return t, nil
}

// moveStartInside moves a default start away from where a cost is undefined or has a pole.
func moveStartInside(s *scenario.Scenario) (notices []string) {
	if s.StartGiven {
		return nil
	}
	x, notice := analysis.Start(s.Game)
	if notice == "" {
		return nil
	}
	s.MoveStart(x)
	return []string{notice}
}

// warnings are those of the game at the start and at the end, and of the faults.
func (t *trial) warnings() []string {
	warnings := slices.Concat(t.Warnings, t.assessment.warnings())
	for _, warning := range t.phases[len(t.phases)-1].assessment.warnings() {
		if !slices.Contains(warnings, warning) {
			warnings = append(warnings, "after the last change, "+warning)
		}
	}
	return append(warnings, t.faultWarnings...)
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

// problemOf returns what a step rule may know at the start.
func problemOf(s *scenario.Scenario, method *solvers.Method, a *assessment) *solvers.Problem {
	return problemIn(s, method, &phase{game: s.Game, graph: s.Graph, assessment: a})
}

func problemIn(s *scenario.Scenario, method *solvers.Method, in *phase) *solvers.Problem {
	p := &solvers.Problem{Game: in.game, Graph: in.graph, Away: in.away, Start: s.Start, Multipliers: s.StartPrices(), OwnMultipliers: s.StartOwn}
	if method == s.Solver.Method {
		p.Given = s.Solver.Given
		// No other rule may see the solution.
		if solution := in.assessment.solution; s.Solver.Rule == scenario.Oracle && solution != nil {
			p.Probes, p.Multipliers = solution.Path, solution.Multipliers
			p.OwnMultipliers = newOutcome(in.assessment.game, solution.X, solution.Multipliers).OwnMultipliers
		}
	}
	if model := &s.Schedule; method.Exchanges == 0 {
		p.Shares, p.Independent, p.MaxDelay, p.Loss = model.Shares(in.graph), model.Independent(), model.MaxDelay(), model.Faults.Loss
		p.Clock = model.Clock
		if model.Clock == nil && model.Activation.Type == delays.Trace {
			p.Sequence = model.Activation.Sequence
		}
	}
	return p
}

// teamConfig describes all the players at their start.
func (t *trial) teamConfig() solvers.Config {
	c := solvers.Config{
		Method: t.Solver.Method, Game: t.Game, Graph: t.Graph, Steps: t.steps, Batch: t.batch, DrawAll: t.Solver.DrawAll,
		Seed: t.Seed, Start: t.Start, Multipliers: t.StartMultipliers, OwnMultipliers: t.StartOwn,
		Lossy: !t.Synchronous() && t.Schedule.Faults.Lossy(), Changes: convert(t.Changes, teamChange), Halt: &t.halt,
		ReleasedBatch: t.Solver.ReleasedBatch, ColdProjection: t.Solver.ColdProjection,
	}
	if !t.Solver.KeepSilentLinks {
		c.Timeout = solvers.SilenceTimeout(&t.Schedule)
	}
	return c
}

// newRun builds the players of a configuration, for an engine to drive.
func (t *trial) newRun(c solvers.Config) (run actors.Run, err error) {
	if t.team, err = solvers.NewTeam(c); err != nil {
		return actors.Run{}, err
	}
	for k, outage := range t.Schedule.Faults.Links {
		if i, j := outage.Between[0], outage.Between[1]; !t.team.Linked(i, j) && !t.team.Linked(j, i) {
			t.notices = append(t.notices, fmt.Sprintf("faults.links[%d] has no effect: players %d and %d send each other nothing", k+1, i+1, j+1))
		}
	}
	run = actors.Run{Team: t.team, Model: &t.Schedule, Seed: t.Seed}
	if len(t.Changes) > 0 && t.Schedule.Clock != nil {
		t.timetable = actors.NewTimetable(run)
	}
	return run, nil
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
