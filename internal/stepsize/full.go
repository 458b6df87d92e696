package stepsize

import (
	"math"
	"slices"
)

// tuneFull chooses the primal step and the relaxation of a full-information solver.
func tuneFull(p *Problem, relax func(*tuner, schedule) float64) (*tuner, schedule) {
	t := newTuner(p, fullInformation)
	stiffness, damping := t.splitStiffness()
	t.choosePrimal(func(int) float64 { return stiffness })
	schedule := t.measureSchedule()
	eta := t.set(Relax, damping*relax(t, schedule))
	if t.optimistic {
		// A relaxed step is η times as long, and so is the change of F that it predicts.
		t.set(Optimism, 1/eta)
	}
	t.chooseBacktrack()
	return t, schedule
}

func plainRelax(_ *tuner, p schedule) float64 { return p.relax() }

// AutoGENO serves sd-geno, ad-geno and ad-geed.
func AutoGENO(p *Problem) (Steps, error) {
	t, schedule := tuneFull(p, plainRelax)
	t.genoDual(schedule)
	return t.steps, nil
}

// genoDual has the consensus load (δρ² + ½)·L, of which δρ² is the gain of the edge variables.
func (t *tuner) genoDual(schedule schedule) {
	plan := t.planEdges(schedule)
	if t.given(Weight) {
		// The graph's measures include a given weight, so only δρ² can meet the planned gain.
		// It must not rise where it is what damps the edges.
		if schedule.uneven() {
			plan.weight = min(plan.weight, 1)
		}
		plan.ratio, plan.weight = plan.ratio*plan.weight, 1
	}
	rho := t.set(Rho, 1)
	if t.given(Aux) {
		rho = t.set(Rho, math.Sqrt(plan.ratio/t.steps.At(Aux, 0)))
	}
	load := t.set(Aux, plan.ratio/(rho*rho))*rho*rho + 0.5
	if !t.given(Weight) {
		load *= t.set(Weight, plan.weight*(plan.ratio+0.5)/load)
	}
	t.chooseDual(func(i int) float64 {
		if i == plan.slow {
			return load*t.graph.bounds[i] + plan.extraLoad
		}
		return load * t.graph.bounds[i]
	})
}

// AutoSYDNEY has the consensus load δ·L.
func AutoSYDNEY(p *Problem) (Steps, error) {
	t, _ := tuneFull(p, plainRelax)
	t.chooseEdgeSteps()
	return t.steps, nil
}

// AutoADAGNES has the consensus load δ·L. It takes twice that, since an edge
// variable also feeds back on itself through 2p while the neighbour sleeps.
// With no term Lλ to damp them, all multipliers move at the slowest one's pace.
func AutoADAGNES(p *Problem) (Steps, error) {
	t, schedule := tuneFull(p, func(t *tuner, schedule schedule) float64 {
		schedule.wait = (schedule.wait + schedule.tail) * max(1, t.ownerLag(schedule)/2)
		return schedule.relax()
	})
	slowest := slices.Min(schedule.shares)
	schedule.mean, schedule.second = slowest, min(schedule.second, slowest*t.graph.second)
	gain := t.set(Aux, min(t.scheduledGain(schedule, 2), t.largestFactor(t.graph.bounds)/2))
	t.chooseDual(func(i int) float64 {
		return (t.primalLoad[i]+2*gain*t.graph.bounds[i])*schedule.shares[i]/slowest - t.primalLoad[i]
	})
	return t.steps, nil
}

// AutoPFB has the consensus load L·ν·L + L/2. The second term damps the slowest
// disagreement even while the decisions rest at their bounds.
func AutoPFB(p *Problem) (Steps, error) {
	t, _ := tuneFull(p, plainRelax)
	load := min(1.25*t.response/t.graph.second, t.largestFactor(t.graph.bounds))
	if !t.given(Aux) {
		t.measureGraph(t.set(Weight, 0.4*load))
		load = min(1.25*t.response/t.graph.second, t.largestFactor(t.graph.bounds))
	}
	nodeLoad := t.chooseNodeSteps(max(load-0.5, load/10))
	t.chooseDual(func(i int) float64 { return nodeLoad[i] + t.graph.bounds[i]/2 })
	return t.steps, nil
}

// chooseNodeSteps takes ν_i = load/r_i, for which L·ν·L ⪯ load·diag(r), and
// returns the bound for the ν in force.
func (t *tuner) chooseNodeSteps(load float64) []float64 {
	t.setEach(Aux, tabulate(t.players(), func(i int) float64 { return load / t.graph.bounds[i] }))
	return t.graph.nodeBounds(t.steps.spread(Aux, t.players()))
}
