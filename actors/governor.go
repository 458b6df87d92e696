package actors

import "time"

// governor decides whether the next batch runs on all cores. Light steps are
// faster on one, where no cache line travels, so it tries the other way now and
// then and keeps the better. Results do not depend on its choice.
type governor struct {
	lanes    int
	parallel bool
	// cost is the time per player's step in the last ordinary batch.
	cost time.Duration
	// A trial comes after so many more batches, and the one after it an interval later.
	untilTrial, interval int
}

func newGovernor(lanes int) governor { return governor{lanes: lanes, untilTrial: 1, interval: 1} }

func (g *governor) trial() bool { return g.lanes > 1 && g.untilTrial == 0 }

// batch returns how many players' steps the next batch should have: fewer in a trial.
func (g *governor) batch(usual int64) int64 {
	if g.trial() {
		return usual / 4
	}
	return usual
}

// next tells whether the next batch is to run in parallel.
func (g *governor) next() bool { return g.parallel != g.trial() }

// learn takes the time per player's step of the batch just run.
func (g *governor) learn(cost time.Duration) {
	const (
		longestInterval = 256
		// No overhead of messages matters beside steps this long.
		heavy = 5 * time.Microsecond
	)
	if !g.trial() {
		g.cost = cost
		if !g.parallel || cost < heavy {
			g.untilTrial--
		}
		return
	}
	if cost < g.cost-g.cost/10 {
		g.parallel, g.interval = !g.parallel, 1
	}
	// A trial of more cores starts with cold caches, so it gets more chances.
	if g.interval *= 2; g.parallel {
		g.interval *= 4
	}
	g.interval = min(g.interval, longestInterval)
	g.untilTrial = g.interval
}
