package reference_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
)

func TestKnownGains(t *testing.T) {
	free := games.Local{}
	capped := scalars(free, numbers{-2, -1}, numbers{2, 0}, numbers{0, 2})
	capped.Shared = games.Shared{A: games.Dense(numbers{1, 1}), B: numbers{1}}
	block := func(local games.Local, m ...[]float64) builder {
		return games.Affine{Players: []games.Block{{Local: local, Size: len(m)}}, M: games.Dense(m...), Q: numbers{0}}
	}
	gradientOnly := func(local games.Local, slope func(float64) float64) builder {
		gradient := func(dst, own []float64, _ [][]float64) { dst[0] = slope(own[0]) }
		return games.Custom{Players: []games.CustomPlayer{{Local: local, Gradient: gradient}}}
	}
	for _, c := range []struct {
		name    string
		spec    builder
		x, want numbers
	}{
		{"room to move", capped, numbers{0, 0.5}, numbers{0.75, 0}},
		{"row broken", capped, numbers{0.9, 0.7}, numbers{0, 0.04}},
		{"l1", scalars(games.Local{L1: numbers{1}}, numbers{-3}, numbers{1}), numbers{0}, numbers{2}},
		{"coupled block", block(free, numbers{2, 1}, numbers{1, 2}), numbers{1, 1}, numbers{3}},
		{"linear", scalars(between(0, 1e9), numbers{-1}, numbers{0}), numbers{0}, numbers{1e9}},
		{"linear without end", scalars(free, numbers{-1}, numbers{0}), numbers{0}, numbers{inf}},
		{"maximum", scalars(between(-1, 2), numbers{0}, numbers{-1}), numbers{0}, numbers{2}},
		{"maximum without end", scalars(free, numbers{0}, numbers{-1}), numbers{0}, numbers{inf}},
		{"saddle", block(between(-1, 1), numbers{1, 1.01}, numbers{1.01, 1}), numbers{0, 0}, numbers{0.01}},
		{"saddle without end", block(free, numbers{1, 1.01}, numbers{1.01, 1}), numbers{0, 0}, numbers{inf}},
		{"formula", formulas(between(0.1, 9), "", "x: x-log(x)"), numbers{2}, numbers{1 - math.Ln2}},
		{"formula without end", formulas(between(1, inf), "", "x: -log(x)"), numbers{2}, numbers{inf}},
		{"fading", formulas(free, "", "x: exp(-x)"), numbers{0}, numbers{1}},
		{"double well", formulas(free, "", "x: (x^2-1)^2"), numbers{0}, numbers{1}},
		{"inflection", formulas(between(-2, 2), "", "x: x^3"), numbers{0}, numbers{8}},
		{"shallow well", formulas(free, "", "x: x^4/4-5*x^3/3+2*x^2"), numbers{0}, numbers{32.0 / 3}},
		{"kink", formulas(free, "", "x: abs(x-1)"), numbers{4}, numbers{3}},
		{"concave kink", formulas(between(-1, 3), "", "x: min(x^2, (x-2)^2-0.5)"), numbers{0}, numbers{0.5}},
		{"no cost", gradientOnly(free, func(x float64) float64 { return math.Exp(x) - 1 }), numbers{1}, numbers{math.E - 2}},
		{"no cost, shallow well", gradientOnly(free, func(x float64) float64 { return x * (x - 1) * (x - 4) }), numbers{0}, numbers{32.0 / 3}},
	} {
		t.Run(c.name, func(t *testing.T) {
			game := build(t, c.spec)
			gains, err := reference.Gains(t.Context(), game, c.x)
			if err != nil {
				t.Fatal(err)
			}
			for i, gain := range gains {
				if want := c.want[i]; gain.Gap || gain.Amount != want && !(math.Abs(gain.Amount/want-1) <= 1e-7) {
					t.Errorf("player %d gains %+v, not %g", i+1, gain, want)
				}
			}
			if ok, err := reference.IsEquilibrium(t.Context(), game, c.x); ok || err != nil {
				t.Errorf("IsEquilibrium gives %v, %v", ok, err)
			}
		})
	}
}

func TestFieldWithoutACostGivesAGap(t *testing.T) {
	game := build(t, games.Affine{Players: []games.Block{{Size: 2}}, M: games.Dense(numbers{1, 4}, numbers{-4, 1}), Q: numbers{-5, 3}})
	for _, x := range []numbers{{1, 1}, {1, 2}} {
		gains, err := reference.Gains(t.Context(), game, x)
		if err != nil || !gains[0].Gap || (gains[0].Amount == 0) != (x[1] == 1) {
			t.Errorf("at %v: %+v, %v", x, gains, err)
		}
	}
}

// In a market game, a best response is the equilibrium of the game in which the others are fixed.
func TestMarketGainsMatchCosts(t *testing.T) {
	eachSeed(t, 50, func(t *testing.T, r *rand.Rand) {
		spec := drawMarkets(r, 1+r.IntN(5), 1+r.IntN(4))
		x := solve(t, build(t, spec)).X
		spec.Players[0].Linear = []float64{r.NormFloat64()}
		game := build(t, spec)
		for i := 1; i < len(spec.Players); i++ {
			own := x[game.Players[i].Offset:][:game.Players[i].Size()]
			spec.Players[i].Local = games.Local{Lower: own, Upper: own}
		}
		before := game.Costs(x)[0]
		want := before - game.Costs(solve(t, build(t, spec)).X)[0]
		gains, err := reference.Gains(t.Context(), game, x)
		if err != nil || !(math.Abs(gains[0].Amount-want) <= 1e-9*(1+math.Abs(before))) {
			t.Errorf("got %+v, %v, want %g", gains, err, want)
		}
	})
}

func TestNearEquilibriumPasses(t *testing.T) {
	for _, spec := range []builder{
		scalars(games.Local{}, numbers{-2, 3}, numbers{0, 1}, numbers{-1, 0}),
		scalars(between(-1, 2), numbers{0}, numbers{-1}),
		formulas(games.Local{}, "", "x: x^4/4-5*x^3/3+2*x^2"),
		fleet(300, 1.5, false),
	} {
		game := build(t, spec)
		if ok, err := reference.IsEquilibrium(t.Context(), game, scaled(1-1e-6, solve(t, game).X)); !ok {
			t.Errorf("%T: %v", spec, err)
		}
	}
}

func TestGainsRefuseABadDecision(t *testing.T) {
	game := build(t, formulas(between(1, 5), "", "x: -log(x)"))
	for _, x := range []numbers{{}, {math.NaN()}, {-1}} {
		if gains, err := reference.Gains(t.Context(), game, slices.Clone(x)); err == nil {
			t.Errorf("at %v: %v", x, gains)
		}
	}
}

// The slight curvature in u makes a careful descent crawl. The least cost is on the edge u = -2.
func TestGainsFinishASlowDescent(t *testing.T) {
	game := build(t, formulas(between(-2, 2), "", "u v: 0.0001*u^2-1.25*u*v+v^2+u-0.9*v"))
	gains, err := reference.Gains(t.Context(), game, numbers{0, 0})
	if want := 2 - 0.0004 + 0.64; err != nil || math.Abs(gains[0].Amount-want) > 1e-9 {
		t.Errorf("got %+v, %v, want %g", gains, err, want)
	}
}

// In two variables, a grid finds the least of a cost that is not convex.
func TestGainsFindTheGlobalBestResponse(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, r *rand.Rand) {
		c, x, quartic := normals(r, 5, 1), numbers{2*r.Float64() - 1, 2*r.Float64() - 1}, pick(r, 0, r.Float64())
		cost := func(u, v float64) float64 {
			return c[0]*u*u + c[1]*u*v + c[2]*v*v + c[3]*u + c[4]*v + quartic*(u*u*u*u+v*v*v*v)
		}
		text := fmt.Sprintf("u v: (%v)*u^2+(%v)*u*v+(%v)*v^2+(%v)*u+(%v)*v+%v*(u^4+v^4)", c[0], c[1], c[2], c[3], c[4], quartic)
		game, least := build(t, formulas(between(-2, 2), "", text)), inf
		for k := range 201 * 201 {
			least = min(least, cost(float64(k/201)/50-2, float64(k%201)/50-2))
		}
		gains, err := reference.Gains(t.Context(), game, x)
		if want := cost(x[0], x[1]) - least; err != nil || gains[0].Amount < want-1e-9 || gains[0].Amount > want+0.01 {
			t.Errorf("got %+v, %v, want %g", gains, err, want)
		}
		if got := solve(t, game).X; cost(got[0], got[1]) > least+1e-9 {
			t.Errorf("Solve stops at %v, which is not the least", got)
		}
	})
}

// So far out, the demand and its gradient have underflowed to 0.
func TestPriceFarTooHighIsNoEquilibrium(t *testing.T) {
	eachSeed(t, 20, func(t *testing.T, r *rand.Rand) {
		unit := math.Pow(10, -3-6*r.Float64())
		game := build(t, formulas(between(0, inf), "", fmt.Sprintf("p q: (0.5-p)*exp(1-3*p)+(0.5-q/%v)*exp(1-3*q/%[1]v)", unit)))
		stuck, want := numbers{0.5 + 1.0/3, 1}, numbers{0.5 + 1.0/3, unit * (0.5 + 1.0/3)}
		if ok, err := reference.IsEquilibrium(t.Context(), game, stuck); ok || err != nil {
			t.Errorf("IsEquilibrium gives %v, %v", ok, err)
		}
		got, err := reference.SolveFrom(t.Context(), game, reference.Start{X: stuck})
		if err != nil || distance(over(got.X, want), numbers{1, 1}) > 1e-8 {
			t.Errorf("got %v, %v", got, err)
		}
	})
}
