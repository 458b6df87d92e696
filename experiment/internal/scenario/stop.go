package scenario

import (
	"math"
	"time"
)

var stopForm = object("stop", (*Stop).keys)

func (s *Stop) keys(k keys) {
	bind(k, "residual", &s.Residual, positive.optional(), "The target for the scaled KKT residual.")
	bind(k, "distance", &s.Distance, positive.optional(), "The target for the relative distance to the equilibrium.")
	bind(k, "require", &s.All, either("any", "all"), "Whether one target is enough. Default: any.")
	bind(k, "accuracy", &s.Accuracy, positive.optional(), "A further condition: the largest error of a decision or unique price, over its own size.")
	bind(k.writtenIf(s.HasMaxSteps), "max_steps", &s.MaxSteps, whole[int64](0, math.MaxInt64), "The most activations or rounds.")
	bind(k, "max_time", &s.MaxTime, value(secondsSchema, field.wallTime, func(w *writer, d time.Duration) { w.text(d.String()) }).optional(), "The most wall time.")
	bind(k, "max_simulated_time", &s.MaxSimulatedTime, seconds.optional(), "The most simulated time.")
	if !k.reading() {
		return
	}
	s.HasMaxSteps = k.get("max_steps").given()
	if limit := k.get("max_simulated_time"); limit.given() && s.MaxSimulatedTime == 0 {
		limit.fail("must be above 0")
	}
}

// wallTime reads a positive duration. One beyond 146 years is cut to that.
func (f field) wallTime() time.Duration {
	d, exact := f.durationText()
	if !exact {
		d = time.Duration(math.Ceil(min(f.seconds()*float64(time.Second), 1<<62)))
	}
	if d <= 0 {
		f.fail("must be above 0")
	}
	return d
}
