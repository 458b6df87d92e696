package reference_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
)

// combination writes Σ weights[j]·names[j].
func combination(weights []float64, names []string) string {
	terms := []string{"0"}
	for j, w := range weights {
		if w != 0 {
			terms = append(terms, fmt.Sprintf("(%v)*%s", w, names[j]))
		}
	}
	return strings.Join(terms, "+")
}

// formula states a planted, strongly monotone game as text, in the given units.
// It adds convex terms whose slopes at the solution are taken out again.
func (g *planted) formula(r *rand.Rand, u units) games.Formula {
	var spec games.Formula
	var plain []string
	for j, unit := range u.x {
		plain = append(plain, fmt.Sprintf("(x%d/%v)", j, unit))
	}
	offset := 0
	for i, size := range g.sizes {
		part := func(v []float64) []float64 { return v[offset:][:size] }
		player := games.FormulaPlayer{Local: games.Local{Lower: part(times(g.lower, u.x)), Upper: part(times(g.upper, u.x))}}
		player.L1 = part(scaled(u.cost, over(g.l1, u.x)))
		var terms []string
		for j := offset; j < offset+size; j++ {
			line, q := slices.Clone(g.m[j]), g.q[j]
			for k := offset; k < offset+size; k++ {
				// A cost has a symmetric own block.
				symmetric := (g.m[j][k] + g.m[k][j]) / 2
				line[k], q = symmetric/2, q+(g.m[j][k]-symmetric)*g.x[k]
			}
			move, c := fmt.Sprintf("(%s-(%v))", plain[j], g.x[j]), 0.2+r.Float64()
			extra := pick(r, "0", "exp(C*D)-C*D", "C*D^4", "sqrt(1+C*D^2)", "log(1+exp(C*D))-C*D/2")
			terms = append(terms, fmt.Sprintf("%s*(%v+%s)", plain[j], q, combination(line, plain)),
				strings.NewReplacer("C", fmt.Sprint(c), "D", move).Replace(extra))
			player.Variables = append(player.Variables, fmt.Sprint("x", j))
		}
		player.Cost = fmt.Sprintf("%v*(%s)", u.cost, strings.Join(terms, "+"))
		for k, row := range g.rows {
			c, line := &player.Constraints, part(scaled(u.row[k], over(row.a, u.x)))
			if row.owner == i && row.equality {
				c.Aeq, c.Beq = append(c.Aeq, line), append(c.Beq, u.row[k]*row.bound)
			} else if row.owner == i {
				c.A, c.B = append(c.A, line), append(c.B, u.row[k]*row.bound)
			}
		}
		spec.Players, offset = append(spec.Players, player), offset+size
	}
	for k, row := range g.rows {
		if relation := map[bool]string{false: "<=", true: "=="}[row.equality]; row.owner < 0 && floats.Norm(row.a, 1) > 0 {
			spec.Constraints = append(spec.Constraints, fmt.Sprint(combination(scaled(u.row[k], row.a), plain), relation, u.row[k]*row.bound))
		}
	}
	return spec
}

// moveToZero shifts a planted game so that its solution is 0.
func (g *planted) moveToZero() {
	for j, x := range g.x {
		g.q[j] += floats.Dot(g.m[j], g.x)
		g.lower[j], g.upper[j] = g.lower[j]-x, g.upper[j]-x
		if x != 0 {
			g.q[j], g.l1[j] = g.q[j]+math.Copysign(g.l1[j], x), 0
		}
	}
	for k := range g.rows {
		g.rows[k].bound -= floats.Dot(g.rows[k].a, g.x)
	}
	clear(g.x)
}

// checkConvex wants the solution of a game with convex costs to pass every check.
func checkConvex(t *testing.T, game *games.Game) *reference.Solution {
	t.Helper()
	got := solve(t, game)
	if kind, err := reference.Classify(t.Context(), game, got.X); kind != reference.Equilibrium || got.Kind != kind {
		t.Errorf("the solution %v is of kind %d, reported as %d: %v", got.X, kind, got.Kind, err)
	}
	if worst := worstGain(t, game, got.X); !(worst <= 1e-7) {
		t.Errorf("a player gains %g at %v", worst, got.X)
	}
	if residual := reference.NewGauge(game).Residual(got.X, got.Multipliers); !(residual <= 1e-9) {
		t.Errorf("the gauge reads %g at %v", residual, got.X)
	}
	return got
}

func TestSolvesFormulaGames(t *testing.T) {
	for _, place := range []string{"zero", "anywhere"} {
		t.Run(place, func(t *testing.T) {
			eachSeed(t, 30, func(t *testing.T, r *rand.Rand) {
				g := plantPlayers(r, strong, 1+r.IntN(3))
				if place == "zero" {
					g.moveToZero()
				}
				u := pick(r, g.plainUnits(), g.drawUnits(r))
				got := checkConvex(t, build(t, g.formula(r, u)))
				if d := floats.Distance(over(got.X, u.x), g.x, 2); !(d <= 1e-9*(1+floats.Norm(g.x, 2))) {
					t.Errorf("distance %g", d)
				}
			})
		})
	}
}

// Each player has units of its own, and starts on a pole or on 0/0.
func TestSolvesGamesFromTheirPoles(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, r *rand.Rand) {
		n, spread, common := 2+r.IntN(6), pick(r, 0, 0, 6.0), pick(r, 1, 1, 1e-6, 1e6)
		family := pick(r,
			"C*X + X^(1+C/2)/5 - X*(500/T)^(1/1.1)",
			"3*C*X + X^(1+C/8) - X*(100/T)^0.35",
			"C*X - 10*X/T",
			"C*X - 1000*X^0.7/R",
			"C*X - X*100*T^(-0.5)",
			"-C*log(X) + X*T^2",
			"-C*10*sqrt(X) + X*exp(T/10)",
			"C*X^2/100 - R^(0.6/0.7)",
			"X*log(X) + C*X*T",
			"-C*log(1+X/(0.1+T-X)) + X/10",
		)
		units, plain := make([]float64, n), make([]string, n)
		for i := range units {
			units[i] = common * math.Pow(10, spread*(2*r.Float64()-1))
			plain[i] = fmt.Sprintf("(x%d/%v)", i, units[i])
		}
		total, roots := "("+strings.Join(plain, "+")+")", "("+strings.Join(plain, "^0.7+")+"^0.7)"
		var costs []string
		for i, x := range plain {
			cost := strings.NewReplacer("X", x, "T", total, "R", roots, "C", fmt.Sprint(0.5+2*r.Float64())).Replace(family)
			costs = append(costs, fmt.Sprintf("x%d: %s", i, cost))
		}
		spec := formulas(between(0, inf), pick(r, "", "", total+"<=1", total+"<=100", total+"==2"), costs...)
		for i, upper := 0, pick(r, 5, 1e9, inf, inf); i < n; i++ {
			spec.Players[i].Upper = numbers{upper * units[i]}
		}
		if checkConvex(t, build(t, spec)); t.Failed() {
			t.Log(family, spread, common, spec.Constraints != nil)
		}
	})
}

// Players mix strategies in pairwise matrix games, which may or may not sum to 0.
func TestSolvesPolymatrixGames(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, r *rand.Rand) {
		players, moves, zeroSum, whole := 2+r.IntN(4), 2+r.IntN(5), r.IntN(3) > 0, r.IntN(2) == 0
		spec, unit := games.Affine{Q: numbers{0}}, pick(r, 1, 1e-6, 1e6)
		m := make([][]float64, players*moves)
		for j := range m {
			m[j] = make([]float64, len(m))
			for k := range j / moves * moves {
				if m[j][k], m[k][j] = r.NormFloat64(), r.NormFloat64(); whole {
					m[j][k], m[k][j] = math.Round(m[j][k]), math.Round(m[k][j])
				}
				if m[j][k], m[k][j] = unit*m[j][k], unit*m[k][j]; zeroSum {
					m[k][j] = -m[j][k]
				}
			}
		}
		spec.M = games.Dense(m...)
		simplex := games.Block{Size: moves, Local: games.Local{Lower: numbers{0}, Budget: &games.Budget{Min: 1, Max: 1}}}
		spec.Players = slices.Repeat([]games.Block{simplex}, players)
		checkConvex(t, build(t, spec))
	})
}

// The second player's cost is flat at the equilibrium, but for rounding.
func TestFlatCostsGainNothing(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, r *rand.Rand) {
		supply := pick(r, 0.7, 0.1+r.Float64(), 1e3*r.Float64())
		demand := pick(r, "p*x-log(1+x)", "p*x-sqrt(x)", fmt.Sprintf("p*x+x^2/2-%v*x", 3*supply))
		game := build(t, formulas(between(0, inf), "", "x: "+demand, fmt.Sprintf("p: p*(%v-x)", supply)))
		x := checkConvex(t, game).X
		for _, beside := range []float64{math.Nextafter(x[0], 0), math.Nextafter(x[0], inf), x[0] * (1 + 1e-10)} {
			gains, err := reference.Gains(t.Context(), game, numbers{beside, x[1]})
			if err != nil || !(gains[1].Amount <= 1e-7*x[0]*x[1]) {
				t.Errorf("%s: the gains at %v are %v: %v", demand, beside, gains, err)
			}
		}
		if worst := worstGain(t, game, numbers{1.01 * x[0], x[1]}); !math.IsInf(worst, 1) {
			t.Errorf("%s: the gain from excess demand is %g", demand, worst)
		}
	})
}
