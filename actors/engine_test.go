package actors

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

type namedEngine struct {
	name  string
	start func(Run) Engine
}

var (
	everyEngine      = []namedEngine{{"inline", NewInline}, {"actors", NewActors}, {"live", func(run Run) Engine { return NewLive(run, nil) }}}
	scheduledEngines = everyEngine[:2]
)

// parallelInline starts on all cores, so that a short test gets there.
func parallelInline(run Run) Engine {
	run.AllCores = true
	engine := NewInline(run)
	if rounds, ok := engine.(*inlineRounds); ok {
		rounds.tuner.parallel = rounds.cores.count > 1
	}
	return engine
}

var delayed = delays.Model{Delay: delays.Delay{Type: delays.Uniform, Max: 3}}

func TestEnginesAgreeAtAnyGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rapid.Check(t, func(t *rapid.T) {
		f := drawFixture(t, rapid.SampledFrom(solvers.Names()).Draw(t, "solver"))
		runtime.GOMAXPROCS(rapid.SampledFrom([]int{1, 2, 3, 8}).Draw(t, "cores"))
		engine := NewActorEngine(f.run(t), Share{})
		engine.tuner.parallel = rapid.Bool().Draw(t, "parallel")
		want := fingerprint(finish(t, NewInline(f.run(t)), 200))
		for _, engine := range []Engine{engine, parallelInline(f.run(t))} {
			if got := fingerprint(finish(t, engine, 1, 60, 9, 130)); got != want {
				t.Fatalf("%T:\n%s\ninline on one core:\n%s", engine, got, want)
			}
		}
	})
}

func TestADGENOEqualsADGEED(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := drawFixture(t, "ad-geno")
		geno := finish(t, NewInline(f.run(t)), 400)
		f.config.Method, _ = solvers.Lookup("ad-geed")
		geed := finish(t, NewInline(f.run(t)), 400)
		for i, a := range geno.Players {
			if b := geed.Players[i]; !floats.EqualApprox(a.X, b.X, 1e-10) || !floats.EqualApprox(a.Multiplier, b.Multiplier, 1e-10) {
				t.Fatalf("player %d: ad-geno %v, ad-geed %v", i+1, a, b)
			}
		}
		if stalest := len(geno.Tally.Staleness) - 1; stalest > f.model.MaxDelay() {
			t.Fatalf("staleness %d passes the bound %d", stalest, f.model.MaxDelay())
		}
	})
}

func TestAPanicFailsTheRunWithItsCause(t *testing.T) {
	for solver, players := range map[string]int{"ad-geno": 4, "pfb": 4, "pfb-network-node": 120} {
		for _, e := range append([]namedEngine{{"parallel inline", parallelInline}}, everyEngine...) {
			run := newFixture(t, solver, presetFor(t, solver, players, false), topology.Spec{Type: "ring"}, delayed).run(t)
			faulty := &faultyPlayer{Player: run.Team.Players[2], failAt: 5}
			run.Team.Players[2] = faulty
			engine := e.start(run)
			err := engine.Advance(t.Context(), 1000)
			engine.Close()
			if err == nil || !strings.Contains(err.Error(), "player 3 failed: panic: out of coffee") || faulty.steps != faulty.failAt {
				t.Errorf("%s on %s: got %v after %d steps of the player", solver, e.name, err, faulty.steps)
			}
		}
	}
}

type faultyPlayer struct {
	solvers.Player
	steps, failAt int
}

func (p *faultyPlayer) Step(exchange int) {
	if p.steps++; p.steps == p.failAt {
		panic("out of coffee")
	}
	p.Player.Step(exchange)
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	for _, solver := range solvers.Names() {
		for _, e := range scheduledEngines {
			const steps = 1000
			engine := e.start(newFixture(t, solver, presetFor(t, solver, 6, true), topology.Spec{Type: "ring"}, delayed).run(t))
			// Pools still grow now and then, and a parallel batch starts goroutines.
			allowed := map[string]float64{"inline": 0, "actors": steps / 50}[e.name]
			advance := func() {
				if err := engine.Advance(t.Context(), steps); err != nil {
					t.Fatal(err)
				}
			}
			advance()
			if allocations := testing.AllocsPerRun(5, advance); allocations > allowed {
				t.Errorf("%s on %s: %g allocations in %d steps", solver, e.name, allocations, steps)
			}
			engine.Close()
		}
	}
}

func TestMessagesDoNotPileUpAtASlowPlayer(t *testing.T) {
	model := delayed
	model.Activation = delays.Activation{Type: delays.Weighted, Weights: []float64{1e-5, 1, 1, 1}}
	f := newFixture(t, "ad-geno", presetFor(t, "ad-geno", 4, false), topology.Spec{Type: "complete"}, model)
	if depth := finish(t, NewActors(f.run(t)), 20_000).MailboxDepth; depth > model.Delay.Max {
		t.Errorf("%d messages wait", depth)
	}
}

func TestRelaxedVariablesDoNotTurnSubnormal(t *testing.T) {
	game := preset(t, games.Preset{Name: "charging", Seed: 1, Noiseless: true})
	f := newFixture(t, "ad-geno", game, topology.Spec{Type: "ring"}, delayed)
	f.config.Steps["relax"] = []float64{0.3}
	zeros := 0
	for _, player := range finish(t, NewInline(f.run(t)), 40_000).Players {
		for _, value := range slices.Concat(player.X, player.Multiplier) {
			if value == 0 {
				zeros++
			} else if math.Abs(value) < 1e-300 {
				t.Fatalf("found %g", value)
			}
		}
	}
	if zeros == 0 {
		t.Error("nothing decayed to 0")
	}
}
