package experiment

import (
	"context"
	"strings"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/heap"
	"github.com/gnesim/gnesim/internal/input"
)

// Engine names what drives the players.
type Engine string

// The engines. Actors and Inline follow the seeded schedule and agree bit for bit.
const (
	// Actors has one Proto.Actor actor per player.
	Actors Engine = "actors"
	// Inline is a plain loop over shared memory, on one core unless Options.AllCores is set.
	Inline Engine = "inline"
	// Live lets the actors run free, in real time.
	Live Engine = "live"
)

// String returns the engine's name in lower case, with the default filled in.
func (e Engine) String() string {
	if e == "" {
		return string(Actors)
	}
	return strings.ToLower(string(e))
}

func (e Engine) is(other Engine) bool { return e.String() == string(other) }

func (e Engine) check() error {
	if e.is(Actors) || e.is(Inline) || e.is(Live) {
		return nil
	}
	return input.Errorf("--engine", "%q is none of actors, inline and live", string(e))
}

// startEngine builds the players and hands them to the engine of the options.
// store is nil if nothing is stored.
func (t *trial) startEngine(ctx context.Context, options *Options, store *runStore) (actors.Adjustable, error) {
	engine, err := t.chooseEngine(ctx, options, store)
	adjustable, _ := engine.(actors.Adjustable)
	return adjustable, err
}

func (t *trial) chooseEngine(ctx context.Context, options *Options, store *runStore) (engine actors.Engine, err error) {
	if len(t.Changes) > 0 && (options.cluster != nil || options.Engine.is(Live)) {
		return nil, t.Locate(input.Errorf("changes", "neither the live engine nor a run split over workers takes changes: "+
			"use --engine actors or inline in one process, or a sweep, whose workers take whole runs"))
	}
	if options.cluster != nil {
		return t.startSplit(ctx, options.cluster)
	}
	if options.Workers.given() {
		return nil, input.Errorf(workersFlag, "a replay does not run on workers: its schedule is a file of this process")
	}
	var run actors.Run
	if heap.Build(func() { run, err = t.newRun(t.teamConfig()) }); err != nil {
		return nil, err
	}
	run.Replay, run.AllCores = t.replay, options.AllCores
	heap.Build(func() {
		switch {
		case options.Engine.is(Inline):
			engine = actors.NewInline(run)
		case options.Engine.is(Live):
			engine, err = t.startLive(run, store)
		default:
			engine = actors.NewActors(run)
		}
	})
	return engine, err
}

func (t *trial) startLive(run actors.Run, store *runStore) (actors.Engine, error) {
	if t.goal.MaxSimulatedTime > 0 {
		return nil, t.Locate(input.Errorf("stop.max_simulated_time", "the live engine runs in real time; use stop.max_time"))
	}
	if t.Synchronous() {
		return actors.NewLive(run, nil), nil
	}
	if t.Schedule.Clock == nil && (t.ActivationGiven || t.DelayGiven) {
		t.notices = append(t.notices, "the live engine has no schedule: it ignores activation, and of delay it keeps only the bound")
	}
	var record func(delays.Event) error
	if store != nil {
		var err error
		if record, err = store.recordSchedule(); err != nil {
			return nil, err
		}
	}
	return actors.NewLive(run, record), nil
}
