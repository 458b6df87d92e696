package stepsize

import "gonum.org/v1/gonum/floats"

// edgePlan is one way to run GENO's edge variables under a schedule.
type edgePlan struct {
	// ratio is δρ², and weight is the step key.
	ratio, weight float64
	// extraLoad is added to the consensus load of one slow player.
	slow      int
	extraLoad float64
	// time estimates how long the multipliers take to settle.
	time float64
}

// planEdges deals with slow players. While one sleeps, a faster owner of its
// edge keeps integrating their disagreement. That feeds an oscillation unless
// δρ² is so small that the term Lλ damps it. A small δρ² is slow, though, so the
// slowest player may instead get a dual step short enough for the reply of the
// whole game.
func (t *tuner) planEdges(p schedule) edgePlan {
	plan := t.edgePlanWithout(p, -1)
	if t.shape.Monotonicity > 0 && !allEqual(p.shares) {
		if other := t.edgePlanWithout(p, floats.MinIdx(p.shares)); other.time < plan.time {
			return other
		}
	}
	return plan
}

// edgePlanWithout damps the edges of all players but one, which gets an extra load.
func (t *tuner) edgePlanWithout(p schedule, slow int) edgePlan {
	relax, excess, ownerShare := t.steps.At(Relax, 0), 0.0, 0.0
	for j, share := range p.shares {
		neighbours, _ := t.Graph.Neighbours(j)
		for _, i := range neighbours {
			if i < j && j == slow {
				ownerShare = max(ownerShare, p.shares[i])
			} else if i < j {
				excess = max(excess, min(relax, 1)*((p.wait+p.tail)*p.shares[i]/share+2*p.lag)-1)
			}
		}
	}
	// With δρ² = 4, the ½ takes only a ninth of the load.
	plan := edgePlan{ratio: 4, slow: slow}
	if p.uneven() {
		plan.ratio = min(plan.ratio, 1/excess)
	}
	plan.weight = min(t.scheduledGain(p, 1+0.5/plan.ratio)/plan.ratio, t.largestFactor(t.graph.bounds)/(plan.ratio+0.5))
	inertia := 0.0
	for i, share := range p.shares {
		// The inverse of the rate at which the player's multiplier moves.
		own := (t.primalLoad[i] + plan.weight*(plan.ratio+0.5)*t.graph.bounds[i]) / share
		inertia += own
		if ownerShare > 0 && i != slow {
			plan.extraLoad += relax * (t.coupling[i]/t.shape.Monotonicity + ownerShare*own)
		}
	}
	if ownerShare > 0 {
		inertia += plan.extraLoad / p.shares[slow]
	}
	damping := plan.weight * (2*plan.ratio + 1) * t.graph.second
	plan.time = inertia/(float64(t.players())*t.response) + (t.response+damping)/(plan.weight*plan.ratio*p.second)
	return plan
}
