package experiment

import (
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/solvers"
)

// admit refuses a solver that cannot take the scenario, before anything large is allocated.
func admit(s *scenario.Scenario, method *solvers.Method) error {
	return admitShare(s, method, len(s.Game.Players))
}

// admitShare is admit for a process that hosts so many of the players.
func admitShare(s *scenario.Scenario, method *solvers.Method, hosted int) error {
	if err := method.CheckRun(s.Game, s.Graph, len(s.Changes) > 0); err != nil {
		return input.Under("solver.name", err)
	}
	if need := method.MemoryOf(s.Game, s.Graph, s.Schedule.MaxDelay(), hosted); need > float64(limits.Memory) {
		return input.Errorf("solver.name", "%s would need about %.0f GiB of memory in one process for this game, graph and delay, and the limit is %d GiB; "+
			"choose a solver whose players keep less, or share them among more workers",
			method.Name, need/(1<<30), limits.Memory>>30)
	}
	if faults := &s.Schedule.Faults; method.Exchanges > 0 && s.Schedule.Clock != nil {
		endless := slices.ContainsFunc(faults.Links, func(o delays.LinkOutage) bool { return math.IsInf(o.Until, 1) }) ||
			slices.ContainsFunc(faults.Partitions, func(p delays.Partition) bool { return math.IsInf(p.Until, 1) })
		if endless {
			return input.Errorf("faults", "an outage never ends, so the barrier of %s would wait for ever", method.Name)
		}
	}
	return nil
}

// checkStart refuses a start from which a player could not take its first step.
func checkStart(s *scenario.Scenario) error {
	gradient := make([]float64, len(s.Start))
	s.Game.NewField()(gradient, s.Start)
	for i := range s.Game.Players {
		p := &s.Game.Players[i]
		if !finite.All(gradient[p.Offset : p.Offset+p.Size()]) {
			const shown = 24
			who, point := fmt.Sprint("player ", i+1), fmt.Sprintf("x = %.6g", s.Start)
			if p.Name != "" {
				who += fmt.Sprintf(" (%q)", p.Name)
			}
			if len(s.Start) > shown {
				point = fmt.Sprintf("its decision is %.6g", s.Start[p.Offset:p.Offset+min(p.Size(), shown)])
			}
			return input.Errorf(fmt.Sprintf("game.players[%d].cost", i+1),
				"%s has a NaN or infinite gradient at the start, where %s; give a start inside the cost's domain, or leave start out, or tighten the bounds",
				who, point)
		}
	}
	return nil
}

// scheduleNotices tell of timing keys that do not mean what they seem to for the solver.
func scheduleNotices(s *scenario.Scenario) []string {
	var notices []string
	name, faults := s.Solver.Method.Name, &s.Schedule.Faults
	if !s.Synchronous() {
		if faults.Lossy() {
			notices = append(notices, "no theorem here covers lost messages: what this run does is measured, not proven")
		}
		return notices
	}
	if s.ActivationGiven || s.DelayGiven {
		notices = append(notices, name+" runs in rounds behind barriers, so it ignores activation and delay")
	}
	if s.Schedule.Clock == nil && len(faults.Links)+len(faults.Partitions)+len(faults.Pauses) > 0 {
		notices = append(notices, name+" waits out outages and pauses at its barrier, so they have no effect without a clock")
	}
	return notices
}
