package games

import (
	"math"
	"math/rand/v2"

	"github.com/gnesim/gnesim/games/internal/expression"
)

// ValuedCost is a cost whose value is known, and not only its gradient.
type ValuedCost interface {
	// Value returns the expected cost without its l1 term. Its arguments are
	// those of Oracle.Gradient. It may allocate, and goroutines may share it.
	Value(own []float64, rivals [][]float64) float64
}

// wholeCost is a cost with terms in players who are not its rivals. Those terms
// leave the gradient alone, and Value cannot see them.
type wholeCost interface {
	valueAt(*expression.Point) float64
}

func (p *Player) block(x []float64) []float64 { return x[p.Offset:][:p.Size()] }

// blocks appends the listed players' parts of x to dst.
func (g *Game) blocks(dst [][]float64, players []int, x []float64) [][]float64 {
	for _, j := range players {
		dst = append(dst, g.Players[j].block(x))
	}
	return dst
}

// project moves v to the nearest point of a set. It allocates nothing for a box, as there may be a million.
func project(set *Set, v []float64) {
	if len(set.Constraints) > 0 {
		set.NewProjector().Prox(v, 0)
		return
	}
	box := Projector{lower: set.Lower, upper: set.Upper, l1: set.L1}
	box.Prox(v, 0)
}

// Start returns the stacked decision in which each player is at the point of its set nearest 0.
func (g *Game) Start() []float64 {
	x := make([]float64, g.Size())
	for i := range g.Players {
		player := &g.Players[i]
		project(&player.Set, player.block(x))
	}
	return x
}

// RandomStart draws each variable uniformly between its bounds, and projects the
// result on the local sets. A missing bound is taken to lie 1 beyond the value nearest 0.
func (g *Game) RandomStart(random *rand.Rand) []float64 {
	x := g.Start()
	for i := range g.Players {
		set, block := &g.Players[i].Set, g.Players[i].block(x)
		for a, nearest := range block {
			lower, upper := set.Lower[a], set.Upper[a]
			if math.IsInf(lower, 0) {
				lower = nearest - 1
			}
			if math.IsInf(upper, 0) {
				upper = nearest + 1
			}
			share := random.Float64()
			block[a] = float64((1-share)*lower) + float64(share*upper)
		}
		project(set, block)
	}
	return x
}

// NewField returns a function that writes the expected F(x) to dst, which must
// not be x. It serves one goroutine, and does not allocate.
func (g *Game) NewField() func(dst, x []float64) {
	switch {
	case g.Market != nil:
		return g.Market.evaluator()
	case g.Sums != nil:
		return g.newSumEvaluator().field
	case g.Linear != nil:
		return g.Linear.evaluate
	}
	oracles, rivals := make([]Oracle, len(g.Players)), make([][]int, len(g.Players))
	for i := range g.Players {
		oracles[i], rivals[i] = g.Players[i].Cost.Oracle(Sampling{}), g.Players[i].Cost.Rivals()
	}
	views := make([][]float64, 0, len(g.Players))
	return func(dst, x []float64) {
		for i, oracle := range oracles {
			player := &g.Players[i]
			oracle.Gradient(player.block(dst), player.block(x), g.blocks(views, rivals[i], x), 0)
		}
	}
}

func (f *MarketField) evaluator() func(dst, x []float64) {
	supply := make([]float64, len(f.Slope))
	return func(dst, x []float64) {
		f.supply(supply, x)
		for a, good := range f.Good {
			dst[a] = float64(f.Diagonal[a]*x[a]) + f.Constant[a] + float64(f.Gain[a]*f.Slope[good]*supply[good])
		}
	}
}

func (f *LinearField) evaluate(dst, x []float64) {
	copy(dst, f.Q)
	for _, e := range f.M {
		dst[e.Row] += float64(e.Value * x[e.Col])
	}
}

// Costs returns each player's expected cost at x, with its l1 term, or nil unless
// every player's cost has a value.
func (g *Game) Costs(x []float64) []float64 {
	costs := make([]float64, len(g.Players))
	point := &expression.Point{X: x}
	var supply []float64
	if g.Market != nil {
		supply = make([]float64, len(g.Market.Slope))
		g.Market.supply(supply, x)
	}
	for i := range g.Players {
		player := &g.Players[i]
		valued, ok := player.Cost.(ValuedCost)
		whole, isWhole := player.Cost.(wholeCost)
		switch {
		case !ok:
			return nil
		case g.Market != nil:
			for a := player.Offset; a < player.Offset+player.Size(); a++ {
				costs[i] += g.Market.cost(a, x[a], supply[g.Market.Good[a]]-g.Market.Gain[a]*x[a])
			}
		case isWhole:
			costs[i] = whole.valueAt(point)
		default:
			costs[i] = valued.Value(player.block(x), g.blocks(nil, player.Cost.Rivals(), x))
		}
		for a, weight := range player.Set.L1 {
			costs[i] += weight * math.Abs(x[player.Offset+a])
		}
	}
	return costs
}
