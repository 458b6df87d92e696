package actors

import (
	"context"

	"github.com/gnesim/gnesim/mailbox"
)

// inline runs the players in a plain loop.
type inline struct {
	schedule
	memory    *mailbox.DirectMemory
	exchanges []*mailbox.BarrierMemory
	// active is the player to blame for a panic.
	active int32
}

// NewInline returns the engine that runs all players in the calling goroutine.
func NewInline(run Run) Engine {
	e := &inline{schedule: newSchedule(run)}
	if e.planner != nil {
		e.memory = mailbox.NewDirectMemory(run.Team.Wirings[0])
	} else {
		for _, wiring := range run.Team.Wirings {
			e.exchanges = append(e.exchanges, mailbox.NewBarrierMemory(wiring))
		}
	}
	return e
}

func (e *inline) Advance(_ context.Context, steps int64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = failure(e.active, cause)
		}
	}()
	if e.barrier != nil {
		e.rounds(steps)
	} else {
		// A short plan stays in the first-level cache.
		const planned = 256
		for left := steps; left > 0; left -= planned {
			e.activations(int(min(left, planned)))
		}
	}
	e.steps += steps
	return nil
}

func (e *inline) rounds(rounds int64) {
	number := e.steps * int64(len(e.exchanges))
	for range rounds {
		e.barrier.Advance(1)
		for exchange, memory := range e.exchanges {
			for i, player := range e.team.Players {
				if e.active = int32(i); e.tracked {
					e.trackedStep(e.active, number, nil)
				} else {
					player.Step(exchange)
				}
			}
			memory.Publish(0, len(e.team.Players))
			number++
		}
	}
}

func (e *inline) activations(steps int) {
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

func (e *inline) Close() {}
