package actors

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

// reticent withholds its two topics at random. It publishes the step of each
// write, so that a reader can check its stamps, and counts what it sends in its measures.
type reticent struct {
	state      solvers.State
	random     *rand.Rand
	neighbours []int
	step       *mailbox.StepNumber
	outlets    [2]*mailbox.Outlet
	stamps     mailbox.Stamps
	// The second topic is an addition, or under a barrier another value.
	own                 []float64
	heard, given, taken [][]float64
}

func reticentMethod(exchanges int) *solvers.Method {
	return &solvers.Method{Name: "reticent", Exchanges: exchanges, New: func(s *solvers.Setup) solvers.Player {
		box, first, second := s.Mailbox, mailbox.Topic{ID: 1}, mailbox.Topic{ID: 2}
		p := &reticent{
			state:  solvers.State{X: make([]float64, s.Local.Size()), Multiplier: make([]float64, s.Local.Rows()), Measures: make([]float64, 2)},
			random: s.Rand(), neighbours: s.Neighbours, step: box.StepNumber(), outlets: [2]*mailbox.Outlet{box.Optional(first), box.Optional(second)},
			stamps: box.Stamps(first, s.Neighbours), own: box.Publish(first, 2), heard: box.Subscribe(first, s.Neighbours),
		}
		if p.own[0] = -1; exchanges == 0 {
			p.given, p.taken = box.AddTo(second, s.Neighbours, 1), box.Accumulate(second, s.Neighbours, 1)
		} else {
			p.given, p.taken = box.PublishEach(second, s.Neighbours, 1), box.Subscribe(second, s.Neighbours)
		}
		return p
	}}
}

func (p *reticent) Step(exchange int) {
	if exchange > 0 {
		return
	}
	quiet := p.random.IntN(4) == 0
	if quiet {
		p.outlets[0].WithholdAll()
	}
	for k, j := range slices.Backward(p.neighbours) {
		if p.stamps.At(k) != int64(p.heard[k][0]) || p.stamps.At(k) >= p.step.Now() {
			panic("a stamp is not the step of its write")
		}
		p.state.X[0] = p.state.X[0]/3 + p.heard[k][0] + p.heard[k][1]/7 + p.taken[k][0]
		p.given[k][0] += p.random.Float64()
		numbers := 0.0
		if p.random.IntN(2) == 0 {
			p.outlets[0].Withhold(j)
		} else if !quiet {
			numbers += 2
		}
		if p.random.IntN(2) == 0 {
			p.outlets[1].Withhold(j)
		} else {
			numbers++
		}
		p.state.Measures[0] += min(numbers, 1)
		p.state.Measures[1] += numbers
	}
	p.own[0], p.own[1] = float64(p.step.Now()), p.state.X[0]
}

func (p *reticent) State() solvers.State { return p.state }

func TestWithholdingIsTheSameOnEveryEngine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f, steps := drawFixture(t, "ad-geno"), int64(120)
		exchanges := rapid.SampledFrom([]int{0, 0, 1, 2}).Draw(t, "exchanges")
		if f.config.Method = reticentMethod(exchanges); exchanges > 0 {
			steps = 10
		}
		want := finish(t, NewInline(f.run(t)), steps)
		for name, got := range map[string]*Snapshot{
			"actors":          finish(t, NewActors(f.run(t)), 7, steps-7),
			"parallel inline": finish(t, parallelInline(f.run(t)), 7, steps-7),
			"shares":          inShares(t, f, false, steps),
		} {
			if fingerprint(got) != fingerprint(want) {
				t.Fatalf("%s:\n%s\ninline:\n%s", name, fingerprint(got), fingerprint(want))
			}
		}
		checkLive(t, f, steps)

		var onLinks delays.LinkTally
		for _, link := range want.Tally.Links {
			onLinks.Messages, onLinks.Drops = onLinks.Messages+link.Messages, onLinks.Drops+link.Drops
		}
		if onLinks.Messages != want.Tally.Messages || onLinks.Drops != want.Tally.Drops {
			t.Fatalf("the links sum to %+v in %+v", onLinks, want.Tally)
		}
		for i, sent := range want.Tally.Players {
			resent, counted := sent.Drops*int64(min(exchanges, 1)), want.Players[i].Measures
			extra := sent.Numbers - int64(counted[1])
			if sent.Messages-resent != int64(counted[0]) || extra < resent || extra > 3*resent || sent.Drops < 0 || sent.Drops > sent.Messages {
				t.Fatalf("player %d sent %v messages and numbers, and the tally has %+v", i+1, counted, sent)
			}
		}
	})
}

func TestEveryEngineTakesNewStepsAtTheSameStep(t *testing.T) {
	for _, solver := range []string{"ad-geno", "pfb"} {
		f := newFixture(t, solver, presetFor(t, solver, 5, false), topology.Spec{Type: "ring"}, delayed)
		halved := maps.Clone(f.config.Steps)
		halved["primal"] = []float64{slices.Min(halved["primal"]) / 2}
		adjusted := func(engine Engine) string {
			engine.(Adjustable).HoldAt(30)
			if err := errors.Join(engine.Advance(t.Context(), 30), engine.(Adjustable).SetSteps(halved)); err != nil {
				t.Fatal(err)
			}
			engine.(Adjustable).HoldAt(math.MaxInt64)
			return fingerprint(finish(t, engine, 30))
		}
		var events recording
		want := adjusted(NewLive(f.run(t), events.add))
		for _, e := range scheduledEngines {
			if got := adjusted(e.start(events.replay(f.run(t)))); got != want {
				t.Errorf("%s on %s:\n%s\nlive:\n%s", solver, e.name, got, want)
			}
		}
		if fingerprint(finish(t, NewInline(events.replay(f.run(t))), 60)) == want {
			t.Errorf("%s: the new steps changed nothing", solver)
		}
	}
}

func TestTimetableFindsTheFirstStepAtATime(t *testing.T) {
	model := delayed
	model.Clock = &delays.Clock{Compute: delays.Distribution{Type: delays.Exponential, Mean: 0.1}}
	for _, solver := range []string{"ad-geno", "pfb"} {
		f := newFixture(t, solver, presetFor(t, solver, 5, false), topology.Spec{Type: "ring"}, model)
		timetable := NewTimetable(f.run(t))
		if _, ok := timetable.StepAt(3, 2); ok {
			t.Errorf("%s: two steps took 3 s", solver)
		}
		step, ok := timetable.StepAt(3, 1000)
		before, after := finish(t, NewInline(f.run(t)), step-1).Tally.Seconds, finish(t, NewInline(f.run(t)), step).Tally.Seconds
		if !ok || before >= 3 || after < 3 {
			t.Errorf("%s: step %d runs from %g s to %g s", solver, step, before, after)
		}
	}
}
