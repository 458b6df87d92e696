package stepsize

import (
	"cmp"
	"math"
	"slices"
)

const (
	// mostGrowth is the factor by which a primal step may grow at one change.
	mostGrowth = 4
	// slopeTolerance is how many times steeper than measured F may get within a step.
	slopeTolerance = 1.5
)

// sizes returns the largest magnitude that each variable of a nonlinear game has had.
func (t *tuner) sizes() []float64 {
	if !t.nonlinear() {
		return nil
	}
	sizes := make([]float64, len(t.at.X))
	if t.history != nil {
		copy(sizes, t.history.sizes)
		t.history.sizes = sizes
	}
	for a, value := range t.at.X {
		sizes[a] = max(sizes[a], math.Abs(value))
	}
	return sizes
}

// slopeLimit is the most by which the gradient may change over a move of length
// 1, as a multiple of 1/τ.
func (t *tuner) slopeLimit() float64 {
	if t.optimistic {
		return slopeTolerance / optimismMargin
	}
	return slopeTolerance
}

// chooseBacktrack lets the players shorten their own moves between measurements.
func (t *tuner) chooseBacktrack() {
	if t.nonlinear() && !t.oracle && !t.given(Primal) {
		t.set(Backtrack, t.slopeLimit())
	}
}

// limitByNonlinearity shortens the steps that the Jacobian at one point allows:
// to the length over which it holds, and to mostGrowth times those in force.
func (t *tuner) limitByNonlinearity(knows information) {
	// curvatures holds the inverse of each variable's step.
	scale, curvatures := t.steps[VariableScale], make([]float64, len(t.scale))
	t.eachFree(func(i, a int) {
		curvatures[a] = cmp.Or(max(t.shape.Stiffness, t.floors[i]), 1) / (scale[a] * scale[a])
	})
	limited, share := make([]bool, len(curvatures)), t.trustedShare(curvatures)
	for a := range curvatures {
		curvatures[a], limited[a] = curvatures[a]/share, share < 1
		if t.history != nil && t.history.inForce.curvatures != nil && curvatures[a] < t.history.inForce.curvatures[a]/mostGrowth {
			curvatures[a], limited[a] = t.history.inForce.curvatures[a]/mostGrowth, true
		}
	}
	if t.history != nil {
		t.history.proposed.curvatures = curvatures
	}
	if !slices.Contains(limited, true) {
		return
	}
	if !t.scaleGiven() && knows != estimatedAverage {
		// Only the limited variables are scaled down, so the measured shape stays safe.
		t.eachFree(func(i, a int) {
			scale[a] = math.Sqrt(cmp.Or(max(t.shape.Stiffness, t.floors[i]), 1) / share / curvatures[a])
		})
		t.setScale(scale)
		if share == 1 {
			return
		}
	}
	floors := slices.Clone(t.floors)
	t.eachFree(func(i, a int) {
		if limited[a] {
			floors[i] = max(floors[i], curvatures[a]*scale[a]*scale[a])
		}
	})
	t.floors = floors
}

// limitDualGrowth lowers row_scale so that a multiplier's step doubles no faster
// than the players can agree on it. On a curved row a higher multiplier shortens the
// primal steps and so lengthens its own, which would otherwise feed on itself.
func (t *tuner) limitDualGrowth() {
	if t.history == nil || !t.nonlinear() || t.oracle {
		return
	}
	doubling := 2 * math.Sqrt(cmp.Or(t.graph.largest, 1)/cmp.Or(t.graph.second, 1)) / t.measureSchedule().relax()
	growth, shared := min(math.Exp2(t.history.rounds/doubling), mostGrowth*mostGrowth), len(t.Game.Rows)
	steps := make([]float64, len(t.rowScale))
	for row, scale := range t.rowScale {
		steps[row] = scale * scale / t.response
		if before := t.history.inForce.rows; before != nil && steps[row] > growth*before[row] && (row >= shared || !t.rowScaleGiven()) {
			steps[row] = growth * before[row]
			t.rowScale[row] = math.Sqrt(steps[row] * t.response)
		}
	}
	t.history.proposed.rows = steps
	if !t.rowScaleGiven() {
		t.steps[RowScale] = t.rowScale[:shared]
	}
}

// eachFree visits the variables that their bounds do not fix, with their players.
func (t *tuner) eachFree(visit func(i, a int)) {
	for i := range t.Game.Players {
		player := &t.Game.Players[i]
		for a := player.Offset; a < player.Offset+player.Size(); a++ {
			if t.scale[a] > 0 {
				visit(i, a)
			}
		}
	}
}
