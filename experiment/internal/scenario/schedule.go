package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/limits"
)

func (s *Scenario) readSchedule(top block) {
	activation, delay, clock := top.get("activation"), top.get("delay"), top.get("clock")
	s.ActivationGiven, s.DelayGiven = activation.given(), delay.given()
	clocked := clock.given() && !clock.says("none")
	s.Schedule = delays.Model{
		Activation: s.readActivation(activation),
		Delay:      s.readDelay(delay, clocked),
		Faults:     s.readFaults(top.get("faults")),
	}
	if !clocked {
		return
	}
	s.Schedule.Clock = s.readClock(clock)
	s.Schedule.Activation = delays.Activation{Type: delays.Uniform}
	if s.ActivationGiven && !s.Synchronous() {
		top.notice("activation is ignored, since the clock decides who wakes")
	}
}

// Synchronous tells that the solver runs in rounds. It then ignores activation and delay whole, which one notice says.
func (s *Scenario) Synchronous() bool { return s.Solver.Method.Exchanges > 0 }

func (s *Scenario) readActivation(f field) delays.Activation {
	b := f.block(activationTypes.keys())
	kind := cmp.Or(b.get("type").choice(activationTypes.names()), activationTypes.implied(b, "weights", "sequence"), "uniform")
	b = activationTypes.narrow(b, kind)
	activation := delays.Activation{Type: delays.Kind(kind)}
	switch activation.Type {
	case delays.Weighted:
		activation.Weights = s.perPlayer(b.get("weights").required())
	case delays.Trace:
		activation.Sequence = listOf(b.get("sequence").required().asList(), s.players.read)
	}
	return activation
}

// perPlayer reads a vector, or a map from players to numbers in which the others get 1.
func (s *Scenario) perPlayer(f field) []float64 {
	if !f.is(tree.Map) || f.namesFile() {
		return forAll(f.vector(), s.players.size())
	}
	values, seen := forAll([]float64{1}, s.players.size()), make(map[int]bool)
	for label, value := range f.entries() {
		i := s.players.find(value, label)
		if seen[i] {
			value.fail("player %d is given twice", i+1)
		}
		values[i], seen[i] = value.required().number(), true
	}
	return values
}

func (s *Scenario) readDelay(f field, clocked bool) delays.Delay {
	b := f.block(delayTypes.keys())
	kind := cmp.Or(b.get("type").choice(delayTypes.names()), delayTypes.implied(b, "sequence", "mean"))
	bound := b.get("max")
	delay := delays.Delay{Max: bound.count(0, limits.Delay)}
	switch {
	case clocked:
		if kind != "" && !s.Synchronous() {
			f.notice("all of delay but its max is ignored, since the clock decides when messages arrive")
		}
		if !bound.given() {
			delay.Max = min(2*s.players.size(), limits.Delay)
		}
		delay.Type = delays.Uniform
		return delay
	case kind == "" && bound.given():
		kind = "uniform"
	}
	delay.Type = cmp.Or(delays.Kind(kind), delays.None)
	b = delayTypes.narrow(b, string(delay.Type))
	switch delay.Type {
	case delays.None:
		if delay.Max > 0 {
			f.notice(fmt.Sprintf("delay.max is %d, but there is no delay, since delay.type is none", delay.Max))
		}
		delay.Max = 0
	case delays.Trace:
		delay.Sequence = listOf(b.get("sequence").required().asList(), func(f field) int { return f.required().count(0, limits.Delay) })
		if !bound.given() && len(delay.Sequence) > 0 {
			delay.Max = slices.Max(delay.Sequence)
		}
	case delays.Geometric:
		delay.Mean = b.get("mean").required().nonNegative()
		bound.required()
	default:
		bound.required()
	}
	return delay
}

func (s *Scenario) readClock(f field) *delays.Clock {
	b := f.block(clockKeys)
	return &delays.Clock{
		Compute: readDuration(b.get("compute"), 1),
		Latency: readDuration(b.get("latency"), 0),
		Speeds:  s.perPlayer(b.get("speeds")),
	}
}

func readDuration(f field, fallback float64) delays.Distribution {
	switch {
	case !f.given():
		return delays.Distribution{Type: delays.Constant, Value: fallback}
	case f.is(tree.Scalar) && f.namesFile():
		return delays.Distribution{Type: delays.Trace, Samples: f.vector()}
	case !f.is(tree.Map):
		return delays.Distribution{Type: delays.Constant, Value: f.seconds()}
	}
	b := f.block(durationTypes.keys())
	kind := cmp.Or(b.get("type").choice(durationTypes.names()), durationTypes.implied(b, "value", "samples", "file"))
	if kind == "" {
		b.get("type").missingChoice(durationTypes.names())
	}
	b = durationTypes.narrow(b, kind)
	d := delays.Distribution{Type: delays.Kind(kind)}
	switch d.Type {
	case delays.Constant:
		d.Value = b.get("value").required().seconds()
	case delays.Uniform:
		d.Min, d.Max = b.get("min").seconds(), b.get("max").required().seconds()
	case delays.Exponential:
		d.Mean = b.get("mean").required().seconds()
	case delays.LogNormal:
		d.Median, d.Sigma = b.get("median").required().seconds(), b.get("sigma").required().nonNegative()
	case delays.Trace:
		d.Samples = b.inlineOrFile("samples")
	}
	return d
}

func (s *Scenario) readFaults(f field) delays.Faults {
	if f.says("none") {
		return delays.Faults{}
	}
	b := f.block(faultKeys)
	return delays.Faults{
		Loss:  b.get("loss").number(),
		Links: listOf(b.get("links"), s.readLinkOutage),
		Partitions: listOf(b.get("partitions"), func(f field) delays.Partition {
			b := f.block(partitionKeys)
			return delays.Partition{Players: listOf(b.get("players").required(), s.players.read), Interval: readInterval(b)}
		}),
		Pauses: listOf(b.get("pauses"), func(f field) delays.Pause {
			b := f.block(pauseKeys)
			return delays.Pause{Player: s.players.read(b.get("player")), Interval: readInterval(b)}
		}),
	}
}

func (s *Scenario) readLinkOutage(f field) delays.LinkOutage {
	b := f.block(linkKeys)
	between := listOf(b.get("between").required(), s.players.read)
	if len(between) != 2 {
		b.get("between").fail("must list two players")
		return delays.LinkOutage{}
	}
	return delays.LinkOutage{Between: [2]int(between), Interval: readInterval(b)}
}

func readInterval(b block) delays.Interval {
	return delays.Interval{From: b.get("from").nonNegative(), Until: b.get("until").extendedOr(math.Inf(1))}
}
