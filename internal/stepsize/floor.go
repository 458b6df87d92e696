package stepsize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/analysis"
)

// crossings is the most times that one gradient step at the start may cross a
// variable's range. A longer step gains nothing, and shortens the dual step.
const crossings = 10

// curvatureFloors returns the curvatures that limit a step to a few crossings.
// They matter for a cost that is nearly linear: its variable would otherwise
// set the dual step of its rows, although it mostly rests at a bound.
func (t *tuner) curvatureFloors(curvatures []float64) []float64 {
	game, at := t.tangent, t.at.X
	forces := make([]float64, game.Size())
	t.Game.NewField()(forces, at)
	inRows := make([]bool, len(forces))
	eachCoupling(game, func(_, a int, _ float64) { inRows[a] = true })
	lower, upper := make([]float64, 0, len(at)), make([]float64, 0, len(at))
	for i := range game.Players {
		from, to := roundedBox(&game.Players[i].Set)
		lower, upper = append(lower, from...), append(upper, to...)
	}
	floors := variableRanges(game, lower, upper)
	adaptive := t.nonlinear() && !t.oracle
	if adaptive {
		fitRanges(game, at, t.sizes(), floors)
	}
	t.eachEven(floors, func(ranges []float64) {
		// These variables share one step, which the narrowest of them must not set.
		widest := slices.Max(ranges)
		for a, width := range ranges {
			if width > 0 {
				ranges[a] = widest
			}
		}
	})
	var ranges []float64
	if adaptive {
		ranges = slices.Clone(floors)
	}
	for a, width := range floors {
		floors[a] = math.Abs(forces[a]) / (crossings * width)
		if unusableStep(floors[a]) || curvatures[a] > 0 && !inRows[a] {
			floors[a] = 0
		}
	}
	if len(floors) <= manyVariables {
		rows := make([][]rowTerm, len(game.Rows))
		eachCoupling(game, func(row, a int, value float64) {
			rows[row] = append(rows[row], rowTerm{a, value, at[a], forces[a], cmp.Or(curvatures[a], floors[a]), lower[a], upper[a]})
		})
		for row, terms := range rows {
			price := clearingPrice(terms, game.Rows[row])
			raisePricedOut(floors, terms, price)
			lowerTied(floors, terms, price)
		}
	}
	if adaptive {
		t.raiseOverpriced(floors, ranges, forces)
	}
	t.eachEven(floors, level)
	return floors
}

// raiseOverpriced gives a floor to each variable that the multipliers push harder
// than F does. Multipliers that have overshot then get a step that brings them back soon.
func (t *tuner) raiseOverpriced(floors, ranges, forces []float64) {
	priced := make([]float64, len(forces))
	analysis.NewGradient(t.Game, t.at)(priced, t.at.X)
	for a, push := range priced {
		if floor := math.Abs(push) / (crossings * ranges[a]); math.Abs(push) > math.Abs(forces[a]) && !unusableStep(floor) {
			floors[a] = max(floors[a], floor)
		}
	}
}

// fitRanges limits each variable's range to the move that would change one of
// its rows by the size of that row's terms at x. It leaves each the largest
// magnitude that it has had, since x may be far outside the rows, or nearly 0.
func fitRanges(game *games.Game, x, magnitudes, ranges []float64) {
	sizes := tabulate(len(game.Rows), func(row int) float64 { return math.Abs(game.Rows[row].Bound) })
	eachCoupling(game, func(row, a int, value float64) { sizes[row] += math.Abs(value * x[a]) })
	eachCoupling(game, func(row, a int, value float64) {
		if sizes[row] > 0 && ranges[a] > 0 {
			ranges[a] = max(min(ranges[a], sizes[row]/math.Abs(value)), magnitudes[a])
		}
	})
}

// roundedBox returns a set's bounding box, closed where only rounding holds it
// open: local constraints may leave a single point.
func roundedBox(set *games.Set) (lower, upper []float64) {
	const rounding = 1e-12
	if len(set.Constraints) == 0 {
		return set.Lower, set.Upper
	}
	lower, upper = newProjector(set).BoundingBox()
	size := 0.0
	for a := range lower {
		// The end nearer 0 stands for the size, since the other may be a huge bound.
		size = max(size, lower[a], -upper[a])
	}
	for a := range lower {
		if upper[a]-lower[a] <= rounding*size {
			upper[a] = lower[a]
		}
	}
	return lower, upper
}

// variableRanges returns how far each variable can move within its local set
// and under each shared row.
func variableRanges(game *games.Game, lower, upper []float64) []float64 {
	slack := tabulate(len(game.Rows), func(row int) float64 { return game.Rows[row].Bound })
	eachCoupling(game, func(row, a int, value float64) { slack[row] -= min(value*lower[a], value*upper[a]) })
	ranges := floats.SubTo(make([]float64, len(upper)), upper, lower)
	eachCoupling(game, func(row, a int, value float64) {
		if slack[row] > 1e-9*math.Abs(game.Rows[row].Bound) {
			ranges[a] = min(ranges[a], slack[row]/math.Abs(value))
		}
	})
	return ranges
}

// rowTerm is a variable of one shared row, in a model without its rivals and other rows.
type rowTerm struct {
	variable                            int
	coefficient, from, force, curvature float64
	lower, upper                        float64
}

// reply returns the variable's best value at a price of the row.
func (r rowTerm) reply(price float64) float64 {
	if r.curvature == 0 {
		return r.from
	}
	return min(max(r.from-(r.force+r.coefficient*price)/r.curvature, r.lower), r.upper)
}

// raisePricedOut gives a floor to each variable that the row's price holds
// firmly at a bound. One with a large coefficient would otherwise set the dual
// step, although it does not respond to the price.
func raisePricedOut(floors []float64, terms []rowTerm, price float64) {
	volume, unpriced := 0.0, 0.0
	for _, term := range terms {
		volume += math.Abs(term.coefficient * term.reply(price))
		unpriced += math.Abs(term.coefficient * term.reply(0))
	}
	if volume <= 1e-9*unpriced {
		return
	}
	for _, term := range terms {
		if term.reply(price/2) == term.reply(2*price) && term.curvature > 0 {
			floor := math.Abs(term.coefficient*term.coefficient*price) / (crossings * volume)
			floors[term.variable] = max(floors[term.variable], floor)
		}
	}
}

// lowerTied halves, in orders of magnitude, the floors of variables that share
// the row between their bounds. Only their own curvature settles the split.
func lowerTied(floors []float64, terms []rowTerm, price float64) {
	tied := slices.DeleteFunc(slices.Clone(terms), func(term rowTerm) bool {
		reply := term.reply(price)
		return reply == term.lower || reply == term.upper
	})
	for _, term := range tied {
		if floor := floors[term.variable]; len(tied) > 1 && floor > term.curvature {
			floors[term.variable] = math.Sqrt(floor) * math.Sqrt(term.curvature)
		}
	}
}

// clearingPrice returns the least price at which the replies meet the row, or 0 if none does.
func clearingPrice(terms []rowTerm, row games.Row) float64 {
	excess := func(price float64) float64 {
		sum := -row.Bound
		for _, term := range terms {
			sum += term.coefficient * term.reply(price)
		}
		return sum
	}
	sign := math.Copysign(1, excess(0))
	if excess(0) == 0 || sign < 0 && !row.Equality {
		return 0
	}
	// Positive floats are ordered like their bits, so this search needs no unit.
	const largest = 1e150
	low, high := uint64(0), math.Float64bits(largest)
	for high-low > 1 {
		if middle := low + (high-low)/2; sign*excess(sign*math.Float64frombits(middle)) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	if price := math.Float64frombits(high); price < largest {
		return sign * price
	}
	return 0
}
