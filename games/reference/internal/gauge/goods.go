package gauge

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
)

// ByGoods is a Gauge for a problem that is ordered by goods. It measures one good
// at a time, so that its work space is that of the largest. It does not allocate.
type ByGoods struct {
	goods *problem.Goods
	part  *Gauge
}

// NewByGoods returns the gauge of such a problem. It keeps neither argument.
func NewByGoods(p *problem.Problem, units *problem.Units) *ByGoods {
	goods := problem.NewGoods(p, units)
	return &ByGoods{goods, New(&goods.Part, &goods.Units)}
}

// Residual measures the game's decision x with the multipliers y of the first rows.
func (b *ByGoods) Residual(x, y []float64) float64 {
	if !finite.All(x) || !finite.All(y) {
		return math.NaN()
	}
	g, stray := b.part, nonzeros(x)
	var total energies
	for r := range b.goods.Len() {
		b.load(r, x)
		g.addEnergies(&total, b.goods.X)
		stray -= nonzeros(b.goods.X)
	}
	// A variable that is fixed at 0 has no scale, so any other value is an error of 1.
	squares, worst := 0.0, float64(min(stray, 1))
	for r := range b.goods.Len() {
		b.load(r, x)
		if g.p.Evaluate(g.force, g.size, b.goods.X); !finite.All(g.force) {
			return math.NaN()
		}
		g.y[0] = problem.At(y, r)
		g.chooseLengths(b.goods.X, total)
		g.addPrices(1)
		squares += g.squares(problem.Block{To: len(b.goods.X)})
		worst = max(worst, g.rowError(0, b.goods.X))
	}
	return max(worst, math.Sqrt(squares/max(total.count, 1)))
}

func (b *ByGoods) load(r int, x []float64) {
	b.goods.Load(r, x)
	g, n := b.part, len(b.goods.X)
	g.force, g.size, g.noise, g.length, g.t = g.force[:n], g.size[:n], g.noise[:n], g.length[:n], g.t[:n]
	g.curvature, g.local.X = g.units.Curvature, b.goods.X
}

func nonzeros(x []float64) (count int) {
	for _, v := range x {
		if v != 0 {
			count++
		}
	}
	return count
}
