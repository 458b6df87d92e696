package reference_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
)

// oneLargePlayer has the solution (size, 1, 1) at the prices (1, 1).
func oneLargePlayer(size float64) games.Affine {
	spec := scalars(games.Local{}, numbers{1 - size, -1, -1}, numbers{1, 0, 0}, numbers{0, 1, 0}, numbers{0, 0, 1})
	spec.Shared = games.Shared{A: games.Dense(numbers{-2, -2, -2}, numbers{1, 2, 2}), B: numbers{-2*size - 4, size + 4}}
	return spec
}

func TestErrorSeesEveryEntry(t *testing.T) {
	repeated := scalars(games.Local{}, numbers{-2, -2}, numbers{1, 0}, numbers{0, 1})
	repeated.Shared = games.Shared{A: games.Dense(numbers{1, 0}, numbers{2, 0}, numbers{0, 1}, numbers{1, 1}), B: numbers{1, 2, 1, 9}}
	budgets := games.Affine{M: games.Dense(numbers{1, 0}, numbers{0, 1}), Q: numbers{-3},
		Players: []games.Block{{Size: 2, Local: games.Local{Budget: &games.Budget{Min: 2, Max: 2}}}},
		Shared:  games.Shared{Aeq: games.Dense(numbers{1, 1}), Beq: numbers{2}}}
	for _, c := range []struct {
		name      string
		spec      builder
		x, prices numbers
		want      float64
	}{
		{"small decision", oneLargePlayer(1e5), numbers{1e5, 1.03, 1}, numbers{1, 1}, 0.03},
		{"price", oneLargePlayer(1e5), numbers{1e5, 1, 1}, numbers{1, 1.11}, 0.11},
		{"larger still", oneLargePlayer(1e9), numbers{1e9, 1, 1.01}, numbers{1, 1}, 0.01},
		{"repeated rows", repeated, numbers{1, 1}, numbers{0.2, 0.4, 1, 0}, 0},
		{"beside repeated rows", repeated, numbers{1, 1}, numbers{0.2, 0.4, 1.02, 0}, 0.02},
		{"row with room", repeated, numbers{1, 1}, numbers{1, 0, 1, 0.01}, 0.01},
		{"row that repeats a budget", budgets, numbers{1, 1}, numbers{7}, 0},
		{"nonlinear", formulas(between(0, inf), "x+y<=3", "x: -log(x)", "y: -2*log(y)"), numbers{1, 2}, numbers{1.001}, 0.001},
	} {
		t.Run(c.name, func(t *testing.T) {
			game := build(t, c.spec)
			a, err := reference.NewAccuracy(t.Context(), game, solve(t, game))
			if err != nil {
				t.Fatal(err)
			}
			estimate, err := reference.EstimateError(t.Context(), game, c.x, c.prices)
			for _, got := range []float64{a.Error(c.x, c.prices), estimate} {
				if err != nil || !(math.Abs(got-c.want) <= 0.01*c.want+1e-6) {
					t.Errorf("the error is %g and its estimate %g, not %g: %v", a.Error(c.x, c.prices), estimate, c.want, err)
				}
			}
			if got := a.Error(scaled(math.NaN(), c.x), c.prices); !math.IsNaN(got) {
				t.Errorf("the error of NaN is %g", got)
			}
		})
	}
}

// A run must be able to meet the target, also beside a solution that is one of many.
func TestErrorVanishesNearAnySolution(t *testing.T) {
	eachSeed(t, 150, func(t *testing.T, r *rand.Rand) {
		g := plant(r, pick(r, strong, skew, singular, bilinear, linearProgram, nonlinear))
		u, x, y := g.drawUnits(r), slices.Clone(g.x), g.multipliers()
		for j := range x {
			x[j] = min(max(x[j]+1e-14*r.NormFloat64(), g.lower[j]), g.upper[j])
		}
		game, x, y := g.build(t, u), times(x, u.x), scaled(u.cost, over(y, u.row[:len(y)]))
		if reference.NewGauge(game).Residual(x, y) > 1e-12 {
			// The game has next to no scale, so that this point is not near enough.
			return
		}
		if got, err := reference.EstimateError(t.Context(), game, x, y); !(got <= 5e-5) {
			t.Errorf("the estimate is %g: %v", got, err)
		}
		if g.unique {
			a, err := reference.NewAccuracy(t.Context(), game, solve(t, game))
			if err != nil || !(a.Error(x, y) <= 1e-5) {
				t.Errorf("the error is %g: %v", a.Error(x, y), err)
			}
		}
	})
}
