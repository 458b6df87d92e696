package experiment_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment"
)

func noticed(result *experiment.Result, words string) bool {
	return strings.Contains(strings.Join(result.Notices, " "), words)
}

func TestAutoSolvesTheNonlinearCases(t *testing.T) {
	for _, c := range []struct {
		path             string
		stronglyMonotone bool
	}{
		{"equilibria/formula-internet-switching", true}, {"equilibria/formula-oligopoly-75", true},
		{"games/default/logit-pricing", false}, {"games/default/team-effort", true}, {"games/default/tullock", true},
		{"games/language/contest", true}, {"games/language/emissions", true}, {"games/language/rendezvous", true},
	} {
		t.Run(c.path, func(t *testing.T) {
			settings := []string{"delay.type=none", "delay={type: uniform, max: 10}", "solver.name=sd-geno"}
			if c.stronglyMonotone {
				settings = append(settings, "solver.name=pfb-network-edge", "solver.name=ad-network")
			}
			split := strings.LastIndex(c.path, "/")
			for _, setting := range settings {
				result := mustConverge(t, loadCase(t, c.path[:split], c.path[split+1:], setting), inline)
				if !(result.Distance <= 1e-6) || len(result.StepChanges) > 40 {
					t.Errorf("with %s it ends at a distance of %g, after %d changes", setting, result.Distance, len(result.StepChanges))
				}
			}
		})
	}
}

func TestAutoStepCounts(t *testing.T) {
	const ring, delay, distance = "graph.type=ring", "delay={type: uniform, max: 3}", "stop.distance=1e-6"
	for _, c := range []struct {
		group, name string
		most        int64
		settings    []string
	}{
		{"equilibria", "formula-oligopoly-75", 400, []string{"solver.name=sd-geno", ring}},
		{"games/default", "zero-sum-6x6", 20_000, []string{delay}},
		{"games/default", "units-and-local-row", 100, nil},
		{"equilibria", "cournot-async", 25_900, []string{"solver.name=ad-network", ring, delay, distance}},
		{"equilibria", "charging", 31_500, []string{"solver.name=ad-aggregative", ring, delay, distance}},
	} {
		if steps := mustConverge(t, loadCase(t, c.group, c.name, c.settings...), inline).Steps; steps > c.most {
			t.Errorf("%s with %v takes %d steps, more than %d", c.name, c.settings, steps, c.most)
		}
	}
}

func TestAutoAllowsForTheDwellTime(t *testing.T) {
	const matchings = `graph={type: switching, every: %d, graphs: [
		{type: edges, edges: [[1, 2], [3, 4], [5, 6], [7, 8]]}, {type: edges, edges: [[2, 3], [4, 5], [6, 7], [8, 1]]}]}`
	for solver, round := range map[string]int{"sd-geno": 1, "ad-geno": 8, "ad-network": 8} {
		for _, rounds := range []int{1, 50} {
			mustConverge(t, loadCase(t, "equilibria", "cournot-async", "solver.name="+solver, fmt.Sprintf(matchings, rounds*round)), inline)
		}
	}
}

func TestOnlyOracleReadsTheSolution(t *testing.T) {
	run := func(settings ...string) *experiment.Result {
		return mustRun(t, loadCase(t, "equilibria", "formula-internet-switching", append(settings, "solver.name=sd-geno")...), inline)
	}
	for _, rule := range []string{"solver.steps=auto", "solver.steps=theory"} {
		if with, without := run(rule, "stop.max_steps=8"), run(rule, "stop.max_steps=8", "reference=none"); state(with) != state(without) {
			t.Errorf("%s ends at %v with the reference, and at %v without", rule, with.X, without.X)
		}
	}
	if oracle := run("solver.steps=oracle", "stop.distance=1e-6"); oracle.Steps != 1 || !noticed(oracle, "central solution") {
		t.Errorf("oracle takes %d rounds, with the notices %q", oracle.Steps, oracle.Notices)
	}
}

func TestGivenStepsStayWhileOthersChange(t *testing.T) {
	for key, value := range map[string]float64{"primal": 0.05, "dual": 0.05, "relax": 0.5, "weight": 0.3, "optimism": 0} {
		result := mustConverge(t, loadCase(t, "games/language", "emissions", fmt.Sprintf("solver.steps={%s: %g}", key, value)), inline)
		for _, change := range result.StepChanges {
			if !reflect.DeepEqual(change.Steps[key], []float64{value}) {
				t.Errorf("%s became %v at step %d", key, change.Steps[key], change.Step)
			}
		}
	}
}

func TestTheDefaultStartLeavesAPole(t *testing.T) {
	const contest = `{game: {type: formula, players: [
		{variables: [x], lower: %[1]g, cost: "x - %[2]g*x/(x + y)"}, {variables: [y], lower: %[1]g, cost: "y - %[2]g*y/(x + y)"}]}, %s}`
	for _, c := range []struct {
		lower, prize float64
		keys, notice string
	}{
		{0, 1, "", "is undefined"},
		{0, 1e-9, "", "is undefined"},
		{0, 1e9, "", "is undefined"},
		{1e-6, 1, "", "has a pole"},
		{0.05, 1, "", ""},
		{1e-6, 1, "start: nearest", ""},
		{0, 1e-6, "start: 1", ""},
		{0, 1, "start: random", ""},
	} {
		result := mustConverge(t, parse(t, fmt.Sprintf(contest, c.lower, c.prize, c.keys)), inline)
		if noticed(result, "moved inside") != (c.notice != "") || !noticed(result, c.notice) {
			t.Errorf("%v: the notices are %q", c, result.Notices)
		}
		if relativeError(result.X, []float64{c.prize / 4, c.prize / 4}) > 1e-5 {
			t.Errorf("%v: ends at %v", c, result.X)
		}
	}
}

func TestCheckJudgesAwayFromAPole(t *testing.T) {
	findings, err := experiment.Check(t.Context(), loadCase(t, "games/default", "team-effort"))
	if err != nil {
		t.Fatal(err)
	}
	if findings.Verdict != "strongly monotone" || findings.Monotonicity < 0.01 || findings.Monotonicity > 0.1 {
		t.Errorf("the game is %s, with the modulus %g", findings.Verdict, findings.Monotonicity)
	}
}

func TestCheckMeasuresALargeContestByItsSum(t *testing.T) {
	for _, players := range []float64{40, 300} {
		// With these bounds the start is the equilibrium, where the Jacobian is
		// N²/(prize·(N − 1)²)·(I + (N − 2)/N·11ᵀ).
		const prize = 100
		effort, least := prize*(players-1)/(players*players), players*players/(prize*(players-1)*(players-1))
		findings, err := experiment.Check(t.Context(), loadCase(t, "games/language", "contest",
			fmt.Sprint("game.let.N=", players), fmt.Sprint("game.players.1.lower=", effort)))
		if err != nil {
			t.Fatal(err)
		}
		if got := []float64{findings.Monotonicity / least, findings.Lipschitz / (least * (players - 1))}; !floats.EqualApprox(got, []float64{1, 1}, 0.01) {
			t.Errorf("with %g players, μ and ℓ are %g times the right ones", players, got)
		}
	}
}

func TestTinyCouplings(t *testing.T) {
	findings, err := experiment.Check(t.Context(), loadCase(t, "games/verdicts", "tiny-couplings"))
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(findings.Monotonicity-1.5) > 1e-12 || !slices.ContainsFunc(findings.Solvers, func(s experiment.SolverFinding) bool { return s.Chosen }) {
		t.Errorf("the findings are %+v", findings)
	}
	result := mustConverge(t, loadCase(t, "games/verdicts", "tiny-couplings"), inline)
	if relativeError(result.X, []float64{0.25, 0.5, 0.5, 0.5, 0.5, 0.5}) > 1e-6 {
		t.Errorf("ends at %v", result.X)
	}
}
