package experiment_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/metrics"
)

// checkEachEntry holds every entry to 1e-4 of its own size.
func checkEachEntry(t *testing.T, what string, got, want []float64) {
	t.Helper()
	for k := range want {
		if !(math.Abs(got[k]-want[k]) <= 1e-4*math.Abs(want[k])) {
			t.Errorf("%s %d is %.8g, want %.8g", what, k+1, got[k], want[k])
		}
	}
}

func prices(r *experiment.Result) []float64 {
	var all []float64
	for _, row := range r.Rows {
		all = append(all, row.Price)
	}
	return all
}

func TestALargePlayerHidesNoError(t *testing.T) {
	want := cases.Expect(t, "games/verdicts", "one-large-player")
	for _, setting := range []string{"solver.name=ad-geno", "solver.name=sd-geno", "solver.name=douglas-rachford", "reference=none"} {
		t.Run(setting, func(t *testing.T) {
			r := mustConverge(t, loadCase(t, "games/verdicts", "one-large-player", setting), inline)
			checkEachEntry(t, "decision", r.X, want.X)
			checkEachEntry(t, "price", prices(r), want.Prices)
		})
	}
}

// Each game is planted around a solution whose entries differ by up to six orders.
func TestConvergedMeansEveryEntryIsRight(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 0))
	for game := range 12 {
		x := []float64{math.Pow(10, 3+3*rng.Float64()), 1 + rng.Float64(), 1 + rng.Float64(), 1 + rng.Float64()}
		price, rows := []float64{0.5 + rng.Float64(), 0.5 + rng.Float64()}, [][]float64{{-2, -2, -2, -1}, {1, 2, 2, 3}}
		q, b := make([]float64, len(x)), make([]float64, len(rows))
		for a := range x {
			q[a] = -x[a]
			for r := range rows {
				rows[r][a] *= 0.8 + 0.4*rng.Float64()
				q[a] -= rows[r][a] * price[r]
				b[r] += rows[r][a] * x[a]
			}
		}
		data, err := json.Marshal([][]float64{rows[0], rows[1], q, b})
		if err != nil {
			t.Fatal(err)
		}
		list := strings.Split(strings.Trim(string(data), "[]"), "],[")
		text := fmt.Sprintf("game: {type: affine, players: 4, M: [[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]], A: [[%s],[%s]], q: [%s], b: [%s]}",
			list[0], list[1], list[2], list[3])
		r := mustConverge(t, parse(t, text, "reference="+[]string{"auto", "none"}[game%2]), inline)
		checkEachEntry(t, fmt.Sprint("game ", game, ": decision"), r.X, x)
		checkEachEntry(t, fmt.Sprint("game ", game, ": price"), prices(r), price)
	}
}

func TestAnExplicitDistanceKeepsItsMeaning(t *testing.T) {
	loose := mustConverge(t, loadCase(t, "games/verdicts", "one-large-player", "stop.distance=1e-6"), inline)
	strict := mustConverge(t, loadCase(t, "games/verdicts", "one-large-player"), inline)
	if loose.Distance > 1e-6 || loose.Steps >= strict.Steps {
		t.Errorf("stop.distance ends at %g after %d steps, and the default after %d", loose.Distance, loose.Steps, strict.Steps)
	}
}

func TestARunWithOnlyALimitSaysWhenItIsFar(t *testing.T) {
	for _, c := range []struct{ steps, reference, words string }{
		{"20", "auto", "without reaching the equilibrium (distance 0."}, {"20", "none", "without reaching the equilibrium (residual "}, {"20000", "auto", ""},
	} {
		r := mustRun(t, loadFile(t, examplePath("cournot-async"), "stop={max_steps: "+c.steps+"}", "reference="+c.reference), inline)
		if r.Status != metrics.Completed || !strings.Contains(r.Reason, c.words) || (c.words == "") != (r.Reason == "") {
			t.Errorf("after %s steps: %s: %s", c.steps, r.Status, r.Reason)
		}
	}
}

func TestTheReferenceChangesNoIterate(t *testing.T) {
	for _, name := range []string{"formula-oligopoly-75", "formula-internet-switching", "cournot-async"} {
		for _, solver := range []string{"ad-geno", "sd-geno"} {
			with := mustRun(t, loadCase(t, "equilibria", name, "solver.name="+solver, "stop={max_steps: 300}"), inline)
			without := mustRun(t, loadCase(t, "equilibria", name, "solver.name="+solver, "stop={max_steps: 300}", "reference=none"), inline)
			if state(with) != state(without) || !math.IsNaN(without.Distance) {
				t.Errorf("%s, %s, distance %g\nwith: %s\nwithout: %s", name, solver, without.Distance, state(with), state(without))
			}
		}
	}
	_, err := experiment.Run(t.Context(), loadCase(t, "equilibria", "duopoly", "reference=none", "solver.steps=oracle"), inline)
	if !experiment.IsBadInput(err) || !strings.Contains(err.Error(), "oracle reads the central solution") {
		t.Errorf("oracle without a reference: %v", err)
	}
}

func TestChangingStepsAreListedAndReplayed(t *testing.T) {
	s := loadCase(t, "equilibria", "formula-oligopoly-75", "delay.max=3")
	want := mustConverge(t, s, inline)
	if last := len(want.StepChanges) - 1; last < 0 || want.StepChanges[last].Steps.String() != want.StepSizes.String() || want.FirstStepSizes == nil {
		t.Fatalf("the steps went from %v by %v to %v", want.FirstStepSizes, want.StepChanges, want.StepSizes)
	}
	for _, engine := range []experiment.Engine{experiment.Actors, experiment.Live} {
		dir := t.TempDir()
		stored := mustConverge(t, s, experiment.Options{Engine: engine, Out: dir})
		if engine == experiment.Actors && state(stored) != state(want) {
			t.Errorf("inline: %s\nactors: %s", state(want), state(stored))
		}
		if again, err := experiment.Replay(t.Context(), dir, inline); err != nil || len(again.StepChanges) != len(stored.StepChanges) {
			t.Errorf("replay of %s: %v", engine, err)
		}
	}
}

func TestARunGoesOnFromAStoredResult(t *testing.T) {
	dir := t.TempDir()
	first := mustConverge(t, loadCase(t, "equilibria", "cournot-async"), experiment.Options{Engine: experiment.Inline, Out: dir})
	again := mustRun(t, loadCase(t, "equilibria", "cournot-async", fmt.Sprintf("start=%q", dir), "stop={max_steps: 200}"), inline)
	if again.Distance > 100*first.Distance {
		t.Errorf("the run went from a distance of %g to %g", first.Distance, again.Distance)
	}
}

func TestAReplayNamesOtherArithmetic(t *testing.T) {
	dir := t.TempDir()
	stored := mustConverge(t, loadFile(t, examplePath("starter")), experiment.Options{Engine: experiment.Inline, Out: dir})
	stored.X[0] = math.Nextafter(stored.X[0], 0)
	stored.Arithmetic = strings.NewReplacer("fma=no", "fma=yes", "fma=yes", "fma=no").Replace(stored.Arithmetic)
	text, err := json.Marshal(stored)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "result.json"), text, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := experiment.Replay(t.Context(), dir, inline); err == nil || !strings.Contains(err.Error(), "rounded unlike this process") {
		t.Errorf("got %v", err)
	}
}

func TestEachPlayersActivityAddsUp(t *testing.T) {
	r := mustConverge(t, loadFile(t, examplePath("cournot-async"), "solver.name=sd-geno", "clock.compute={type: exponential, mean: 1}"), inline)
	var sum experiment.PlayerActivity
	for _, a := range r.Activity {
		sum.Activations, sum.Messages, sum.WaitSeconds = sum.Activations+a.Activations, sum.Messages+a.Messages, sum.WaitSeconds+a.WaitSeconds
	}
	if sum.Activations != r.Activations || sum.Messages != r.Messages || !(math.Abs(sum.WaitSeconds/r.WaitSeconds-1) < 1e-9) {
		t.Errorf("the players have %+v, and the run %d, %d and %g", sum, r.Activations, r.Messages, r.WaitSeconds)
	}
}
