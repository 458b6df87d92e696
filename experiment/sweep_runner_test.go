package experiment

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/metrics"
)

// openSweeper returns a sweep of two cells and three seeds, ready for its runners.
func openSweeper(t *testing.T) *sweeper {
	t.Helper()
	s, err := Parse("test", "{game: cournot-async, stop: {max_steps: 50}, sweep: {vary: {delay.max: [0, 2]}, seeds: 3}}")
	if err != nil {
		t.Fatal(err)
	}
	w, err := newSweeper(s, &SweepOptions{Jobs: 2})
	if err != nil {
		t.Fatal(err)
	}
	manifest, err := w.check(t.Context(), nil)
	if err == nil {
		w.store, err = sweep.Open(t.TempDir(), manifest, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = w.store.Close() })
	return w
}

func runInline(ctx context.Context, t *trial) (*Result, error) {
	return t.run(ctx, Options{Engine: Inline})
}

func TestTheRunOfALostRunnerGoesToAnIdleOne(t *testing.T) {
	w, taken, idle := openSweeper(t), make(chan struct{}), make(chan struct{})
	w.Progress = func(done, total int) {
		if done == total-1 {
			close(idle)
		}
	}
	var calls atomic.Int64
	sound := func(ctx context.Context, t *trial) (*Result, error) {
		<-taken
		calls.Add(1)
		return runInline(ctx, t)
	}
	lost := func(ctx context.Context, t *trial) (*Result, error) {
		close(taken)
		<-idle
		result, _ := runInline(ctx, t)
		return result, fmt.Errorf("far away: %w", errRunnerLost)
	}
	err := w.runPending(t.Context(), []runner{sound, lost})
	if statuses := w.store.Statuses(); err != nil || calls.Load() != 6 || !slices.Equal(statuses, slices.Repeat([]metrics.Status{metrics.Completed}, 6)) {
		t.Errorf("%v after %d runs: %v", statuses, calls.Load(), err)
	}
}

func TestASweepWithoutRunnersKeepsWhatItHas(t *testing.T) {
	w, calls := openSweeper(t), 0
	err := w.runPending(t.Context(), []runner{func(ctx context.Context, t *trial) (*Result, error) {
		if calls++; calls > 2 {
			return nil, errRunnerLost
		}
		return runInline(ctx, t)
	}})
	if !errors.Is(err, errRunnerLost) || len(w.store.Pending(1)) != 4 {
		t.Errorf("%v with %v left", err, w.store.Pending(1))
	}
}

func TestAFailedRunIsAResult(t *testing.T) {
	w := openSweeper(t)
	err := w.runPending(t.Context(), []runner{func(ctx context.Context, t *trial) (*Result, error) {
		if t.Seed == 2 {
			panic("a bad callback")
		}
		return runInline(ctx, t)
	}})
	want := slices.Repeat([]metrics.Status{metrics.Completed, metrics.Failed, metrics.Completed}, 2)
	remarks := strings.Join(w.store.LateRemarks(), "\n")
	if err != nil || !slices.Equal(w.store.Statuses(), want) || remarks != "failed: panic: a bad callback [2 of 6 runs; first: run 2]" {
		t.Errorf("%v, %q: %v", w.store.Statuses(), remarks, err)
	}
}

func TestRunsOfOneGameShareItsAssessment(t *testing.T) {
	w, seeds := openSweeper(t), make(map[*assessment][]uint64)
	err := w.runPending(t.Context(), []runner{func(ctx context.Context, t *trial) (*Result, error) {
		seeds[t.assessment] = append(seeds[t.assessment], t.Seed)
		return runInline(ctx, t)
	}})
	if err != nil || len(seeds) != 3 {
		t.Fatalf("%v: %v", seeds, err)
	}
	for _, pair := range seeds {
		if len(pair) != 2 || pair[0] != pair[1] {
			t.Errorf("the seeds %v share a solution", pair)
		}
	}
	for k := range cachedBytes / 1000 {
		w.assessments.keep(strconv.Itoa(k), nil)
	}
	if len(w.assessments.entries) > 0 || w.assessments.bytes > cachedBytes {
		t.Errorf("a full cache has %d bytes, and still %d old entries", w.assessments.bytes, len(w.assessments.entries))
	}
}

func TestARunBeyondTheMemoryBudgetGoesAlone(t *testing.T) {
	gate := newMemoryGate()
	leave, err := gate.enter(t.Context(), 2*gate.budget)
	if err != nil || gate.free.TryAcquire(1) {
		t.Fatalf("another run fits beside it, or it is refused: %v", err)
	}
	if leave(); !gate.free.TryAcquire(gate.budget) {
		t.Error("its memory is not given back")
	}
}
