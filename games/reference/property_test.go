package reference_test

import (
	"errors"
	"flag"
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

var campaign = flag.Int("campaign", 1, "multiplies the number of random games")

// eachSeed runs a property on seeded generators, a subtest each.
func eachSeed(t *testing.T, count int, property func(*testing.T, *rand.Rand)) {
	for seed := range count * *campaign {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(uint64(seed), 7))) })
	}
}

// checkPlanted solves a game in random units, and checks the answer in plain ones.
func checkPlanted(t *testing.T, r *rand.Rand, g *planted) {
	u := g.drawUnits(r)
	game := g.build(t, u)
	got := solve(t, game)
	x := over(got.X, u.x)
	multiplier := scaled(1/u.cost, times(got.Multipliers, u.row[:len(got.Multipliers)]))
	if e := kktError(g.build(t, g.plainUnits()), x, multiplier); !(e <= 1e-8*(1+floats.Norm(x, 2))) {
		t.Errorf("KKT error %g at %v, %v", e, x, multiplier)
	}
	if d := floats.Distance(x, g.x, 2); g.unique && !(d <= 1e-9*(1+floats.Norm(g.x, 2))) {
		t.Errorf("distance %g", d)
	}
	if residual := reference.NewGauge(game).Residual(got.X, got.Multipliers); !(residual <= 1e-9) {
		t.Errorf("the gauge reads %g, against %g reported", residual, got.Residual)
	}
}

func TestSolvesPlantedGames(t *testing.T) {
	for k, name := range []string{"strong", "skew", "singular", "bilinear", "linear", "nonlinear"} {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, 100, func(t *testing.T, r *rand.Rand) { checkPlanted(t, r, plant(r, kind(k))) })
		})
	}
}

// These games are too large for the dense factors.
func TestSolvesSparsePlantedGames(t *testing.T) {
	eachSeed(t, 6, func(t *testing.T, r *rand.Rand) {
		checkPlanted(t, r, plantPlayers(r, pick(r, strong, skew, singular, bilinear, linearProgram), 150+r.IntN(100)))
	})
}

// With forces far above the curvature, a game is nearly a linear program.
func TestSolvesStiffGames(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, r *rand.Rand) {
		g, weight := plant(r, pick(r, strong, skew)), pick(r, 1e-3, 1e-5, 1e-8)
		for j, line := range g.m {
			g.q[j] += (1 - weight) * floats.Dot(line, g.x)
			floats.Scale(weight, line)
		}
		u := g.drawUnits(r)
		if d := floats.Distance(over(solve(t, g.build(t, u)).X, u.x), g.x, 2); !(d <= (1e-9+1e-12/weight)*(1+floats.Norm(g.x, 2))) {
			t.Errorf("distance %g at weight %g", d, weight)
		}
	})
}

func TestSolvesIndefiniteGames(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, r *rand.Rand) {
		g := plant(r, indefinite)
		for j, x := range g.x {
			g.lower[j], g.upper[j] = max(g.lower[j], x-5), min(g.upper[j], x+5)
		}
		checkPlanted(t, r, g)
	})
}

func TestNobodyGainsAtASolution(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, r *rand.Rand) {
		g := plant(r, pick(r, strong, singular, bilinear, linearProgram, nonlinear))
		game := g.build(t, g.drawUnits(r))
		x := solve(t, game).X
		if worst := worstGain(t, game, x); !(worst <= 1e-8) {
			t.Errorf("a player gains %g", worst)
		}
		if ok, err := reference.IsEquilibrium(t.Context(), game, x); !ok {
			t.Errorf("not an equilibrium: %v", err)
		}
	})
}

func TestFeasibleSetsAreNotRefused(t *testing.T) {
	eachSeed(t, 200, func(t *testing.T, r *rand.Rand) {
		g := plant(r, strong)
		if err := reference.Feasible(t.Context(), g.build(t, g.drawUnits(r))); err != nil {
			t.Error(err)
		}
	})
}

// contradict adds a row that asks for a little more than the binding rows and bounds allow.
func (g *planted) contradict(r *rand.Rand, margin float64) {
	row, size := plantedRow{a: make([]float64, len(g.x)), owner: -1}, 1.0
	for _, other := range g.rows {
		if other.bound == floats.Dot(other.a, g.x) {
			weight := pick(r, 0, 0.5+r.Float64())
			floats.AddScaled(row.a, -weight, other.a)
			size += weight * floats.Norm(other.a, 1)
		}
	}
	for j, x := range g.x {
		if x == g.lower[j] {
			row.a[j] += pick(r, 0, 0.5+r.Float64())
		}
	}
	row.bound = floats.Dot(row.a, g.x) - margin*(size+floats.Norm(row.a, 1))
	g.rows = append([]plantedRow{row}, g.rows...)
}

func TestInfeasibleGamesAreProved(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, r *rand.Rand) {
		g := plant(r, pick(r, strong, singular, linearProgram))
		g.contradict(r, pick(r, 1e-6, 1e-3, 1, 1e4))
		_, err := reference.Solve(t.Context(), g.build(t, g.drawUnits(r)))
		if !errors.Is(err, reference.ErrInfeasible) || !input.Is(err) {
			t.Errorf("got %v", err)
		}
	})
}

// drawMarkets draws a feasible Cournot game with ties, zeros and budgets.
func drawMarkets(r *rand.Rand, firms, markets int) games.Cournot {
	spec := games.Cournot{Equality: r.IntN(5) == 0}
	supply, quadratic, budgets := make([]float64, markets), pick(r, 0, 1e-6, 1, 1), r.IntN(2) == 0
	for range firms {
		firm, total := games.Firm{Markets: r.Perm(markets)[:1+r.IntN(min(markets, 6))]}, 0.0
		for _, market := range firm.Markets {
			upper, efficiency := pick(r, 0, 1, 1, 5*r.Float64(), math.Inf(1)), pick(r, 1, 1, 0.5+r.Float64())
			firm.Upper, firm.Efficiency = append(firm.Upper, upper), append(firm.Efficiency, efficiency)
			firm.Quadratic = append(firm.Quadratic, quadratic*pick(r, 1, r.Float64()))
			firm.Linear = append(firm.Linear, pick(r, 1, 4*r.Float64()))
			x := min(upper, pick(r, 0, 1, r.Float64()))
			supply[market], total = supply[market]+efficiency*x, total+x
		}
		if budgets {
			firm.Budget = pick(r, nil, &games.Budget{Min: total, Max: total}, &games.Budget{Min: total / 2, Max: total + 1})
		}
		firm.L1 = pick(r, nil, nil, []float64{0.3})
		spec.Players = append(spec.Players, firm)
	}
	for _, used := range supply {
		if !spec.Equality {
			used *= pick(r, 1, 1.1, 3)
		}
		market := games.Market{Price: pick(r, 2, 10, 500.0), Slope: pick(r, 1e-4, 0.1+r.Float64()), Capacity: pick(r, nil, &used, &used)}
		spec.Markets = append(spec.Markets, market)
	}
	return spec
}

func TestSolvesMarketGames(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, r *rand.Rand) {
		game := build(t, drawMarkets(r, 1+r.IntN(pick(r, 4, 30, 300)), 1+r.IntN(pick(r, 3, 12))))
		got := solve(t, game)
		if e := kktError(game, got.X, got.Multipliers); !(e <= 1e-9*(1+floats.Norm(got.X, 2))) {
			t.Errorf("KKT error %g", e)
		}
		if residual := reference.NewGauge(game).Residual(got.X, got.Multipliers); !(residual <= 1e-9) {
			t.Errorf("the gauge reads %g, against %g reported", residual, got.Residual)
		}
		if worst := worstGain(t, game, got.X); !(worst <= 1e-8) {
			t.Errorf("a player gains %g", worst)
		}
	})
}

// Weighting the players unevenly makes a game that no change of units brings back into balance.
func TestSolvesGamesOfUnevenPlayers(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, r *rand.Rand) {
		g := plant(r, strong)
		g.rows = slices.DeleteFunc(g.rows, func(row plantedRow) bool { return row.owner < 0 })
		want, j := solve(t, g.build(t, g.plainUnits())).X, 0
		for _, size := range g.sizes {
			weight := math.Pow(10, 18*r.Float64()-9)
			for range size {
				floats.Scale(weight, g.m[j])
				g.q[j], g.l1[j] = weight*g.q[j], weight*g.l1[j]
				j++
			}
		}
		if got := solve(t, g.build(t, g.plainUnits())).X; !(floats.Distance(got, want, 2) <= 1e-9*(1+floats.Norm(want, 2))) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

// A weight written as abs in a formula must give the same game as the l1 key.
func TestKinksMatchL1(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, r *rand.Rand) {
		n, unit := 1+r.IntN(5), pick(r, 1, 1, 1e-4, 1e4)
		g, local := &planted{unique: true}, pick(r, games.Local{}, between(-unit, unit))
		g.drawMatrix(r, strong, n)
		shift, q := scaled(unit, normals(r, n, 0.7)), scaled(unit, normals(r, n, 1))
		var costs, names []string
		plain := games.Affine{M: games.Dense(g.m...), Q: make([]float64, n)}
		for i, line := range g.m {
			weight := unit * pick(r, 0.1, 1, 5)
			cost := fmt.Sprintf("x%d: %v*abs(x%[1]d-(%[3]v)) + x%[1]d*(%[4]v", i, weight, shift[i], q[i])
			for j, m := range line {
				if j == i {
					m /= 2
				}
				cost += fmt.Sprintf("+(%v)*x%d", m, j)
			}
			costs, names = append(costs, cost+")"), append(names, fmt.Sprint("x", i))
			moved := games.Local{L1: numbers{weight}}
			if local.Lower != nil {
				moved.Lower, moved.Upper = numbers{-unit - shift[i]}, numbers{unit - shift[i]}
			}
			plain.Players, plain.Q[i] = append(plain.Players, games.Block{Local: moved}), q[i]+floats.Dot(line, shift)
		}
		plain.A, plain.B = games.Dense(slices.Repeat([]float64{1}, n)), numbers{unit/4 - floats.Sum(shift)}
		want := solve(t, build(t, plain)).X
		floats.Add(want, shift)
		got := solve(t, build(t, formulas(local, fmt.Sprint(strings.Join(names, "+"), "<=", unit/4), costs...)))
		if d := floats.Distance(got.X, want, 2); !(d <= 1e-8*unit) {
			t.Errorf("distance %g", d/unit)
		}
	})
}

// These fleets are large enough to be sifted.
func TestSolvesLargeFleets(t *testing.T) {
	eachSeed(t, 4, func(t *testing.T, r *rand.Rand) {
		const vehicles, slots = 4000, 5
		spec, rate := games.Aggregative{Equality: r.IntN(4) == 0}, pick(r, 0.1, 0.25, 7.4)
		budget := pick(r, nil, &games.Budget{Min: 3 * rate, Max: 3 * rate}, &games.Budget{Min: 2.5 * rate, Max: inf})
		for range slots {
			capacity := vehicles * rate * pick(r, 0.62, 0.7, 0.9)
			if spec.Equality {
				capacity = vehicles * rate * 0.6
			}
			spec.Slots = append(spec.Slots, games.Market{Price: 6 + r.Float64(), Slope: r.Float64() / rate, Capacity: &capacity})
		}
		for range vehicles {
			agent := games.Agent{Local: between(0, rate), Linear: normals(r, slots, 1)}
			floats.AddConst(4, agent.Linear)
			agent.Budget = budget
			spec.Players = append(spec.Players, agent)
		}
		game := build(t, spec)
		got := solve(t, game)
		if e := kktError(game, got.X, got.Multipliers); !(e <= 1e-8) {
			t.Errorf("KKT error %g", e)
		}
	})
}

// These are the nonlinear games of the literature, whose gradients have poles at or near their bounds.
func TestSolvesEconomicGames(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, r *rand.Rand) {
		n, unit, family := 2+r.IntN(8), pick(r, 1, 1, 1e-5, 1e5), r.IntN(5)
		var names, costs []string
		for i := range n {
			names = append(names, fmt.Sprint("x", i))
		}
		total := fmt.Sprintf("((%s)/%v)", strings.Join(names, "+"), unit)
		for _, name := range names {
			cost := []string{
				"C*X + X^(1+C/2)/5 - X*(500/T)^(1/1.1)",
				"C*X - 10*X/T",
				"-C*log(X) + X*T^2",
				"-C*10*sqrt(X) + X*exp(T/10)",
				"-C*log(1+X/(0.1+T-X)) + X/10",
			}[family]
			replacer := strings.NewReplacer("X", fmt.Sprintf("(%s/%v)", name, unit), "T", total, "C", fmt.Sprint(0.5+2*r.Float64()))
			costs = append(costs, name+": "+replacer.Replace(cost))
		}
		local := between(unit*pick(r, 1e-12, 1e-6, 0.01), unit*pick(r, 5, 1e9, inf))
		game := build(t, formulas(local, pick(r, "", total+"<=1", total+"<=100", total+"==2"), costs...))
		got := solve(t, game)
		if worst := worstGain(t, game, got.X); !(worst <= 1e-9) {
			t.Errorf("a player gains %g", worst)
		}
		if e := kktError(game, got.X, got.Multipliers); unit == 1 && !(e <= 1e-8) {
			t.Errorf("KKT error %g", e)
		}
	})
}

// A trace of curvature suggests a huge length for a variable, which must not loosen the check on the rest.
func TestSolvesGamesWithTracesOfCurvature(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, r *rand.Rand) {
		g, trace := plant(r, pick(r, singular, bilinear, linearProgram)), pick(r, 1e-6, 1e-9, 1e-12)
		for j, x := range g.x {
			extra := pick(r, 0, trace, 1)
			g.m[j][j] += extra
			g.q[j] -= extra * x
		}
		checkPlanted(t, r, g)
	})
}

// These markets are large enough to be solved good by good.
func TestSolvesLargeMarketsOfBoxes(t *testing.T) {
	eachSeed(t, 4, func(t *testing.T, r *rand.Rand) {
		spec := drawMarkets(r, 17_000, 8)
		for i := range spec.Players {
			spec.Players[i].Budget = nil
		}
		game := build(t, pick[builder](r, spec, spec, games.Preset{Name: "charging", Players: 5000, Seed: r.Uint64()}))
		got := solve(t, game)
		if e := kktError(game, got.X, got.Multipliers); !(e <= 1e-9*(1+floats.Norm(got.X, 2))) {
			t.Errorf("KKT error %g", e)
		}
		gauge := reference.NewGauge(game)
		a, err := reference.NewAccuracy(t.Context(), game, got)
		if residual := gauge.Residual(got.X, got.Multipliers); err != nil || !(residual <= 1e-10) || a.Error(got.X, got.Multipliers) != 0 {
			t.Errorf("the gauge reads %g: %v", residual, err)
		}
		moved := slices.Clone(got.X)
		floats.AddConst(0.01, moved)
		if gauge.Residual(moved, got.Multipliers) < 1e-4 || a.Error(moved, got.Multipliers) < 1e-4 {
			t.Error("a point that is off passes")
		}
	})
}
