package stepsize

import (
	"maps"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/analysis"
)

// A solver is a forward-backward iteration in the metric of its preconditioner
// Φ. With a forward part of stiffness s (the inverse of its cocoercivity), it
// converges while Φ − s/2 is positive definite. Eliminating the primal and
// auxiliary blocks leaves one inequality per player:
//
//	1/dual_i > ‖A_i‖² / (1/primal_i − s/2) + (the load of the consensus terms)
//
// The auto rules take primal = 1/s, size the consensus terms so that the
// multipliers agree about as fast as their mean moves, and then take nearly the
// largest dual step.

// dualMargin keeps the inequality strict.
const dualMargin = 0.95

// tuner fills in one solver's steps, in rescaled variables and rows.
type tuner struct {
	*Problem
	steps Steps
	// at is the point where the game is measured, and field its Jacobian there.
	at    Point
	field *analysis.Field
	// tangent is the game with each constraint replaced by its tangent. The
	// players' own constraints follow the shared rows, and rowScale covers both.
	tangent  *games.Game
	rowScale []float64
	// even lists the players with local rows whose variables share one scale.
	even []int
	// optimistic tells that the steps are sized for optimism.
	optimistic bool
	// free is 0 for a variable that its bounds fix, and else 1. scale is that times variable_scale.
	free, scale []float64
	shape       analysis.Shape
	// blocks returns the norms of each player's rows of the Jacobian.
	blocks func() []analysis.Block
	// floors holds the least stiffness that each player's step should assume.
	floors []float64
	// coupling holds ‖A_i‖².
	coupling []float64
	graph    laplacian
	// primalLoad is the first term of the inequality, and response the mean of
	// primal_i·‖A_i‖²: how far a player's use of the rows moves with its
	// multiplier in one step. Both are set by choosePrimal.
	primalLoad []float64
	response   float64
}

// information is what a solver's players know of each other's decisions.
type information int

const (
	fullInformation information = iota
	estimatedDecisions
	// estimatedAverage needs the same variable scales for all players.
	estimatedAverage
)

// Measurements lets several solvers size their steps for one game, start and rule
// without measuring the game again. The zero value is ready for use.
type Measurements struct{ byInformation [estimatedAverage + 1]*tuner }

// Share makes the rules use and fill m when they size p, unless p gives steps.
func (m *Measurements) Share(p *Problem) {
	if len(p.Given) == 0 {
		p.measurements = m
	}
}

// newTuner measures the game and the graph, and chooses the scales.
func newTuner(p *Problem, knows information) *tuner {
	if len(p.Game.Players) > manyVariables {
		// The graph keeps its spectrum, which takes as long to find as all the rest.
		go p.Graph.Spectrum()
	}
	var t tuner
	if p.measurements == nil {
		t = *measureGame(p, knows)
	} else {
		known := &p.measurements.byInformation[knows]
		if *known == nil {
			*known = measureGame(p, knows)
		}
		t = **known
		t.Problem, t.steps, t.coupling = p, maps.Clone(t.steps), slices.Clone(t.coupling)
	}
	t.measureGraph(t.steps.At(Weight, 0))
	return &t
}

func measureGame(p *Problem, knows information) *tuner {
	t := &tuner{Problem: p, steps: Steps{}, at: p.point(), free: analysis.Unscaled(p.Game)}
	maps.Copy(t.steps, p.Given)
	t.tangent = analysis.Tangent(p.Game, t.at.X)
	if p.oracle {
		t.field = analysis.TowardLast(p.Game, p.route(), t.at)
	} else {
		t.field = analysis.At(p.Game, t.at, t.sizes())
	}
	if knows == fullInformation && p.nonlinear() && !p.oracle {
		// Estimates of the others do not keep to their sets.
		t.field.WithinSets()
	}
	t.scaleVariables(knows)
	if p.oracle {
		t.allowForOvershoot()
	} else if p.nonlinear() {
		t.limitByNonlinearity(knows)
	}
	t.scaleRows()
	t.coupling = analysis.Couplings(t.tangent, t.rowScale, t.scale)
	for i, norm := range t.coupling {
		t.coupling[i] = norm * norm
	}
	t.blocks = sync.OnceValue(func() []analysis.Block { return t.field.Blocks(t.scale) })
	return t
}

func (t *tuner) measureGraph(weight float64) {
	t.graph = measureLaplacian(t.Problem, weight)
	if t.Shares != nil || t.Graph.Dwell() > 0 {
		// A player that moves alone overshoots by its own degree, whatever λ_N is.
		floats.ScaleTo(t.graph.bounds, 2, t.graph.degrees)
	}
}

func (t *tuner) players() int { return len(t.Game.Players) }

func (t *tuner) given(keys ...string) bool {
	for _, key := range keys {
		if _, ok := t.Given[key]; ok {
			return true
		}
	}
	return false
}

// set gives a key its value unless the user did, and returns the value in force.
// A value that nothing determines, such as a gain with one player, becomes 1.
func (t *tuner) set(key string, value float64) float64 {
	t.setEach(key, []float64{value})
	return t.steps.At(key, 0)
}

func (t *tuner) setEach(key string, values []float64) {
	if t.given(key) {
		return
	}
	for i, value := range values {
		if unusableStep(value) {
			values[i] = 1
		}
	}
	t.steps[key] = values
}

// choosePrimal takes the primal steps 1/s for each player's stiffness s.
func (t *tuner) choosePrimal(stiffness func(i int) float64) {
	share := 0.5
	if t.optimistic {
		share = 2 / optimismMargin
	}
	t.choosePrimalWithin(stiffness, func(i int) float64 { return share * stiffness(i) })
}

// choosePrimalWithin takes 1/primal = wanted, of which the forward part uses up
// needed. It takes shorter steps if those would fill half of a given dual step.
func (t *tuner) choosePrimalWithin(wanted, needed func(i int) float64) {
	t.setEach(Primal, tabulate(t.players(), func(i int) float64 {
		inverse := max(wanted(i), t.floors[i])
		if t.given(Dual) {
			inverse = max(inverse, needed(i)+2*t.coupling[i]*t.steps.At(Dual, i))
		}
		return 1 / inverse
	}))
	t.primalLoad = make([]float64, t.players())
	for i, coupling := range t.coupling {
		step := t.steps.At(Primal, i)
		// A given step may leave no room at all; the floor keeps the rest finite.
		t.primalLoad[i] = step * coupling / max(1-step*needed(i), 0.02)
		t.response += step * coupling / float64(t.graph.fixed.Players())
	}
	if t.response == 0 {
		t.response = 1
	}
	t.limitDualGrowth()
}

// largestFactor returns the largest factor on a consensus load for which it fits
// beside the primal load under a given dual step.
func (t *tuner) largestFactor(load []float64) float64 {
	factor := math.Inf(1)
	if t.given(Dual) {
		for i := range load {
			budget := dualMargin / t.steps.At(Dual, i)
			factor = min(factor, max(budget-t.primalLoad[i], budget/20)/load[i])
		}
	}
	return factor
}

// chooseDual takes the dual steps that the primal and consensus loads allow.
func (t *tuner) chooseDual(consensusLoad func(i int) float64) {
	t.setEach(Dual, tabulate(t.players(), func(i int) float64 {
		return dualMargin / (t.primalLoad[i] + consensusLoad(i))
	}))
	t.chooseConstraintDual()
}

// chooseConstraintDual sizes the steps of the multipliers that players keep
// alone, which bear no consensus load.
func (t *tuner) chooseConstraintDual() {
	shared := len(t.Game.Rows)
	steps := make([]float64, len(t.rowScale)-shared)
	if len(steps) == 0 {
		return
	}
	for i := range t.tangent.Players {
		for _, e := range t.tangent.Players[i].A {
			if row := int(e.Row); row >= shared {
				steps[row-shared] = dualMargin * t.rowScale[row] * t.rowScale[row] / t.primalLoad[i]
			}
		}
	}
	t.setEach(ConstraintDual, steps)
}

// edgeGain is the gain ν for which ν·L balances the slowest disagreement, which
// fades at ν·λ₂/response, against the dual step that ν·λ_N costs.
func (t *tuner) edgeGain() float64 {
	return t.response / math.Sqrt(t.graph.second*t.graph.meanBound())
}
