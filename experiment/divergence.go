package experiment

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/metrics"
)

// bounds are the sizes beyond which decisions or multipliers have diverged:
// far above anything in the game, in its own units.
type bounds struct{ x, multiplier float64 }

func newBounds(start []float64, a *assessment) bounds {
	const factor, ceiling = 1e12, 1e100
	if a.solution == nil {
		return bounds{ceiling, ceiling}
	}
	largest := func(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
	game := a.game
	field, gradient := game.NewField(), make([]float64, len(start))
	pull := 0.0
	for _, x := range [][]float64{start, a.solution.X} {
		field(gradient, x)
		pull = max(pull, largest(gradient))
	}
	// The price at which the weakest entry of A would balance that pull.
	price := largest(a.solution.Multipliers)
	for i := range game.Players {
		for _, entry := range game.Players[i].A {
			price = max(price, pull/math.Abs(entry.Value))
		}
	}
	above := func(size float64) float64 {
		if size > 0 && !math.IsInf(size*factor, 1) {
			return size * factor
		}
		return ceiling
	}
	return bounds{x: above(max(largest(start), largest(a.solution.X))), multiplier: above(price)}
}

// with returns bounds that also leave room for another game.
func (b bounds) with(other bounds) bounds {
	return bounds{x: max(b.x, other.x), multiplier: max(b.multiplier, other.multiplier)}
}

func (b bounds) passed(frame *metrics.Frame) bool {
	if outside(frame.X, b.x) {
		return true
	}
	for _, multiplier := range frame.Multipliers {
		if outside(multiplier, b.multiplier) {
			return true
		}
	}
	// An estimate can blow up while bounds keep every decision finite.
	return math.IsInf(frame.EstimateSpread, 0) || frame.EstimateSpread > b.x*float64(len(frame.X))
}

func outside(v []float64, bound float64) bool {
	for _, value := range v {
		if !(math.Abs(value) <= bound) {
			return true
		}
	}
	return false
}
