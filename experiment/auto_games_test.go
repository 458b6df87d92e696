package experiment_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/games"
)

// dice draws the games, graphs and schedules on which auto is tried.
type dice struct{ *rand.Rand }

type gameSpec interface{ Build() (*games.Game, error) }

var gameFamilies = []struct {
	name string
	draw func(dice) gameSpec
}{
	{"symmetric", func(d dice) gameSpec { return d.affine(0) }},
	{"skew", func(d dice) gameSpec { return d.affine(d.between(0.3, 3)) }},
	{"cournot", func(d dice) gameSpec { return d.cournot(1) }},
	{"nearly-linear", func(d dice) gameSpec { return d.cournot(1e-4) }},
	{"aggregative", func(d dice) gameSpec { return d.aggregative() }},
	{"nonlinear", func(d dice) gameSpec { return d.nonlinear() }},
}

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d dice) list(n int, low, high float64) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = d.between(low, high)
	}
	return values
}

// affine draws M = BBᵀ + μI + skew·(C − Cᵀ), under rows that 0 satisfies.
func (d dice) affine(skew float64) games.Affine {
	spec, n := games.Affine{Players: make([]games.Block, 1+d.IntN(8))}, 0
	for i := range spec.Players {
		player := &spec.Players[i]
		player.Size = 1 + d.IntN(3)
		n += player.Size
		if !d.oneIn(3) {
			player.Lower, player.Upper = d.list(player.Size, -3, -0.5), d.list(player.Size, 0.5, 3)
		}
		if d.oneIn(5) {
			player.L1 = d.list(player.Size, 0, 1)
		}
		if player.Size > 1 && d.oneIn(4) {
			player.Budget = &games.Budget{Min: -0.5, Max: 0.5}
		}
	}
	spread := math.Sqrt(3 / float64(n))
	b, c := mat.NewDense(n, n, d.list(n*n, -spread, spread)), mat.NewDense(n, n, d.list(n*n, -spread, spread))
	mu, rows := d.between(0.1, 1), make([][]float64, n)
	for r := range rows {
		for k := range n {
			rows[r] = append(rows[r], mat.Dot(b.RowView(r), b.RowView(k))+skew*(c.At(r, k)-c.At(k, r)))
		}
		rows[r][r] += mu
	}
	spec.M, spec.Q, spec.Shared = games.Dense(rows...), d.list(n, -4, 4), d.shared(n)
	return spec
}

// shared draws sparse rows, of which some are repeated or zero.
func (d dice) shared(n int) games.Shared {
	var rows [][]float64
	var bounds []float64
	for range d.IntN(min(n, 4) + 1) {
		row, bound := d.list(n, -1, 1), d.between(0.1, 1)
		for a := range row {
			if d.oneIn(3) {
				row[a] = 0
			}
		}
		for ok := true; ok; ok = d.oneIn(6) {
			rows, bounds = append(rows, row), append(bounds, bound)
		}
	}
	if d.oneIn(6) {
		rows, bounds = append(rows, make([]float64, n)), append(bounds, 1)
	}
	switch {
	case len(rows) == 0:
		return games.Shared{}
	case len(rows) < n/2 && d.oneIn(2):
		return games.Shared{Aeq: games.Dense(rows...), Beq: make([]float64, len(rows))}
	default:
		return games.Shared{A: games.Dense(rows...), B: bounds}
	}
}

// cournot draws a game whose curvatures are multiplied by flatness.
func (d dice) cournot(flatness float64) games.Cournot {
	spec := games.Cournot{Markets: make([]games.Market, 1+d.IntN(4)), Players: make([]games.Firm, 2+d.IntN(11))}
	for k := range spec.Markets {
		capacity := d.between(2, 30)
		spec.Markets[k] = games.Market{Price: d.between(20, 200), Slope: flatness * d.between(0.5, 5), Capacity: &capacity}
	}
	for i := range spec.Players {
		size := 1 + d.IntN(len(spec.Markets))
		spec.Players[i] = games.Firm{
			Local: games.Local{Upper: d.list(size, 3, 20)}, Markets: d.Perm(len(spec.Markets))[:size],
			Quadratic: d.list(size, 0, 4*flatness), Linear: d.list(size, 1, 15), Efficiency: d.list(size, 0.5, 1),
		}
	}
	return spec
}

func (d dice) aggregative() games.Aggregative {
	spec := games.Aggregative{Slots: make([]games.Market, 1+d.IntN(5)), Players: make([]games.Agent, 1+d.IntN(12))}
	size, budgets, curvature := len(spec.Slots), d.oneIn(2), math.Pow(10, d.between(-2, 1))
	for k := range spec.Slots {
		capacity := d.between(0.4, 1) * float64(len(spec.Players))
		spec.Slots[k] = games.Market{Price: d.between(2, 8), Slope: d.between(0.3, 3), Capacity: &capacity}
	}
	for i := range spec.Players {
		spec.Players[i] = games.Agent{
			Local: games.Local{Upper: d.list(size, 0.5, 2)}, Quadratic: d.list(size, 0, curvature), Linear: d.list(size, 0, 3),
		}
		if need := d.between(0.1, 0.35) * float64(size); budgets {
			spec.Players[i].Budget = &games.Budget{Min: need, Max: need}
		}
	}
	return spec
}

// nonlinear draws strongly monotone costs with a convex term of each player's
// own, and one in the total that all share.
func (d dice) nonlinear() games.Formula {
	n := 1 + d.IntN(6)
	spec := games.Formula{Let: map[string]string{"total": "0"}}
	own := []string{"X^4", "exp(X)", "-log(X)", "X*log(X)", "X^1.5", "1/X"}[d.IntN(6)]
	common := []string{"total^2", "exp(total/4)", "-log(total)", "(1 + total^2)^1.5/5"}[d.IntN(4)]
	for i := range n {
		x := fmt.Sprintf("v%d", i)
		spec.Let["total"] += " + " + x
		term := strings.ReplaceAll(own, "X", x)
		spec.Players = append(spec.Players, games.FormulaPlayer{
			Local: games.Local{Lower: []float64{0.05}, Upper: []float64{d.between(3, 10)}}, Variables: []string{x},
			Cost: fmt.Sprintf("%g*(%s) + %g*%s^2 - %g*%s + 0.3*(%s)", d.between(0.3, 2), term, d.between(0.3, 1), x, d.between(0, 10), x, common),
		})
	}
	if !d.oneIn(3) {
		spec.Constraints = []string{fmt.Sprintf("total <= %g", d.between(0.3, 1.5)*float64(n))}
	}
	return spec
}

// graph draws a ring, a complete graph, a path, a star or a weighted tree with
// chords, with the players in a random order.
func (d dice) graph(n int) string {
	kind, order := d.IntN(5), d.Perm(n)
	var edges []string
	for j := 1; j < n; j++ {
		parent := d.IntN(j)
		for i := range j {
			joined := []bool{i == j-1 || i == 0 && j == n-1, true, i == j-1, i == 0, i == parent || d.oneIn(n)}
			weight := []float64{1, 1, 1, 1, math.Pow(10, d.between(1, 2.5))}
			if joined[kind] {
				edges = append(edges, fmt.Sprintf("[%d, %d, %g]", order[i]+1, order[j]+1, weight[kind]))
			}
		}
	}
	if n == 1 {
		return "graph.type=complete"
	}
	return "graph={type: edges, edges: [" + strings.Join(edges, ", ") + "]}"
}

// schedule draws the settings of an activation with its delays and faults.
func (d dice) schedule(n int) []string {
	list := func(values any) string { return strings.ReplaceAll(fmt.Sprint(values), " ", ", ") }
	delay := fmt.Sprintf("delay={type: %s, max: %d}", []string{"constant", "uniform"}[d.IntN(2)], []int{0, 1, 3, 10, 50}[d.IntN(5)])
	var bursts []int
	for _, i := range d.Perm(n) {
		bursts = append(bursts, slices.Repeat([]int{i + 1}, 1+d.IntN(20))...)
	}
	return [][]string{
		{delay},
		{delay, "activation.type=cyclic"},
		{delay, "faults.loss=0.3"},
		{delay, "activation={type: weighted, weights: " + list(d.list(n, 1, 20)) + "}"},
		{"activation={type: trace, sequence: " + list(bursts) + "}"},
		{"clock={compute: {type: exponential, mean: 1}, latency: {type: uniform, min: 0, max: 2}, speeds: " + list(d.list(n, 0.1, 1)) + "}"},
	}[d.IntN(6)]
}
