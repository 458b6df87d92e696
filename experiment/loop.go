package experiment

import (
	"context"
	"errors"
	"time"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/metrics"
)

const (
	// lookInterval is about how long the engine runs between two looks at the context.
	lookInterval = 50 * time.Millisecond
	// frameInterval is the wall time between frames off the grid.
	frameInterval = 100 * time.Millisecond
	// grace is how long a step may go on after the run should have ended.
	grace = time.Second
)

var errOutOfTime = errors.New("stop.max_time was reached")

// loop advances an engine along the grid of steps. Only frames on the grid
// decide when it stops, so watching, recording or pacing changes no result.
type loop struct {
	*trial
	engine    actors.Adjustable
	observers []metrics.Observer
	links     linkWatch
	// trajectory is nil if the run is not stored.
	trajectory *trajectoryStore
	// pace is the most steps per second, or 0.
	pace float64

	meter    *metrics.Meter
	bounds   bounds
	snapshot actors.Snapshot
	// frame is the latest measurement, and stored the most numbers that a player keeps.
	frame  *metrics.Frame
	stored int
	// entryError is the latest value that was tested against stop.accuracy.
	entryError float64

	// phase is the one in force, and changes has an entry for each change made.
	phase   *phase
	changes []ChangeOutcome
	// These average the distance since the last change and since the first.
	phaseDistance, runDistance mean

	began time.Time
	// nextFrame is when watchers are next due a frame.
	nextFrame time.Time
	// done counts the steps taken, and chunk is how many fit in a lookInterval.
	done, chunk int64
}

func (l *loop) run(ctx context.Context) ending {
	l.phase = &l.phases[0]
	l.bounds, l.chunk = newBounds(l.Start, l.assessment), l.goal.round
	l.engine.HoldAt(l.control.next())
	l.began = time.Now()
	if l.goal.MaxTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, l.goal.MaxTime, errOutOfTime)
		defer cancel()
	}
	defer l.haltAfter(ctx)()

	for target := int64(0); ; target = l.goal.next(target, l.lastChange()) {
		if step, due := l.changeBy(target); due {
			target = step
		}
		if end, over := l.reach(ctx, target); over {
			return end
		}
	}
}

// reach takes the run to a point of the grid, and tells whether it ends there.
func (l *loop) reach(ctx context.Context, target int64) (ending, bool) {
	err := l.advanceTo(ctx, target)
	if err != nil && !errors.Is(err, ctx.Err()) {
		// The players' state is lost; the last frame is the result.
		return l.abandon(ctx, err), true
	}
	if err := l.measure(true); err != nil {
		return l.abandon(ctx, err), true
	}
	if l.bounds.passed(l.frame) {
		return ending{status: metrics.Diverged, reason: "the iterates grew without bound: " + l.remedy()}, true
	}
	if err != nil {
		return l.cutShort(ctx), true
	}
	if err := l.track(ctx); err != nil {
		return l.undecided(ctx, err), true
	}
	if _, due := l.changeBy(l.done); due {
		if err := l.applyChanges(); err != nil {
			return l.abandon(ctx, err), true
		}
		if err := l.track(ctx); err != nil {
			return l.undecided(ctx, err), true
		}
	}
	return l.judge(ctx)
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
		if err := l.betweenSteps(); err != nil {
			return err
		}
		if err := l.advance(ctx, min(target, l.control.next(), l.trajectory.next())-l.done); err != nil {
			return err
		}
	}
	return nil
}

// betweenSteps does what is due before the next step, off the grid too.
func (l *loop) betweenSteps() error {
	if l.trajectory.next() <= l.done {
		if err := l.engine.Snapshot(&l.snapshot); err != nil {
			return err
		}
		if err := l.trajectory.add(&l.snapshot); err != nil {
			return err
		}
	}
	watched := len(l.observers) > 0 && !time.Now().Before(l.nextFrame)
	if l.frame.Steps != l.done && (watched || l.control.next() <= l.done) {
		if err := l.measure(false); err != nil {
			return err
		}
	}
	for l.control.next() <= l.done {
		if err := l.setSteps(l.control.revise(l.done, l.point())); err != nil {
			return err
		}
	}
	return nil
}

// point returns where the players stand in the latest frame.
func (l *loop) point() stepsize.Point {
	at := stepsize.Point{X: l.frame.X, Multipliers: l.meter.Prices()}
	for i := range l.snapshot.Players {
		at.Own = append(at.Own, l.snapshot.Players[i].Own...)
	}
	return at
}

// setSteps follows a call of the step control, which may have changed the steps.
func (l *loop) setSteps(changed bool) error {
	if changed {
		if err := l.engine.SetSteps(l.control.current); err != nil {
			return err
		}
	}
	l.engine.HoldAt(l.control.next())
	return nil
}

// advance takes at most so many steps, and about a lookInterval of wall time.
func (l *loop) advance(ctx context.Context, steps int64) error {
	steps = min(steps, l.chunk)
	if l.pace > 0 {
		steps = min(steps, max(1, int64(min(l.pace*lookInterval.Seconds(), float64(steps)))))
		if err := l.keepPace(ctx, l.done+steps); err != nil {
			return err
		}
	}
	start := time.Now()
	if err := l.engine.Advance(ctx, steps); err != nil {
		return err
	}
	l.done += steps
	if took := time.Since(start); took > 2*lookInterval {
		l.chunk = max(1, steps/2)
	} else if took < lookInterval/2 && steps == l.chunk {
		l.chunk *= 2
	}
	return nil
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
	if err := l.links.snapshot(start, l.engine, &l.snapshot, l.observers); err != nil {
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
