package experiment_test

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
)

// campaignFamilies are the kinds of game that a default run should solve.
var campaignFamilies = []struct {
	name string
	// unique tells that the family's games have one equilibrium.
	unique bool
	draw   func(*draft)
}{
	{"contest", true, (*draft).contest},
	{"isoelastic", true, (*draft).isoelastic},
	{"logarithms", true, (*draft).logarithms},
	{"queue", true, (*draft).queue},
	{"channels", true, (*draft).channels},
	{"routing", true, (*draft).routing},
	{"logit", true, (*draft).logit},
	{"team", true, (*draft).team},
	{"polymatrix", false, (*draft).polymatrix},
	{"entropy", false, (*draft).entropy},
	{"skew", false, (*draft).skew},
	{"local-rows", true, (*draft).localRows},
	{"linear-rows", false, (*draft).linearRows},
	{"curved-rows", true, (*draft).curvedRows},
	{"own-constraints", true, (*draft).ownConstraints},
}

// draft is a formula game that is written in natural units, and handed to the
// solver in random ones.
type draft struct {
	dice
	games.Formula
	// decades is how far a unit may be from 1, and costUnit is that of all costs.
	decades, costUnit float64
	// units holds the natural size of each variable, in the order of x.
	units []float64
}

// newDraft gives half of the games units that span up to twelve orders.
func newDraft(d dice) *draft {
	g := &draft{dice: d, Formula: games.Formula{Let: map[string]string{}}}
	if d.oneIn(2) {
		g.decades = 6
	}
	g.costUnit = g.unit()
	return g
}

func (g *draft) unit() float64 { return math.Pow(10, g.between(-g.decades, g.decades)) }

// addPlayer adds variables between two bounds, and returns their names in natural units.
func (g *draft) addPlayer(size int, lower, upper float64) []string {
	var player games.FormulaPlayer
	var names []string
	for range size {
		name, unit := fmt.Sprint("x", len(g.units)), g.unit()
		g.Let[name] = fmt.Sprintf("raw_%s/%g", name, unit)
		g.units, names = append(g.units, unit), append(names, name)
		player.Variables = append(player.Variables, "raw_"+name)
		player.Lower, player.Upper = append(player.Lower, lower*unit), append(player.Upper, upper*unit)
	}
	g.Players = append(g.Players, player)
	return names
}

// addPlayers adds players with one variable each, and defines their total.
func (g *draft) addPlayers(count int, lower, upper float64) []string {
	var names []string
	for range count {
		names = append(names, g.addPlayer(1, lower, upper)...)
	}
	g.Let["total"] = strings.Join(names, " + ")
	return names
}

func (g *draft) setCost(i int, format string, values ...any) {
	g.Players[i].Cost = fmt.Sprintf("%g*(%s)", g.costUnit, fmt.Sprintf(format, values...))
}

// share adds the shared row left ≤ bound.
func (g *draft) share(left string, bound float64) {
	unit := g.unit()
	g.Constraints = append(g.Constraints, fmt.Sprintf("%g*(%s) <= %g", unit, left, unit*bound))
}

// lastRow returns a local row of the last player, for coefficients in natural units.
func (g *draft) lastRow(coefficients []float64) []float64 {
	return floats.DivTo(make([]float64, len(coefficients)), coefficients, g.units[len(g.units)-len(coefficients):])
}

// fixSum makes the last player's variables add up to a total.
func (g *draft) fixSum(total float64) {
	player := &g.Players[len(g.Players)-1]
	player.Constraints.Aeq, player.Constraints.Beq = [][]float64{g.lastRow(g.list(len(player.Variables), 1, 1))}, []float64{total}
}

func sumOf(names []string, term func(k int, name string) string) string {
	terms := make([]string, len(names))
	for k, name := range names {
		terms[k] = "(" + term(k, name) + ")"
	}
	return strings.Join(terms, " + ")
}

func (g *draft) combination(names []string, low, high float64) string {
	return sumOf(names, func(_ int, x string) string { return fmt.Sprintf("%g*%s", g.between(low, high), x) })
}

// nearZero returns a lower bound at a pole, or beside it.
func (g *draft) nearZero() float64 { return []float64{0, 0, 1e-9, 1e-6}[g.IntN(4)] }

// contest is Tullock's, with unequal prizes.
func (g *draft) contest() {
	names, power := g.addPlayers(2+g.IntN(7), g.nearZero(), math.Inf(1)), min(1, g.between(0.4, 1.6))
	g.Let["effort"] = sumOf(names, func(_ int, x string) string { return fmt.Sprintf("%s^%g", x, power) })
	for i, x := range names {
		g.setCost(i, "%s - %g*%[1]s^%[3]g/effort", x, g.between(5, 25), power)
	}
}

func (g *draft) isoelastic() {
	names, elasticity := g.addPlayers(2+g.IntN(7), g.nearZero(), math.Inf(1)), g.between(1.05, 3)
	for i, x := range names {
		g.setCost(i, "%g*%s + %g*%[2]s^%[4]g - %[2]s*(100/total)^%[5]g", g.between(1, 5), x, g.between(0.1, 1), g.between(1.2, 2.5), 1/elasticity)
	}
	if g.oneIn(2) {
		g.share("total", g.between(2, 15))
	}
}

func (g *draft) logarithms() {
	names := g.addPlayers(2+g.IntN(7), g.nearZero(), []float64{10, math.Inf(1)}[g.IntN(2)])
	for i, x := range names {
		own := strings.ReplaceAll([]string{"-log(X)", "X*log(X)", "-sqrt(X)", "1/X", "-log(1 + 5*X)"}[g.IntN(5)], "X", x)
		g.setCost(i, "%g*(%s) + %g*%s*total", g.between(1, 5), own, g.between(0.2, 0.4), x)
	}
	for range g.IntN(3) {
		g.share(g.combination(names, 0.2, 1), g.between(1, 4))
	}
}

// queue has a pole inside the bounds, where the load reaches the capacity.
func (g *draft) queue() {
	names, capacity := g.addPlayers(2+g.IntN(5), 0, math.Inf(1)), g.between(1, 10)
	for i, x := range names {
		if g.setCost(i, "-%g*log(1 + %s) - log(%g - total)", g.between(2, 30), x, capacity); g.oneIn(2) {
			g.setCost(i, "-%g*log(1 + %s) + %[2]s/(%[3]g - total)", g.between(2, 30), x, capacity)
		}
	}
	g.share("total", capacity)
}

// routing splits each player's flow over queues, of which an even split may overload some.
func (g *draft) routing() {
	flows, capacities := make([][]string, 2+g.IntN(3)), g.list(2+g.IntN(3), 1, 10)
	load := g.between(0.3, 0.8) * floats.Sum(capacities) / float64(len(flows))
	for i := range flows {
		flows[i] = g.addPlayer(len(capacities), 0, math.Inf(1))
		g.fixSum(load * g.between(0.8, 1.1))
	}
	for l, capacity := range capacities {
		g.Let[fmt.Sprint("load", l)] = sumOf(make([]string, len(flows)), func(i int, _ string) string { return flows[i][l] })
		g.share(fmt.Sprint("load", l), capacity)
	}
	for i, own := range flows {
		g.setCost(i, "%s", sumOf(own, func(l int, x string) string { return fmt.Sprintf("%s/(%g - load%d)", x, capacities[l], l) }))
	}
}

// channels is water-filling under weak interference.
func (g *draft) channels() {
	powers, size := make([][]string, 2+g.IntN(4)), 2+g.IntN(4)
	for i := range powers {
		powers[i] = g.addPlayer(size, 0, math.Inf(1))
		g.fixSum(g.between(1, 5))
	}
	for i := range powers {
		g.setCost(i, "%s", sumOf(powers[i], func(k int, x string) string {
			noise := fmt.Sprint(g.between(0.05, 1))
			for j := range powers {
				if j != i {
					noise += fmt.Sprintf(" + %g*%s", g.between(0, 0.8/float64(len(powers))), powers[j][k])
				}
			}
			return fmt.Sprintf("-log(1 + %s/(%s))", x, noise)
		}))
	}
}

func (g *draft) logit() {
	prices, sensitivity := make([][]string, 2+g.IntN(4)), g.between(0.5, 5)
	g.Let["all"] = "1"
	for i := range prices {
		prices[i] = g.addPlayer(1+g.IntN(3), 0, math.Inf(1))
		for _, p := range prices[i] {
			g.Let["e"+p] = fmt.Sprintf("exp(%g - %g*%s)", g.between(-1, 3), sensitivity, p)
			g.Let["all"] += " + e" + p
		}
	}
	for i := range prices {
		g.setCost(i, "%s", sumOf(prices[i], func(_ int, p string) string { return fmt.Sprintf("(%g - %s)*e%[2]s/all", g.between(0.1, 1), p) }))
	}
}

// team shares a CES output with falling returns.
func (g *draft) team() {
	names, power := g.addPlayers(2+g.IntN(4), g.nearZero(), math.Inf(1)), g.between(0.3, 0.8)
	inputs := sumOf(names, func(_ int, x string) string { return fmt.Sprintf("%s^%g", x, power) })
	g.Let["output"] = fmt.Sprintf("(%s)^%g", inputs, g.between(0.4, 0.9)/power)
	for i, x := range names {
		g.setCost(i, "%g*%s^2 - output/%d", g.between(0.005, 0.5), x, len(names))
	}
}

// polymatrix has a game of constant sum between each two players.
func (g *draft) polymatrix() { g.mixedStrategies(0) }

// entropy is polymatrix with quantal responses.
func (g *draft) entropy() { g.mixedStrategies(g.between(0.05, 1)) }

func (g *draft) mixedStrategies(temperature float64) {
	mixes, constant := make([][]string, 2+g.IntN(3)), []float64{0, 10}[g.IntN(2)]
	for i := range mixes {
		mixes[i] = g.addPlayer(2+g.IntN(4), 0, math.Inf(1))
		g.fixSum(1)
	}
	costs := make([]string, len(mixes))
	for i := range mixes {
		for j := range i {
			game := sumOf(mixes[i], func(_ int, x string) string { return x + "*(" + g.combination(mixes[j], constant-1, constant+1) + ")" })
			costs[i], costs[j] = costs[i]+" + ("+game+")", costs[j]+" - ("+game+")"
		}
	}
	for i, cost := range costs {
		if temperature > 0 {
			cost += " + " + sumOf(mixes[i], func(_ int, x string) string { return fmt.Sprintf("%g*%s*log(%[2]s)", temperature, x) })
		}
		g.setCost(i, "0%s", cost)
	}
}

// skew has a skew Jacobian, with a tiny diagonal or none.
func (g *draft) skew() {
	names, diagonal := g.addPlayers(2+g.IntN(5), -2, 2), []float64{0, 0, 1e-4}[g.IntN(3)]
	slopes := make([]string, len(names))
	for i := range names {
		for j := range i {
			m := g.between(-1, 1)
			slopes[i], slopes[j] = slopes[i]+fmt.Sprintf(" + (%g)*%s", m, names[j]), slopes[j]+fmt.Sprintf(" + (%g)*%s", -m, names[i])
		}
	}
	for i, x := range names {
		g.setCost(i, "%s*(%g + %g*%[1]s%[4]s)", x, g.between(-1, 1), diagonal, slopes[i])
	}
	for range g.IntN(3) {
		g.share(g.combination(names, -1, 1), g.between(0.1, 1))
	}
}

// quadratic adds players with strongly monotone costs, calls each after adding a
// player, and returns all variables.
func (g *draft) quadratic(lower float64, each func(player *games.FormulaPlayer, own []string)) []string {
	var all []string
	blocks := make([][]string, 2+g.IntN(4))
	for i := range blocks {
		blocks[i] = g.addPlayer(2+g.IntN(3), lower, math.Inf(1))
		all = append(all, blocks[i]...)
		each(&g.Players[i], blocks[i])
	}
	g.Let["total"] = strings.Join(all, " + ")
	for i := range blocks {
		g.setCost(i, "%s", sumOf(blocks[i], func(_ int, x string) string {
			return fmt.Sprintf("%s*(%g*%[1]s + 0.2*total - %[3]g)", x, g.between(0.3, 2), g.between(1, 8))
		}))
	}
	return all
}

func (g *draft) localRows() {
	all := g.quadratic(0, func(player *games.FormulaPlayer, own []string) {
		for range 1 + g.IntN(3) {
			player.Constraints.A = append(player.Constraints.A, g.lastRow(g.list(len(own), -0.3, 1)))
			player.Constraints.B = append(player.Constraints.B, g.between(0.5, 3))
		}
		if g.oneIn(3) {
			g.fixSum(0.5)
		}
	})
	if g.oneIn(2) {
		g.share(g.combination(all, 0.2, 1), g.between(0.6, 1.2)*float64(len(g.Players)))
	}
}

// linearRows has producers with linear costs, who buy what they do not make at a
// price that rises with the total.
func (g *draft) linearRows() {
	var bought, made []string
	blocks := make([][]string, 2+g.IntN(4))
	for i := range blocks {
		blocks[i] = g.addPlayer(2+g.IntN(3), 0, []float64{4, math.Inf(1)}[g.IntN(2)])
		g.fixSum(g.between(1, 4))
		bought, made = append(bought, blocks[i][0]), append(made, blocks[i][1])
	}
	g.Let["price"] = g.combination(bought, 0.5, 0.5)
	for i, own := range blocks {
		g.setCost(i, "price*%s + %s", own[0], g.combination(own[1:], 1, 5))
	}
	if g.oneIn(2) {
		g.share(g.combination(made, 1, 1), g.between(0.5, 2))
	}
}

func (g *draft) curvedRows() {
	all := g.quadratic(0, func(*games.FormulaPlayer, []string) {})
	for range 1 + g.IntN(2) {
		term := []string{"X^2", "X^4", "exp(X) - 1", "X^1.5", "(X - Y)^2"}[g.IntN(5)]
		g.share(sumOf(all, func(k int, x string) string {
			return fmt.Sprintf("%g*(%s)", g.between(0.3, 2), strings.NewReplacer("X", x, "Y", all[(k+3)%len(all)]).Replace(term))
		}), g.between(0.5, 8))
	}
}

func (g *draft) ownConstraints() {
	all := g.quadratic(math.Inf(-1), func(player *games.FormulaPlayer, own []string) {
		left := sumOf(own, func(_ int, x string) string { return fmt.Sprintf("%g*%s^2", g.between(0.3, 2), x) })
		if g.oneIn(2) {
			left += " + 0.05*total"
		}
		player.OwnConstraints = []string{fmt.Sprintf("%g*(%s - %g) <= 0", g.unit(), left, g.between(1, 5))}
	})
	if g.oneIn(2) {
		g.share(g.combination(all, 0.2, 1), g.between(1, 4))
	}
}
