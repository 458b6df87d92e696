package reference

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// Gauge measures points of one game without knowing its solution. It serves
// one goroutine, and its methods do not allocate.
type Gauge struct {
	game *games.Game
	// A very large market has only goods, and any other game only p and inner.
	goods *gauge.ByGoods
	p     *problem.Problem
	inner *gauge.Gauge
	usage *usage
}

// usage adds up the shared rows where there is no problem to do it.
type usage struct {
	evaluate func(dst, x []float64)
	values   []float64
}

// NewGauge returns a gauge for the game, or for its expected game if it is noisy.
func NewGauge(game *games.Game) *Gauge {
	p, units := measured(context.Background(), game)
	if p.ByGoods() {
		return &Gauge{game: game, goods: gauge.NewByGoods(p, units), usage: &usage{game.NewUsage(), make([]float64, len(game.Rows))}}
	}
	return &Gauge{game: game, p: p, inner: gauge.New(p, units)}
}

// Residual returns the KKT residual at x with one multiplier per shared row.
// It does not depend on the units of the costs, of any variable or of any row,
// and on a well-conditioned game is about the relative distance to the
// solution. It is NaN if an argument or a gradient is not finite. The
// multipliers of local rows and own constraints are fitted.
//
// If a cost has kinks, an average of its gradients near x may stand in for the
// gradient at x, and the residual is then at least the relative radius of
// that neighbourhood.
func (g *Gauge) Residual(x, multiplier []float64) float64 {
	if multiplier = multiplier[:len(g.game.Rows)]; g.goods != nil {
		return g.goods.Residual(x, multiplier)
	}
	return g.inner.Residual(x, multiplier)
}

// Violation returns the Euclidean norm of the amounts by which x breaks the
// shared rows and the players' Own rows, in their own units.
func (g *Gauge) Violation(x []float64) (norm float64) {
	add := func(use, bound float64, equality bool) {
		if !(use <= bound) || equality {
			norm = math.Hypot(norm, use-bound)
		}
	}
	if g.goods != nil {
		g.usage.evaluate(g.usage.values, x)
		for r, row := range g.game.Rows {
			add(g.usage.values[r], row.Bound, row.Equality)
		}
		return norm
	}
	for r, row := range g.game.Rows {
		if !row.Nonlinear {
			use, _ := g.p.Rows.Dot(r, x)
			add(use, row.Bound, row.Equality)
		}
	}
	if c := g.p.Constraints(); c != nil {
		values := g.p.Values(x)
		for _, r := range c.Rows {
			add(values[r], c.Limit[r], g.p.Equality[r])
		}
	}
	return norm
}

// Private holds the multipliers of the constraints that bind one player alone.
type Private struct {
	// Local has an entry per constraint of the player's Set. It is negative where the lower end binds.
	Local []float64
	// Own and Use have the multiplier and the value of each of the player's Own rows.
	Own, Use []float64
}

// Fit returns each player's private multipliers: those that best balance its
// gradient at x under the given multipliers of the shared rows. They are exact at
// a solution, and NaN where the residual is. At a kink of a constraint no one
// gradient can be balanced, so in a game with kinks they are also NaN unless the fit is close.
func (g *Gauge) Fit(x, multiplier []float64) []Private {
	if g.goods != nil {
		return make([]Private, len(g.game.Players))
	}
	residual := g.Residual(x, multiplier)
	y := slices.Clone(g.inner.Multipliers())
	if math.IsNaN(residual) || g.game.Smoothed != nil && residual > nearness {
		floats.AddConst(math.NaN(), y)
	}
	return private(g.game, g.p, x, y)
}

// private sorts the multipliers y of all the problem's rows by player.
func private(game *games.Game, p *problem.Problem, x, y []float64) []Private {
	all := make([]Private, len(game.Players))
	var values []float64
	if p.Constraints() != nil {
		values = slices.Clone(p.Values(x))
	}
	for i, b := range p.Blocks {
		r := b.FirstRow
		for _, c := range game.Players[i].Set.Constraints {
			var sum float64
			for _, sign := range problem.Sides(c) {
				sum, r = sum+sign*y[r], r+1
			}
			all[i].Local = append(all[i].Local, sum)
		}
		if r < b.EndRow {
			all[i].Own, all[i].Use = y[r:b.EndRow], values[r:b.EndRow]
		}
	}
	return all
}
