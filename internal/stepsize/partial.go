package stepsize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// AutoNetworkNode is the auto rule of pfb-network-node.
func AutoNetworkNode(p *Problem) (Steps, error) { return tuneNetwork(p).nodeDual(), nil }

// AutoNetworkEdge is the auto rule of pfb-network-edge.
func AutoNetworkEdge(p *Problem) (Steps, error) { return tuneNetwork(p).edgeDual(), nil }

// AutoAggregativeNode is the auto rule of pfb-aggregative-node.
func AutoAggregativeNode(p *Problem) (Steps, error) { return tuneAggregative(p).nodeDual(), nil }

// AutoAggregativeEdge is the auto rule of pfb-aggregative-edge.
func AutoAggregativeEdge(p *Problem) (Steps, error) { return tuneAggregative(p).edgeDual(), nil }

// AutoADNetwork is the auto rule of ad-network.
func AutoADNetwork(p *Problem) (Steps, error) { return tuneNetwork(p).asynchronousDual(), nil }

// AutoADAggregative is the auto rule of ad-aggregative.
func AutoADAggregative(p *Problem) (Steps, error) { return tuneAggregative(p).asynchronousDual(), nil }

// asynchronousDual adds the relaxation and the dual half of ad-geno. The key
// weight is there for the multipliers, so the gains on the estimates undo it.
func (t *tuner) asynchronousDual() Steps {
	schedule := t.measureSchedule()
	t.set(Relax, schedule.relax())
	t.genoDual(schedule)
	for _, key := range []string{Gain, Tracking} {
		if values, ok := t.steps[key]; ok && !t.given(key, Weight) {
			values[0] /= t.steps.At(Weight, 0)
		}
	}
	return t.steps
}

// nodeDual has the consensus load L·ν·L.
func (t *tuner) nodeDual() Steps {
	load := t.chooseNodeSteps(min(t.response/t.graph.second, t.largestFactor(t.graph.bounds)))
	t.chooseDual(func(i int) float64 { return load[i] })
	return t.steps
}

// chooseEdgeSteps has the consensus load ν·L.
func (t *tuner) chooseEdgeSteps() {
	gain := t.set(Aux, min(t.edgeGain(), t.largestFactor(t.graph.bounds)))
	t.chooseDual(func(i int) float64 { return gain * t.graph.bounds[i] })
}

func (t *tuner) edgeDual() Steps {
	t.chooseEdgeSteps()
	// With no relaxation to shorten, the steps themselves give the graph time to average.
	// Nothing but the decisions damps the multipliers here, so ν falls further.
	share := averagingShare(t.outage())
	for key, factor := range map[string]float64{Primal: share, Dual: share, Aux: share * share} {
		if !t.given(key) {
			floats.Scale(factor, t.steps[key])
		}
	}
	return t.steps
}

// ownStiffness bounds how hard a player's gradient reacts to its own estimates.
func (t *tuner) ownStiffness() float64 {
	// The mean of the estimates moves by 1/N of a gradient step.
	stiffness := max(t.shape.Stiffness/float64(t.players()), slices.Max(t.floors))
	for _, block := range t.blocks() {
		stiffness = max(stiffness, block.Norm())
	}
	return stiffness
}

// chooseGain sets the gain c on the estimates' disagreement, at least to the
// balanced one. Any gain keeps a symmetric game stable. In a skew one, lagging
// estimates turn the field further, by ‖K‖·resistance/c, and that must stay
// within what the Jacobian's own angle leaves of a right angle.
func (t *tuner) chooseGain(balanced float64) float64 {
	gain := balanced
	if t.shape.Skew > 0 && t.players() > 1 {
		gain = max(gain, 2*t.shape.Skew*t.shape.TanAngle*t.graph.resistance())
	}
	if t.given(Primal) {
		for i, bound := range t.graph.bounds {
			gain = min(gain, 1/(t.steps.At(Primal, i)*bound))
		}
	}
	return t.set(Gain, gain)
}

// tuneNetwork takes the forward part to have the stiffness of c·L plus the game's.
func tuneNetwork(p *Problem) *tuner {
	t := newTuner(p, estimatedDecisions)
	own := t.ownStiffness()
	gain := t.chooseGain(own / t.graph.meanBound())
	t.choosePrimal(func(i int) float64 { return own + gain*t.graph.bounds[i] })
	t.chooseBacktrack()
	return t
}

// tuneAggregative tracks the average at γ = 1/λ_N. An alternating decision then
// shows at most twice as large in u. The term c·Lu only slows the decisions, so
// c is small.
func tuneAggregative(p *Problem) *tuner {
	t := newTuner(p, estimatedAverage)
	tracking := t.set(Tracking, 1/t.graph.largest)
	amplification := 2 / max(2-tracking*t.graph.largest, 0.1)
	blocks, n := t.blocks(), float64(t.players())
	stiffness := make([]float64, len(blocks))
	softest := math.Inf(1)
	for i, block := range blocks {
		// Each of the N − 1 rivals moves the average by 1/N.
		stiffness[i] = block.Own + amplification*block.Rivals*n/math.Sqrt(max(n-1, 1))
		if stiffness[i] > 0 {
			softest = min(softest, stiffness[i])
		}
		if t.given(Primal) {
			softest = min(softest, 1/t.steps.At(Primal, i))
		}
	}
	gain := t.set(Gain, softest/(20*t.graph.largest))
	t.choosePrimal(func(i int) float64 { return stiffness[i] + amplification*gain*t.graph.largest })
	t.chooseBacktrack()
	return t
}

// AutoDouglasRachford keeps Φ positive definite, which for each player means
//
//	(1/τ₁ − (ρ_μ/2 + τ₃/4)·r_i) · (1/τ₂ − (ρ_z/2 + τ₄/4)·r_i) > ‖A_i‖²/4.
//
// Its gradient step is implicit, so only the inner solver limits τ₁ by the game.
func AutoDouglasRachford(p *Problem) (Steps, error) {
	t := newTuner(p, estimatedDecisions)
	own := t.ownStiffness()
	switch {
	case t.Game.Noisy:
		// The reported decision carries the last inner solution's noise, in proportion to τ₁.
		own *= 5
	case t.nonlinear():
		// The inner solver starts at ỹ, which lies a step of τ₁ beyond the decision.
		own *= 3
	}
	gain := t.chooseGain(own / t.graph.meanBound())
	// This τ₃ about damps the slowest disagreement of the estimates critically.
	load := gain/2 + t.set(Estimate, gain/2*math.Sqrt(t.graph.second/t.graph.meanBound()))/4
	if !t.Game.HasNonlinearRows() {
		// A curved row is linearised once a round, and so counts in full.
		floats.Scale(0.25, t.coupling)
	}
	needed := func(i int) float64 { return load * t.graph.bounds[i] }
	t.choosePrimalWithin(func(i int) float64 { return own/3 + 1.1*needed(i) }, needed)
	dualGain := min(2*t.edgeGain(), 2*t.largestFactor(t.graph.bounds))
	dualLoad := t.set(Rho, dualGain/2)/2 + t.set(Aux, dualGain)/4
	t.chooseDual(func(i int) float64 { return dualLoad * t.graph.bounds[i] })
	t.set(Relax, 0.9)
	t.chooseBacktrack()
	if t.nonlinear() && !t.oracle && !t.scaleGiven() && own > 0 {
		// The edge variables of the estimates are in units of 1/τ₁. Moving the game's
		// stiffness into variable_scale keeps them valid when the steps change.
		floats.Scale(own, t.steps[Primal])
		floats.Scale(1/own, t.steps[Gain])
		floats.Scale(1/own, t.steps[Estimate])
		t.steps[VariableScale] = floats.ScaleTo(make([]float64, len(t.scale)), 1/math.Sqrt(own), t.steps[VariableScale])
	}
	return t.steps, nil
}
