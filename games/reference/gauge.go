package reference

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// Gauge measures points of one game without knowing its solution. It serves
// one goroutine, and its methods do not allocate.
type Gauge struct {
	p     *problem.Problem
	inner *gauge.Gauge
	rows  int
}

// NewGauge returns a gauge for the game, or for its expected game if it is noisy.
func NewGauge(game *games.Game) *Gauge {
	p, units := measured(context.Background(), game)
	return &Gauge{p, gauge.New(p, units), len(game.Rows)}
}

// Residual returns the KKT residual at x with one multiplier per shared row.
// It does not depend on the units of the costs, of any variable or of any row,
// and on a well-conditioned game is about the relative distance to the
// solution. It is NaN if an argument or a gradient is not finite.
//
// If a cost has kinks, an average of its gradients near x may stand in for the
// gradient at x, and the residual is then at least the relative radius of
// that neighbourhood.
func (g *Gauge) Residual(x, multiplier []float64) float64 {
	return g.inner.Residual(x, multiplier[:g.rows])
}

// Violation returns the Euclidean norm of the amounts by which x breaks the
// shared rows, in their own units.
func (g *Gauge) Violation(x []float64) (norm float64) {
	for r, bound := range g.p.Bound[:g.rows] {
		use, _ := g.p.Rows.Dot(r, x)
		if !(use <= bound) || g.p.Equality[r] {
			norm = math.Hypot(norm, use-bound)
		}
	}
	return norm
}
