package experiment_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/cases"
)

func solveCase(tb testing.TB, group, name string, options experiment.SolveOptions, settings ...string) *experiment.Solution {
	tb.Helper()
	s, err := experiment.Load(cases.Path(group, name))
	for _, setting := range settings {
		if key, value, _ := strings.Cut(setting, "="); err == nil {
			err = s.Set(key, value)
		}
	}
	if err != nil {
		tb.Fatal(err)
	}
	solution, err := experiment.Solve(tb.Context(), s, options)
	if err != nil {
		tb.Fatal(err)
	}
	return solution
}

func closeTo(got, want []float64, tolerance float64) bool {
	return len(got) == len(want) && floats.Distance(got, want, 2) <= tolerance*max(floats.Norm(want, 2), 1e-9)
}

func TestSolveReachesEveryGameCase(t *testing.T) {
	// These have many equilibria, and their cases say which will do.
	acceptable := map[string]func(s *experiment.Solution, want cases.Expected) bool{
		"fk-a8": func(s *experiment.Solution, _ cases.Expected) bool {
			a := s.X[0]
			return a >= 0.5-1e-9 && a <= 2.0/3+1e-9 && closeTo(s.X, []float64{a, 1 - a, 1.5 * a}, 1e-9)
		},
		"fk-a18": func(s *experiment.Solution, want cases.Expected) bool {
			sales := func(x []float64) []float64 {
				return slices.Concat(floats.AddTo(make([]float64, 3), x[0:3], x[3:6]), floats.AddTo(make([]float64, 3), x[6:9], x[9:12]))
			}
			return closeTo(sales(s.X), sales(want.X), want.Tolerance)
		},
		"cars-collision": func(s *experiment.Solution, _ cases.Expected) bool {
			return s.Local && !slices.ContainsFunc(s.Constraints, func(c experiment.ConstraintOutcome) bool { return c.Left < c.Right-1e-9 })
		},
	}
	for _, group := range []string{"games/verdicts", "games/default", "games/language"} {
		for _, name := range cases.Names(t, group) {
			t.Run(name, func(t *testing.T) {
				got, want := solveCase(t, group, name, experiment.SolveOptions{Verify: name != "cars-collision"}), cases.Expect(t, group, name)
				reached := slices.ContainsFunc(append(want.Others, want.X), func(x []float64) bool { return closeTo(got.X, x, want.Tolerance) })
				if accept := acceptable[name]; accept != nil {
					reached = accept(got, want)
				}
				if !reached || want.Prices != nil && !closeTo(got.Multipliers, want.Prices, want.Tolerance) {
					t.Errorf("got %v at prices %v", got.X, got.Multipliers)
				}
				if got.Local != (name == "cars-collision" || name == "logit-pricing") {
					t.Errorf("local is %v", got.Local)
				}
				for i, player := range got.Players {
					if player.Gain > 1e-7 {
						t.Errorf("player %d gains %g", i+1, player.Gain)
					}
				}
			})
		}
	}
}

func TestSolveListsEquilibria(t *testing.T) {
	want := cases.Expect(t, "games/language", "three-player-mixed")
	// The case lists all but the second completely mixed one.
	known := slices.Concat(want.Others, [][]float64{want.X, {0.5, 0.4, 0.25}})
	got := solveCase(t, "games/language", "three-player-mixed", experiment.SolveOptions{Starts: 200})
	for _, e := range got.Equilibria {
		k := slices.IndexFunc(known, func(x []float64) bool { return closeTo(e.X, x, 1e-8) })
		if k < 0 {
			t.Fatalf("%v is no equilibrium, or is listed twice", e.X)
		}
		known = slices.Delete(known, k, k+1)
	}
	if len(known) > 0 {
		t.Errorf("it missed %v", known)
	}
}

func TestSolveBeginsFromTheStart(t *testing.T) {
	for start, want := range map[string][]float64{
		"[0.95, 0.9, 1]": {1, 1, 1}, "[0.9, 0.05, 0]": {1, 0, 0}, "[0.49, 0.41, 0.26]": {0.5, 0.4, 0.25},
	} {
		if got := solveCase(t, "games/language", "three-player-mixed", experiment.SolveOptions{}, "start="+start); !closeTo(got.X, want, 1e-9) {
			t.Errorf("from %s: got %v", start, got.X)
		}
	}
	if got := solveCase(t, "games/language", "fk-a8", experiment.SolveOptions{}, "start=[0.6, 0.4, 0.9]"); !closeTo(got.X, []float64{0.6, 0.4, 0.9}, 1e-9) {
		t.Errorf("it left an equilibrium for %v", got.X)
	}
}

func TestSolveGivesConstraintsAsWritten(t *testing.T) {
	got, err := experiment.Solve(t.Context(), parse(t, `game:
  type: formula
  players:
    - {variables: [x, y], cost: "(x - 3)^2 + (y + 3)^2", constraints: ["x + 1 <= 2", "y + 5 >= 4"]}
    - {variables: [u], payoff: "u", constraints: ["u^2 <= 3 + x"]}
    - {variables: [v], cost: "(v + 9)^2"}
  constraints: ["abs(v - 1) + 7 <= 9"]`), experiment.SolveOptions{})
	if err != nil {
		t.Fatal(err)
	}
	tables := fmt.Sprint(got.Tables())
	for _, line := range []string{"[abs(v - 1) + 7 <= 9 9 <= 9 16]", "[1 x + 1 <= 2 2 <= 2 4]", "[1 y + 5 >= 4 4 >= 4 4]", "[2 u^2 <= 3 + x 4 <= 4 0.25]"} {
		if !strings.Contains(tables, line) {
			t.Errorf("%s lacks %s", tables, line)
		}
	}
}

func TestInfiniteGainIsNull(t *testing.T) {
	players := []experiment.PlayerOutcome{{X: []float64{1}, Gain: math.Inf(1)}, {X: []float64{2}, Gain: math.NaN()}}
	text, err := json.Marshal(experiment.Result{Outcome: experiment.Outcome{X: []float64{1, 2}, Players: players}})
	if err != nil || strings.Count(string(text), `"gain":`) != 1 || !strings.Contains(string(text), `"gain":null`) {
		t.Fatalf("got %s, %v", text, err)
	}
	var back experiment.Result
	if err := json.Unmarshal(text, &back); err != nil || !math.IsInf(back.Players[0].Gain, 1) || !math.IsNaN(back.Players[1].Gain) {
		t.Errorf("read back %v, %v", back.Players, err)
	}
}

// BenchmarkSolveContest reports the time of solve at 5,000 players over that at 500, reading the game included.
func BenchmarkSolveContest(b *testing.B) {
	var spent [2]time.Duration
	for b.Loop() {
		for k, players := range [...]float64{500, 5000} {
			began := time.Now()
			got := solveCase(b, "games/language", "contest", experiment.SolveOptions{}, fmt.Sprint("game.let.N=", players))
			spent[k] += time.Since(began)
			if want := 100 * (players - 1) / (players * players); math.Abs(got.X[0]/want-1) > 1e-8 {
				b.Fatalf("got %g, want %g", got.X[0], want)
			}
		}
	}
	b.ReportMetric(spent[1].Seconds()/spent[0].Seconds(), "5000/500")
	b.ReportMetric(spent[1].Seconds()/float64(b.N), "s/5000")
}
