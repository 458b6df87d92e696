package games

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/internal/input"
)

// formulaOf gives the costs to players who own x, y and z, and names three random variables of mean 2, and standard normal ones v[k].
func formulaOf(costs ...string) Formula {
	f := Formula{Random: map[string]RandomVariable{
		"n":    {Noise{Type: "normal", Std: 3}, 2},
		"u":    {Noise{Type: "uniform", HalfWidth: 1}, 2},
		"v[k]": {Noise: Noise{Type: "normal", Std: 1}},
		"s":    {Noise: Noise{Type: "empirical", Samples: []float64{0, 1, 5}}},
	}}
	for i, cost := range costs {
		f.Players = append(f.Players, FormulaPlayer{Variables: []string{"xyz"[i : i+1]}, Cost: cost})
	}
	return f
}

func readFormulaCase(t *testing.T, name string) Formula {
	t.Helper()
	var scenario struct {
		Game struct {
			Let     map[string]json.RawMessage
			Players []struct {
				Variables []string
				Cost      string
			}
			Constraints []string
		}
	}
	text, err := os.ReadFile(cases.Path("equilibria", name))
	if err != nil || json.Unmarshal(text, &scenario) != nil {
		t.Fatalf("cannot read %s: %v", name, err)
	}
	f := Formula{Let: map[string]string{}, Constraints: scenario.Game.Constraints}
	for name, value := range scenario.Game.Let {
		f.Let[name] = strings.Trim(string(value), `"`)
	}
	for _, p := range scenario.Game.Players {
		f.Players = append(f.Players, FormulaPlayer{Variables: p.Variables, Cost: p.Cost})
	}
	return f
}

func TestFormulaCasesAreStationaryAtTheirPublishedAnswers(t *testing.T) {
	for _, name := range []string{"formula-internet-switching", "formula-oligopoly-75"} {
		game, x := mustBuild(t, readFormulaCase(t, name)), cases.Expect(t, "equilibria", name).X
		field := make([]float64, len(x))
		game.NewField()(field, x)
		// With one row of ones and no active bound, every gradient is minus the multiplier.
		price, slack := -field[0], game.Rows[0].Bound-floats.Sum(x)
		if spread := floats.Max(field) - floats.Min(field); !(spread < 1e-3 && price > -1e-9 && math.Abs(price*slack) < 1e-2) {
			t.Errorf("%s: the gradients are %v, and the slack is %v", name, field, slack)
		}
	}
}

func TestFormulaOraclesAgreeWithTheirValues(t *testing.T) {
	const h = 1e-6
	f := formulaOf("exp(x*u/4) + x*b*n + max(n - x, 0)", "(y - s*a)^4/9 + abs(y - x)")
	f.Players = append(f.Players, FormulaPlayer{Variables: []string{"a", "b"}, Cost: "log(1 + (a*y)^2 + b^2*u) + x^2"})
	game, rng := mustBuild(t, f), rand.New(rand.NewPCG(1, 2))
	for _, game := range []*Game{game, game.Smoothed(1e-9)} {
		for range 30 {
			x, field := game.RandomStart(rng), make([]float64, game.Size())
			game.NewField()(field, x)
			for k, i := range []int{0, 1, 2, 2} {
				above, below := slices.Clone(x), slices.Clone(x)
				above[k] += h
				below[k] -= h
				if want := (game.Costs(above)[i] - game.Costs(below)[i]) / (2 * h); !(math.Abs(field[k]-want) < 1e-6) {
					t.Fatalf("at %v: entry %d is %v, want %v", x, k, field[k], want)
				}
			}
		}
	}
}

func TestFormulaStructure(t *testing.T) {
	f := formulaOf("x*(total - y) + y^2", "(y - n*x)^2 + zero*y*z", "z^2/2 - 3*z")
	f.Let = map[string]string{"total": "x + y + z", "zero": "0"}
	f.Constraints = []string{"x == 2*(y - 1)", "4 >= total/2", "1 - z >= x - 3", "x <= y"}
	game := mustBuild(t, f)
	for i, want := range [][]int{{2}, {0}, nil} {
		if got := game.Players[i].Cost.Rivals(); !slices.Equal(got, want) {
			t.Errorf("player %d has the rivals %v, want %v", i, got, want)
		}
	}
	wantM := []Entry{{0, 0, 2}, {0, 2, 1}, {1, 0, -4}, {1, 1, 2}, {2, 2, 1}}
	if game.Linear == nil || !slices.Equal(game.Linear.M, wantM) || !slices.Equal(game.Linear.Q, []float64{0, 0, -3}) {
		t.Errorf("the linear field is %+v", game.Linear)
	}
	wantRows := []Row{
		{Name: f.Constraints[1], Bound: 4}, {Name: f.Constraints[2], Bound: 4}, {Name: f.Constraints[3]},
		{Name: f.Constraints[0], Bound: -2, Equality: true},
	}
	usage := make([]float64, 4)
	game.Usage(usage, []float64{1, 10, 100})
	if !slices.Equal(game.Rows, wantRows) || !slices.Equal(usage, []float64{55.5, 101, -9, -19}) {
		t.Errorf("the rows are %v, with the usage %v", game.Rows, usage)
	}
	if !game.Noisy || game.Smoothed != nil {
		t.Errorf("noisy is %v, and smoothed is set: %v", game.Noisy, game.Smoothed != nil)
	}
	if got, want := game.Costs([]float64{1, 10, 100}), []float64{201, 73, 4700}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the costs are %v, want %v", got, want)
	}
	if got := game.Players[0].Cost.(ValuedCost).Value([]float64{1}, [][]float64{{100}}); got != 101 {
		t.Errorf("without the term of a player who is no rival the cost is %v, want 101", got)
	}
}

func TestFormulaFlags(t *testing.T) {
	for cost, want := range map[string][3]bool{ // linear, noisy, smoothed
		"x^4":               {},
		"x^2 + n":           {true, false, false},
		"x^2*abs(-2)":       {true, false, false},
		"x^2*max(u, 2)":     {true, true, false},
		"x^2 + abs(x)":      {false, false, true},
		"x^2 + x*fixed":     {true, false, false},
		"x^2 + log(n)":      {true, false, false},
		"x^2 + min(x, s*2)": {false, true, true},
	} {
		f := formulaOf(cost)
		f.Random["fixed"] = RandomVariable{Noise{Type: "normal"}, -1e-30}
		game := mustBuild(t, f)
		if got := [3]bool{game.Linear != nil, game.Noisy, game.Smoothed != nil}; got != want {
			t.Errorf("%s: got %v, want %v", cost, got, want)
		}
	}
	if costs := mustBuild(t, formulaOf("x^2 + log(n)")).Costs([]float64{1}); costs != nil {
		t.Errorf("a cost without an expectation has the value %v", costs)
	}
}

// drawCounter counts the draws from a generator.
type drawCounter struct {
	rand.Source
	draws int
}

func (c *drawCounter) Uint64() uint64 {
	c.draws++
	return c.Source.Uint64()
}

func TestFormulaBatchesHaveTheRightMeanAndVariance(t *testing.T) {
	const batch, trials = 16, 4000
	for _, c := range []struct {
		cost             string
		drawAll, oneDraw bool
		mean, variance   float64
	}{
		{"n*x^2", false, true, 4, 36},
		{"n*x^2", true, false, 4, 36},
		{"n^2*x", false, false, 13, 306},
		{"x*sum(v[k]*v[1] for k in 1..3)", false, false, 1, 4},
		{"u*x", false, false, 2, 1.0 / 3},
		{"(s + n)*x", false, false, 4, 9 + 14.0/3},
	} {
		source := &drawCounter{Source: rand.NewPCG(1, 2)}
		oracle := mustBuild(t, formulaOf(c.cost)).Players[0].Cost.Oracle(Sampling{Rand: rand.New(source), DrawAll: c.drawAll})
		own, exact, samples := []float64{1}, []float64{0}, make([]float64, trials)
		oracle.Gradient(exact, own, nil, 0)
		for k := range samples {
			oracle.Gradient(samples[k:k+1], own, nil, batch)
		}
		mean, variance := stat.MeanVariance(samples, nil)
		if !(math.Abs(exact[0]-c.mean) < 1e-12 && math.Abs(mean-c.mean) < 4*math.Sqrt(c.variance/batch/trials) &&
			math.Abs(variance*batch/c.variance-1) < 0.1) || c.oneDraw != (source.draws < 2*trials) {
			t.Errorf("%+v: exact %v, mean %v, variance %v, %d draws", c, exact, mean, variance*batch, source.draws)
		}
	}
}

func TestHaltEndsAFormulaBatch(t *testing.T) {
	source, halt := &drawCounter{Source: rand.NewPCG(1, 2)}, &atomic.Bool{}
	halt.Store(true)
	oracle := mustBuild(t, formulaOf("u*x")).Players[0].Cost.Oracle(Sampling{Rand: rand.New(source), Halt: halt})
	if oracle.Gradient([]float64{0}, []float64{1}, nil, 1e6); source.draws > 5000 {
		t.Errorf("a halted batch took %d draws", source.draws)
	}
}

func TestFormulaGradientsDoNotAllocate(t *testing.T) {
	game := mustBuild(t, formulaOf("x*sqrt(x)*y + exp(u*x) + abs(x - n)", "y^2"))
	oracle := game.Players[0].Cost.Oracle(Sampling{Rand: rand.New(rand.NewPCG(1, 2))})
	dst, own, rivals := []float64{0}, []float64{0}, [][]float64{{1}}
	for _, batch := range []int64{0, 5} {
		if count := testing.AllocsPerRun(10, func() { oracle.Gradient(dst, own, rivals, batch) }); count != 0 || math.IsNaN(dst[0]) {
			t.Errorf("batch %d: %v allocations, gradient %v", batch, count, dst)
		}
	}
}

func TestFormulaRefusals(t *testing.T) {
	constrain := func(text string) func(*Formula) {
		return func(f *Formula) { f.Constraints = []string{"x <= 1", text} }
	}
	many := RandomVariable{Noise: Noise{Type: "empirical", Samples: floats.Span(make([]float64, 600), 0, 1)}}
	for want, change := range map[string]func(*Formula){
		`constraints[2]: "max(x, 2) <= 1": it cannot hold`:    constrain("max(x, 2) <= 1"),
		`"x <= n": a constraint cannot hold a random`:         constrain("x <= n"),
		`"x <= x + 1": it constrains no variable`:             constrain("x <= x + 1"),
		`"x + y": it must compare two sides`:                  constrain("x + y"),
		`"x < 1": column 3: "<" is not allowed`:               constrain("x < 1"),
		`"x = 1": column 3: "=" is not allowed`:               constrain("x = 1"),
		`"0 <= x <= 1": column 8: a second comparison`:        constrain("0 <= x <= 1"),
		"players: a game needs at least one player":           func(f *Formula) { f.Players = nil },
		"players[2].variables: a player needs":                func(f *Formula) { f.Players[1].Variables = nil },
		"already defined at players[1].variables[1]":          func(f *Formula) { f.Players[1].Variables[0] = "x" },
		`players[1].variables[1]: "1x" is not a name`:         func(f *Formula) { f.Players[0].Variables[0] = "1x" },
		"players[2].lower: has 2 entries":                     func(f *Formula) { f.Players[1].Lower = []float64{0, 0} },
		"players[2].cost: the formula is missing":             func(f *Formula) { f.Players[1].Cost = "" },
		"players[2].cost: in its gradient, a constant part":   func(f *Formula) { f.Players[1].Cost = "(-2)^y" },
		"players[2].cost: its expectation cannot be computed": func(f *Formula) { f.Players[1].Cost = "y*sqrt(n)" },
		"the gradient varies too sharply":                     func(f *Formula) { f.Players[1].Cost = "log(1 + exp(y - 15*n + 30))" },
		`let.unused: "q": column 1: unknown name "q"`:         func(f *Formula) { f.Let = map[string]string{"unused": "q"} },
		`let.n: the name "n" is already defined at random.n`:  func(f *Formula) { f.Let = map[string]string{"n": "1"} },
		"random.n.type: must be":                              func(f *Formula) { f.Random["n"] = RandomVariable{} },
		"random.n.mean: must be a finite":                     func(f *Formula) { f.Random["n"] = RandomVariable{Noise{Type: "normal"}, math.NaN()} },
		"random.s.mean: does not apply":                       func(f *Formula) { f.Random["s"] = RandomVariable{many.Noise, 1} },
		"nonlinear in s, u, which takes more than 250000 points": func(f *Formula) {
			f.Random["s"], f.Random["u"], f.Players[0].Cost = many, many, "exp(x*s*u)"
		},
	} {
		f := formulaOf("x^2", "y^2")
		change(&f)
		if _, err := f.Build(); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzFormula(f *testing.F) {
	f.Add("-x^2 + a*x", "2^-y", "x + y <= 1")
	f.Add("max(n - x, 0, s)/sqrt(u)", "min(abs(u*y), exp(u))", "a >= −x")
	f.Add("log(x + a)^y * x", "(n + s*u)**3", "(x) == 1e-6")
	f.Fuzz(func(t *testing.T, cost, let, constraint string) {
		formula := formulaOf(cost, "y^2")
		formula.Let = map[string]string{"a": let}
		if constraint != "" {
			formula.Constraints = []string{constraint}
		}
		game, err := formula.Build()
		if err != nil {
			if !input.Is(err) || strings.ContainsAny(err.Error(), "\n\r\x1b") {
				t.Fatalf("a malformed refusal: %q", err)
			}
			return
		}
		x, field, direct := []float64{0.3, 0.7}, make([]float64, 2), []float64{0}
		game.NewField()(field, x)
		game.Costs(x)
		first := game.Players[0].Cost
		oracle, rivals := first.Oracle(Sampling{Rand: rand.New(rand.NewPCG(1, 2))}), game.blocks(nil, first.Rivals(), x)
		oracle.Gradient(direct, x[:1], rivals, 2)
		oracle.Gradient(direct, x[:1], rivals, 0)
		if math.Abs(direct[0]-field[0]) > 1e-9*max(1, math.Abs(field[0])) {
			t.Fatalf("the oracle gives %v, and the field %v", direct[0], field[0])
		}
	})
}

// sharedLink is a game in which every cost depends on the sum of all decisions.
func sharedLink(players int) Formula {
	f, names := Formula{Constraints: []string{"load <= 1"}}, make([]string, players)
	for i := range names {
		names[i] = fmt.Sprint("x", i)
		f.Players = append(f.Players, FormulaPlayer{Variables: names[i : i+1], Cost: "-" + names[i] + "/load * (1 - load)"})
	}
	f.Let = map[string]string{"load": strings.Join(names, " + ")}
	return f
}

func BenchmarkFormulaBuild(b *testing.B) {
	f := sharedLink(2000)
	for b.Loop() {
		mustBuild(b, f)
	}
}

func BenchmarkFormulaGradient(b *testing.B) {
	game := mustBuild(b, sharedLink(10))
	cost, x, dst := game.Players[0].Cost, spelledOut(nil, 10, 0.05), []float64{0}
	oracle, rivals := cost.Oracle(Sampling{}), game.blocks(nil, cost.Rivals(), x)
	b.ReportAllocs()
	for b.Loop() {
		oracle.Gradient(dst, x[:1], rivals, 0)
	}
}
