package experiment

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/metrics"
)

const (
	// stride is about how long the engine runs between two looks at the context.
	stride = 50 * time.Millisecond
	// frameInterval is the wall time between frames off the grid.
	frameInterval = 100 * time.Millisecond
	// grace is how long a step may go on after the run should have ended.
	grace = time.Second
)

var errOutOfTime = errors.New("stop.max_time was reached")

// loop advances an engine along the grid of steps, and decides when to stop.
// Only frames on the grid decide, so watching or pacing changes no result.
type loop struct {
	*trial
	engine    actors.Engine
	observers []metrics.Observer
	// pace is the most steps per second, or 0.
	pace float64

	meter    *metrics.Meter
	bounds   bounds
	snapshot actors.Snapshot
	// frame is the latest measurement, and stored the most numbers that a player keeps.
	frame  *metrics.Frame
	stored int

	began time.Time
	// nextFrame is when watchers are next due a frame.
	nextFrame time.Time
	// done counts the steps taken, and chunk is how many fit in a stride.
	done, chunk int64
}

// ending is how a run ended, and why in words.
type ending struct {
	status metrics.Status
	reason string
	// err is the cause of a failure.
	err error
}

func failed(err error) ending { return ending{status: metrics.Failed, reason: err.Error(), err: err} }

func (l *loop) run(ctx context.Context) ending {
	l.meter = metrics.NewMeter(l.Game, l.Solver.Method, l.assessment.x())
	l.bounds, l.chunk = newBounds(l.Game, l.Start, l.assessment), l.goal.round
	l.began = time.Now()
	if l.goal.MaxTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, l.goal.MaxTime, errOutOfTime)
		defer cancel()
	}
	defer l.haltAfter(ctx)()

	for target := int64(0); ; target = l.goal.next(target) {
		err := l.advanceTo(ctx, target)
		if err != nil && !errors.Is(err, ctx.Err()) {
			// The players' state is lost; the last frame is the result.
			return l.abandon(ctx, err)
		}
		if err := l.measure(true); err != nil {
			return l.abandon(ctx, err)
		}
		if l.bounds.passed(l.frame) {
			return ending{status: metrics.Diverged, reason: l.divergenceHint()}
		}
		if err != nil {
			return l.cutShort(ctx)
		}
		if end, over := l.judge(ctx); over {
			return end
		}
	}
}

// haltAfter tells the players to give up their step if the context ended a while ago.
func (l *loop) haltAfter(ctx context.Context) (stop func()) {
	timer := time.AfterFunc(time.Hour, func() { l.halt.Store(true) })
	timer.Stop()
	forget := context.AfterFunc(ctx, func() { timer.Reset(grace) })
	return func() {
		forget()
		timer.Stop()
	}
}

func (l *loop) advanceTo(ctx context.Context, target int64) error {
	for l.done < target {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := l.serveWatchers(); err != nil {
			return err
		}
		steps := min(target-l.done, l.chunk)
		if l.pace > 0 {
			steps = min(steps, max(1, int64(min(l.pace*stride.Seconds(), float64(steps)))))
			if err := l.keepPace(ctx, l.done+steps); err != nil {
				return err
			}
		}
		start := time.Now()
		if err := l.engine.Advance(ctx, steps); err != nil {
			return err
		}
		l.done += steps
		if took := time.Since(start); took > 2*stride {
			l.chunk = max(1, steps/2)
		} else if took < stride/2 && steps == l.chunk {
			l.chunk *= 2
		}
	}
	return nil
}

func (l *loop) serveWatchers() error {
	if len(l.observers) == 0 || l.frame.Steps == l.done || time.Now().Before(l.nextFrame) {
		return nil
	}
	return l.measure(false)
}

// keepPace waits until a step is due.
func (l *loop) keepPace(ctx context.Context, step int64) error {
	const year = 365 * 24 * 3600
	timer := time.NewTimer(time.Duration(min(float64(step)/l.pace, year)*float64(time.Second)) - time.Since(l.began))
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *loop) measure(recorded bool) error {
	start := time.Now()
	if err := l.engine.Snapshot(&l.snapshot); err != nil {
		return err
	}
	l.frame = l.meter.Measure(&l.snapshot, recorded)
	for i := range l.snapshot.Players {
		l.stored = max(l.stored, l.snapshot.Players[i].Stored)
	}
	l.publish()
	// Frames for watchers take at most 4% of the run.
	l.nextFrame = time.Now().Add(max(frameInterval, 25*time.Since(start)))
	return nil
}

func (l *loop) publish() {
	l.frame.Seconds = time.Since(l.began).Seconds()
	l.trace.Observe(l.frame)
	for _, observer := range l.observers {
		observer.Observe(l.frame)
	}
}

// abandon ends a run whose engine has stopped, at its last frame.
func (l *loop) abandon(ctx context.Context, err error) ending {
	if l.frame != nil {
		l.frame.Recorded = true
		l.publish()
	}
	if l.halt.Load() {
		return l.cutShort(ctx)
	}
	return failed(err)
}

func (l *loop) cutShort(ctx context.Context) ending {
	if errors.Is(context.Cause(ctx), errOutOfTime) {
		return l.limit(fmt.Sprintf("stop.max_time (%v)", l.goal.MaxTime))
	}
	return ending{status: metrics.Interrupted, reason: "the run was interrupted; this is its state so far"}
}

func (l *loop) limit(which string) ending {
	if !l.goal.hasTarget() {
		return ending{status: metrics.Completed}
	}
	reason := "the target was not met within " + which + ": raise that limit"
	if l.stalled() {
		reason = "the target was not met within " + which + ", and the run has stopped improving: " + l.remedy()
	}
	return ending{status: metrics.Limit, reason: reason}
}

// stalled tells that the second half of the run brought the residual no lower.
func (l *loop) stalled() bool {
	samples := l.trace.Samples()
	for _, sample := range samples {
		if sample.Steps >= 100*l.goal.round && sample.Steps <= l.frame.Steps/2 && sample.Residual <= l.frame.Residual {
			return true
		}
	}
	return false
}

// judge decides, at a step of the grid, whether the run is over.
func (l *loop) judge(ctx context.Context) (ending, bool) {
	if l.goal.met(&l.frame.Sample) {
		if end, over := l.confirm(ctx); over {
			return end, true
		}
	}
	switch {
	case l.goal.HasMaxSteps && l.done >= l.goal.MaxSteps:
		return l.limit(fmt.Sprintf("stop.max_steps (%d)", l.goal.MaxSteps)), true
	case l.goal.MaxSimulatedTime > 0 && l.frame.SimulatedSeconds >= l.goal.MaxSimulatedTime:
		return l.limit(fmt.Sprintf("stop.max_simulated_time (%g s)", l.goal.MaxSimulatedTime)), true
	}
	return ending{}, false
}

// confirm makes sure that a point which meets the target is an equilibrium.
// Where a cost may be nonconvex, the KKT conditions also hold at its maximum.
func (l *loop) confirm(ctx context.Context) (ending, bool) {
	converged := ending{status: metrics.Converged}
	if l.assessment.convex() {
		return converged, true
	}
	x := l.frame.X
	// The check needs an exact point, and a run may stop at a loose target near the reference.
	if l.frame.Distance <= max(l.goal.Distance, 100*l.goal.Residual) {
		x = l.assessment.x()
	}
	genuine, err := reference.IsEquilibrium(ctx, l.Game, x)
	const stuck = 1e-12
	switch {
	case ctx.Err() != nil:
		return l.cutShort(ctx), true
	case err != nil:
		return failed(err), true
	case genuine:
		return converged, true
	case l.frame.Residual <= stuck || &x[0] != &l.frame.X[0]:
		return ending{status: metrics.Limit, reason: "the run settled at a stationary point that is not an equilibrium: " +
			"a player's cost is not convex, and it gains by moving far (see --verify); try another start"}, true
	}
	return ending{}, false
}

func (l *loop) divergenceHint() string { return "the iterates grew without bound: " + l.remedy() }

func (l *loop) remedy() string {
	switch {
	case !l.assessment.unique():
		return "the game is not strongly monotone, so it may have no equilibrium that these solvers can find"
	case len(l.Solver.Given) > 0:
		return "lower solver.steps (primal, dual or relax), or try solver.steps=auto"
	case l.Game.Noisy && l.Solver.Batch != nil:
		return "let solver.batch grow, as its default does"
	default:
		return "lower a step, as with --set solver.steps.primal=VALUE, or try solver.name=sd-geno"
	}
}
