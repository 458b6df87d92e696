package solvers

import (
	"math"
	"slices"
)

// tuneFull chooses the primal step and the relaxation of a full-information solver.
func tuneFull(p *Problem, relax func(*tuner, pace) float64) (*tuner, pace) {
	t := newTuner(p, false)
	stiffness, damping := t.splitStiffness()
	t.choosePrimal(func(int) float64 { return stiffness })
	pace := t.measurePace()
	t.set(keyRelax, damping*relax(t, pace))
	return t, pace
}

func plainRelax(_ *tuner, p pace) float64 { return p.relax() }

// autoGENO serves sd-geno, ad-geno and ad-geed. Their consensus load is
// (δρ² + ½)·L, of which δρ² is the gain of the edge variables.
func autoGENO(p *Problem) (Steps, error) {
	t, pace := tuneFull(p, plainRelax)
	plan := t.planEdges(pace)
	if t.given(keyWeight) {
		// The graph's measures include a given weight, so only δρ² can meet the planned gain.
		// It must not rise where it is what damps the edges.
		if pace.uneven() {
			plan.weight = min(plan.weight, 1)
		}
		plan.ratio, plan.weight = plan.ratio*plan.weight, 1
	}
	rho := t.set(keyRho, 1)
	if t.given(keyAux) {
		rho = t.set(keyRho, math.Sqrt(plan.ratio/t.steps.at(keyAux, 0)))
	}
	load := t.set(keyAux, plan.ratio/(rho*rho))*rho*rho + 0.5
	if !t.given(keyWeight) {
		load *= t.set(keyWeight, plan.weight*(plan.ratio+0.5)/load)
	}
	t.chooseDual(func(i int) float64 {
		if i == plan.slow {
			return load*t.graph.reach[i] + plan.ballast
		}
		return load * t.graph.reach[i]
	})
	return t.steps, nil
}

// autoADAGNES has the consensus load δ·L. It takes twice that, since an edge
// variable also feeds back on itself through 2p while the neighbour sleeps.
// With no term Lλ to damp them, all multipliers move at the slowest one's pace.
func autoADAGNES(p *Problem) (Steps, error) {
	t, pace := tuneFull(p, func(t *tuner, pace pace) float64 {
		pace.wait = (pace.wait + pace.stall) * max(1, t.ownerLag(pace)/2)
		return pace.relax()
	})
	slowest := slices.Min(pace.shares)
	pace.mean, pace.second = slowest, min(pace.second, slowest*t.graph.second)
	gain := t.set(keyAux, min(t.pacedGain(pace, 2), t.affordable(t.graph.reach)/2))
	t.chooseDual(func(i int) float64 {
		return (t.primalLoad[i]+2*gain*t.graph.reach[i])*pace.shares[i]/slowest - t.primalLoad[i]
	})
	return t.steps, nil
}

// autoPFB has the consensus load L·ν·L + L/2. The second term damps the slowest
// disagreement even while the decisions rest at their bounds.
func autoPFB(p *Problem) (Steps, error) {
	t, _ := tuneFull(p, plainRelax)
	load := min(1.25*t.response/t.graph.second, t.affordable(t.graph.reach))
	if !t.given(keyAux) {
		t.graph = measureLaplacian(p.Graph, t.set(keyWeight, 0.4*load))
		load = min(1.25*t.response/t.graph.second, t.affordable(t.graph.reach))
	}
	nodeLoad := t.chooseNodeSteps(max(load-0.5, load/10))
	t.chooseDual(func(i int) float64 { return nodeLoad[i] + t.graph.reach[i]/2 })
	return t.steps, nil
}

// chooseNodeSteps takes ν_i = load/r_i, for which L·ν·L ⪯ load·diag(r), and
// returns the bound for the ν in force.
func (t *tuner) chooseNodeSteps(load float64) []float64 {
	t.setEach(keyAux, tabulate(t.players(), func(i int) float64 { return load / t.graph.reach[i] }))
	return t.graph.nodeReach(t.steps.spread(keyAux, t.players()))
}
