package actors

import (
	"testing"
	"time"
)

func TestTunerFollowsTheFasterWay(t *testing.T) {
	for _, step := range []time.Duration{200 * time.Nanosecond, 20 * time.Microsecond, 5 * time.Millisecond} {
		// Each case gives the time of a step on all cores, in quarters of that on one: early, and late.
		for _, quarters := range [][2]time.Duration{{8, 8}, {2, 2}, {2, 8}} {
			tuner := newTuner(2)
			var spent, least time.Duration
			for batch := range 300 {
				steps, cost, parallel := time.Duration(tuner.batch(4096)), step, step*quarters[batch/150]/4
				if tuner.next() {
					cost = parallel
				}
				spent, least = spent+steps*cost, least+steps*min(step, parallel)
				if batch == 0 {
					// The first batch allocates its posts, and so misleads the first trial.
					cost *= 10
				}
				tuner.learn(cost)
			}
			if tuner.parallel != (quarters[1] < 4) || spent > least+least/20 {
				t.Errorf("steps of %v, %d quarters on all cores: it ends with parallel %t, and took %v for %v", step, quarters, tuner.parallel, spent, least)
			}
		}
	}
}
