package stepsize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
)

// In a game of more than manyVariables, a scale that spans less than mildScale
// is not worth a list with an entry per variable.
const manyVariables, mildScale = 10_000, 2

// optimismMargin is 1/(τℓ) under optimism. Malitsky and Tam need more than 2,
// and the rest is room for the dual step.
const optimismMargin = 3.0

// scaleVariables measures each variable in units of its own curvature, unless
// the user gave a step that is in the variables' units.
func (t *tuner) scaleVariables(knows information) {
	curvatures := t.field.Curvatures()
	if t.nonlinear() && !t.oracle {
		curvatures = t.field.Equilibrated()
	}
	t.useCurvatures(curvatures, knows)
	if t.optimistic = knows == fullInformation && t.wantsOptimism(); t.optimistic {
		curvatures = t.field.Equilibrated()
		t.useCurvatures(curvatures, knows)
	}
	floors := t.curvatureFloors(curvatures)
	if !t.scaleGiven() {
		t.raiseToFloors(curvatures, floors, knows)
	}
	for a, d := range t.scale {
		floors[a] *= d * d
	}
	t.floors = tabulate(t.players(), func(i int) float64 {
		player := &t.Game.Players[i]
		return positiveMean(floors[player.Offset:player.Offset+player.Size()], 1)
	})
}

func (t *tuner) useCurvatures(curvatures []float64, knows information) {
	t.findEven(curvatures)
	if t.scaleGiven() {
		t.useScale(t.steps.spread(VariableScale, t.Game.Size()))
	} else {
		t.useScale(t.scaleFor(curvatures, knows))
	}
}

func (t *tuner) scaleGiven() bool { return t.given(VariableScale, Primal, Gain, Estimate) }

// wantsOptimism tells that the user asked for optimism, or that plain steps
// would be far shorter than optimistic ones.
func (t *tuner) wantsOptimism() bool {
	const farShorter = 4
	if t.given(Optimism) {
		return t.steps.optimistic()
	}
	return !t.oracle && t.shape.Skew > 0 && (!t.shape.Cocoercive || t.shape.Stiffness > farShorter*optimismMargin*t.shape.Norm)
}

// raiseToFloors scales down the variables whose floor asks for a shorter step
// than the whole field does.
func (t *tuner) raiseToFloors(curvatures, floors []float64, knows information) {
	for a, d := range t.scale {
		if curvatures[a] > 0 {
			curvatures[a] = t.shape.Stiffness / (d * d)
		}
	}
	// A variable without curvature shares its player's step, which a low floor must not lengthen.
	t.eachEven(curvatures, level)
	raised := false
	for a, d := range t.scale {
		if d == 0 {
			curvatures[a] = 0
		} else if floors[a] > curvatures[a] {
			curvatures[a], raised = floors[a], true
		}
	}
	if raised {
		t.useScale(t.scaleFor(curvatures, knows))
	}
}

func (t *tuner) useScale(scale []float64) {
	t.setScale(scale)
	t.shape = t.field.Shape(t.scale)
	if !t.optimistic {
		return
	}
	norm := t.field.NormWithinSets(t.scale)
	if unusableStep(norm) {
		norm = t.shape.Norm
	}
	t.shape.Stiffness, t.shape.Smooth = optimismMargin*norm, optimismMargin*norm
}

func (t *tuner) setScale(scale []float64) {
	t.steps[VariableScale] = scale
	t.scale = floats.MulTo(make([]float64, len(scale)), scale, t.free)
}

// scaleFor returns d = 1/√curvature, with the largest d at 1.
func (t *tuner) scaleFor(known []float64, knows information) []float64 {
	game, curvatures := t.tangent, slices.Clone(known)
	t.borrowFromRows(curvatures)
	if knows == estimatedAverage {
		size := game.Players[0].Size()
		slots := tabulate(size, func(k int) float64 { return positiveMean(curvatures[k:], size) })
		if len(t.even) > 0 {
			slots = slices.Repeat([]float64{positiveMean(curvatures, 1)}, size)
		}
		for a := 0; a < len(curvatures); a += size {
			copy(curvatures[a:], slots)
		}
	} else {
		t.eachEven(curvatures, level)
	}
	least := math.Inf(1)
	for _, curvature := range curvatures {
		if curvature > 0 {
			least = min(least, curvature)
		}
	}
	even := len(curvatures) > manyVariables && slices.Max(curvatures) < mildScale*mildScale*least
	scale := curvatures
	for a, curvature := range curvatures {
		if scale[a] = 1; !even && curvature != 0 {
			scale[a] = math.Sqrt(least / curvature)
		}
	}
	return scale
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
func (t *tuner) borrowFromRows(curvatures []float64) {
	game, free, lacking := t.tangent, t.free, false
	for a, curvature := range curvatures {
		lacking = lacking || curvature == 0 && free[a] > 0
	}
	if !lacking {
		return
	}
	sums, counts := make([]float64, len(game.Rows)), make([]float64, len(game.Rows))
	eachCoupling(game, func(row, a int, value float64) {
		if curvatures[a] > 0 {
			sums[row] += value * value / curvatures[a]
			counts[row]++
		}
	})
	known := slices.Clone(curvatures)
	eachCoupling(game, func(row, a int, value float64) {
		if known[a] == 0 && free[a] > 0 && sums[row] > 0 {
			curvatures[a] = max(curvatures[a], value*value*counts[row]/sums[row])
		}
	})
}

func (t *tuner) rowScaleGiven() bool { return t.given(RowScale, Dual, Aux, Rho, Weight) }

// scaleRows gives the shared rows equal norms, unless the user gave a step that
// is in the multipliers' units. An own constraint gets a player's share of that norm.
func (t *tuner) scaleRows() {
	shared, squares := len(t.Game.Rows), make([]float64, len(t.tangent.Rows))
	eachCoupling(t.tangent, func(row, a int, value float64) { squares[row] += value * t.scale[a] * value * t.scale[a] })
	if shared > 0 && !t.rowScaleGiven() {
		largest := slices.Max(squares[:shared])
		t.setEach(RowScale, tabulate(shared, func(row int) float64 { return math.Sqrt(largest / squares[row]) }))
	}
	t.rowScale = t.steps.spread(RowScale, shared)
	share := 0.0
	for row, scale := range t.rowScale {
		share = max(share, scale*scale*squares[row]/float64(t.players()))
	}
	for _, square := range squares[shared:] {
		t.rowScale = append(t.rowScale, math.Sqrt(cmp.Or(share, 1)/cmp.Or(square, 1)))
	}
}
