package experiment_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/examples"
	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/solvers"
)

func TestTrajectoriesMatchOnBothEngines(t *testing.T) {
	for _, group := range []string{"trajectories", "trajectories/solvers", "trajectories/switching", "trajectories/optimism", "trajectories/curved"} {
		for _, name := range cases.Names(t, group) {
			t.Run(group+"/"+name, func(t *testing.T) {
				s, want := loadCase(t, group, name), cases.Expect(t, group, name)
				got := mustRun(t, s, inline)
				gap := floats.Distance(append(slices.Concat(got.Multipliers...), got.X...), append(slices.Concat(want.Multipliers...), want.X...), math.Inf(1))
				if !(gap <= 1e-9) || got.Status != "completed" {
					t.Errorf("%s, %g from the expected state", got.Status, gap)
				}
				if onActors := mustRun(t, s, experiment.Options{}); state(onActors) != state(got) {
					t.Errorf("actors: %s\ninline: %s", state(onActors), state(got))
				}
			})
		}
	}
}

func TestSolveAndADefaultRunReachEveryEquilibrium(t *testing.T) {
	for _, name := range cases.Names(t, "equilibria") {
		t.Run(name, func(t *testing.T) {
			s, want := loadCase(t, "equilibria", name), cases.Expect(t, "equilibria", name)
			solution, err := experiment.Solve(t.Context(), s, experiment.SolveOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if off := relativeError(solution.X, want.X); !(off <= want.Tolerance && solution.Residual <= 1e-10) {
				t.Errorf("solve is %g away, with a residual of %g", off, solution.Residual)
			}
			if off := relativeError(mustConverge(t, s, experiment.Options{}).X, want.X); !(off <= want.Tolerance) {
				t.Errorf("run is %g away", off)
			}
		})
	}
}

func TestPresetsAndExamplesConvergeAsTheyAre(t *testing.T) {
	for _, name := range games.PresetNames() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			mustConverge(t, parse(t, "game: {preset: "+name+"}"), inline)
		})
	}
	for _, example := range examples.List() {
		// Algorithm 3 as printed is there to show that it does not converge.
		if strings.HasPrefix(example.Name, "papers/") || strings.HasPrefix(example.Name, "studies/") || example.Name == "rules/algorithm-3" {
			continue
		}
		t.Run(example.Name, func(t *testing.T) {
			t.Parallel()
			mustConverge(t, loadFile(t, examplePath(example.Name)), inline)
		})
	}
}

func TestAsynchronousSolversSurviveFaults(t *testing.T) {
	for _, solver := range solversFor(t, games.Preset{Name: "cournot-async"}, isAsynchronous) {
		for _, faults := range []string{
			"{loss: 0.3}",
			"{partitions: [{players: [1, 2, 3], from: 100, until: 5000}]}",
			"{links: [{between: [1, 2], from: 0, until: 500}], pauses: [{player: 3, from: 50, until: 2000}]}",
		} {
			s := loadCase(t, "equilibria", "cournot-async", "solver.name="+solver, "delay.max=3", "faults="+faults, "stop.distance=1e-6")
			result := mustConverge(t, s, experiment.Options{})
			if off := relativeError(result.X, cases.Expect(t, "equilibria", "cournot-async").X); off > 1.001e-6 ||
				result.Drops == 0 || result.MaxFaultAge <= 3 || result.MaxStaleness > 3 {
				t.Errorf("%s with %s: %g away, %+v", solver, faults, off, result.Sample)
			}
		}
	}
}

// plantedGame returns a random strongly monotone affine game around a known equilibrium.
func plantedGame(players int, seed uint64) (text string, x []float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	draw := func(n int) []float64 {
		v := make([]float64, n)
		for k := range v {
			v[k] = 2*random.Float64() - 1
		}
		return v
	}
	n := 2 * players
	x, a := draw(n), [][]float64{draw(n), draw(n)}
	m, q, price := make([][]float64, n), make([]float64, n), random.Float64()
	for r := range m {
		m[r] = draw(n)
		m[r][r] = float64(n)
		q[r] = -floats.Dot(m[r], x) - price*a[0][r]
	}
	// The first row binds at that price, and the second is slack.
	b := []float64{floats.Dot(a[0], x), floats.Dot(a[1], x) + 1}
	list := func(v ...[]float64) string {
		text, _ := json.Marshal(v)
		return string(text)
	}
	flat := func(v []float64) string { return strings.Trim(list(v), "[]") }
	return fmt.Sprintf("game: {type: affine, players: [%s], M: %s, q: [%s], A: %s, b: [%s]}",
		strings.Repeat("{size: 2, lower: -2, upper: 2}, ", players), list(m...), flat(q), list(a...), flat(b)), x
}

func TestRandomRunsEndAtTheEquilibrium(t *testing.T) {
	exact := solversFor(t, games.Preset{Name: "cournot-async"}, func(m *solvers.Method) bool { return !m.Inexact() })
	rapid.Check(t, func(t *rapid.T) {
		text, want := plantedGame(rapid.IntRange(1, 7).Draw(t, "players"), rapid.Uint64().Draw(t, "game"))
		pick := func(key string, values ...string) string { return key + "=" + rapid.SampledFrom(values).Draw(t, key) }
		result := mustConverge(t, parse(t, text,
			pick("solver.name", exact...),
			pick("graph.type", "competition", "ring", "path", "star", "grid", "random"),
			pick("activation.type", "uniform", "cyclic"),
			pick("delay", "{type: none}", "{type: uniform, max: 3}", "{type: constant, max: 12}", "{type: geometric, mean: 3, max: 20}"),
			pick("start", "nearest", "random"),
		), inline)
		if off := relativeError(result.X, want); off > 1.001e-6 {
			t.Fatalf("converged %g from the equilibrium", off)
		}
	})
}
