package stepsize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/analysis"
)

// In a game of more than manyVariables, a scale that spans less than mildScale
// is not worth a list with an entry per variable.
const manyVariables, mildScale = 10_000, 2

// scaleVariables measures each variable in units of its own curvature, unless
// the user gave a step that is in the variables' units.
func (t *tuner) scaleVariables(alike bool) {
	curvatures := t.field.Curvatures()
	floors := curvatureFloors(t.Game, t.anchor(), curvatures)
	if t.given(VariableScale, Primal, Gain, Estimate) {
		t.useScale(t.steps.spread(VariableScale, t.Game.Size()))
	} else {
		t.useScale(scaleFor(t.Game, curvatures, alike))
		// A floor competes with the step of the whole field, not with the variable's own curvature.
		for a, d := range t.scale {
			if curvatures[a] > 0 {
				curvatures[a] = t.shape.Stiffness / (d * d)
			}
		}
		// A variable without curvature shares its player's step, which a low floor must not lengthen.
		constrainedBlocks(t.Game, curvatures, func(block []float64) { levelCurvatures(block, 1) })
		raised := false
		for a, d := range t.scale {
			if d == 0 {
				curvatures[a] = 0
			} else if floors[a] > curvatures[a] {
				curvatures[a], raised = floors[a], true
			}
		}
		if raised {
			t.useScale(scaleFor(t.Game, curvatures, alike))
		}
	}
	for a, d := range t.scale {
		floors[a] *= d * d
	}
	t.floors = tabulate(t.players(), func(i int) float64 {
		player := &t.Game.Players[i]
		return positiveMean(floors[player.Offset:player.Offset+player.Size()], 1)
	})
}

func (t *tuner) useScale(scale []float64) {
	t.steps[VariableScale] = scale
	t.scale = floats.MulTo(make([]float64, len(scale)), scale, analysis.Unscaled(t.Game))
	t.shape = t.field.Shape(t.scale)
}

// scaleFor returns d = 1/√curvature, with the largest d at 1.
func scaleFor(game *games.Game, known []float64, alike bool) []float64 {
	curvatures := slices.Clone(known)
	borrowFromRows(game, curvatures)
	constrained := func(player games.Player) bool { return len(player.Set.Constraints) > 0 }
	switch {
	case alike && slices.ContainsFunc(game.Players, constrained):
		levelCurvatures(curvatures, 1)
	case alike:
		size := game.Players[0].Size()
		for k := range size {
			levelCurvatures(curvatures[k:], size)
		}
	default:
		constrainedBlocks(game, curvatures, func(block []float64) { levelCurvatures(block, 1) })
	}
	least := math.Inf(1)
	for _, curvature := range curvatures {
		if curvature > 0 {
			least = min(least, curvature)
		}
	}
	even := len(curvatures) > manyVariables && slices.Max(curvatures) < mildScale*mildScale*least
	return tabulate(len(curvatures), func(a int) float64 {
		if even || curvatures[a] == 0 {
			return 1
		}
		return math.Sqrt(least / curvatures[a])
	})
}

// levelCurvatures gives every stride-th entry their mean.
func levelCurvatures(curvatures []float64, stride int) {
	mean := positiveMean(curvatures, stride)
	for a := 0; a < len(curvatures); a += stride {
		curvatures[a] = mean
	}
}

// positiveMean returns the geometric mean of the positive values among every
// stride-th one, or 0 if there is none.
func positiveMean(values []float64, stride int) float64 {
	sum, count := 0.0, 0.0
	for a := 0; a < len(values); a += stride {
		if values[a] > 0 {
			sum, count = sum+math.Log(values[a]), count+1
		}
	}
	if count == 0 {
		return 0
	}
	return math.Exp(sum / count)
}

// eachCoupling visits the nonzeros of A, by row and variable.
func eachCoupling(game *games.Game, visit func(row, a int, value float64)) {
	for i := range game.Players {
		player := &game.Players[i]
		for _, e := range player.A {
			if e.Value != 0 {
				visit(int(e.Row), player.Offset+int(e.Col), e.Value)
			}
		}
	}
}

// borrowFromRows gives a free variable without curvature one for which it
// weighs as much in its rows as the average of the others.
func borrowFromRows(game *games.Game, curvatures []float64) {
	sums, counts := make([]float64, len(game.Rows)), make([]float64, len(game.Rows))
	eachCoupling(game, func(row, a int, value float64) {
		if curvatures[a] > 0 {
			sums[row] += value * value / curvatures[a]
			counts[row]++
		}
	})
	known, free := slices.Clone(curvatures), analysis.Unscaled(game)
	eachCoupling(game, func(row, a int, value float64) {
		if known[a] == 0 && free[a] > 0 && sums[row] > 0 {
			curvatures[a] = max(curvatures[a], value*value*counts[row]/sums[row])
		}
	})
}

// scaleRows gives the rows equal norms, unless the user gave a step that is in
// the multipliers' units.
func (t *tuner) scaleRows() {
	if len(t.Game.Rows) == 0 || t.given(RowScale, Dual, Aux, Rho, Weight) {
		return
	}
	squares := make([]float64, len(t.Game.Rows))
	eachCoupling(t.Game, func(row, a int, value float64) { squares[row] += value * t.scale[a] * value * t.scale[a] })
	largest := slices.Max(squares)
	t.setEach(RowScale, tabulate(len(squares), func(row int) float64 { return math.Sqrt(largest / squares[row]) }))
}
