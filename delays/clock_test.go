package delays

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func constant(seconds float64) Distribution { return Distribution{Type: Constant, Value: seconds} }

func TestClockByHand(t *testing.T) {
	for _, c := range []struct {
		name      string
		clock     Clock
		maxDelay  int
		pauses    []Pause
		players   []int32
		seconds   float64
		idle      float64
		staleness int
	}{
		// All three compute at once, so each misses the writes of those numbered before it.
		{"equal speeds", Clock{Compute: constant(2)}, 10, nil, []int32{0, 1, 2, 0, 1, 2}, 4, 0, 2},
		// Every step waits for the one before it and its message: 4 × 2 + 3 × 1.
		{"no staleness allowed", Clock{Compute: constant(2), Latency: constant(1)}, 0, nil, []int32{0, 1, 0, 1}, 11, 1 - 8./22, 0},
		// Player 2 takes step 4 from 3 to 6 s, while player 1 takes steps 5, 6 and 7.
		{"a slow player", Clock{Compute: constant(3), Speeds: []float64{3, 1}}, 10, nil, []int32{0, 1, 0, 0, 1, 0, 0, 0}, 6, 0, 3},
		// Step 3 must read step 1, so player 1 waits from 2 to 3 s.
		{"waiting for a slow player", Clock{Compute: constant(3), Speeds: []float64{3, 1}}, 1, nil, []int32{0, 1, 0, 0}, 4, 1 - 6./8, 1},
		{"a pause", Clock{Compute: constant(1)}, 10, []Pause{{Player: 1, Interval: Interval{Until: 2}}}, []int32{0, 0, 1, 0}, 3, 1 - 4./6, 1},
	} {
		model := &Model{Clock: &c.clock, Delay: Delay{Max: c.maxDelay}, Faults: Faults{Pauses: c.pauses}}
		players, tally := planned(model, allLinks(int(slices.Max(c.players))+1), len(c.players))
		if !slices.Equal(players, c.players) || tally.Seconds != c.seconds || math.Abs(tally.IdleShare-c.idle) > 1e-12 || len(tally.Staleness)-1 != c.staleness {
			t.Errorf("%s: players %v, %g s, idle %g, staleness %v", c.name, players, tally.Seconds, tally.IdleShare, tally.Staleness)
		}
	}
}

func TestBarrierWaitsForItsSlowestMember(t *testing.T) {
	clock := &Clock{Compute: constant(1), Latency: constant(0.5), Speeds: []float64{1, 0.25}}
	barrier := NewBarrier(&Model{Clock: clock}, []*Links{allLinks(2), allLinks(2)}, 1)
	barrier.Advance(10)
	// A round has 4 s of the slow player's computing and two latencies.
	if tally := barrier.Tally(); tally.Seconds != 50 || tally.IdleShare != 0.5 || tally.WaitSeconds != 50 || tally.Messages != 40 {
		t.Errorf("got %+v", tally)
	}

	outage := Faults{Links: []LinkOutage{{Between: [2]int{0, 1}, Interval: Interval{Until: 20}}}}
	barrier = NewBarrier(&Model{Clock: clock, Faults: outage}, []*Links{allLinks(2)}, 1)
	barrier.Advance(2)
	if tally := barrier.Tally(); tally.Seconds != 20.5+4.5 || tally.Drops != 2 || tally.Messages != 6 {
		t.Errorf("with an outage: got %+v", tally)
	}
}

func TestBarrierSendsLostMessagesAgain(t *testing.T) {
	const rounds, loss = 20_000, 0.3
	barrier := NewBarrier(&Model{Faults: Faults{Loss: loss}}, []*Links{allLinks(2)}, 1)
	barrier.Advance(rounds)
	tally := barrier.Tally()
	if share := float64(tally.Drops) / float64(tally.Messages); tally.Messages-tally.Drops != 2*rounds || math.Abs(share-loss) > 0.01 {
		t.Errorf("%d of %d messages dropped", tally.Drops, tally.Messages)
	}
}

func TestDistributionsHaveTheirMeans(t *testing.T) {
	for mean, distribution := range map[float64]Distribution{
		2:                   {Type: Uniform, Min: 1, Max: 3},
		0.5:                 {Type: Exponential, Mean: 0.5},
		3 * math.Exp(0.125): {Type: LogNormal, Median: 3, Sigma: 0.5},
		4:                   {Type: Trace, Samples: []float64{1, 2, 9}},
	} {
		const draws = 40_000
		timing, sum := NewTiming(&Model{Clock: &Clock{Compute: distribution}}, 1, 1), 0.0
		for turn := range int64(draws) {
			sum += timing.Compute(0, turn)
		}
		if math.Abs(sum/draws/mean-1) > 0.02 {
			t.Errorf("%s: mean %g, want %g", distribution.Type, sum/draws, mean)
		}
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	both := []Pause{{Player: 0, Interval: Interval{Until: 9}}, {Player: 1, Interval: Interval{From: 5, Until: 7}}}
	for want, model := range map[string]Model{
		"activation.weights[2]: is 0, so player 2 never": {Activation: Activation{Type: Weighted, Weights: []float64{1, 0}}},
		"activation.weights: needs one number":           {Activation: Activation{Type: Weighted, Weights: []float64{1}}},
		"activation.sequence: player 2 never activates":  {Activation: Activation{Type: Trace, Sequence: []int{0}}},
		"activation.sequence[2]: there is no player 3":   {Activation: Activation{Type: Trace, Sequence: []int{0, 2}}},
		"delay.sequence[1]: 4 is not between":            {Delay: Delay{Type: Trace, Sequence: []int{4}, Max: 3}},
		"clock.compute.mean":                             {Clock: &Clock{Compute: Distribution{Type: Exponential, Mean: math.NaN()}}},
		"faults.loss":                                    {Faults: Faults{Loss: 1}},
		"faults.partitions[1].players":                   {Faults: Faults{Partitions: []Partition{{Players: []int{0, 1}}}}},
		"faults.links[1].until":                          {Faults: Faults{Links: []LinkOutage{{Between: [2]int{0, 1}}}}},
		"faults.pauses[2].from: every player is paused":  {Faults: Faults{Pauses: both}},
	} {
		if err := model.Validate(2); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
