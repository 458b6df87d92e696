package actors

import (
	"context"

	"github.com/gnesim/gnesim/mailbox"
)

// NewInline returns the engine that runs all players in a plain loop over shared
// memory: in the calling goroutine, unless run.AllCores is set.
func NewInline(run Run) Engine {
	if run.Team.Exchanges > 0 {
		return newInlineRounds(run)
	}
	return &inlineAsync{schedule: newSchedule(run), memory: mailbox.NewDirectMemory(run.Team.Wirings[0])}
}

// inlineAsync takes the activations of an asynchronous solver, one after another.
type inlineAsync struct {
	schedule
	memory *mailbox.DirectMemory
	// active is the player to blame for a panic.
	active int32
}

func (e *inlineAsync) Advance(_ context.Context, steps int64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = failure(e.active, cause)
		}
	}()
	// A short plan stays in the first-level cache.
	const planned = 256
	for left := steps; left > 0; left -= planned {
		e.activations(int(min(left, planned)))
	}
	e.steps += steps
	return nil
}

func (e *inlineAsync) activations(steps int) {
	plan, memory, players := &e.plan, e.memory, e.team.Players
	e.planner.Next(plan, steps)
	var late, lost, released int32
	for k, step := range plan.Steps {
		for ; late < step.Late; late++ {
			memory.Hold(plan.Late[late], false)
		}
		for ; lost < step.Lost; lost++ {
			memory.Hold(plan.Lost[lost], true)
		}
		if e.active = step.Player; e.tracked {
			_, dropped, _ := plan.Links(k)
			e.trackedStep(step.Player, plan.First+int64(k), dropped)
		} else {
			players[step.Player].Step(0)
		}
		for ; released < step.Released; released++ {
			memory.Release(plan.Released[released])
		}
	}
}

func (e *inlineAsync) Close() {}
