package solvers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gnesim/gnesim/topology"
)

// pace is a schedule as the auto rules see it. A barrier is an even one without delay.
type pace struct {
	// shares is in proportion to how often each player acts.
	shares []float64
	// wait is the time between two writes that a reader gets, in the writer's mean
	// activations, and lag is the longest delay in the busiest player's.
	wait, lag float64
	// second is λ₂ with each edge weighted by its owner's share.
	second float64
	// mean is the harmonic mean of the shares.
	mean float64
}

func (t *tuner) measurePace() pace {
	p := pace{shares: tabulate(t.players(), func(int) float64 { return 1 }), wait: 1, second: t.graph.second, mean: 1}
	if len(t.Shares) < 2 {
		return p
	}
	p.wait, p.lag = t.burst()+t.Loss/(1-t.Loss), float64(t.MaxDelay)*slices.Max(t.Shares)
	if allEqual(t.Shares) || len(t.Game.Rows) == 0 {
		return p
	}
	floats.ScaleTo(p.shares, 1/slices.Max(t.Shares), t.Shares)
	p.mean = stat.HarmonicMean(p.shares, nil)
	edges := t.Graph.Edges()
	for l := range edges {
		edges[l].Weight *= t.graph.weight * p.shares[edges[l].I]
	}
	// Only weights that underflow can make this fail.
	if paced, err := topology.New(t.players(), edges); err == nil {
		p.second, _ = paced.Spectrum()
	}
	return p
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

// relax returns η. Data that is D of a player's own activations old acts like a
// delay of D rounds, under which the step of a round is stable once it is cut by
// 1 + D. An edge variable meets the delay twice, there and back, hence 1 + 2D.
// The theorem's R has √N·D in place of D.
func (p pace) relax() float64 { return 1 / (p.wait + 2*p.lag) }

// pacedGain is edgeGain under a schedule, if each unit of gain puts cost·L on
// the consensus load.
func (t *tuner) pacedGain(p pace, cost float64) float64 {
	return t.response * math.Sqrt(p.mean/(cost*p.second*t.graph.meanReach()))
}

// ownerLag returns how many times as often as an edge's owner its other end can
// act. The slowest player's edges do not count if the others can do without them.
func (t *tuner) ownerLag(p pace) float64 {
	if allEqual(p.shares) {
		return 1
	}
	slow, all, others := floats.MinIdx(p.shares), 1.0, 1.0
	var rest []topology.Edge
	for _, e := range t.Graph.Edges() {
		ratio := p.shares[e.J] / p.shares[e.I]
		all = max(all, ratio)
		if e.I != slow && e.J != slow {
			others, rest = max(others, ratio), append(rest, e)
		}
	}
	// As a leaf, the slowest player joins nobody to anybody else.
	neighbours, _ := t.Graph.Neighbours(slow)
	rest = append(rest, topology.Edge{I: slow, J: neighbours[0], Weight: 1})
	if _, disconnected := topology.New(t.players(), rest); disconnected != nil {
		return all
	}
	return others
}

// edgePlan is one way to run GENO's edge variables under a schedule.
type edgePlan struct {
	// ratio is δρ², and weight is the step key.
	ratio, weight float64
	// ballast is added to the consensus load of one slow player.
	slow    int
	ballast float64
	// time estimates how long the multipliers take to settle.
	time float64
}

// planEdges deals with slow players. While one sleeps, a faster owner of its
// edge keeps integrating their disagreement. That feeds an oscillation unless
// δρ² is so small that the term Lλ damps it. A small δρ² is slow, though, so the
// slowest player may instead get a dual step short enough for the reply of the
// whole game.
func (t *tuner) planEdges(p pace) edgePlan {
	plan := t.edgePlanWithout(p, -1)
	if t.shape.Monotonicity > 0 && !allEqual(p.shares) {
		if other := t.edgePlanWithout(p, floats.MinIdx(p.shares)); other.time < plan.time {
			return other
		}
	}
	return plan
}

// edgePlanWithout damps the edges of all players but one, which gets ballast.
func (t *tuner) edgePlanWithout(p pace, slow int) edgePlan {
	relax, excess, slowsOwner := t.steps.at(keyRelax, 0), 0.0, 0.0
	for j, share := range p.shares {
		neighbours, _ := t.Graph.Neighbours(j)
		for _, i := range neighbours {
			if i < j && j == slow {
				slowsOwner = max(slowsOwner, p.shares[i])
			} else if i < j {
				excess = max(excess, min(relax, 1)*(p.wait*p.shares[i]/share+2*p.lag)-1)
			}
		}
	}
	// With δρ² = 4, the ½ takes only a ninth of the load.
	plan := edgePlan{ratio: 4, slow: slow}
	if !allEqual(p.shares) {
		plan.ratio = min(plan.ratio, 1/excess)
	}
	plan.weight = min(t.pacedGain(p, 1+0.5/plan.ratio)/plan.ratio, t.affordable(t.graph.reach)/(plan.ratio+0.5))
	inertia := 0.0
	for i, share := range p.shares {
		// The inverse of the rate at which the player's multiplier moves.
		own := (t.primalLoad[i] + plan.weight*(plan.ratio+0.5)*t.graph.reach[i]) / share
		inertia += own
		if slowsOwner > 0 && i != slow {
			plan.ballast += relax * (t.coupling[i]/t.shape.Monotonicity + slowsOwner*own)
		}
	}
	if slowsOwner > 0 {
		inertia += plan.ballast / p.shares[slow]
	}
	damping := plan.weight * (2*plan.ratio + 1) * t.graph.second
	plan.time = inertia/(float64(t.players())*t.response) + (t.response+damping)/(plan.weight*plan.ratio*p.second)
	return plan
}
