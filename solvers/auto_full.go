package solvers

import "math"

func (t *tuner) wholeStiffness(int) float64 { return t.shape.Stiffness }

// autoGENO serves sd-geno, ad-geno and ad-geed. Their consensus load is
// (δρ² + ½)·L, of which δρ² is the gain of the edge variables.
func autoGENO(p *Problem) (Steps, error) {
	t := newTuner(p, false)
	t.choosePrimal(t.wholeStiffness)
	// The weight sets the size of the load. A ratio of 4 spends little of it on the ½.
	const ratio = 4
	gain := min(t.edgeGain(), t.affordable(t.graph.reach)*ratio/(ratio+0.5))
	t.set(keyRelax, t.safeRelax())
	slowdown := t.edgeSlowdown(gain)
	gain *= slowdown
	wanted := ratio * slowdown
	if t.given(keyWeight) {
		wanted = gain
	}
	rho := t.set(keyRho, 1)
	if t.given(keyAux) && t.given(keyWeight) {
		rho = t.set(keyRho, math.Sqrt(wanted/t.steps.at(keyAux, 0)))
	}
	actual := t.set(keyAux, wanted/(rho*rho)) * rho * rho
	weight := 1.0
	if !t.given(keyWeight) {
		weight = t.set(keyWeight, gain*(1+0.5/wanted)/(actual+0.5))
	}
	waiting := t.waitingLoads(weight * actual)
	t.chooseDual(func(i int) float64 { return weight*(actual+0.5)*t.graph.reach[i] + waiting[i] })
	return t.steps, nil
}

// autoADAGNES has the consensus load δ·L.
func autoADAGNES(p *Problem) (Steps, error) {
	t := newTuner(p, false)
	t.choosePrimal(t.wholeStiffness)
	gain := min(t.edgeGain(), t.affordable(t.graph.reach))
	t.set(keyRelax, t.safeRelax())
	gain = t.set(keyAux, gain*t.edgeSlowdown(gain))
	waiting := t.waitingLoads(gain)
	t.chooseDual(func(i int) float64 { return gain*t.graph.reach[i] + waiting[i] })
	return t.steps, nil
}

// autoPFB has the consensus load L·ν·L + L/2. The second term damps the slowest
// disagreement even while the decisions rest at their bounds.
func autoPFB(p *Problem) (Steps, error) {
	t := newTuner(p, false)
	t.choosePrimal(t.wholeStiffness)
	load := min(1.25*t.response/t.graph.second, t.affordable(t.graph.reach))
	if !t.given(keyAux) {
		t.graph = measureLaplacian(p.Graph, t.set(keyWeight, 0.4*load))
		load = min(1.25*t.response/t.graph.second, t.affordable(t.graph.reach))
	}
	nodeLoad := t.chooseNodeSteps(max(load-0.5, load/10))
	t.chooseDual(func(i int) float64 { return nodeLoad[i] + t.graph.reach[i]/2 })
	t.set(keyRelax, 1)
	return t.steps, nil
}

// chooseNodeSteps takes ν_i = load/r_i, for which L·ν·L ⪯ load·diag(r), and
// returns the bound for the ν in force.
func (t *tuner) chooseNodeSteps(load float64) []float64 {
	t.setEach(keyAux, tabulate(t.players(), func(i int) float64 { return load / t.graph.reach[i] }))
	return t.graph.nodeReach(t.steps.spread(keyAux, t.players()))
}
