package remote_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
)

var (
	troubled = delays.Model{Delay: delays.Delay{Type: delays.Uniform, Max: 7}, Faults: delays.Faults{Loss: 0.2}}
	small    = script{Solver: "ad-geno", Players: 7, Graph: "ring", Model: troubled}
)

// history advances an engine, closes it, and spells out every bit of its snapshots.
func history(engine actors.Engine, strides ...int64) (string, error) {
	defer engine.Close()
	var text strings.Builder
	var snapshot actors.Snapshot
	for _, steps := range strides {
		if err := engine.Advance(context.Background(), steps); err != nil {
			return "", err
		}
		if err := engine.Snapshot(&snapshot); err != nil {
			return "", err
		}
		hash := sha256.New()
		for _, p := range snapshot.Players {
			hash.Write(must(binary.Append(fmt.Append(nil, p.Stored, p.Samples), binary.LittleEndian, slices.Concat(p.X, p.Multiplier, p.Estimate))))
		}
		fmt.Fprintf(&text, "%d %x %v\n", snapshot.Steps, hash.Sum(nil), snapshot.Tally)
	}
	return text.String(), nil
}

func checkAgainstInline(t *testing.T, cluster remote.Cluster, s script, strides ...int64) {
	t.Helper()
	engine, _, err := cluster.Start(t.Context(), s.split())
	if err != nil {
		t.Error(err)
		return
	}
	got, err := history(engine, strides...)
	if want := must(history(actors.NewInline(s.run(s.config())), strides...)); err != nil || got != want {
		t.Errorf("%+v on %d workers: %v\n%s\nwant\n%s", s, len(cluster), err, got, want)
	}
}

func TestSolversEqualTheInlineEngine(t *testing.T) {
	for _, workers := range []int{1, 2, 3} {
		cluster := dial(t, remote.TLS{}, plain[:workers]...)
		for _, name := range solvers.Names() {
			s := small
			s.Solver = name
			checkAgainstInline(t, cluster, s, 0, 1, 2, 60)
		}
	}
	awaitHeld(t, 0)
}

func TestWorkersMayCutTheirBatchesDifferently(t *testing.T) {
	checkAgainstInline(t, dial(t, remote.TLS{}, plain...), small, 6000)
}

func TestMoreWorkersThanPlayers(t *testing.T) {
	checkAgainstInline(t, dial(t, remote.TLS{}, plain...), script{Solver: "pfb", Players: 2, Graph: "path"}, 10)
}

func TestPostsAndSnapshotsAboveFourMegabytes(t *testing.T) {
	checkAgainstInline(t, dial(t, remote.TLS{}, plain[:2]...), script{Width: 600_000, Players: 2, Graph: "path"}, 2)
}

// Each round, the leaves of the star send over 1,000 posts of 8 kB to the hub's worker at once.
func TestAThousandLargePostsAtOnce(t *testing.T) {
	checkAgainstInline(t, dial(t, remote.TLS{}, plain[:2]...), script{Width: 1000, Players: 2100, Graph: "star"}, 2)
}

func TestScenarioAndJobAboveFourMegabytes(t *testing.T) {
	cluster, padding := dial(t, remote.TLS{}, plain[:2]...), bytes.Repeat([]byte(" "), 5<<20)
	split := small.split()
	split.Scenario = append(split.Scenario, padding...)
	if _, err := history(begin(t, cluster, split), 10); err != nil {
		t.Error(err)
	}
	if outcome, err := cluster[0].Do(t.Context(), padding); err != nil || !bytes.Equal(outcome, padding) {
		t.Errorf("%d bytes came back: %v", len(outcome), err)
	}
}

func TestOnlyPostsOnCutLinksTravel(t *testing.T) {
	const width, rounds = 1000, 50
	before := detour.bytes.Load()
	checkAgainstInline(t, dial(t, remote.TLS{}, plain[0], proxied), script{Width: width, Players: 20, Graph: "path"}, rounds)
	// One edge of the path is cut, so one player's posts come this way.
	if got, posts := detour.bytes.Load()-before, int64(8*width*rounds); got < posts || got > posts*11/10 {
		t.Errorf("%d bytes travelled for %d bytes of posts", got, posts)
	}
}

func TestSeveralCoordinatorsAtOnce(t *testing.T) {
	var coordinators sync.WaitGroup
	for k := range 4 {
		s, addresses := small, slices.Concat(plain[k%3:], plain[:k%3])
		s.Players += k
		cluster := dial(t, remote.TLS{}, addresses...)
		coordinators.Go(func() { checkAgainstInline(t, cluster, s, 100, 100) })
	}
	coordinators.Wait()
}

func TestRunAfterRunLeavesNothingBehind(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		// The second collection empties the pools.
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	idle, before := goleak.IgnoreCurrent(), heap()
	// Each part holds some 2 MB.
	s := script{Width: 20_000, Players: 4, Graph: "ring"}
	for k := range 12 {
		cluster := must(remote.Dial(t.Context(), plain[:2], remote.TLS{}))
		if s.Panicker = 0; k%3 == 1 {
			s.Panicker = 1
		}
		engine := begin(t, cluster, s.split())
		if err := engine.Advance(t.Context(), 5); (err != nil) != (s.Panicker > 0) {
			t.Fatalf("run %d: %v", k, err)
		}
		if k%3 == 2 {
			cluster.Close()
		}
		engine.Close()
		cluster.Close()
	}
	awaitHeld(t, 0)
	if err := settle(func() error { return goleak.Find(idle) }); err != nil {
		t.Error(err)
	}
	if grown := heap() - before; grown > 1<<20 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
}

func TestAPanicFailsTheRunWithItsCause(t *testing.T) {
	cluster := dial(t, remote.TLS{}, plain...)
	for player := 1; player <= 3; player++ {
		split := script{Width: 1, Players: 3, Graph: "ring", Panicker: player}.split()
		_, err := history(begin(t, cluster, split), 10)
		mustSay(t, err, plain[split.Graph.Split(3)[player-1]], fmt.Sprintf("player %d failed", player), "out of ideas")
	}
	awaitHeld(t, 0)
}

func TestHaltEndsAWait(t *testing.T) {
	split := small.split()
	engine := begin(t, dial(t, remote.TLS{}, plain...), split)
	split.Halt.Store(true)
	_, err := history(engine, math.MaxInt64)
	mustSay(t, err, "halted")
	awaitHeld(t, 0)
}

func TestACancelledSetUpIsFreed(t *testing.T) {
	cluster := dial(t, remote.TLS{}, plain...)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := cluster.Start(ctx, small.split()); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
	awaitHeld(t, 0)
}

func TestABrokenLinkIsNeverMended(t *testing.T) {
	engine := begin(t, dial(t, remote.TLS{}, plain[0], proxied), small.split())
	detour.cut(false)
	_, err := history(engine, math.MaxInt64)
	mustSay(t, err, "the link between", plain[0], proxied)
	if errors.Is(err, remote.ErrLost) {
		t.Errorf("%v blames a worker that is well", err)
	}
	awaitHeld(t, 0)
}

func TestAPeerOutOfReach(t *testing.T) {
	detour.cut(true)
	defer detour.cut(false)
	_, _, err := dial(t, remote.TLS{}, plain[0], proxied).Start(t.Context(), small.split())
	mustSay(t, err, plain[0]+" cannot reach worker "+proxied, detour.listener.Addr().String(), "--advertise")
	awaitHeld(t, 0)
}

func TestJobs(t *testing.T) {
	worker := dial(t, remote.TLS{}, plain[0])[0]
	_, err := worker.Do(t.Context(), []byte("panic"))
	mustSay(t, err, plain[0], "a bad job")
	outcome, err := worker.Do(t.Context(), []byte("fail"))
	if mustSay(t, err, "it went wrong"); string(outcome) != "so far" || errors.Is(err, remote.ErrLost) {
		t.Errorf("a failed job gave %q, %v", outcome, err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() {
		_, err := worker.Do(ctx, []byte("wait"))
		ended <- err
	}()
	awaitHeld(t, 1)
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled job gave %v", err)
	}
	awaitHeld(t, 0)
}

// BenchmarkRound times a round of a ring whose steps cost next to nothing, and so the transport.
func BenchmarkRound(b *testing.B) {
	for _, width := range []int{1, 1000, 100_000} {
		b.Run(fmt.Sprintf("numbers=%d", width), func(b *testing.B) {
			engine := begin(b, dial(b, remote.TLS{}, plain[:2]...), script{Width: width, Players: 4, Graph: "ring"}.split())
			defer engine.Close()
			b.ReportAllocs()
			b.SetBytes(4 * 8 * int64(width))
			b.ResetTimer()
			if err := engine.Advance(b.Context(), int64(b.N)); err != nil {
				b.Fatal(err)
			}
		})
	}
}
