package delays

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/input"
)

// Validate checks a model for a game of so many players. Its errors name scenario keys.
func (m *Model) Validate(players int) error {
	return cmp.Or(
		input.Under("activation", m.Activation.validate(players)),
		input.Under("delay", m.Delay.validate()),
		input.Under("clock", m.Clock.validate(players)),
		input.Under("faults", m.Faults.validate(players, m.Clock != nil)),
	)
}

func entry(key string, k int) string { return fmt.Sprintf("%s[%d]", key, k+1) }

func positive(v float64) bool { return v > 0 && !math.IsInf(v, 1) }

func checkPlayer(key string, player, players int) error {
	if player < 0 || player >= players {
		return input.Errorf(key, "there is no player %d; players count from 1 to %d", player+1, players)
	}
	return nil
}

// checkRates checks activation weights or speeds.
func checkRates(key string, rates []float64, players int) error {
	if len(rates) != players {
		return input.Errorf(key, "needs one number for each of the %d players, not %d", players, len(rates))
	}
	fastest := slices.Max(rates)
	for i, rate := range rates {
		switch {
		case rate == 0:
			return input.Errorf(entry(key, i), "is 0, so player %d never activates", i+1)
		case !positive(rate):
			return input.Errorf(entry(key, i), "must be positive and finite, not %g", rate)
		case rate < 1e-12*fastest && positive(fastest):
			return input.Errorf(entry(key, i), "is below 1e-12 of the largest, so player %d never activates", i+1)
		}
	}
	return nil
}

func (a *Activation) validate(players int) error {
	switch a.Type {
	case "", Uniform, Cyclic:
		return nil
	case Weighted:
		return checkRates("weights", a.Weights, players)
	case Trace:
		active := make([]bool, players)
		for k, player := range a.Sequence {
			if err := checkPlayer(entry("sequence", k), player, players); err != nil {
				return err
			}
			active[player] = true
		}
		if idle := slices.Index(active, false); idle >= 0 {
			return input.Errorf("sequence", "player %d never activates", idle+1)
		}
		return nil
	default:
		return input.Errorf("type", "%q is none of uniform, cyclic, weighted and trace", a.Type)
	}
}

func (d *Delay) validate() error {
	if d.Max < 0 {
		return input.Errorf("max", "must be at least 0, not %d", d.Max)
	}
	switch d.Type {
	case "", None, Constant, Uniform:
		return nil
	case Geometric:
		if d.Mean != 0 && !positive(d.Mean) {
			return input.Errorf("mean", "must be finite and at least 0, not %g", d.Mean)
		}
		return nil
	case Trace:
		if len(d.Sequence) == 0 {
			return input.Errorf("sequence", "needs at least one delay")
		}
		for k, delay := range d.Sequence {
			if delay < 0 || delay > d.Max {
				return input.Errorf(entry("sequence", k), "%d is not between 0 and delay.max, which is %d", delay, d.Max)
			}
		}
		return nil
	default:
		return input.Errorf("type", "%q is none of none, constant, uniform, geometric and trace", d.Type)
	}
}

func (c *Clock) validate(players int) error {
	if c == nil {
		return nil
	}
	if c.Speeds != nil {
		if err := checkRates("speeds", c.Speeds, players); err != nil {
			return err
		}
	}
	return cmp.Or(input.Under("compute", c.Compute.validate()), input.Under("latency", c.Latency.validate()))
}

func (d *Distribution) validate() error {
	// The caps keep every sum of durations finite.
	const longest, widest = 1e12, 10
	duration := func(key string, seconds float64) error {
		if !(seconds >= 0 && seconds <= longest) {
			return input.Errorf(key, "must be between 0 and %g seconds, not %g", longest, seconds)
		}
		return nil
	}
	switch d.Type {
	case "", Constant:
		return duration("value", d.Value)
	case Uniform:
		if d.Min > d.Max {
			return input.Errorf("min", "%g is above max, which is %g", d.Min, d.Max)
		}
		return cmp.Or(duration("min", d.Min), duration("max", d.Max))
	case Exponential:
		return duration("mean", d.Mean)
	case LogNormal:
		if !(d.Sigma >= 0 && d.Sigma <= widest) {
			return input.Errorf("sigma", "must be between 0 and %d, not %g", widest, d.Sigma)
		}
		return duration("median", d.Median)
	case Trace:
		if len(d.Samples) == 0 {
			return input.Errorf("samples", "needs at least one duration")
		}
		for k, seconds := range d.Samples {
			if err := duration("", seconds); err != nil {
				return input.Under(entry("samples", k), err)
			}
		}
		return nil
	default:
		return input.Errorf("type", "%q is none of constant, uniform, exponential, lognormal and trace", d.Type)
	}
}

func (f *Faults) validate(players int, timed bool) error {
	if !(f.Loss >= 0 && f.Loss < 1) {
		return input.Errorf("loss", "must be at least 0 and below 1, not %g", f.Loss)
	}
	for k, outage := range f.Links {
		err := cmp.Or(checkPlayer("between", outage.Between[0], players), checkPlayer("between", outage.Between[1], players), outage.validate())
		if err == nil && outage.Between[0] == outage.Between[1] {
			err = input.Errorf("between", "needs two different players")
		}
		if err != nil {
			return input.Under(entry("links", k), err)
		}
	}
	for k, partition := range f.Partitions {
		if err := partition.validateSides(players); err != nil {
			return input.Under(entry("partitions", k), err)
		}
	}
	for k, pause := range f.Pauses {
		err := cmp.Or(checkPlayer("player", pause.Player, players), pause.validate())
		switch {
		case err != nil:
		case math.IsInf(pause.Until, 1):
			err = input.Errorf("until", "must be finite, or player %d never activates again", pause.Player+1)
		case !timed && len(f.pausedAt(math.Ceil(pause.From))) == players:
			err = input.Errorf("from", "every player is paused at step %g, so the steps cannot go on; pause them under a clock instead", math.Ceil(pause.From))
		}
		if err != nil {
			return input.Under(entry("pauses", k), err)
		}
	}
	return nil
}

func (p *Partition) validateSides(players int) error {
	for k, player := range p.Players {
		if err := checkPlayer(entry("players", k), player, players); err != nil {
			return err
		}
	}
	if side := len(slices.Compact(slices.Sorted(slices.Values(p.Players)))); side == 0 || side == players {
		return input.Errorf("players", "must leave players on both sides")
	}
	return p.validate()
}

func (i Interval) validate() error {
	if !(i.From >= 0 && i.Until > i.From) {
		return input.Errorf("until", "needs 0 ≤ from < until, not from %g until %g", i.From, i.Until)
	}
	return nil
}
