package actors

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"github.com/gnesim/gnesim/mailbox"
)

// inlineRounds takes the rounds of a synchronous solver. An exchange is two
// passes over the players: all step, and then all posts become readable. Within a
// pass the players are independent, so each core can take a stretch of them.
type inlineRounds struct {
	schedule
	memories []*mailbox.BarrierMemory
	cores    cores
	tuner    tuner

	// The present pass belongs to this exchange of the round, and has so many stretches.
	exchange, stretches int
	publishing          bool
	// failures has an entry for each core.
	failures []error
}

func newInlineRounds(run Run) *inlineRounds {
	e, count := &inlineRounds{schedule: newSchedule(run)}, 1
	for _, wiring := range run.Team.Wirings {
		e.memories = append(e.memories, mailbox.NewBarrierMemory(wiring))
	}
	if run.AllCores {
		count = min(runtime.GOMAXPROCS(0), len(run.Team.Players))
	}
	e.cores, e.tuner, e.failures = cores{count: count, serve: e.pass}, newTuner(count), make([]error, count)
	return e
}

func (e *inlineRounds) Advance(_ context.Context, rounds int64) error {
	// A trial of more cores must outlast the filling of their caches.
	const usual = 1 << 16
	turnsPerRound := int64(len(e.team.Players) * len(e.memories))
	for rounds > 0 {
		batch := min(rounds, max(1, e.tuner.batch(min(usual, rounds*turnsPerRound))/turnsPerRound))
		start, parallel := time.Now(), e.tuner.next()
		for range batch {
			if err := e.round(parallel); err != nil {
				return err
			}
		}
		e.tuner.learn(time.Since(start) / time.Duration(batch*turnsPerRound))
		rounds -= batch
	}
	return nil
}

func (e *inlineRounds) round(parallel bool) error {
	e.stretches = 1
	if parallel {
		e.stretches = e.cores.count
	}
	e.barrier.Advance(1)
	for exchange := range e.memories {
		e.exchange, e.publishing = exchange, false
		e.cores.run(parallel)
		if err := cmp.Or(e.failures...); err != nil {
			return err
		}
		e.publishing = true
		e.cores.run(parallel)
	}
	e.steps++
	return nil
}

// pass does one stretch of the present pass.
func (e *inlineRounds) pass(stretch int) {
	players, exchange := e.team.Players, e.exchange
	i, end := stretch*len(players)/e.stretches, (stretch+1)*len(players)/e.stretches
	if e.publishing {
		e.memories[exchange].Publish(i, end)
		return
	}
	defer func() {
		if cause := recover(); cause != nil {
			e.failures[stretch] = failure(int32(i), cause)
		}
	}()
	number := e.steps*int64(len(e.memories)) + int64(exchange)
	for ; i < end; i++ {
		if e.tracked {
			e.trackedStep(int32(i), number, nil)
		} else {
			players[i].Step(exchange)
		}
	}
}

func (e *inlineRounds) Close() { e.cores.stop() }
