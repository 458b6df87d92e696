package reference_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/cases"
)

// numbers is a list for which one number may stand.
type numbers []float64

func (n *numbers) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		text = []byte("[" + string(text) + "]")
	}
	return json.Unmarshal(text, (*[]float64)(n))
}

type caseGame struct {
	Type    string
	Players []struct {
		Lower, Upper, L1, Quadratic, Linear, Efficiency numbers
		Size                                            int
		Markets                                         []int
		Variables                                       []string
		Cost                                            string
	}
	Markets, Slots []games.Market
	Equality       bool
	M, A, Aeq      [][]float64
	Q, B, Beq      numbers
	Let            map[string]json.RawMessage
	Constraints    []string
}

func loadCase(tb testing.TB, name string) *games.Game {
	tb.Helper()
	text, err := os.ReadFile(cases.Path("equilibria", name))
	if err != nil {
		tb.Fatal(err)
	}
	var file struct{ Game caseGame }
	if err := json.Unmarshal(text, &file); err != nil {
		tb.Fatal(err)
	}
	c := file.Game
	affine := games.Affine{M: games.Dense(c.M...), Q: c.Q}
	affine.Shared = games.Shared{A: games.Dense(c.A...), B: c.B, Aeq: games.Dense(c.Aeq...), Beq: c.Beq}
	cournot := games.Cournot{Markets: c.Markets, Equality: c.Equality}
	aggregative := games.Aggregative{Slots: c.Slots}
	formula := games.Formula{Let: map[string]string{}, Constraints: c.Constraints}
	for name, value := range c.Let {
		formula.Let[name] = strings.Trim(string(value), `"`)
	}
	for _, p := range c.Players {
		local := games.Local{Lower: p.Lower, Upper: p.Upper, L1: p.L1}
		for k := range p.Markets {
			p.Markets[k]--
		}
		affine.Players = append(affine.Players, games.Block{Local: local, Size: p.Size})
		cournot.Players = append(cournot.Players,
			games.Firm{Local: local, Markets: p.Markets, Quadratic: p.Quadratic, Linear: p.Linear, Efficiency: p.Efficiency})
		aggregative.Players = append(aggregative.Players, games.Agent{Local: local, Quadratic: p.Quadratic, Linear: p.Linear})
		formula.Players = append(formula.Players, games.FormulaPlayer{Local: local, Variables: p.Variables, Cost: p.Cost})
	}
	return build(tb, map[string]builder{"affine": affine, "cournot": cournot, "aggregative": aggregative, "formula": formula}[c.Type])
}

type builder interface{ Build() (*games.Game, error) }

func build(tb testing.TB, spec builder) *games.Game {
	tb.Helper()
	game, err := spec.Build()
	if err != nil {
		tb.Fatal(err)
	}
	return game
}

func solve(tb testing.TB, game *games.Game) *reference.Solution {
	tb.Helper()
	solution, err := reference.Solve(tb.Context(), game)
	if err != nil {
		tb.Fatal(err)
	}
	return solution
}

// distance is relative, or absolute if want is 0.
func distance(got, want []float64) float64 {
	if norm := floats.Norm(want, 2); norm > 0 {
		return floats.Distance(got, want, 2) / norm
	}
	return floats.Norm(got, 2)
}

func TestEquilibriumCases(t *testing.T) {
	for _, name := range cases.Names(t, "equilibria") {
		t.Run(name, func(t *testing.T) {
			game, want := loadCase(t, name), cases.Expect(t, "equilibria", name)
			got := solve(t, game)
			if d := distance(got.X, want.X); !(d <= want.Tolerance) {
				t.Errorf("distance %g", d)
			}
			if r := reference.NewGauge(game).Residual(got.X, got.Multipliers); !(r <= 1e-10 && got.Residual <= 1e-10) {
				t.Errorf("residual %g by the gauge, %g reported", r, got.Residual)
			}
			if nonlinear := game.Market == nil && game.Linear == nil; nonlinear != (got.Path != nil) {
				t.Errorf("path of %d points", len(got.Path))
			} else if nonlinear && (!floats.Equal(got.Path[0], game.Start()) || !floats.Equal(got.Path[len(got.Path)-1], got.X)) {
				t.Errorf("path %v does not lead from the start to the solution", got.Path)
			}
			if worst := worstGain(t, game, got.X); worst > 1e-12 {
				t.Errorf("a player gains %g", worst)
			}
			if ok, err := reference.IsEquilibrium(t.Context(), game, got.X); !ok {
				t.Errorf("not an equilibrium: %v", err)
			}
		})
	}
}

func worstGain(tb testing.TB, game *games.Game, x []float64) (worst float64) {
	tb.Helper()
	gains, err := reference.Gains(tb.Context(), game, x)
	if err != nil {
		tb.Fatal(err)
	}
	for _, gain := range gains {
		worst = math.Max(worst, gain.Relative)
	}
	return worst
}
