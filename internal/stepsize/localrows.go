package stepsize

import (
	"slices"

	"github.com/gnesim/gnesim/games"
)

// evenWithin is the factor within which the curvatures of a player with local
// rows must lie for its variables to share one scale in an affine game. Those rows
// tie their moves together, so that small differences in their steps gain little.
const evenWithin = 100

// findEven lists the players with local rows whose variables are in like units.
// In each other one, it fills in the curvatures that are 0 from those rows.
func (t *tuner) findEven(curvatures []float64) {
	t.even = nil
	affine := !t.nonlinear()
	for i := range t.Game.Players {
		player := &t.Game.Players[i]
		if len(player.Set.Constraints) == 0 {
			continue
		}
		own, free := curvatures[player.Offset:][:player.Size()], t.free[player.Offset:][:player.Size()]
		filled := borrowFromLocalRows(&player.Set, own, free)
		most := slices.Max(filled)
		if t.oracle || affine && !slices.ContainsFunc(filled, func(c float64) bool { return c > 0 && evenWithin*c < most }) {
			t.even = append(t.even, i)
		} else if slices.Max(own) > 0 {
			copy(own, filled)
		}
	}
}

// borrowFromLocalRows gives a free variable without curvature one for which it
// weighs as much in a local row as the others do. If none has a curvature, only
// the ratios of the results have a meaning.
func borrowFromLocalRows(set *games.Set, known, free []float64) []float64 {
	filled, none := slices.Clone(known), slices.Max(known) == 0
	for _, row := range set.Constraints {
		sum, count := 0.0, 0.0
		for a, value := range row.Coefficients {
			if value != 0 && filled[a] > 0 {
				sum, count = sum+value*value/filled[a], count+1
			}
		}
		weight := 1.0
		if count > 0 {
			weight = sum / count
		} else if !none {
			continue
		}
		for a, value := range row.Coefficients {
			if filled[a] == 0 {
				filled[a] = free[a] * value * value / weight
			}
		}
	}
	return filled
}

// eachEven visits the part of values of each player whose variables share one scale.
func (t *tuner) eachEven(values []float64, visit func([]float64)) {
	for _, i := range t.even {
		player := &t.Game.Players[i]
		visit(values[player.Offset:][:player.Size()])
	}
}

// level gives all values the geometric mean of the positive ones.
func level(values []float64) {
	mean := positiveMean(values, 1)
	for a := range values {
		values[a] = mean
	}
}

// newProjector splits a set's rows into blocks only where it is large enough for that to pay.
func newProjector(set *games.Set) *games.Projector {
	const fewVariables = 32
	return set.NewProjectorWith(games.Projection{Cold: len(set.Lower) <= fewVariables})
}

// nearest is Game.Start, but quick also on large sets.
func nearest(game *games.Game) []float64 {
	x := make([]float64, game.Size())
	for i := range game.Players {
		player := &game.Players[i]
		newProjector(&player.Set).Prox(x[player.Offset:][:player.Size()], 0)
	}
	return x
}
