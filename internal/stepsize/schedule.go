package stepsize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/topology"
)

// schedule is a schedule as the auto rules see it. A barrier is an even one without delay.
type schedule struct {
	// shares is in proportion to how often each player acts.
	shares []float64
	// wait is the time between two writes that a reader gets, in the writer's mean
	// activations, and lag is the longest delay in the busiest player's.
	wait, lag float64
	// tail is what rare, long activations add to the wait, weighted by their length.
	tail float64
	// second is λ₂ with each edge weighted by its owner's share.
	second float64
	// mean is the harmonic mean of the shares.
	mean float64
	// outage is how long an edge of a switching graph stays off, in rounds.
	outage float64
}

func (t *tuner) measureSchedule() schedule {
	p := schedule{shares: tabulate(t.players(), func(int) float64 { return 1 }), wait: 1, second: t.graph.second, mean: 1, outage: t.outage()}
	if len(t.Shares) < 2 {
		return p
	}
	p.wait, p.lag = t.longestWait()+t.Loss/(1-t.Loss), float64(t.MaxDelay)*slices.Max(t.Shares)
	if t.Clock != nil {
		// A bound that seldom binds says little. By the clock, data is one activation
		// old when its reader has finished with it, which counts twice as any delay does.
		if lag, dispersion := t.sampleClock(); 1+lag < p.lag {
			p.wait, p.lag, p.tail = p.wait+2, lag, min(dispersion-1, p.lag)
		}
	}
	if allEqual(t.Shares) || len(t.Game.Rows) == 0 {
		return p
	}
	floats.ScaleTo(p.shares, 1/slices.Max(t.Shares), t.Shares)
	p.mean = stat.HarmonicMean(p.shares, nil)
	edges := t.Graph.Mean().Edges()
	for l := range edges {
		edges[l].Weight *= t.graph.weight * p.shares[edges[l].I]
	}
	// Only weights that underflow can make this fail.
	if weighted, err := topology.New(t.players(), edges); err == nil {
		p.second, _ = weighted.Spectrum()
	}
	return p
}

func (p schedule) uneven() bool { return p.tail > 0 || !allEqual(p.shares) }

// longestWait returns the longest wait of any player in a trace, over its mean wait.
func (p *Problem) longestWait() float64 {
	last, longest := make([]int, len(p.Shares)), 1.0
	for lap := range 2 {
		for k, i := range p.Sequence {
			now := lap*len(p.Sequence) + k
			if lap > 0 {
				longest = max(longest, float64(now-last[i])*p.Shares[i])
			}
			last[i] = now
		}
	}
	return longest
}

// sampleClock samples the busiest player's compute time T. It returns the mean
// time that its writes take to arrive in order over E[T], and E[T²]/E[T]².
func (p *Problem) sampleClock() (lag, dispersion float64) {
	const turns = 2000
	timing, busiest := delays.NewTiming(&delays.Model{Clock: p.Clock}, len(p.Shares), 0), int32(floats.MaxIdx(p.Shares))
	now, squares, arrival, waited := 0.0, 0.0, 0.0, 0.0
	for turn := range int64(turns) {
		seconds := timing.Compute(busiest, turn)
		now, squares = now+seconds, squares+seconds*seconds
		arrival = max(arrival, now+timing.Latency(turn, 0))
		waited += arrival - now
	}
	return waited / now, turns * squares / (now * now)
}

// relax returns η. Data that is D of a player's own activations old acts like a
// delay of D rounds, under which the step of a round is stable once it is cut by
// 1 + D. An edge variable meets the delay twice, there and back, hence 1 + 2D.
// The theorem's R has √N·D in place of D.
func (p schedule) relax() float64 { return min(1/(p.wait+2*p.lag), averagingShare(p.outage)) }

// outage returns how many rounds an edge stays off, or 0 for a fixed graph.
func (p *Problem) outage() float64 {
	if p.Graph.Cycle() <= 1 {
		return 0
	}
	steps := float64(p.Graph.Dwell()) * max(p.Graph.Cycle()-1, 1)
	if p.Shares == nil {
		return steps
	}
	return steps * slices.Max(p.Shares)
}

// averagingShare returns the share of a full step at which a switching graph acts
// like its mean. Disagreements swing with a period of several full steps, and
// grow if edges come and go in time with that.
func averagingShare(outage float64) float64 {
	const fullSteps = 3
	return min(1, fullSteps/outage)
}

// scheduledGain is edgeGain under a schedule, if each unit of gain puts cost·L on
// the consensus load.
func (t *tuner) scheduledGain(p schedule, cost float64) float64 {
	return t.response * math.Sqrt(p.mean/(cost*p.second*t.graph.meanBound()))
}

// ownerLag returns how many times as often as an edge's owner its other end can
// act. The slowest player's edges do not count if the others can do without them.
func (t *tuner) ownerLag(p schedule) float64 {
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
