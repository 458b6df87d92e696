package reference_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/input"
)

// convexRow draws a convex function of some variables, as text in their plain
// values, with its value and gradient at x. Each term holds one of the variables [first, end).
func convexRow(r *rand.Rand, x []float64, plain []string, first, end int) (text string, value float64, gradient []float64) {
	var terms []string
	separable := r.IntN(2) == 0
	gradient = make([]float64, len(x))
	for range 1 + r.IntN(3) {
		a, shift, weight := normals(r, len(x), 0.6), r.NormFloat64(), 0.2+r.Float64()
		if separable {
			clear(a)
		}
		a[first+r.IntN(end-first)] = 1
		s, inner := floats.Dot(a, x)+shift, fmt.Sprintf("(%s+(%v))", combination(a, plain), shift)
		shape := pick(r, []struct {
			text         string
			value, slope float64
		}{
			{"S^2", s * s, 2 * s},
			{"S^2", s * s, 2 * s},
			{"exp(S/2)", math.Exp(s / 2), math.Exp(s/2) / 2},
			{"sqrt(1+S^2)", math.Hypot(1, s), s / math.Hypot(1, s)},
			{"S^4/10", s * s * s * s / 10, 0.4 * s * s * s},
			{"S", s, 1},
		}...)
		terms, value = append(terms, fmt.Sprint(weight, "*", strings.Replace(shape.text, "S", inner, 1))), value+weight*shape.value
		floats.AddScaled(gradient, weight*shape.slope, a)
	}
	return strings.Join(terms, "+"), value, gradient
}

// constrained plants a game with convex rows around its solution. Own rows hold
// their player's variables, and others' too if coupled.
func constrained(r *rand.Rand, k kind, coupled bool) (g *planted, u units, spec games.Formula) {
	g = plantPlayers(r, k, 1+r.IntN(4))
	g.rows = slices.DeleteFunc(g.rows, func(row plantedRow) bool { return row.multiplier == 0 })
	u = pick(r, g.plainUnits(), g.drawUnits(r))
	var plain []string
	for j, unit := range u.x {
		plain = append(plain, fmt.Sprintf("(x%d/%v)", j, unit))
	}
	// add draws a row in the variables [from, to), whose multiplier acts on [first, end).
	add := func(from, to, first, end int) string {
		text, bound, gradient := convexRow(r, g.x[from:to], plain[from:to], first-from, end-from)
		if r.IntN(3) == 0 {
			bound += 0.1 + r.Float64()
		} else {
			floats.AddScaled(g.q[first:end], -2*r.Float64(), gradient[first-from:end-from])
		}
		unit := pick(r, 1, 1, 1e-6, 1e6)
		return fmt.Sprintf("%v*(%s) <= %v", unit, text, unit*bound)
	}
	var shared []string
	for range r.IntN(3) {
		shared = append(shared, add(0, len(g.x), 0, len(g.x)))
	}
	own, offset := make([][]string, len(g.sizes)), 0
	for i, size := range g.sizes {
		for range r.IntN(2 + 1/len(g.sizes)) {
			from, to := offset, offset+size
			if coupled {
				from, to = 0, len(g.x)
			}
			own[i] = append(own[i], add(from, to, offset, offset+size))
		}
		offset += size
	}
	spec = g.formula(r, u)
	spec.Constraints = append(spec.Constraints, shared...)
	for i := range own {
		spec.Players[i].OwnConstraints = own[i]
	}
	return g, u, spec
}

func TestSolvesGamesWithConvexRows(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, r *rand.Rand) {
		g, u, spec := constrained(r, strong, false)
		game := build(t, spec)
		got := checkConvex(t, game)
		if d := floats.Distance(over(got.X, u.x), g.x, 2); !(d <= 1e-7*(1+floats.Norm(g.x, 2))) {
			t.Errorf("distance %g", d)
		}
		if err := reference.Feasible(t.Context(), game); err != nil {
			t.Error(err)
		}
	})
}

func TestSolvesGamesWithRowsOnRivals(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, r *rand.Rand) {
		_, _, spec := constrained(r, strong, true)
		checkConvex(t, build(t, spec))
	})
}

// written is a game with a player for each "variables: cost; own constraint; …".
func written(local games.Local, shared string, players ...string) games.Formula {
	spec := formulas(local, "", players...)
	for i := range spec.Players {
		parts := strings.Split(spec.Players[i].Cost, ";")
		spec.Players[i].Cost, spec.Players[i].OwnConstraints = parts[0], parts[1:]
	}
	if shared != "" {
		spec.Constraints = strings.Split(shared, ";")
	}
	return spec
}

func TestSolvesKnownGamesWithConstraints(t *testing.T) {
	free, positive, root := games.Local{}, between(0, inf), math.Sqrt(0.5)
	// No cost has this gradient.
	turning := func(constraint string) builder {
		return games.Formula{Players: []games.FormulaPlayer{
			{Variables: []string{"x", "y"}, Gradient: []string{"x+y-2", "y-x-1"}, OwnConstraints: []string{constraint}},
		}}
	}
	for _, c := range []struct {
		name string
		spec builder
		want numbers
		kind reference.Kind
	}{
		{"linear cost on a disc", written(free, "x^2+y^2<=1", "x: -x", "y: -y"), numbers{root, root}, reference.Equilibrium},
		{"huge disc", written(free, "x^2+y^2<=1e16", "x: -x", "y: -y"), numbers{1e8 * root, 1e8 * root}, reference.Equilibrium},
		{"tiny disc", written(free, "x^2+y^2<=1e-16", "x: (x-1)^2", "y: (y-1)^2"), numbers{1e-8 * root, 1e-8 * root}, reference.Equilibrium},
		{"norm at its tip", written(free, "sqrt(x^2+y^2)<=1", "x: (x-3)^2", "y: (y-4)^2"), numbers{0.6, 0.8}, reference.Equilibrium},
		{"far disc", written(free, "", "x y: x^2+y^2; (x-30)^2+(y-40)^2<=25"), numbers{27, 36}, reference.Equilibrium},
		{"exponential", written(free, "exp(x)+exp(y)<=2*exp(1)", "x: (x-500)^2", "y: (y-500)^2"), numbers{1, 1}, reference.Equilibrium},
		{"logarithms", written(positive, "log(x)+log(y)>=10", "x: x", "y: y"), numbers{math.Exp(5), math.Exp(5)}, reference.Equilibrium},
		{"root with room", written(positive, "sqrt(x)+sqrt(y)>=1", "x: x", "y: (y-4)^2"), numbers{0, 4}, reference.Equilibrium},
		{"budget at rivals' prices", written(positive, "", "x y: -log(x)-log(y); p*x+y<=4", "p: (p-x)^2"), numbers{math.Sqrt2, 2, math.Sqrt2}, reference.Equilibrium},
		{"signal over interference", written(positive, "", "x: x; x/(1+0.2*y)>=2", "y: y; y/(1+0.2*x)>=2"), numbers{10.0 / 3, 10.0 / 3}, reference.Equilibrium},
		{"follower", written(free, "", "x: (x-5)^2; x<=y+1", "y: (y-2)^2"), numbers{3, 2}, reference.Equilibrium},
		{"cone", written(free, "", "x y t: t-x/2+(x-1)^2+(y-1)^2+t^2/100; x^2+y^2<=t"), nil, reference.Equilibrium},
		{"circle", written(free, "", "x y: 3*x+4*y; x^2+y^2==1"), numbers{-0.6, -0.8}, reference.LocalEquilibrium},
		{"outside a disc", written(free, "", "x y: (x-0.3)^2+(y-0.4)^2; x^2+y^2>=1"), numbers{0.6, 0.8}, reference.LocalEquilibrium},
		{"two pieces", written(between(-3, 3), "", "x: (x+0.1)^2; x^2>=1"), numbers{-1}, reference.LocalEquilibrium},
		{"hyperbola", written(positive, "x*y==4", "x: x^2", "y: y^2"), numbers{2, 2}, reference.Equilibrium},
		{"gradient on a disc", turning("x^2+y^2<=1"), numbers{0.6, 0.8}, reference.Equilibrium},
		{"gradient on a circle", turning("x^2+y^2==1"), numbers{0.6, 0.8}, reference.LocalEquilibrium},
		{"kinked cost", written(free, "x^2+y^2<=2", "x: 9*abs(x-1)", "y: (y-5)^2"), numbers{1, 1}, reference.Equilibrium},
	} {
		t.Run(c.name, func(t *testing.T) {
			game := build(t, c.spec)
			got := solve(t, game)
			if c.want != nil && !(distance(got.X, c.want) <= 1e-7) {
				t.Errorf("got %v", got.X)
			}
			gauge := reference.NewGauge(game)
			if r := gauge.Residual(got.X, got.Multipliers); !(r <= 1e-9 || game.Smoothed != nil && r <= 1e-7) {
				t.Errorf("the gauge reads %g", r)
			}
			if r := gauge.Residual(scaled(1.01, got.X), got.Multipliers); !(r >= 1e-3) {
				t.Errorf("the gauge reads %g at 1%% from the solution", r)
			}
			if kind, err := reference.Classify(t.Context(), game, got.X); kind != c.kind {
				t.Errorf("the kind is %d: %v", kind, err)
			}
			if worst := worstGain(t, game, got.X); !(worst <= 1e-7) {
				t.Errorf("a player gains %g", worst)
			}
		})
	}
}

func TestGainsAndViolationUnderConstraints(t *testing.T) {
	free := games.Local{}
	for _, c := range []struct {
		name      string
		spec      builder
		x, gains  numbers
		violation float64
	}{
		{"shared disc", written(free, "x^2+y^2<=25", "x: -x", "y: y"), numbers{0, 3}, numbers{4, 8}, 0},
		{"term of both", written(free, "(x-y)^2<=4", "x: -x", "y: -y"), numbers{1, 0}, numbers{1, 3}, 0},
		{"own row binds one", written(between(0, 9), "", "x: -x; x+y<=3", "y: -y"), numbers{1, 1}, numbers{1, 8}, 0},
		{"broken rows", written(free, "x^2<=1", "x: -x", "y: y; y^2+x<=2"), numbers{2, 2}, numbers{0, 4}, 5},
		{"other piece", written(between(-3, 3), "", "x: (x+0.5)^2; x^2>=1"), numbers{1}, numbers{2}, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			game := build(t, c.spec)
			gains, err := reference.Gains(t.Context(), game, c.x)
			for i, gain := range gains {
				if !(math.Abs(gain.Amount-c.gains[i]) <= 1e-7) {
					t.Errorf("player %d gains %g", i+1, gain.Amount)
				}
			}
			if ok, _ := reference.IsEquilibrium(t.Context(), game, c.x); ok || err != nil {
				t.Errorf("it passes for an equilibrium, or fails: %v", err)
			}
			if got := reference.NewGauge(game).Violation(c.x); got != c.violation {
				t.Errorf("violation %g", got)
			}
		})
	}
}

func TestConflictingConstraintsAreNamed(t *testing.T) {
	free := games.Local{}
	for words, spec := range map[string]builder{
		`"x+y>=3"`:                      written(free, "x^2+y^2<=1;x+y>=3", "x: x^2", "y: y^2"),
		`"x^2+1<=0"`:                    written(free, "x^2+1<=0", "x: (x-1)^2"),
		`"(x-3)^2+y^2<=1") is off by`:   written(free, "x^2+y^2<=1;(x-3)^2+y^2<=1", "x: x^2", "y: (y-1)^2"),
		`"x+y<=1" of player 2`:          written(free, "", "x: x^2;x+y>=3", "y: y^2;x+y<=1"),
		"must be at least 8":            written(between(0, 1), "", "x y: x+y;log(1+x)+log(1+y)>=8"),
		`"x>=1+2*y" of player 1 is off`: written(between(0, inf), "", "x: x;x>=1+2*y", "y: y;y>=1+2*x"),
	} {
		game := build(t, spec)
		_, err := reference.Solve(t.Context(), game)
		for _, err := range []error{err, reference.Feasible(t.Context(), game)} {
			if !errors.Is(err, reference.ErrInfeasible) || !input.Is(err) || !strings.Contains(err.Error(), words) {
				t.Errorf("%s: got %v", words, err)
			}
		}
	}
	// A row that is not convex proves nothing, but the failure still names it.
	_, err := reference.Solve(t.Context(), build(t, written(between(-1, 1), "x^2+y^2>=9", "x: x^2", "y: y^2")))
	if !errors.Is(err, reference.ErrUnsolved) || !strings.Contains(err.Error(), "x^2+y^2>=9") {
		t.Errorf("got %v", err)
	}
}

// The games' own field and projections check what is solved as sparse plus low rank.
func TestSolvesGamesThatShareSums(t *testing.T) {
	for name, c := range map[string]struct{ cost, constraint string }{
		"contest":  {"c[i]*x[i] - 10*x[i]/total", ""},
		"capacity": {"c[i]*x[i]^1.5 - 50*x[i]*total^(-0.5)", "total <= 20"},
		"logit":    {"-(x[i] - c[i])*exp(-x[i])/(1 + sum(exp(-x[j]) for j in 1..N))", ""},
		"two sums": {"-c[i]*log(1 + x[i]) + x[i]*total/N + x[i]*sum(c[j]*x[j]^2 for j in 1..N)/N", ""},
		"a rival":  {"(x[i] - c[i])^2 + x[i]*x[i + 1 if i < N else 1]/2 + x[i]*sqrt(1 + total)/20", "total >= 150"},
	} {
		for _, players := range []int{40, 300} {
			t.Run(fmt.Sprint(name, players), func(t *testing.T) {
				spec := games.Formula{
					Let:     map[string]string{"N": fmt.Sprint(players), "c[i]": "1 + i/N", "total": "sum(x[j] for j in 1..N)"},
					Players: []games.FormulaPlayer{{For: "i in 1..N", Variables: []string{"x[i]"}, Cost: c.cost, Local: between(0, inf)}},
				}
				if c.constraint != "" {
					spec.Constraints = []string{c.constraint}
				}
				game := build(t, spec)
				got := solve(t, game)
				if e := kktError(game, got.X, got.Multipliers); game.Sums == nil || !(e <= 1e-8) {
					t.Errorf("KKT error %g, with sums %v", e, game.Sums != nil)
				}
				if ok, err := reference.IsEquilibrium(t.Context(), game, got.X); !ok {
					t.Errorf("not an equilibrium: %v", err)
				}
			})
		}
	}
}

// Up to 11 steps the limit on the total variation becomes many local rows, and beyond
// that one row with kinks. Bounding each step by a variable of its own must give the same.
func TestSolvesALimitOnTotalVariation(t *testing.T) {
	for _, steps := range []int{9, 20} {
		player := games.FormulaPlayer{
			For: "i in 1..2", Variables: []string{"x[i, t] for t in 1..T"},
			Cost:           "sum((x[i, t] - sin(t*i))^2 + 0.3*x[1, t]*x[2, t] for t in 1..T)",
			OwnConstraints: []string{"sum(abs(x[i, t] - x[i, t - 1]) for t in 2..T) <= 2"},
		}
		let := map[string]string{"T": fmt.Sprint(steps)}
		got := solve(t, build(t, games.Formula{Let: let, Players: []games.FormulaPlayer{player}}))
		player.Variables = append(player.Variables, "u[i, t] for t in 2..T")
		player.OwnConstraints = []string{"abs(x[i, t] - x[i, t - 1]) <= u[i, t] for t in 2..T", "sum(u[i, t] for t in 2..T) <= 2"}
		game := build(t, games.Formula{Let: let, Players: []games.FormulaPlayer{player}})
		lifted := solve(t, game).X
		prices := reference.NewGauge(game).Fit(lifted, nil)[0].Local
		if want := prices[len(prices)-1]; steps > 11 && !(math.Abs(got.Private[0].Own[0]/want-1) <= 1e-5) {
			t.Errorf("the multiplier is %g, not %g", got.Private[0].Own[0], want)
		}
		want := slices.Concat(lifted[:steps], lifted[2*steps-1:][:steps])
		if d := distance(got.X, want); !(d <= 1e-6) || got.Kind != reference.Equilibrium {
			t.Errorf("%d steps: distance %g, kind %d", steps, d, got.Kind)
		}
	}
}
