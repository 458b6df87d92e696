package reference_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/cases"
)

func (g *planted) multipliers() (list []float64) {
	for _, row := range g.rows {
		if row.owner < 0 {
			list = append(list, row.multiplier)
		}
	}
	return list
}

func TestResidualIgnoresUnits(t *testing.T) {
	eachSeed(t, 200, func(t *testing.T, r *rand.Rand) {
		g := plant(r, pick(r, strong, skew))
		// With most of x* at 0, a game may have no scale but its units.
		if slices.Contains(g.x, 0) {
			return
		}
		x, y, size := slices.Clone(g.x), g.multipliers(), pick(r, 1e-4, 0.1, 10)
		floats.AddScaled(x, size, normals(r, len(x), 1))
		floats.AddScaled(y, size, normals(r, len(y), 1))
		u := g.drawUnits(r)
		plain := reference.NewGauge(g.build(t, g.plainUnits())).Residual(x, y)
		restated := reference.NewGauge(g.build(t, u)).Residual(times(x, u.x), scaled(u.cost, over(y, u.row[:len(y)])))
		if !(math.Abs(plain-restated) <= 1e-6*plain) {
			t.Errorf("%g in plain units, %g in others", plain, restated)
		}
	})
}

func TestResidualVanishesAtASolution(t *testing.T) {
	eachSeed(t, 200, func(t *testing.T, r *rand.Rand) {
		g := plant(r, pick(r, strong, skew, singular, bilinear, linearProgram, nonlinear))
		if residual := reference.NewGauge(g.build(t, g.plainUnits())).Residual(g.x, g.multipliers()); !(residual <= 1e-10) {
			t.Errorf("residual %g", residual)
		}
	})
}

func TestResidualBoundsDistance(t *testing.T) {
	eachSeed(t, 200, func(t *testing.T, r *rand.Rand) {
		g := plant(r, pick(r, strong, nonlinear))
		x, y, size := slices.Clone(g.x), g.multipliers(), pick(r, 1e-7, 1e-3)
		floats.AddScaled(x, size, normals(r, len(x), pick(r, 0.2, 1)))
		floats.AddScaled(y, size, normals(r, len(y), pick(r, 0, 1.0)))
		// Nearly dependent rows and weak curvature account for the factor.
		want := floats.Distance(x, g.x, 2) / max(floats.Norm(g.x, 2), 1) / 300
		if got := reference.NewGauge(g.build(t, g.plainUnits())).Residual(x, y); got < want {
			t.Errorf("residual %g at distance %g", got, 300*want)
		}
	})
}

func TestResidualTracksDistance(t *testing.T) {
	for _, name := range cases.Names(t, "equilibria") {
		game := loadCase(t, name)
		solution, gauge, r := solve(t, game), reference.NewGauge(game), rand.New(rand.NewPCG(1, 1))
		for _, want := range []float64{1e-2, 1e-6, 1e-10} {
			x, move := slices.Clone(solution.X), normals(r, game.Size(), 1)
			floats.AddScaled(x, want*floats.Norm(x, 2)/floats.Norm(move, 2), move)
			if got := gauge.Residual(x, solution.Multipliers); !(got > want/5 && got < want*10) {
				t.Errorf("%s: residual %g at distance %g", name, got, want)
			}
		}
	}
}

func TestResidualDoesNotFlatter(t *testing.T) {
	// The plain game's solution is (1, 1).
	plain := func(local games.Local, shared games.Shared) builder {
		spec := scalars(local, numbers{-3, -3}, numbers{2, 1}, numbers{1, 2})
		spec.Shared = shared
		return spec
	}
	free, sum := games.Local{}, games.Dense(numbers{1, 1})
	twice := games.Shared{Aeq: games.Dense(numbers{1, 1}, numbers{1, 1}), Beq: numbers{2, 2}}
	dear := scalars(between(0, inf), numbers{-1e9, -1e9}, numbers{1, 0}, numbers{0, 1})
	dear.Shared = games.Shared{A: sum, B: numbers{2}}
	nearlyFlat := scalars(free, numbers{-1.5, -1}, numbers{1, 0}, numbers{0, 1e-12})
	nearlyFlat.Shared = dear.Shared
	for _, c := range []struct {
		name string
		spec builder
		x, y numbers
	}{
		{"huge bounds", plain(between(-1e9, 1e9), games.Shared{}), numbers{1.1, 1}, nil},
		{"huge bounds around 0", scalars(between(-1e9, 1e9), numbers{0}, numbers{1}), numbers{0.1}, nil},
		{"huge bounds without curvature", scalars(between(0, 1e9), numbers{-1, 1}, numbers{1, 0}, numbers{0, 0}), numbers{1, 0.5}, nil},
		{"trace of curvature", scalars(between(0, inf), numbers{-1, 1}, numbers{1, 0}, numbers{0, 1e-12}), numbers{1, 0.5}, nil},
		{"trace of curvature in a row", nearlyFlat, numbers{0.5, 2}, numbers{1}},
		{"huge capacity", plain(free, games.Shared{A: sum, B: numbers{1e12}}), numbers{0.9, 0.9}, numbers{0.3}},
		{"huge prices", dear, numbers{1.1, 0.9}, numbers{1e9 - 1}},
		{"tiny row", plain(free, games.Shared{A: games.Dense(numbers{1e-12, 1e-12}), B: numbers{1e-12}}), numbers{1, 1}, numbers{0}},
		{"diverging x", scalars(free, numbers{1, 1}, numbers{1, -1}, numbers{-1, 1}), numbers{-1e18, -1e18}, nil},
		{"diverging multipliers", plain(free, twice), numbers{1.1, 0.9}, numbers{1e20, -1e20}},
		{"negative multiplier", plain(free, games.Shared{A: sum, B: numbers{4}}), numbers{2, 2}, numbers{-3}},
		{"weak player", scalars(free, numbers{-1e9, -1e-9}, numbers{1e9, 0}, numbers{0, 1e-9}), numbers{1, 0}, nil},
		{"outside the box", plain(between(0, 0.9), games.Shared{}), numbers{1, 1}, nil},
		{"outside the budget", plain(games.Local{Budget: &games.Budget{Max: 0.9}}, games.Shared{}), numbers{1, 1}, nil},
		{"beside a pole", formulas(between(1+1e-15, 9), "", "x: x-log(x-1)"), numbers{1 + 1e-15}, nil},
		{"fading gradient", formulas(between(1, inf), "", "x: -log(x)"), numbers{1e30}, nil},
		{"wrong kink", formulas(free, "", "x: abs(x-1)+(x-3)^2"), numbers{1}, nil},
		{"along a kink", formulas(free, "", "x y: 5*abs(x-y)+(x-1)^2+(y-3)^2"), numbers{1.5, 1.5}, nil},
	} {
		if got := reference.NewGauge(build(t, c.spec)).Residual(c.x, c.y); !(got >= 0.005) {
			t.Errorf("%s: residual %g", c.name, got)
		}
	}
}

func TestResidualShrinksTowardAKink(t *testing.T) {
	gauge := reference.NewGauge(build(t, formulas(games.Local{}, "", "x y: 5*abs(x-y)+(x-1)^2+(y-3)^2", "z: abs(z-2)+z^2/10")))
	for _, e := range []float64{1e-2, 1e-5, 1e-8} {
		if got := gauge.Residual(numbers{2 + e, 2 - e, 2 + e}, nil); !(got > e/10 && got < 10*e) {
			t.Errorf("residual %g at %g from the kinks", got, e)
		}
	}
}

func TestGaugePassesOnNaN(t *testing.T) {
	gauge := reference.NewGauge(loadCase(t, "harker"))
	bad := numbers{math.NaN(), 1}
	for _, got := range []float64{gauge.Residual(bad, numbers{0}), gauge.Residual(numbers{5, 9}, bad[:1]), gauge.Violation(bad)} {
		if !math.IsNaN(got) {
			t.Errorf("got %g", got)
		}
	}
}

func TestViolation(t *testing.T) {
	spec := scalars(games.Local{}, numbers{0, 0}, numbers{1, 0}, numbers{0, 1})
	spec.Shared = games.Shared{A: games.Dense(numbers{1, 0}, numbers{0, 1}), B: numbers{1, 9}, Aeq: games.Dense(numbers{1, 1}), Beq: numbers{9}}
	if got := reference.NewGauge(build(t, spec)).Violation(numbers{4, 1}); got != 5 {
		t.Errorf("got %g", got)
	}
}

func TestGaugeDoesNotAllocate(t *testing.T) {
	kinked := formulas(games.Local{Budget: &games.Budget{Max: 3}}, "x+z<=1", "x y: abs(x-y)+(x-1)^2", "z: exp(z)")
	for _, game := range []*games.Game{loadCase(t, "asymmetric"), build(t, fleet(5, 2, false)), build(t, kinked), build(t, games.Preset{Name: "charging", Players: 4200})} {
		gauge, x, y := reference.NewGauge(game), game.RandomStart(rand.New(rand.NewPCG(1, 1))), make([]float64, len(game.Rows))
		if count := testing.AllocsPerRun(5, func() { gauge.Residual(x, y); gauge.Violation(x) }); count != 0 {
			t.Errorf("%g allocations", count)
		}
	}
}
