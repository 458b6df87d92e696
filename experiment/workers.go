package experiment

import (
	"context"
	"slices"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/internal/estimates"
	"github.com/gnesim/gnesim/internal/input"
)

const workersFlag = "--workers"

// Workers names the worker processes that a run or a sweep is spread over, as
// docs/cluster.md describes. The zero value means none.
type Workers struct {
	// Addresses are each HOST:PORT.
	Addresses []string
	TLS       remote.TLS
}

func (w Workers) given() bool { return len(w.Addresses) > 0 }

// check refuses what workers can do neither for a run nor for a sweep.
func (w Workers) check(engine Engine, madeInGo bool) error {
	switch {
	case !w.given() && w.TLS != (remote.TLS{}):
		return input.Errorf(workersFlag, "is missing, and the TLS files serve only to reach workers")
	case !w.given():
		return nil
	case engine.is(Live):
		return input.Errorf(workersFlag, "the live engine does not run across workers: leave out one or the other")
	case madeInGo:
		return input.Errorf(workersFlag, "a game made in Go cannot be sent to workers: describe it in a scenario, or run it here")
	}
	return nil
}

// dialForRun connects to the workers of a run. It returns no cluster if there are none.
func (w Workers) dialForRun(ctx context.Context, engine Engine, madeInGo bool) (remote.Cluster, error) {
	if err := w.check(engine, madeInGo); err != nil || !w.given() {
		return nil, err
	}
	if engine.is(Inline) {
		return nil, input.Errorf(workersFlag, "the inline engine is one loop in one process: a run on workers needs the actors engine")
	}
	return remote.Dial(ctx, w.Addresses, w.TLS)
}

// startSplit shares out the players. This process builds none of them.
func (t *trial) startSplit(ctx context.Context, cluster remote.Cluster) (actors.Engine, error) {
	// As text, the steps of a large game would cost each worker more memory than its players.
	resolved, err := t.Resolved(nil, t.usedBatch(), t.goal.Stop)
	if err != nil {
		return nil, err
	}
	engine, notices, err := cluster.Start(ctx, remote.Split{
		Scenario: resolved, Steps: t.steps, Solver: t.registeredSolver(), Game: t.Game, Graph: t.Graph, Halt: &t.halt,
		ReduceEstimates: true, EstimateTarget: estimates.Target(t.assessment.x(), len(t.Game.Players), t.Solver.Method.Averages()),
	})
	t.notices = slices.Concat(t.notices, notices, cluster.Notices())
	return engine, err
}

// registeredSolver returns the solver that a worker's program must have, or "" for a rule file, which travels as text.
func (t *trial) registeredSolver() string {
	if t.Solver.File != "" {
		return ""
	}
	return t.Solver.Method.Name
}
