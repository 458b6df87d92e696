package experiment_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/solvers"
)

// solversFor lists the built-in solvers that fit a preset and pass a filter.
func solversFor(t *testing.T, preset games.Preset, filter func(*solvers.Method) bool) []string {
	game, err := preset.Build()
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(solvers.Names(), func(name string) bool {
		m, _ := solvers.Lookup(name)
		return !m.BuiltIn() || m.Check(game) != nil || !filter(m)
	})
}

func isAsynchronous(m *solvers.Method) bool { return m.Exchanges == 0 }

// mustReachCase runs a game of equilibria to its expected decisions.
func mustReachCase(t *testing.T, name string, settings ...string) *experiment.Result {
	t.Helper()
	result, want := mustConverge(t, loadCase(t, "equilibria", name, settings...), inline), cases.Expect(t, "equilibria", name)
	if off := relativeError(result.X, want.X); !(off <= want.Tolerance) {
		t.Errorf("%s with %v ends %g away", name, settings, off)
	}
	return result
}

func TestNeighboursAloneReachEveryEquilibriumUnderDelayAndLoss(t *testing.T) {
	hard := []string{"graph={type: ring}", "delay={type: uniform, max: 30}", "faults.loss=0.3"}
	for _, name := range cases.Names(t, "equilibria") {
		mustReachCase(t, name, append(hard, "solver.name=ad-network")...)
	}
	mustReachCase(t, "charging", append(hard, "solver.name=ad-aggregative")...)
}

func TestNeighboursAloneNeedFewActivations(t *testing.T) {
	for _, c := range []struct {
		solver, game string
		most         int64
	}{{"ad-network", "cournot-async", 17_270 * 3 / 2}, {"ad-aggregative", "charging", 21_010 * 3 / 2}} {
		result := mustReachCase(t, c.game, "solver.name="+c.solver, "graph={type: ring}", "delay={type: uniform, max: 3}", "stop={distance: 1e-6}")
		if result.Steps > c.most {
			t.Errorf("%s takes %d activations on %s", c.solver, result.Steps, c.game)
		}
	}
}

func TestARingSurvivesADeadEdgeOrTheRunSaysWhyNot(t *testing.T) {
	dead := []string{"graph={type: ring}", "faults.links=[{between: [1, 2], from: 10}]"}
	for _, name := range []string{"cournot-async", "river-basin"} {
		mustReachCase(t, name, append(dead, "solver.name=ad-network")...)
	}
	s := loadCase(t, "equilibria", "charging", append(dead, "solver.name=ad-aggregative")...)
	if onActors, got := mustConverge(t, s, experiment.Options{}), mustConverge(t, s, inline); state(onActors) != state(got) {
		t.Errorf("actors: %s\ninline: %s", state(onActors), state(got))
	}
	result := mustRun(t, loadCase(t, "equilibria", "river-basin", append(dead, "stop={max_steps: 10}")...), inline)
	if warnings := strings.Join(result.Warnings, "\n"); !strings.Contains(warnings, "take ad-network") {
		t.Errorf("the warnings do not name a remedy: %s", warnings)
	}
}

func TestAlternatingMatchingsReachTheEquilibrium(t *testing.T) {
	const players = 8
	for _, solver := range []string{"ad-geno", "ad-network"} {
		for _, rounds := range []int{1, 50} {
			graph := fmt.Sprintf("graph={every: %d, graphs: [[[1, 2], [3, 4], [5, 6], [7, 8]], [[2, 3], [4, 5], [6, 7], [8, 1]]]}", rounds*players)
			result := mustReachCase(t, "cournot-async", "solver.name="+solver, graph)
			// Each player has one neighbour at a time, and an edge that is off carries nothing.
			if solver == "ad-network" && result.Messages != result.Steps {
				t.Errorf("%d activations sent %d messages", result.Steps, result.Messages)
			}
		}
	}
}

// constrainedGame takes a player's own constraints, and then the shared ones.
const constrainedGame = `
game:
  type: formula
  let: {want: [2, 3, 1, 4]}
  players:
    - for: i in 1..4
      variables: x[i]
      lower: 0
      upper: 5
      cost: (x[i] - want[i])^2 + 0.1*x[i]*sum(x[j] for j in 1..4)
      constraints: [%s]
  constraints: [%s]
graph: ring
`

func TestEverySolverThatFitsTakesNonlinearConstraints(t *testing.T) {
	for kind, text := range map[string]string{
		"separable": fmt.Sprintf(constrainedGame, "", `"sum(exp(x[i]/2) for i in 1..4) <= 8", "x[1] + x[2] <= 2.5"`),
		"coupled":   fmt.Sprintf(constrainedGame, "", `"(x[1] + x[2] + x[3])^2 + (x[3] - x[4])^2 <= 9"`),
		"equality":  fmt.Sprintf(constrainedGame, "", `"sum(x[i]^2 for i in 1..4) + x[1]*x[2] == 9"`),
		"own":       fmt.Sprintf(constrainedGame, `"x[i]^2 + 0.2*sum(x[j] for j in 1..4 if j != i) <= 4"`, `"sum(x[i] for i in 1..4) == 5"`),
	} {
		preset := games.Preset{Name: "cournot-async", Equality: kind == "equality" || kind == "own"}
		for _, solver := range solversFor(t, preset, func(m *solvers.Method) bool { return m.Constraints == solvers.AllConstraints }) {
			t.Run(kind+"/"+solver, func(t *testing.T) {
				mustConverge(t, parse(t, text, "solver.name="+solver), inline)
				// The first player's shares of the nonlinear terms stay when it leaves.
				s := parse(t, text, "solver.name="+solver, "changes=[{at: 100, leave: [1]}, {at: 200, set: {game.let.want: [3, 3, 2, 4]}}]")
				if onActors, got := mustConverge(t, s, experiment.Options{}), mustConverge(t, s, inline); state(onActors) != state(got) {
					t.Errorf("actors: %s\ninline: %s", state(onActors), state(got))
				}
			})
		}
	}
}

func TestDouglasRachfordTakesAKinkedRow(t *testing.T) {
	// Eleven absolute values are too many to be written out as affine rows.
	mustConverge(t, parse(t, `
game:
  type: formula
  players: [{for: i in 1..11, variables: "x[i]", cost: "(x[i] - i/3 + 2)^2"}]
  constraints: ["sum(abs(x[i]) for i in 1..11) <= 5"]
solver: {name: douglas-rachford}
stop: {distance: 0.01, max_steps: 1000}
`), inline)
}
