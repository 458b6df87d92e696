package solvers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func autoNetworkNode(p *Problem) (Steps, error) { return tuneNetwork(p).nodeDual(), nil }

func autoNetworkEdge(p *Problem) (Steps, error) { return tuneNetwork(p).edgeDual(), nil }

func autoAggregativeNode(p *Problem) (Steps, error) { return tuneAggregative(p).nodeDual(), nil }

func autoAggregativeEdge(p *Problem) (Steps, error) { return tuneAggregative(p).edgeDual(), nil }

// nodeDual has the consensus load L·ν·L.
func (t *tuner) nodeDual() Steps {
	load := t.chooseNodeSteps(min(t.response/t.graph.second, t.affordable(t.graph.reach)))
	t.chooseDual(func(i int) float64 { return load[i] })
	return t.steps
}

// edgeDual has the consensus load ν·L.
func (t *tuner) edgeDual() Steps {
	gain := t.set(keyAux, min(t.edgeGain(), t.affordable(t.graph.reach)))
	t.chooseDual(func(i int) float64 { return gain * t.graph.reach[i] })
	return t.steps
}

// ownStiffness bounds how hard a player's gradient reacts to its own estimates.
func (t *tuner) ownStiffness() float64 {
	// The mean of the estimates moves by 1/N of a gradient step.
	stiffness := max(t.shape.Stiffness/float64(t.players()), slices.Max(t.floors))
	for _, block := range t.field.Blocks(t.scale) {
		stiffness = max(stiffness, block.Norm())
	}
	return stiffness
}

// chooseGain sets the gain c on the estimates' disagreement, at least to the
// balanced one. Any gain keeps a symmetric game stable. In a skew one, lagging
// estimates turn the field further, by ‖K‖·resistance/c, and that must stay
// within what its slant leaves of a right angle.
func (t *tuner) chooseGain(balanced float64) float64 {
	gain := balanced
	if t.shape.Skew > 0 && t.players() > 1 {
		gain = max(gain, 2*t.shape.Skew*t.shape.Slant*t.graph.resistance(t.Graph))
	}
	if t.given(keyPrimal) {
		for i, reach := range t.graph.reach {
			gain = min(gain, 1/(t.steps.at(keyPrimal, i)*reach))
		}
	}
	return t.set(keyGain, gain)
}

// tuneNetwork takes the forward part to have the stiffness of c·L plus the game's.
func tuneNetwork(p *Problem) *tuner {
	t := newTuner(p, false)
	own := t.ownStiffness()
	gain := t.chooseGain(own / t.graph.meanReach())
	t.choosePrimal(func(i int) float64 { return own + gain*t.graph.reach[i] })
	return t
}

// tuneAggregative tracks the average at γ = 1/λ_N. An alternating decision then
// shows at most twice as large in u. The term c·Lu only slows the decisions, so
// c is small.
func tuneAggregative(p *Problem) *tuner {
	t := newTuner(p, true)
	tracking := t.set(keyTracking, 1/t.graph.largest)
	echo := 2 / max(2-tracking*t.graph.largest, 0.1)
	blocks, n := t.field.Blocks(t.scale), float64(t.players())
	stiffness := make([]float64, len(blocks))
	softest := math.Inf(1)
	for i, block := range blocks {
		// Each of the N − 1 rivals moves the average by 1/N.
		stiffness[i] = block.Own + echo*block.Rivals*n/math.Sqrt(max(n-1, 1))
		if stiffness[i] > 0 {
			softest = min(softest, stiffness[i])
		}
		if t.given(keyPrimal) {
			softest = min(softest, 1/t.steps.at(keyPrimal, i))
		}
	}
	gain := t.set(keyGain, softest/(20*t.graph.largest))
	t.choosePrimal(func(i int) float64 { return stiffness[i] + echo*gain*t.graph.largest })
	return t
}

// autoDouglasRachford keeps Φ positive definite, which for each player means
//
//	(1/τ₁ − (ρ_μ/2 + τ₃/4)·r_i) · (1/τ₂ − (ρ_z/2 + τ₄/4)·r_i) > ‖A_i‖²/4.
//
// Its gradient step is implicit, so only the inner solver limits τ₁ by the game.
func autoDouglasRachford(p *Problem) (Steps, error) {
	t := newTuner(p, false)
	own := t.ownStiffness()
	switch {
	case t.Game.Noisy:
		// The reported decision carries the last inner solution's noise, in proportion to τ₁.
		own *= 5
	case t.nonlinear():
		// The inner solver starts at ỹ, which lies a step of τ₁ beyond the decision.
		own *= 3
	}
	gain := t.chooseGain(own / t.graph.meanReach())
	// This τ₃ about damps the slowest disagreement of the estimates critically.
	load := gain/2 + t.set(keyEstimate, gain/2*math.Sqrt(t.graph.second/t.graph.meanReach()))/4
	floats.Scale(0.25, t.coupling)
	needed := func(i int) float64 { return load * t.graph.reach[i] }
	t.choosePrimalWithin(func(i int) float64 { return own/3 + 1.1*needed(i) }, needed)
	dualGain := min(2*t.edgeGain(), 2*t.affordable(t.graph.reach))
	dualLoad := t.set(keyRho, dualGain/2)/2 + t.set(keyAux, dualGain)/4
	t.chooseDual(func(i int) float64 { return dualLoad * t.graph.reach[i] })
	t.set(keyRelax, 0.9)
	return t.steps, nil
}
