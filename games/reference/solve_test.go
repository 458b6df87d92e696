package reference_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/input"
)

var inf = math.Inf(1)

func between(lower, upper float64) games.Local {
	return games.Local{Lower: numbers{lower}, Upper: numbers{upper}}
}

// scalars is an affine game whose players have one variable each, all in the same set.
func scalars(local games.Local, q []float64, m ...[]float64) games.Affine {
	spec := games.Affine{M: games.Dense(m...), Q: q}
	for range q {
		spec.Players = append(spec.Players, games.Block{Local: local})
	}
	return spec
}

// formulas is a game with a player for each "variables: cost", all in the same set.
func formulas(local games.Local, constraint string, costs ...string) games.Formula {
	var spec games.Formula
	if constraint != "" {
		spec.Constraints = []string{constraint}
	}
	for _, text := range costs {
		variables, cost, _ := strings.Cut(text, ":")
		spec.Players = append(spec.Players, games.FormulaPlayer{Local: local, Variables: strings.Fields(variables), Cost: cost})
	}
	return spec
}

func TestSolvesKnownGames(t *testing.T) {
	free, positive := games.Local{}, between(0, inf)
	simplex := games.Block{Size: 2, Local: games.Local{Lower: numbers{0}, Budget: &games.Budget{Min: 1, Max: 1}}}
	for _, c := range []struct {
		name      string
		spec      builder
		want      numbers
		tolerance float64
	}{
		{"skew", scalars(free, numbers{-5, 3}, numbers{1, 4}, numbers{-4, 1}), numbers{1, 1}, 1e-14},
		{"bilinear", scalars(free, numbers{-2, 3}, numbers{0, 1}, numbers{-1, 0}), numbers{3, 2}, 1e-14},
		{"at rest", scalars(between(-1e9, 1e9), numbers{0}, numbers{2}), numbers{0}, 0},
		{"ill-conditioned", scalars(free, numbers{-1, 1}, numbers{1, 1 - 0x1p-20}, numbers{1 - 0x1p-20, 1}), numbers{0x1p20, -0x1p20}, 1e-9},
		{"weak player", scalars(positive, numbers{-3e9, -3e-9}, numbers{2e9, 1e9}, numbers{1e-9, 2e-9}), numbers{1, 1}, 1e-14},
		{"unstable", scalars(free, numbers{-4, -4}, numbers{1, 3}, numbers{3, 1}), numbers{1, 1}, 1e-14},
		{"matrix game", games.Affine{Players: []games.Block{simplex, simplex}, Q: numbers{0},
			M: games.Dense(numbers{0, 0, 2, -1}, numbers{0, 0, -1, 1}, numbers{-2, 1, 0, 0}, numbers{1, -1, 0, 0})}, numbers{.4, .6, .4, .6}, 1e-14},
		{"log near its pole", formulas(between(1e-200, inf), "x+y<=3", "x: -log(x)", "y: -2*log(y)"), numbers{1, 2}, 1e-10},
		{"tiny solution", formulas(between(1e-30, 1), "", "x: 1e12*x-log(x)"), numbers{1e-12}, 1e-10},
		{"huge solution", formulas(between(1, inf), "", "x: 1e-12*x-log(x)"), numbers{1e12}, 1e-10},
		{"power at its bound", formulas(positive, "", "x: x^1.5+x", "y: y^1.5-3*y+x*y"), numbers{0, 4}, 1e-10},
		{"domain inside the box", formulas(positive, "", "x: -100*x-log(1-x)"), numbers{0.99}, 1e-10},
		{"domain away from the start", formulas(between(1, 5), "", "x: x^2", "y: -log(y-x-1)"), numbers{1, 5}, 1e-10},
		{"domain far from 0", formulas(free, "", "x: x-log(x-1000)", "y: -y-log(-y-2)"), numbers{1001, -3}, 1e-10},
		{"exponential", formulas(free, "", "x: exp(x)-1000*x", "y: exp(y-x)-y"), numbers{math.Log(1000), math.Log(1000)}, 1e-10},
		{"steep start", formulas(free, "", "x: exp(200-x)+x"), numbers{200}, 1e-10},
		{"flat start", formulas(free, "", "x: x^4-32*x"), numbers{2}, 1e-10},
		{"flat end", formulas(free, "", "x: (x-1)^4"), numbers{1}, 1e-6},
		{"flat end at 0", formulas(between(-1, 1), "", "x: x^4", "y: (y-0.5)^2+x*y"), numbers{0, 0.5}, 1e-10},
		{"saturating", formulas(free, "", "x: sqrt(1+(x-50)^2)"), numbers{50}, 1e-10},
		{"contest", formulas(between(1e-6, inf), "", "x: x-x/(x+y)", "y: y-y/(x+y)"), numbers{.25, .25}, 1e-10},
		{"contest from 0/0", formulas(positive, "", "x: x-x/(x+y)", "y: y-y/(x+y)"), numbers{.25, .25}, 1e-10},
		{"narrow well", formulas(between(-10, 10), "", "x: (x-1)^2-100*exp(-100*(x-5)^2)"), numbers{4.9996}, 1e-5},
		{"well off the axes", formulas(between(-4, 4), "", "x y: (x-1)^2+(y+1)^2-40*exp(-8*((x+2)^2+(y-2)^2))"), numbers{-1.9906, 1.9906}, 1e-4},
		{"entropy", formulas(between(1e-12, 1), "x+y==1", "x: x*log(x)", "y: y*log(y)+y*log(3)"), numbers{.75, .25}, 1e-10},
		{"nonlinear skew", formulas(free, "", "x: 0.01*(x-1)^4+x*(y-2)", "y: 0.01*(y-2)^4-y*(x-1)"), numbers{1, 2}, 1e-10},
		{"local maximum", formulas(between(-1, 2), "", "x: -x^2"), numbers{2}, 0},
		{"shallow well", formulas(between(-1, 5), "", "x: x^4/4-5*x^3/3+2*x^2"), numbers{4}, 1e-10},
		{"kink", formulas(free, "", "x: abs(x-1)+0.1*x^2", "y: (y-x)^2"), numbers{1, 1}, 1e-8},
		{"kink alone", formulas(free, "", "x: max(3*(x-7), 7-x)"), numbers{7}, 1e-8},
		{"kink unused", formulas(free, "", "x: abs(x)+(x-3)^2"), numbers{2.5}, 1e-10},
		{"kink at 0", formulas(free, "", "x: abs(x)+(x-0.2)^2"), numbers{0}, 1e-8},
		{"kink in small units", formulas(free, "", "x: abs(x-1e-6)+1e5*x^2"), numbers{1e-6}, 1e-8},
		{"kink in large units", formulas(free, "", "x: abs(x-1e9)+1e-10*x^2"), numbers{1e9}, 1e-8},
		{"kink across variables", formulas(free, "", "x y: 5*abs(x-y)+(x-1)^2+(y-3)^2"), numbers{2, 2}, 1e-8},
		{"kinks and a row", formulas(positive, "x+y+z<=4", "x y: 3*abs(x-1)+4*abs(y-2)", "z: (z-2)^2"), numbers{1, 2, 1}, 1e-8},
		{"shared kink", formulas(positive, "", "x: (x-3)^2+9*max(x+y-2,0)", "y: (y-3)^2+9*max(x+y-2,0)"), numbers{1, 1}, 1e-8},
	} {
		t.Run(c.name, func(t *testing.T) {
			game := build(t, c.spec)
			got := solve(t, game)
			if d := distance(got.X, c.want); !(d <= c.tolerance) {
				t.Errorf("got %v, distance %g", got.X, d)
			}
			if r := reference.NewGauge(game).Residual(got.X, got.Multipliers); !(r <= max(1e-10, 10*c.tolerance)) {
				t.Errorf("the gauge reads %g", r)
			}
			if worst := worstGain(t, game, got.X); !(worst <= 1e-7) {
				t.Errorf("a player gains %g", worst)
			}
			if ok, err := reference.IsEquilibrium(t.Context(), game, got.X); !ok {
				t.Errorf("not an equilibrium: %v", err)
			}
		})
	}
}

func TestStartsAtAPole(t *testing.T) {
	game := build(t, games.Custom{Players: []games.CustomPlayer{{Local: between(0, 10),
		Gradient: func(dst, own []float64, _ [][]float64) { dst[0] = 1 - 3/math.Sqrt(own[0]) }}}})
	if got := solve(t, game); distance(got.X, numbers{9}) > 1e-10 {
		t.Errorf("got %v", got.X)
	}
}

// The force at the start is 1e-105, and so are the sizes that it suggests.
func TestLeavesAStartThatIsAllButStationary(t *testing.T) {
	game := build(t, formulas(between(-10, 10), "", "x: x^2-100*exp(-10*(x-5)^2)"))
	if got := solve(t, game); distance(got.X, numbers{4.995}) > 1e-5 {
		t.Errorf("got %v", got.X)
	}
}

func TestClosedMarketHasTheLeastPrice(t *testing.T) {
	game := build(t, games.Cournot{
		Markets: []games.Market{{Price: 10, Slope: 1, Capacity: new(0.0)}, {Price: 10, Slope: 1}},
		Players: []games.Firm{{Markets: []int{0, 1}, Linear: numbers{1}}, {Markets: []int{0, 1}, Linear: numbers{4}}},
	})
	if got := solve(t, game); distance(got.X, numbers{0, 4, 0, 1}) > 1e-14 || distance(got.Multipliers, numbers{9}) > 1e-12 {
		t.Errorf("got %v at prices %v", got.X, got.Multipliers)
	}
}

func TestGamesWithoutASolutionAreUnsolved(t *testing.T) {
	for name, spec := range map[string]builder{
		"linear":       scalars(between(0, inf), numbers{-1}, numbers{0}),
		"inconsistent": scalars(games.Local{}, numbers{1, 1}, numbers{1, -1}, numbers{-1, 1}),
		"barely":       scalars(games.Local{}, numbers{1, -1 + 1e-6}, numbers{1, -1}, numbers{-1, 1}),
		"race":         scalars(between(0, inf), numbers{-1, -1}, numbers{1, -2}, numbers{-2, 1}),
		"logarithm":    formulas(between(1, inf), "", "x: -log(x)"),
		"exponential":  formulas(games.Local{}, "", "x: exp(-x)"),
		"chase":        formulas(games.Local{}, "", "x: (x-y-1)^2+exp(-x)", "y: (y-x-1)^2"),
		"kinked":       formulas(games.Local{}, "", "x: abs(x-1)-2*x"),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := reference.Solve(t.Context(), build(t, spec))
			if !errors.Is(err, reference.ErrUnsolved) || input.Is(err) || !strings.Contains(err.Error(), "residual") {
				t.Errorf("got %v, %v", got, err)
			}
		})
	}
}

func TestConflictNamesItsRows(t *testing.T) {
	spec := scalars(between(0, 10), numbers{-1, -1}, numbers{1, 0}, numbers{0, 1})
	spec.Shared = games.Shared{A: games.Dense(numbers{1, 1}, numbers{1, -1}), B: numbers{1, 5},
		Aeq: games.Dense(numbers{1, 1}), Beq: numbers{2}, RowNames: []string{"grid", "spare", "demand"}}
	err := reference.Feasible(t.Context(), build(t, spec))
	if !errors.Is(err, reference.ErrInfeasible) || !input.Is(err) {
		t.Fatalf("got %v", err)
	}
	for part, want := range map[string]bool{`row 1 ("grid") is off by 0.5 `: true, `row 3 ("demand") is off by 0.5 `: true, "spare": false} {
		if strings.Contains(err.Error(), part) != want {
			t.Errorf("%q: contains %q is not %v", err, part, want)
		}
	}
}

func TestUndefinedCostNamesPlayerAndPoint(t *testing.T) {
	_, err := reference.Solve(t.Context(), build(t, formulas(between(1, 5), "", "x: x^2", "y: -log(y-x-5)")))
	if !input.Is(err) || !strings.Contains(err.Error(), "player 2") || !strings.Contains(err.Error(), "y = 1, x = 1") {
		t.Errorf("got %v", err)
	}
}

func TestHonoursContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, name := range []string{"charging", "formula-oligopoly-75"} {
		game := loadCase(t, name)
		_, solveErr := reference.Solve(ctx, game)
		_, gainsErr := reference.Gains(ctx, game, game.Start())
		_, checkErr := reference.IsEquilibrium(ctx, game, game.Start())
		for _, err := range []error{solveErr, gainsErr, checkErr, reference.Feasible(ctx, game)} {
			if !errors.Is(err, context.Canceled) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

// fleet is a charging game whose vehicles each need 1, under capacities that add up to supply per vehicle.
func fleet(vehicles int, supply float64, alike bool) games.Aggregative {
	r := rand.New(rand.NewPCG(1, 2))
	var spec games.Aggregative
	for slot := range 12 {
		capacity := supply * float64(vehicles) * float64(3+slot%3) / 48
		spec.Slots = append(spec.Slots, games.Market{Price: 4.5, Slope: 1 + r.Float64(), Capacity: &capacity})
	}
	for range vehicles {
		agent := games.Agent{Local: games.Local{Budget: &games.Budget{Min: 1, Max: 1}}}
		for slot := range 12 {
			upper, linear := 0.25, 4+0.1*float64(slot)
			if !alike {
				linear = 4 + r.Float64()
			}
			if !alike && slot >= 4 {
				upper = pick(r, 0, 0.25)
			}
			agent.Upper, agent.Linear = append(agent.Upper, upper+0.05*float64(1-min(1, slot))), append(agent.Linear, linear)
		}
		spec.Players = append(spec.Players, agent)
	}
	return spec
}

// lattice is a sparse game on a grid of the given width, with one shared row.
func lattice(players, width int, own, twist float64) games.Affine {
	r := rand.New(rand.NewPCG(3, 4))
	spec := games.Affine{M: games.Matrix{Rows: players, Cols: players}, Q: normals(r, players, 1)}
	spec.A, spec.B = games.Matrix{Rows: 1, Cols: players}, numbers{-float64(players) / 10}
	add := func(i, j int, value float64) {
		spec.M.Entries = append(spec.M.Entries, games.Entry{Row: int32(i), Col: int32(j), Value: value})
	}
	for i := range players {
		spec.Players = append(spec.Players, games.Block{Local: pick(r, between(-1, 1), between(-100, 100), games.Local{})})
		spec.A.Entries = append(spec.A.Entries, games.Entry{Col: int32(i), Value: 1})
		add(i, i, own)
		for _, j := range []int{i + 1, i + width} {
			if j < players {
				add(i, i, 1)
				add(j, j, 1)
				add(i, j, twist-1)
				add(j, i, -twist-1)
			}
		}
	}
	return spec
}

func TestSolvesStructuredGames(t *testing.T) {
	for name, spec := range map[string]builder{
		"fleet":        fleet(500, 1.5, false),
		"tied fleet":   fleet(500, 1.1, true),
		"tight fleet":  fleet(500, 1, true),
		"many markets": drawMarkets(rand.New(rand.NewPCG(2, 2)), 900, 600),
		"grid":         lattice(1600, 40, 0.1, 0.5),
		"soft chain":   lattice(1600, 1, 1e-6, 0),
		"wide grid":    lattice(10_000, 100, 1, 0.5),
		"skew grid":    lattice(1600, 40, 0.01, 20),
	} {
		t.Run(name, func(t *testing.T) {
			game := build(t, spec)
			got := solve(t, game)
			if e := kktError(game, got.X, got.Multipliers); !(e <= 1e-8) {
				t.Errorf("KKT error %g", e)
			}
		})
	}
}

func TestFleetJustShortOfEnergyIsInfeasible(t *testing.T) {
	if err := reference.Feasible(t.Context(), build(t, fleet(500, 1-1e-6, true))); !errors.Is(err, reference.ErrInfeasible) {
		t.Errorf("got %v", err)
	}
}

func ExampleSolve() {
	game, err := games.Formula{
		Players: []games.FormulaPlayer{
			{Variables: []string{"x"}, Cost: "(x - 1)^2"},
			{Variables: []string{"y"}, Cost: "(y - 0.5)^2"},
		},
		Constraints: []string{"x + y <= 1"},
	}.Build()
	if err != nil {
		panic(err)
	}
	solution, err := reference.Solve(context.Background(), game)
	if err != nil {
		panic(err)
	}
	fmt.Printf("x = %.2f, price = %.2f\n", solution.X, solution.Multipliers)
	// Output: x = [0.75 0.25], price = [0.50]
}

func TestZeroSolutionIsExact(t *testing.T) {
	spec := scalars(games.Local{}, numbers{-1, -2}, numbers{1, 0.3}, numbers{0.1, 1})
	spec.Shared = games.Shared{A: games.Dense(numbers{0.7, 0.1}, numbers{0.1, 0.9}), B: numbers{0, 0}}
	for _, spec := range []builder{spec, formulas(games.Local{}, "", "x: abs(x)+(x-0.2)^2")} {
		if got := solve(t, build(t, spec)).X; floats.Norm(got, 1) != 0 {
			t.Errorf("got %v", got)
		}
	}
}

// A coordination game with three moves has an equilibrium on each of its seven supports.
func TestSearchFindsEverySupport(t *testing.T) {
	simplex := games.Local{Lower: numbers{0}, Budget: &games.Budget{Min: 1, Max: 1}}
	game := build(t, formulas(simplex, "", "a b c: -3*a*x-2*b*y-c*z", "x y z: -3*a*x-2*b*y-c*z"))
	for seed := range uint64(5) {
		found, err := reference.Search(t.Context(), game, reference.Start{}, 200, seed)
		if err != nil || len(found) != 7 {
			t.Errorf("found %d: %v", len(found), err)
		}
		for _, e := range found {
			if worst := worstGain(t, game, e.X); !(worst <= 1e-9) {
				t.Errorf("a player gains %g at %v", worst, e.X)
			}
		}
	}
}

// The KKT conditions also hold at 0, a maximum, and at 1, the shallower well.
func TestSearchLeavesOutMereStationaryPoints(t *testing.T) {
	found, err := reference.Search(t.Context(), build(t, formulas(games.Local{}, "", "x: x^4/4+x^3/3-x^2")), reference.Start{}, 30, 1)
	if err != nil || len(found) != 1 || distance(found[0].X, numbers{-2}) > 1e-9 || found[0].Kind != reference.LocalEquilibrium {
		t.Errorf("found %v, %v", found, err)
	}
}

func TestPrefersTheEquilibriumNearTheStart(t *testing.T) {
	game := build(t, formulas(between(0, 1), "", "a: -2*a*b-(1-a)*(1-b)", "b: -a*b-2*(1-a)*(1-b)"))
	for _, c := range [][2]numbers{{{0.9, 0.9}, {1, 1}}, {{0.1, 0.1}, {0, 0}}, {{0.7, 0.4}, {2.0 / 3, 1.0 / 3}}} {
		if got, err := reference.SolveFrom(t.Context(), game, reference.Start{X: c[0]}); err != nil || distance(got.X, c[1]) > 1e-9 {
			t.Errorf("from %v: got %v, %v", c[0], got, err)
		}
	}
	for _, start := range []reference.Start{{X: numbers{1}}, {X: numbers{1, math.NaN()}}, {X: numbers{1, 1}, Multipliers: numbers{1}}} {
		if _, err := reference.SolveFrom(t.Context(), game, start); err == nil {
			t.Errorf("%v is accepted", start)
		}
	}
}

func TestLargeMarketOfBoxesIsInfeasible(t *testing.T) {
	spec := fleet(5000, 1, false)
	for i := range spec.Players {
		spec.Players[i].Budget, spec.Players[i].Lower = nil, numbers{0.2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}
	}
	game := build(t, spec)
	_, err := reference.Solve(t.Context(), game)
	for _, err := range []error{err, reference.Feasible(t.Context(), game)} {
		if !errors.Is(err, reference.ErrInfeasible) || !strings.Contains(err.Error(), "row 1 is off by 687.5") {
			t.Errorf("got %v", err)
		}
	}
}
