package experiment

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/metrics"
)

// runner runs one trial at a time, here or on a worker. Like trial.run,
// it returns the last consistent result, with its Trace, beside the error of a
// run that failed.
type runner func(ctx context.Context, t *trial) (*Result, error)

// errRunnerLost is wrapped by the error of a runner that can take no more
// trials. A sweep retires it, and gives its trial to the others.
var errRunnerLost = errors.New("the worker is lost")

func (w *sweeper) runners(ctx context.Context) (runners []runner, release func(), err error) {
	if !w.Workers.given() {
		local := func(ctx context.Context, t *trial) (*Result, error) { return t.run(ctx, Options{Engine: w.Engine}) }
		return slices.Repeat([]runner{local}, min(w.localJobs(), w.plan.Runs())), func() {}, nil
	}
	if runners, release, err = w.Workers.runners(ctx, w.Engine); err == nil && w.Jobs > 0 {
		runners = limitedTo(runners, w.Jobs)
	}
	return runners, release, err
}

// limitedTo lets only so many runners work at once. It keeps them all, since any may be lost.
func limitedTo(runners []runner, jobs int) []runner {
	turns := semaphore.NewWeighted(int64(jobs))
	return convert(runners, func(execute runner) runner {
		return func(ctx context.Context, t *trial) (*Result, error) {
			if err := turns.Acquire(ctx, 1); err != nil {
				return nil, err
			}
			defer turns.Release(1)
			return execute(ctx, t)
		}
	})
}

// pendingRuns hands out the runs that are left.
type pendingRuns struct {
	// queue is closed once all runs are stored, and not before: an idle runner
	// must stay to take over from one that is lost.
	queue chan int

	mutex       sync.Mutex
	done, total int
	// alive counts the runners that are not lost.
	alive int
}

// runPending runs all that the store lacks.
func (w *sweeper) runPending(ctx context.Context, runners []runner) error {
	pending, stored := w.store.Pending(len(runners)), w.store.Statuses()
	b := &pendingRuns{queue: make(chan int, len(pending)), done: len(stored), total: w.plan.Runs(), alive: len(runners)}
	w.announce(stored)
	if len(pending) == 0 {
		return nil
	}
	for _, run := range pending {
		b.queue <- run
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, execute := range runners {
		group.Go(func() error { return w.work(ctx, b, execute) })
	}
	if err := group.Wait(); b.done < b.total || !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (w *sweeper) announce(stored []metrics.Status) {
	total := w.plan.Runs()
	if len(stored) > 0 {
		w.log([]string{fmt.Sprintf("resuming: %d of %d runs are done", len(stored), total)})
	}
	if w.Exporter != nil {
		w.Exporter.Plan(w.store.Name, total)
		w.Exporter.Show(func(traces int) *metrics.SweepReport {
			report, _ := w.store.SoFar().Report(loadTrace, traces) // The page shows the notices.
			return report
		})
		for _, status := range stored {
			w.Exporter.Resume(status)
		}
	}
	if w.Progress != nil {
		w.Progress(len(stored), total)
	}
}

// work keeps one runner busy until nothing is left, or it is lost.
func (w *sweeper) work(ctx context.Context, b *pendingRuns, execute runner) error {
	for ctx.Err() == nil {
		var run int
		var more bool
		select {
		case run, more = <-b.queue:
		case <-ctx.Done():
		}
		if !more {
			break
		}
		result, sizes, err := w.attempt(ctx, run, execute)
		switch {
		case ctx.Err() != nil && (err != nil || result.Status == metrics.Interrupted):
			return ctx.Err()
		case errors.Is(err, errRunnerLost):
			return w.retire(b, run, err)
		case err == nil && result.Status == metrics.Interrupted:
			// Only its worker can have been told to stop.
			return w.retire(b, run, fmt.Errorf("%w: it was interrupted", errRunnerLost))
		}
		record, trace := w.recordOf(run, result, err)
		record.StepSizes = sizes
		if err := w.store.Add(run, record, trace); err != nil {
			return err
		}
		w.count(b, record)
	}
	return ctx.Err()
}

func (w *sweeper) attempt(ctx context.Context, run int, execute runner) (result *Result, sizes sweep.StepSizes, err error) {
	// A user's callback that panics must not take the other runs with it.
	defer func() {
		if panicked := recover(); panicked != nil {
			result, err = nil, fmt.Errorf("panic: %v", panicked)
		}
	}()
	cell, _ := w.plan.Locate(run)
	leave, err := w.memory.enter(ctx, w.cells[cell].memory)
	if err != nil {
		return nil, sizes, err
	}
	defer leave()
	t, err := w.trialOf(ctx, run)
	if err != nil {
		return nil, sizes, err
	}
	if w.Workers.given() {
		leave() // The players take the worker's memory.
	}
	if result, err = execute(ctx, t); result != nil && ctx.Err() == nil {
		sizes = stepSizesOf(t, result.StepSizes)
	}
	return result, sizes, err
}

func (w *sweeper) trialOf(ctx context.Context, run int) (*trial, error) {
	built, err := w.build(w.plan.Locate(run))
	if err != nil {
		return nil, err
	}
	return w.prepare(ctx, built)
}

func (w *sweeper) count(b *pendingRuns, record *sweep.Record) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.done++; b.done == b.total {
		close(b.queue)
	}
	if w.Exporter != nil {
		w.Exporter.Finish(record.Status, record.Steps)
	}
	if w.Progress != nil {
		w.Progress(b.done, b.total)
	}
}

// retire gives the run of a lost runner to the others, if there are any.
func (w *sweeper) retire(b *pendingRuns, run int, cause error) error {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.alive--; b.alive == 0 {
		return fmt.Errorf("no worker is left; the same command resumes the sweep: %w", cause)
	}
	w.log([]string{fmt.Sprintf("warning: %v; run %d goes to the others", cause, run+1)})
	b.queue <- run
	return nil
}
