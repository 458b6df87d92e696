package scenario

import (
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/limits"
)

var (
	activationForm = object("activation", activationKeys).shortFor("type").evenAbsent()
	delayTypes     = choice[delays.Kind]("none", "constant", "uniform", "geometric", "trace")
	delayForm      = object("delay", (*Scenario).delayKeys).short(anyOf(delayTypes.schema, wholeSchema), numberOr("max", "type")).evenAbsent()
	clockForm      = pointerTo(section("clock", clockKeys)).orWord("none")
	durationBlock  = object("duration", durationKeys)
	perPlayer      = value(anyOf(vectorSchema, mapSchema(numberSchema)), readPerPlayer, (*writer).numbers)
)

// numberOr picks the key that a block's single value stands for.
func numberOr(forNumber, forWord string) func(string) string {
	return func(value string) string {
		if text.IsNumber(value) {
			return forNumber
		}
		return forWord
	}
}

// Synchronous tells that the solver runs in rounds. It then ignores activation and delay whole, which one notice says.
func (s *Scenario) Synchronous() bool { return s.Solver.Method.Exchanges > 0 }

// scheduleKeys does not write the blocks that would only earn a notice that they are ignored.
func (s *Scenario) scheduleKeys(k keys) {
	model, asynchronous := &s.Schedule, k.listing() || !s.Synchronous()
	if k.reading() {
		s.ActivationGiven, s.DelayGiven = k.get("activation").given(), k.get("delay").given()
		s.clocked = k.get("clock").given() && !k.get("clock").says("none")
	}
	bind(k.writtenIf(!s.clocked && (asynchronous || s.ActivationGiven)), "activation", &model.Activation, activationForm, "Who wakes at each step.")
	bind(k.writtenIf(asynchronous || s.DelayGiven), "delay", s, delayForm, "How many steps pass before a write can be read.")
	bind(k, "clock", &model.Clock, clockForm, "Simulated time, which replaces activation and the type of delay.")
	bind(k, "faults", &model.Faults, faultsForm, "Lost messages, outages and pauses.")
	if !k.reading() || k.failed() {
		return
	}
	if s.clocked {
		model.Activation = delays.Activation{Type: delays.Uniform}
		if s.ActivationGiven && asynchronous {
			k.in.notice("activation is ignored, since the clock decides who wakes")
		}
	}
	if !s.gameOnly {
		k.in.check(model.Validate(s.players.size()))
	}
}

func activationKeys(a *delays.Activation, k keys) {
	k = bindType(k, &a.Type, choice[delays.Kind]("uniform", "cyclic", "weighted", "trace"), "Default: uniform.", k.impliedType("weights", "sequence"), "uniform")
	bind(k.only("weighted"), "weights", &a.Weights, perPlayer.required(), "Each player's relative chance.")
	bind(k.only("trace"), "sequence", &a.Sequence, sequence(player).required(), "The players in turn, repeating.")
}

// readPerPlayer reads a vector, or a map from players to numbers in which the others get 1.
func readPerPlayer(f field) []float64 {
	if !f.is(tree.Map) || f.namesFile() {
		return forAll(f.vector(), f.players.size())
	}
	values, seen := forAll([]float64{1}, f.players.size()), make(map[int]bool)
	for label, value := range f.entries() {
		i := f.players.find(value, label)
		if seen[i] {
			value.fail("player %d is given twice", i+1)
		}
		values[i], seen[i] = value.required().number(), true
	}
	return values
}

func (s *Scenario) delayKeys(k keys) {
	delay, steps := &s.Schedule.Delay, whole(0, limits.Delay)
	bounded, implied := k.get("max").given(), k.impliedType("sequence", "mean")
	fallback := "none"
	if bounded {
		fallback = "uniform"
	}
	k = bindType(k.writtenIf(!s.clocked), &delay.Type, delayTypes, "Default: none, or uniform if max is given.", implied, fallback)
	k.unwritten = false
	bind(k, "max", &delay.Max, steps, "The longest delay, in steps.")
	if s.clocked {
		if k.reading() {
			s.clockDelay(k, k.get("type").given() || implied != "")
		}
		return
	}
	bind(k.only("geometric"), "mean", &delay.Mean, nonNegative.required(), "The mean delay, before it is cut off at max.")
	bind(k.only("trace"), "sequence", &delay.Sequence, sequence(steps).required(), "The delay of each step's write, repeating.")
	switch {
	case !k.reading():
	case delay.Type == delays.None && delay.Max > 0:
		k.in.notice(fmt.Sprintf("delay.max is %d, but there is no delay, since delay.type is none", delay.Max))
		delay.Max = 0
	case delay.Type == delays.Trace && !bounded && len(delay.Sequence) > 0:
		delay.Max = slices.Max(delay.Sequence)
	case delay.Type != delays.None && delay.Type != delays.Trace:
		k.get("max").required()
	}
}

// clockDelay keeps only the bound of a delay under a clock.
func (s *Scenario) clockDelay(k keys, typed bool) {
	if typed && !s.Synchronous() {
		k.in.notice("all of delay but its max is ignored, since the clock decides when messages arrive")
	}
	if !k.get("max").given() {
		s.Schedule.Delay.Max = min(2*s.players.size(), limits.Delay)
	}
	s.Schedule.Delay.Type = delays.Uniform
}

func clockKeys(clock *delays.Clock, k keys) {
	bind(k, "compute", &clock.Compute, duration(1), "The seconds that a player's step takes. Default 1.")
	bind(k, "latency", &clock.Latency, duration(0), "The seconds that a message takes. Default 0.")
	bind(k, "speeds", &clock.Speeds, perPlayer.optional(), "Divisors of each player's compute time.")
}

// duration is the form of a number of seconds, a file of them, or a distribution.
func duration(fallback float64) form[delays.Distribution] {
	f := durationBlock
	f.schema = anyOf(secondsSchema, pathSchema, f.schema)
	f.read = func(place field, d *delays.Distribution) {
		switch {
		case place.is(tree.Map):
			*d = delays.Distribution{}
			durationBlock.read(place, d)
		case place.namesFile():
			*d = delays.Distribution{Type: delays.Trace, Samples: place.vector()}
		default:
			d.Value = place.seconds()
		}
	}
	return f.or(delays.Distribution{Type: delays.Constant, Value: fallback})
}

func durationKeys(d *delays.Distribution, k keys) {
	types := choice[delays.Kind]("constant", "uniform", "exponential", "lognormal", "trace")
	if k.listing() {
		types.schema = anyOf(types.schema, oneWord("log-normal"))
	}
	k = bindType(k, &d.Type, types, "The distribution.", k.impliedType("value", "samples", "file"))
	bind(k.only("constant"), "value", &d.Value, seconds.required(), "The duration.")
	bind(k.only("uniform"), "min", &d.Min, seconds, "The shortest duration. Default 0.")
	bind(k.only("uniform"), "max", &d.Max, seconds.required(), "The longest duration.")
	bind(k.only("exponential"), "mean", &d.Mean, seconds.required(), "The mean duration.")
	bind(k.only("lognormal"), "median", &d.Median, seconds.required(), "The median duration.")
	bind(k.only("lognormal"), "sigma", &d.Sigma, nonNegative.required(), "The standard deviation of the logarithm.")
	sampleKeys(k.only("trace"), &d.Samples)
}
