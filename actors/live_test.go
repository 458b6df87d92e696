package actors

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

type recording []delays.Event

func (r *recording) add(e delays.Event) error {
	*r = append(*r, delays.Event{Player: e.Player, Stale: slices.Clone(e.Stale), Lost: slices.Clone(e.Lost)})
	return nil
}

func (r *recording) replay(run Run) Run {
	rest := *r
	run.Replay = func() (event delays.Event) {
		if len(rest) > 0 {
			event, rest = rest[0], rest[1:]
		}
		return event
	}
	return run
}

// checkLive runs a fixture live, and then again from its recording on both scheduled engines.
func checkLive(t failer, f *fixture, steps int64) {
	var events recording
	live := finish(t, NewLive(f.run(t), events.add), 7, steps-7)
	if stalest := len(live.Tally.Staleness) - 1; stalest > f.model.MaxDelay() {
		t.Fatalf("staleness %d passes the bound %d", stalest, f.model.MaxDelay())
	}
	for _, e := range scheduledEngines {
		if replay := finish(t, e.start(events.replay(f.run(t))), steps); fingerprint(replay) != fingerprint(live) {
			t.Fatalf("replay on %s:\n%s\nlive:\n%s", e.name, fingerprint(replay), fingerprint(live))
		}
	}
}

func TestLiveRunsReplayExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		solver := rapid.SampledFrom(append([]string{"ad-geno", "ad-geed"}, solvers.Names()...)).Draw(t, "solver")
		f, steps := drawFixture(t, solver), int64(120)
		if f.config.Method.Exchanges > 0 {
			steps = 10
		}
		checkLive(t, f, steps)
	})
}

func TestLiveSurvivesRepeats(t *testing.T) {
	f := newFixture(t, "ad-geno", presetFor(t, "ad-geno", 8, false), topology.Spec{Type: "competition"}, delayed)
	for repeat := range 200 {
		f.model.Delay.Max = repeat % 12
		const steps = 200
		if snapshot := finish(t, NewLive(f.run(t), nil), steps); snapshot.Steps != steps || len(snapshot.Tally.Staleness)-1 > f.model.Delay.Max {
			t.Fatalf("repeat %d: %d steps, staleness %v", repeat, snapshot.Steps, snapshot.Tally.Staleness)
		}
	}
}

func TestLiveRunsPastItsLog(t *testing.T) {
	checkLive(t, newFixture(t, "ad-geno", presetFor(t, "ad-geno", 5, false), topology.Spec{Type: "ring"}, delayed), 5000)
}

func TestLiveWaitsAreRealAndCanBeInterrupted(t *testing.T) {
	model := delays.Model{Clock: &delays.Clock{Compute: delays.Distribution{Type: delays.Constant, Value: 1e-4}, Speeds: []float64{1, 1, 1e-8}}}
	for _, solver := range []string{"ad-geno", "sd-geno"} {
		engine := NewLive(newFixture(t, solver, presetFor(t, solver, 3, false), topology.Spec{Type: "complete"}, model).run(t), nil)
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		err := engine.Advance(ctx, 10)
		cancel()
		var snapshot Snapshot
		if !errors.Is(err, context.DeadlineExceeded) || engine.Snapshot(&snapshot) != nil || snapshot.Tally.Activations[2] != 0 {
			t.Errorf("%s: got %v with activations %v; player 3 needs hours for a step", solver, err, snapshot.Tally.Activations)
		}
		engine.Close()
	}
}
