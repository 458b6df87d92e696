package experiment

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/interrupt"
	"github.com/gnesim/gnesim/metrics"
)

// Options say how to run a scenario. None changes the result of a scheduled
// engine. The zero value runs on actors, silently, and stores nothing.
type Options struct {
	Engine Engine
	// AllCores lets Inline share the rounds of a synchronous solver among the cores,
	// where that is faster. The result stays the same. The other engines always may.
	AllCores bool
	// Observers watch the run.
	Observers []metrics.Observer
	// Registerer, if set, gets the run's Prometheus series. To keep one set of
	// series over many runs, pass a metrics.Exporter among Observers instead.
	Registerer prometheus.Registerer
	// Pace is the most steps per second, or 0 for no limit.
	Pace float64
	// Verify adds to the result what each player could gain by its best response.
	Verify bool
	// Out is a new or empty folder for the result, its trace and trajectory, the
	// resolved scenario and a report, whose charts are also stored in Formats (svg, png, pdf).
	Out     string
	Formats []string
	// Log gets the warnings and notices before the run starts, a line each.
	Log io.Writer
	// Workers, if there are any, host the players in place of this process.
	Workers Workers

	// cluster is the connection to them, which only Run makes.
	cluster remote.Cluster
}

func (o *Options) check() error {
	if !(o.Pace >= 0) || math.IsInf(o.Pace, 1) {
		return input.Errorf("--pace", "must be a positive number of steps per second, not %g", o.Pace)
	}
	if o.Out != "" {
		if err := folder.CheckUnused(o.Out); err != nil {
			return err
		}
	}
	return errors.Join(o.Engine.check(), metrics.CheckFormats(o.Formats))
}

// Run runs a scenario until it meets its target or a limit, diverges, or ctx
// ends; Result.Status tells which, and none of these is an error. If a run fails
// once started, Run returns the last consistent result together with the error.
func Run(ctx context.Context, s *Scenario, options Options) (*Result, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	built, err := interrupt.Do(ctx, s.build, nil)
	if err != nil {
		return nil, err
	}
	// A worker that is not there should show before a long set-up.
	if options.cluster, err = options.Workers.dialForRun(ctx, options.Engine, s.game != nil); err != nil {
		return nil, err
	}
	defer options.cluster.Close()
	t, err := interrupt.Do(ctx, func() (*trial, error) { return prepareSplit(ctx, built, assessAfresh, max(1, len(options.cluster))) }, nil)
	if err != nil {
		return nil, err
	}
	t.madeInGo = s.game != nil
	return t.run(ctx, options)
}

// run carries out the trial, and stores it if the options ask.
func (t *trial) run(ctx context.Context, options Options) (*Result, error) {
	observers := slices.Clone(options.Observers)
	if options.Registerer != nil {
		exporter, err := metrics.NewExporter(options.Registerer)
		if err != nil {
			return nil, err
		}
		observers = append(observers, exporter)
	}
	var store *runStore
	if options.Out != "" {
		var err error
		if store, err = t.openRunStore(options.Out); err != nil {
			return nil, err
		}
		defer store.release()
	}
	l, err := interrupt.Do(ctx, func() (*loop, error) {
		// The meter comes first, so that the players reuse the memory that building it takes.
		l := &loop{trial: t, observers: observers, pace: options.Pace, meter: metrics.NewMeter(t.Game, t.Solver.Method, t.assessment.x())}
		var err error
		l.engine, err = t.startEngine(ctx, &options, store)
		return l, err
	}, func(l *loop) { l.engine.Close() })
	if err != nil {
		return nil, err
	}
	logRemarks(options.Log, t.warnings(), t.notices)
	if store != nil {
		l.trajectory = store.trajectory
	}
	result, err := l.drive(ctx, options.Engine)
	if result == nil {
		return nil, err
	}
	if options.Verify && ctx.Err() == nil && err == nil && result.Status != metrics.Diverged {
		err = result.verify(ctx, l.phase.assessment.game)
	}
	if store != nil {
		err = errors.Join(err, store.save(l, result, &options))
	}
	return result, err
}

// drive runs the engine to the end, closes it, and makes the result.
func (l *loop) drive(ctx context.Context, engine Engine) (*Result, error) {
	info := metrics.RunInfo{
		Name: l.Name, Solver: l.Solver.Method.Name, Engine: engine.String(), Seed: l.Seed, Synchronous: l.Synchronous(),
		MaxSteps: l.goal.MaxSteps, TargetDistance: l.goal.Distance, TargetResidual: l.goal.Residual,
		Game: l.Game, Graph: l.Graph, Schedule: &l.Schedule,
	}
	if !l.Synchronous() {
		info.MaxDelay = l.Schedule.MaxDelay()
	}
	end := l.runAndClose(ctx, info)
	for _, observer := range l.observers {
		observer.End(end.status)
	}
	if l.frame == nil {
		return nil, end.err
	}
	return l.result(end, info.Engine), end.err
}

func (l *loop) runAndClose(ctx context.Context, info metrics.RunInfo) ending {
	defer func() {
		l.engine.Close()
		// The result of a large run needs the memory that the players held.
		l.engine, l.team, l.timetable, l.snapshot = nil, nil, nil, actors.Snapshot{}
	}()
	for _, observer := range l.observers {
		observer.Start(info)
	}
	end := l.run(ctx)
	if end.err == nil && !l.halt.Load() {
		l.links.finish(l.engine, &l.snapshot, l.observers)
	}
	return end
}

func logRemarks(log io.Writer, warnings, notices []string) {
	if log == nil {
		return
	}
	for _, warning := range warnings {
		fmt.Fprintln(log, "warning:", warning)
	}
	for _, notice := range notices {
		fmt.Fprintln(log, "notice:", notice)
	}
}
