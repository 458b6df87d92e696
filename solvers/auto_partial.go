package solvers

import (
	"math"
	"slices"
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

// estimateGain is the gain c on the estimates' disagreement. Any gain keeps a
// symmetric game stable. In a skew one a player's lagging estimates turn the
// field further, by about ‖K‖/(c·λ₂), which must stay within what its slant
// leaves of a right angle.
func (t *tuner) estimateGain() float64 {
	lag := (1 - 1/float64(t.players())) / t.graph.second
	return max(t.ownStiffness()/t.graph.largest, 2*t.shape.Skew*t.shape.Slant*lag)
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

// tuneNetwork takes the forward part to have the stiffness of c·L plus the game's.
func tuneNetwork(p *Problem) *tuner {
	t := newTuner(p, false)
	own, gain := t.ownStiffness(), t.estimateGain()
	if t.given(keyPrimal) {
		for _, step := range t.steps[keyPrimal] {
			gain = min(gain, 1/(step*t.graph.largest))
		}
	}
	gain = t.set(keyGain, gain)
	t.choosePrimal(func(int) float64 { return own + gain*t.graph.largest })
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
func autoDouglasRachford(p *Problem) (Steps, error) {
	t := newTuner(p, false)
	own, gain := t.ownStiffness(), t.estimateGain()
	share := math.Sqrt(t.graph.second / t.graph.largest)
	if t.given(keyPrimal) {
		for _, step := range t.steps[keyPrimal] {
			gain = min(gain, 1/(step*t.graph.largest))
		}
	}
	gain = t.set(keyGain, gain)
	load := (gain/2 + t.set(keyEstimate, gain*share)/4) * t.graph.largest
	for i := range t.coupling {
		t.coupling[i] /= 4
	}
	t.choosePrimal(func(int) float64 { return 2 * load })
	_ = own
	dualGain := min(4*t.edgeGain(), t.affordable(t.graph.reach)*4/3)
	dualLoad := t.set(keyRho, dualGain)/2 + t.set(keyAux, dualGain)/4
	t.chooseDual(func(i int) float64 { return dualLoad * t.graph.reach[i] })
	t.set(keyRelax, 0.5)
	return t.steps, nil
}
