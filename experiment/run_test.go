package experiment_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"
	"go.uber.org/goleak"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/metrics"
)

var everyEngine = []experiment.Engine{experiment.Inline, experiment.Actors, experiment.Live}

// frames is an observer that calls a function.
type frames func(*metrics.Frame)

func (frames) Start(metrics.RunInfo)          {}
func (f frames) Observe(frame *metrics.Frame) { f(frame) }
func (frames) End(metrics.Status)             {}

func TestEveryEngineConvergesAndLeavesNoGoroutine(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	for _, engine := range everyEngine {
		for _, solver := range []string{"ad-geno", "sd-geno"} {
			result := mustConverge(t, loadFile(t, examplePath("cournot-async"), "solver.name="+solver), experiment.Options{Engine: engine, Verify: true})
			for i, player := range result.Players {
				if !(player.Gain <= 1e-5*math.Abs(player.Cost)) || result.MaxStaleness > 3 {
					t.Errorf("%s on %s: player %d could gain %g; staleness %d", solver, engine, i+1, player.Gain, result.MaxStaleness)
				}
			}
		}
	}
}

func TestTargetsAreTestedOnAGrid(t *testing.T) {
	var last int64
	options := experiment.Options{Engine: experiment.Inline, Observers: []metrics.Observer{frames(func(f *metrics.Frame) {
		if !f.Recorded {
			return
		}
		if gap := f.Steps - last; gap > max(10*8, last/10) {
			t.Errorf("steps %d and %d are too far apart", last, f.Steps)
		}
		last = f.Steps
	})}}
	if result := mustRun(t, loadFile(t, examplePath("cournot-async"), "stop.max_steps=54321"), options); result.Steps != 54321 || last != 54321 || result.Status != metrics.Completed {
		t.Errorf("%s after %d steps", result.Status, result.Steps)
	}
}

func TestEndings(t *testing.T) {
	const free = "game: {type: affine, players: [{}, {}], M: [[2, 1], [1, 2]], q: [-1, -3]}"
	for _, c := range []struct {
		name, game string
		settings   []string
		status     metrics.Status
		words      string
	}{
		{"steps too long", free, []string{"solver.steps.primal=5"}, metrics.Diverged, "lower solver.steps"},
		{"overflow at once", free, []string{"solver.steps.primal=1e300"}, metrics.Diverged, "grew without bound"},
		{"too few steps", free, []string{"stop={distance: 1e-9, max_steps: 5}"}, metrics.Limit, "stop.max_steps (5)"},
		{"no steps", free, []string{"stop.max_steps=0"}, metrics.Completed, ""},
		{"out of time", free, []string{"solver.steps.primal=1e-12", "stop={distance: 1e-9, max_time: 0.05}"}, metrics.Limit, "stop.max_time"},
		{"out of simulated time", free, []string{"clock.compute=1", "stop={distance: 1e-9, max_simulated_time: 3}"}, metrics.Limit, "simulated"},
		{"bounded swings", "game: {type: affine, players: [{lower: -1, upper: 1}], M: [[2]], q: [-1]}",
			[]string{"solver.steps={primal: 50, relax: 1}", "stop={distance: 1e-6, max_steps: 2000}"}, metrics.Limit, "stopped improving"},
		{"an equilibrium at 0", "game: {type: affine, players: [{}, {}], M: [[2, 1], [1, 2]]}", []string{"start=[1, 2]"}, metrics.Converged, ""},
		{"no equilibrium", "game: {type: affine, players: [{}], M: [[-1]], q: [1]}", []string{"start=[3]"}, metrics.Diverged, "not strongly monotone"},
		{"a start at a maximum", "game: {type: affine, players: [{lower: -1, upper: 1}], M: [[-1]]}", nil, metrics.Limit, "not an equilibrium"},
		{"a line of equilibria", "game: {type: affine, players: [{}, {}], M: [[1, 1], [1, 1]], q: [-1, -1]}", nil, metrics.Converged, ""},
		{"another equilibrium", "game: {type: affine, players: [{}, {}], M: [[1, 1], [1, 1]], q: [-1, -1]}", []string{"start=[9, -3]"}, metrics.Converged, "not the one"},
		{"a step without end", "game: {preset: cournot-dr}", []string{"solver.batch=1e12", "stop={distance: 1e-9, max_time: 0.01}"}, metrics.Limit, "stop.max_time"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			result := mustRun(t, parse(t, c.game, c.settings...), experiment.Options{})
			if result.Status != c.status || !strings.Contains(result.Reason, c.words) {
				t.Errorf("%s: %s", result.Status, result.Reason)
			}
			if _, err := json.Marshal(result); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestAGameThatIsNotStronglyMonotoneGetsAWarning(t *testing.T) {
	var log strings.Builder
	s := parse(t, "{game: {type: affine, players: [{}, {}], M: [[0, 1], [-1, 0]], q: [1, 1]}, stop: {distance: 1e-6, max_steps: 100}}")
	if result := mustRun(t, s, experiment.Options{Log: &log}); result.Status == metrics.Converged || !strings.Contains(log.String(), "warning: the game is monotone but not strongly monotone") {
		t.Errorf("%s, with: %s", result.Status, &log)
	}
}

func TestSolveTellsAnInfeasibleGameFromOneWithoutAnEquilibrium(t *testing.T) {
	const game = "game: {type: affine, players: [{lower: 1}], M: [[0]], q: [-1]}"
	if _, err := experiment.Solve(t.Context(), parse(t, game), experiment.SolveOptions{}); !errors.Is(err, reference.ErrUnsolved) || experiment.IsBadInput(err) {
		t.Errorf("unbounded: %v", err)
	}
	if _, err := experiment.Solve(t.Context(), parse(t, game, "game.A=[[1]]", "game.b=[0]"), experiment.SolveOptions{}); !errors.Is(err, reference.ErrInfeasible) || !experiment.IsBadInput(err) {
		t.Errorf("infeasible: %v", err)
	}
}

func TestCancellingYieldsTheResultSoFar(t *testing.T) {
	for _, engine := range everyEngine {
		ctx, cancel := context.WithCancel(t.Context())
		stopper := frames(func(f *metrics.Frame) {
			if f.Steps >= 100 {
				cancel()
			}
		})
		result, err := experiment.Run(ctx, loadFile(t, examplePath("cournot-async")), experiment.Options{Engine: engine, Observers: []metrics.Observer{stopper}})
		cancel()
		if err != nil || result.Status != metrics.Interrupted || result.Steps < 100 || !(result.Distance < 1) {
			t.Errorf("%s: %v, %+v", engine, err, result)
		}
	}
}

func TestAFailingPlayerLeavesTheLastResult(t *testing.T) {
	armed := false
	game, err := games.Custom{Players: []games.CustomPlayer{{Gradient: func(dst, own []float64, _ [][]float64) {
		if armed {
			armed = false
			panic("meter fell off")
		}
		dst[0] = own[0] - 1
	}}}}.Build()
	if err != nil {
		t.Fatal(err)
	}
	arm := frames(func(f *metrics.Frame) { armed = f.Steps == 3 && f.Seconds > 0 && !armed && f.X[0] < 1 })
	s := withSettings(t, experiment.ForGame(game), nil, []string{"solver.steps.primal=0.01"})
	result, err := experiment.Run(t.Context(), s, experiment.Options{Observers: []metrics.Observer{arm}})
	if err == nil || !strings.Contains(err.Error(), "player 1 failed: panic: meter fell off") || result.Status != metrics.Failed || result.Steps != 3 {
		t.Errorf("%v, %+v", err, result)
	}
}

func TestANaNCostNamesThePlayerAndThePoint(t *testing.T) {
	s := parse(t, `{game: {type: formula, players: [{name: Ada, variables: [x], cost: "x - 2*sqrt(x + 1) + x^2"}]}, start: [3], solver: {steps: {primal: 2, relax: 1}}}`)
	if _, err := experiment.Run(t.Context(), s, inline); err == nil || !strings.Contains(err.Error(), `player 1 failed: the cost of "Ada"`) || !strings.Contains(err.Error(), "[-10]") {
		t.Errorf("got %v", err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ scenario, words string }{
		{"{game: {preset: cournot-async}, solver: {name: adagnes}}", "inequality rows; this game fits ad-geno, ad-geed, sd-geno"},
		{"{game: {preset: cournot-async}, solver: {name: pfb-aggregative-edge}}", "only games of type aggregative"},
		{`game: {type: formula, players: [{variables: [x], cost: "abs(x - 1) + x^2"}]}`, "this game fits douglas-rachford"},
		{"{game: {preset: charging, players: 30000}, solver: {name: pfb-network-edge}}", "GiB of memory"},
		{`{start: nearest, game: {type: formula, players: [{variables: [x], lower: 0, cost: "x - log(x)"}]}}`, "player 1 has a NaN or infinite gradient at the start, where x = [0]"},
		{"{game: {preset: charging, players: 30000}}", "GiB of memory"},
		{"{game: {preset: charging}, solver: sd-geno, clock: {}, faults: {links: [{between: [1, 2], from: 0, until: .inf}]}}", "faults"},
	} {
		if _, err := experiment.Run(t.Context(), parse(t, c.scenario), inline); !experiment.IsBadInput(err) || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: got %v", c.scenario, err)
		}
	}
}

func TestARunUsesTheCallersRegistry(t *testing.T) {
	registry := prometheus.NewRegistry()
	mustRun(t, loadFile(t, examplePath("cournot-async"), "stop.max_steps=77"), experiment.Options{Registerer: registry})
	families, err := registry.Gather()
	if err != nil || testutil.CollectAndCount(registry, "gnesim_steps_total") != 1 {
		t.Fatal(err)
	}
	for _, family := range families {
		if family.GetName() == "gnesim_steps_total" && family.GetMetric()[0].GetCounter().GetValue() != 77 {
			t.Errorf("got %v", family)
		}
	}
}
