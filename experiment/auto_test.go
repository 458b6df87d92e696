package experiment_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/solvers"
)

var gamesPerFamily = flag.Int("games", 1, "random games of each family on which auto is tried")

// forFitting calls test with each built-in solver that takes a game.
func forFitting(t *testing.T, spec gameSpec, test func(*testing.T, *games.Game, *solvers.Method)) {
	game, err := spec.Build()
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range solvers.Names() {
		if method, _ := solvers.Lookup(name); method.BuiltIn() && method.Check(game) == nil {
			t.Run(name, func(t *testing.T) { test(t, game, method) })
		}
	}
}

func stepsToSolve(t *testing.T, game *games.Game, method *solvers.Method, settings ...string) int64 {
	t.Helper()
	s := withSettings(t, experiment.ForGame(game), nil, append(settings, "solver.name="+method.Name))
	return mustConverge(t, s, inline).Steps
}

func TestAutoAndTheoryOnThePapersGame(t *testing.T) {
	const delay, distance = "delay={type: uniform, max: 3}", "stop.distance=1e-6"
	steps := func(settings ...string) int64 {
		return mustConverge(t, loadCase(t, "equilibria", "cournot-async", settings...), inline).Steps
	}
	if got := steps("solver.name=sd-geno"); got > 250 {
		t.Errorf("sd-geno takes %d rounds", got)
	}
	for seed := range 20 {
		if got := steps(delay, fmt.Sprint("seed=", seed)); got > 5000 {
			t.Errorf("ad-geno takes %d activations with seed %d", got, seed)
		}
	}
	// The first round of the grid past 110,920.
	if got := steps("solver={name: sd-geno, steps: theory}", distance); got < 110_900 || got > 115_400 {
		t.Errorf("sd-geno takes %d rounds with theory", got)
	}
}

// With -v this prints the table of step counts in docs/steps.md.
func TestAutoReachesEveryCaseWithEverySolver(t *testing.T) {
	for _, name := range cases.Names(t, "equilibria") {
		for _, graph := range []string{"ring", "complete"} {
			findings, err := experiment.Check(t.Context(), loadCase(t, "equilibria", name))
			if err != nil {
				t.Fatal(err)
			}
			var counts []string
			for _, solver := range findings.Solvers {
				if method, _ := solvers.Lookup(solver.Name); !method.BuiltIn() || solver.Refusal != "" {
					continue
				}
				target := "stop={distance: 1e-6, max_steps: 30000}"
				switch solver.Name {
				case "douglas-rachford":
					target = "stop={distance: 1e-4, max_steps: 2000}"
				case "ad-network":
					// It takes about N activations for each round of pfb-network-edge.
					target = "stop={distance: 1e-6, max_steps: 150000}"
				}
				result := mustConverge(t, loadCase(t, "equilibria", name, "solver.name="+solver.Name, "graph.type="+graph, target), inline)
				counts = append(counts, fmt.Sprint(solver.Name, " ", result.Steps))
			}
			t.Log(name, graph, strings.Join(counts, ", "))
		}
	}
}

func TestAutoSolvesRandomGames(t *testing.T) {
	for f, family := range gameFamilies {
		for seed := range uint64(*gamesPerFamily) {
			d := dice{rand.New(rand.NewPCG(seed, uint64(f)))}
			t.Run(fmt.Sprint(family.name, seed), func(t *testing.T) {
				forFitting(t, family.draw(d), func(t *testing.T, game *games.Game, method *solvers.Method) {
					own := dice{rand.New(rand.NewPCG(seed, uint64(len(gameFamilies)+f)))}
					settings := []string{own.graph(len(game.Players))}
					if method.Exchanges == 0 {
						settings = append(settings, own.schedule(len(game.Players))...)
					}
					stepsToSolve(t, game, method, settings...)
				})
			})
		}
	}
}

// inUnits returns one game with its costs, variables and rows in random units,
// each up to the given number of decades away.
func inUnits(decades float64) games.Affine {
	d := dice{rand.New(rand.NewPCG(1, 1))}
	unit := func() float64 { return math.Pow(10, d.between(-decades, decades)) }
	m := [][]float64{{3, 1, 0, 1}, {0, 2, 1, 0}, {1, -1, 4, 0}, {0, 0, 2, 3}}
	a, b, q := [][]float64{{1, 1, 2, 0}, {0, 1, -1, 0}}, []float64{1, 0.2}, []float64{-9, -4, -6, -5}
	cost, units, upper := unit(), []float64{unit(), unit(), unit(), unit()}, make([]float64, 4)
	for k, u := range units {
		for r := range m {
			m[r][k] *= cost * u * units[r]
		}
		a[0][k], a[1][k], q[k], upper[k] = a[0][k]*u, a[1][k]*u, q[k]*cost*u, 1/u
	}
	for r := range a {
		u := unit()
		floats.Scale(u, a[r])
		b[r] *= u
	}
	block := func(upper []float64) games.Block {
		return games.Block{Size: len(upper), Local: games.Local{Upper: upper}}
	}
	return games.Affine{
		Players: []games.Block{block(upper[:2]), block(upper[2:3]), block(upper[3:])},
		M:       games.Dense(m...), Q: q, Shared: games.Shared{Aeq: games.Dense(a...), Beq: b},
	}
}

func TestAutoStepCountsDoNotDependOnUnits(t *testing.T) {
	rescaled, err := inUnits(6).Build()
	if err != nil {
		t.Fatal(err)
	}
	forFitting(t, inUnits(0), func(t *testing.T, game *games.Game, method *solvers.Method) {
		// Unlike the distance, the residual is free of units.
		const target = "stop.residual=1e-4"
		want := stepsToSolve(t, game, method, target, "graph.type=path")
		got := stepsToSolve(t, rescaled, method, target, "graph={type: edges, edges: [[1, 2, 1e6], [2, 3, 1e6]]}")
		if got != want {
			t.Errorf("%d steps in other units, and %d in these", got, want)
		}
	})
}

func TestAutoSolvesAwkwardGames(t *testing.T) {
	pair, q := make([]games.Block, 2), []float64{-3, -1}
	boxed := slices.Repeat([]games.Block{{Local: games.Local{Lower: []float64{0}, Upper: []float64{2}}}}, 2)
	sum := games.Shared{Aeq: games.Dense([]float64{1, 1}), Beq: []float64{3}}
	for name, spec := range map[string]games.Affine{
		"skew":            {Players: pair, M: games.Dense([]float64{1, 4}, []float64{-4, 1}), Q: q},
		"skew with a row": {Players: pair, M: games.Dense([]float64{1, 4}, []float64{-4, 1}), Q: q, Shared: sum},
		"singular":        {Players: boxed, M: games.Dense([]float64{1, 1}, []float64{1, 1}), Q: q, Shared: sum},
		"linear":          {Players: boxed, M: games.Dense([]float64{0, 0}, []float64{0, 0}), Q: q, Shared: sum},
		"saddle":          {Players: pair, M: games.Dense([]float64{1, 1}, []float64{-1, 0}), Q: q},
		"one cost scaled": {Players: pair, M: games.Dense([]float64{2e6, 1e6}, []float64{1, 2}), Q: []float64{-4e6, -5}},
	} {
		t.Run(name, func(t *testing.T) {
			forFitting(t, spec, func(t *testing.T, game *games.Game, method *solvers.Method) {
				settings := []string{"delay={type: constant, max: 50}"}
				if name == "one cost scaled" && method.Name == "ad-network" {
					// A known weakness, listed in docs/steps.md: this takes three times the default limit.
					settings = append(settings, "stop={distance: 1e-6, residual: 1e-6, accuracy: 1e-4, max_steps: 1e7}")
				}
				stepsToSolve(t, game, method, settings...)
			})
		})
	}
}

func TestAutoWaitsForASlowPlayer(t *testing.T) {
	// The first player owns all of its edges, and the last none.
	for _, weights := range []string{"0.001, 1, 1, 1, 1, 1, 1, 1", "1, 1, 1, 1, 1, 1, 1, 0.001"} {
		mustConverge(t, loadCase(t, "equilibria", "cournot-async", "activation={type: weighted, weights: ["+weights+"]}", "stop={distance: 1e-4, max_steps: 1000000}"), inline)
	}
}

func TestAutoSolvesBadlyScaledScenarios(t *testing.T) {
	formula := func(bounds, first, second, constraint string) string {
		return fmt.Sprintf(`game: {type: formula, constraints: [%s], players: [{%s variables: [x], cost: %q}, {%[2]s variables: [y], cost: %[4]q}]}`,
			constraint, bounds, first, second)
	}
	for name, text := range map[string]string{
		"steep beyond the row": formula("", "exp(x) + x^2 - 200*x + x*y", "exp(y) + y^2 - 100*y", "x + y <= 1"),
		"a pole at the start":  formula("lower: 1e-9, upper: 10,", "x*(x + y) - 10*log(x)", "y*(x + y) - 20*log(y)", "x + y <= 2"),
		"a steep start":        formula("", "x^4 + x^2 - x + x*y", "y^4 + y^2", "x + y <= 5") + "\nstart: [20, -10]",
		"one huge coefficient": `game: {type: affine, players: [{lower: 0}, {lower: 0}, {lower: 0}], M: [[2, 0.5, 0], [0.5, 2, 0.3], [0, 0.3, 2]], q: [-8, -6, -7], A: [[1e4, 1, 1]], b: [3]}`,
		"flat costs that tie": `game: {type: cournot, markets: [{price: 1000, slope: 0.01, capacity: 1}],
  players: [{markets: [1], quadratic: 0.01, upper: 1}, {markets: [1], quadratic: 0.03, upper: 1}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			mustConverge(t, parse(t, text, "stop={distance: 1e-6, max_steps: 50000}"), inline)
		})
	}
}

func TestAutoCompletesAnyOneGivenStep(t *testing.T) {
	forFitting(t, games.Preset{Name: "charging", Players: 4, Markets: 2, Equality: true, Noiseless: true}, func(t *testing.T, game *games.Game, method *solvers.Method) {
		for _, key := range method.Keys {
			stepsToSolve(t, game, method, "solver.steps={"+key.Name+": 0.2}", "graph.type=ring", "stop={distance: 1e-4, max_steps: 100000}")
		}
	})
}

// A player with local constraints has one step for all its variables.
func TestANarrowVariableDoesNotSlowItsPlayer(t *testing.T) {
	withWidth := func(width float64) games.Affine {
		local := games.Local{Lower: []float64{0}, Upper: []float64{width, 7, 7}, Budget: &games.Budget{Max: 9}}
		return games.Affine{
			Players: []games.Block{{Size: 3, Local: local}, {Size: 1}},
			M:       games.Dense([]float64{2, 0, 0, 1}, []float64{0, 2, 0, 0}, []float64{0, 0, 2, 0}, []float64{1, 0, 0, 2}),
			Q:       []float64{-5, -9, -12, -6},
			Shared:  games.Shared{A: games.Dense([]float64{1, 0, 0, 1}), B: []float64{2}},
		}
	}
	wide, err := withWidth(1).Build()
	if err != nil {
		t.Fatal(err)
	}
	forFitting(t, withWidth(1e-9), func(t *testing.T, narrow *games.Game, method *solvers.Method) {
		const stop = "stop={distance: 1e-5, max_steps: 1000}"
		if got, usual := stepsToSolve(t, narrow, method, stop), stepsToSolve(t, wide, method, stop); got > 3*usual {
			t.Errorf("takes %d steps, against %d with a wide variable", got, usual)
		}
	})
}

// Beside huge bounds, a variable without curvature has next to no floor either.
func TestAFixedOrLinearVariableDoesNotSlowTheOthers(t *testing.T) {
	for _, upper := range []float64{0, 5} {
		local := games.Local{Lower: []float64{0}, Upper: []float64{1e12, upper}, Budget: &games.Budget{Max: 1e12}}
		spec := games.Affine{
			Players: []games.Block{{Size: 2, Local: local}, {Size: 1, Local: games.Local{Lower: []float64{-1e12}}}},
			M:       games.Dense([]float64{2, 0, 1}, []float64{0, 0, 0}, []float64{1, 0, 2}),
			Q:       []float64{-5, 1, -6},
			Shared:  games.Shared{A: games.Dense([]float64{1, 1, 1}), B: []float64{20}},
		}
		forFitting(t, spec, func(t *testing.T, game *games.Game, method *solvers.Method) {
			stepsToSolve(t, game, method, "stop={distance: 1e-4, max_steps: 1000}")
		})
	}
}

// Rounding leaves the first player's set a sliver, not the point that it is.
func TestABudgetThatLeavesNoChoice(t *testing.T) {
	full := games.Local{Lower: []float64{0}, Upper: []float64{0.1, 0.2}, Budget: &games.Budget{Min: 0.3, Max: 0.3}}
	spec := games.Affine{
		Players: []games.Block{{Size: 2, Local: full}, {Size: 1}},
		M:       games.Dense([]float64{2, 0, 1}, []float64{0, 2, 0}, []float64{1, 0, 2}),
		Q:       []float64{-5, -9, -6},
		Shared:  games.Shared{A: games.Dense([]float64{1, 1, 0}, []float64{1, 0, 1}), B: []float64{0.3, 2}},
	}
	forFitting(t, spec, func(t *testing.T, game *games.Game, method *solvers.Method) {
		stepsToSolve(t, game, method, "stop={distance: 1e-5, residual: 1e-4, require: all, max_steps: 1000}")
	})
}
