package solvers

import (
	"math"
	"slices"
)

// This file adapts the steps of a round to an asynchronous schedule.

// safeRelax returns η. Data that is D of a player's own activations old acts
// like a delay of D rounds, and the step of a round is stable under that once it
// is cut by about 1 + D. The theorem's R has √N·D in place of D, because it
// also allows for delays chosen by an adversary.
func (p *Problem) safeRelax() float64 {
	if len(p.Shares) < 2 {
		return 1
	}
	// Feedback through stale data takes two players.
	busy := slices.Sorted(slices.Values(p.Shares))[len(p.Shares)-2]
	age := float64(p.MaxDelay)*busy + p.Loss/(1-p.Loss) + p.burst() - 1
	return 1 / (1 + age)
}

// burst returns the longest wait of any player in a trace, over its mean wait.
func (p *Problem) burst() float64 {
	last, burst := make([]int, len(p.Shares)), 1.0
	for lap := range 2 {
		for k, i := range p.Sequence {
			now := lap*len(p.Sequence) + k
			if lap > 0 {
				burst = max(burst, float64(now-last[i])*p.Shares[i])
			}
			last[i] = now
		}
	}
	return burst
}

// waitingLoads returns what uneven activation adds to each player's consensus
// load. While a slow player sleeps, a faster owner of one of its edges keeps
// integrating their disagreement, and the sleeper meets the whole sum at once.
// The sum stops growing once all the others have followed the sleeper.
func (t *tuner) waitingLoads(gain float64) []float64 {
	loads := make([]float64, t.players())
	if t.Shares == nil || allEqual(t.Shares) {
		return loads
	}
	relax, inertia, curvature := t.steps.at(keyRelax, 0), 0.0, 0.0
	for i, share := range t.Shares {
		neighbours, weights := t.Graph.Neighbours(i)
		for k, j := range neighbours {
			if j < i {
				loads[i] += gain * t.graph.kappa * t.graph.weight * weights[k] * max(relax*t.Shares[j]/share-1, 0)
			}
		}
		inertia += t.inertia(i, gain, loads[i])
		curvature += t.coupling[i]
	}
	if t.shape.Monotonicity == 0 {
		return loads
	}
	for i, share := range t.Shares {
		others := max(inertia-t.inertia(i, gain, loads[i]), 0)
		loads[i] = min(loads[i], relax*curvature/t.shape.Monotonicity+2*others*share)
	}
	return loads
}

// inertia is the inverse of the rate at which a player's multiplier moves.
func (t *tuner) inertia(i int, gain, waiting float64) float64 {
	return (t.primalLoad[i] + gain*t.graph.reach[i] + waiting) / t.Shares[i]
}

// edgeSlowdown returns the factor on the edge gain that balances two times: a
// large gain makes slow players' multipliers sluggish, through their waiting
// loads, and a small one makes the edges that they own sluggish.
func (t *tuner) edgeSlowdown(gain float64) float64 {
	if t.Shares == nil || allEqual(t.Shares) {
		return 1
	}
	slowestOwner := 1.0
	for i, share := range t.Shares {
		if neighbours, _ := t.Graph.Neighbours(i); neighbours[len(neighbours)-1] > i {
			slowestOwner = min(slowestOwner, share)
		}
	}
	best, shortest := 1.0, math.Inf(1)
	for factor := 1.0; factor > slices.Min(t.Shares)/slices.Max(t.Shares)/2; factor /= 2 {
		mean := 0.0
		for i, waiting := range t.waitingLoads(factor * gain) {
			mean += t.inertia(i, factor*gain, waiting) / (float64(t.players()) * t.response)
		}
		if time := mean + t.response/(factor*gain*t.graph.second*slowestOwner); time < shortest {
			best, shortest = factor, time
		}
	}
	return best
}
