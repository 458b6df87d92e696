package actors

import "time"

// tuner decides whether the next batch runs on all cores. Steps that are mostly
// messages are faster on one, where nothing is locked and no cache line travels.
// A step's length does not tell which kind it is, so the tuner tries the other
// way now and then, and keeps the better. Results do not depend on its choice.
type tuner struct {
	cores    int
	parallel bool
	// cost is the time per player's step in the last ordinary batch, and other
	// that in the last batch which ran the other way.
	cost, other time.Duration
	// A trial comes after so many more batches, and the one after it an interval later.
	untilTrial, interval int
}

func newTuner(cores int) tuner { return tuner{cores: cores, untilTrial: 1, interval: 1} }

func (t *tuner) trial() bool { return t.cores > 1 && t.untilTrial == 0 }

// batch returns how many players' steps the next batch should have: fewer in a trial.
func (t *tuner) batch(usual int64) int64 {
	if t.trial() {
		return usual / 4
	}
	return usual
}

// next tells whether the next batch is to run in parallel.
func (t *tuner) next() bool { return t.parallel != t.trial() }

// learn takes the time per player's step of the batch just run.
func (t *tuner) learn(cost time.Duration) {
	const longestInterval = 256
	if !t.trial() {
		// What a second core gains changes with the load of the machine.
		if t.untilTrial--; t.other > 0 && min(cost, t.cost) > t.other+t.other/4 {
			t.untilTrial = 0
		}
		t.cost = cost
		return
	}
	if cost < t.cost-t.cost/10 {
		t.parallel, t.interval, t.cost, t.other = !t.parallel, 1, cost, t.cost
	} else {
		t.other = cost
		// A trial that lost by much is repeated so seldom that trials take about 2% of the time.
		t.interval = max(t.interval, int(min(6*(cost-t.cost)/max(t.cost, 1), longestInterval)))
	}
	// A trial of more cores starts with cold caches, so it gets more chances.
	if t.interval *= 2; t.parallel {
		t.interval *= 4
	}
	t.interval = min(t.interval, longestInterval)
	t.untilTrial = t.interval
}
