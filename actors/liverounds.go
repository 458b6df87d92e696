package actors

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// liveRounds is the live engine of a synchronous solver: every exchange ends in
// a real barrier, which waits for the slowest player's slowest message.
type liveRounds struct {
	*liveActors
	schedule schedule
	// reports is the state after the last whole round.
	reports []solvers.Report
	absent  atomic.Int32
	barrier chan struct{}
	players []*roundPlayer
	// spent holds each player's real times, in place of those that the schedule simulates.
	spent []delays.PlayerTally
}

// exchangeStart opens an exchange, numbered from the start of the run.
type exchangeStart struct{ number int64 }

func newLiveRounds(run Run) *liveRounds {
	e := &liveRounds{
		liveActors: newLiveActors(run, run.Model.UnderBarrier()), schedule: newSchedule(run),
		reports: startReports(run.Team), barrier: make(chan struct{}, 1), spent: make([]delays.PlayerTally, len(run.Team.Players)),
	}
	incoming := incomingCounts(run.Team)
	for i := range run.Team.Players {
		p := &roundPlayer{engine: e, index: int32(i), senders: appendSenders(nil, e.networks, i), withheld: make([][]delays.Withheld, len(incoming))}
		for _, counts := range incoming {
			p.incoming = append(p.incoming, int(counts[i]))
		}
		e.players = append(e.players, p)
		e.spawn(p.receive)
	}
	return e
}

func (e *liveRounds) Advance(ctx context.Context, rounds int64) error {
	if e.schedule.steps == 0 {
		e.epoch = time.Now()
	}
	var report solvers.Report
	for range rounds {
		for exchange := range e.team.Exchanges {
			if err := e.exchange(ctx, e.schedule.steps*int64(e.team.Exchanges)+int64(exchange)); err != nil {
				return err
			}
		}
		e.schedule.barrier.Advance(1)
		for _, p := range e.players {
			for exchange, withheld := range p.withheld {
				e.schedule.barrier.Withhold(e.schedule.steps*int64(e.team.Exchanges)+int64(exchange), p.index, withheld)
			}
		}
		e.schedule.steps++
		for i := range e.reports {
			e.team.Report(i, &report)
			keep(&e.reports[i], &report)
		}
	}
	return nil
}

func (e *liveRounds) exchange(ctx context.Context, number int64) error {
	e.absent.Store(int32(len(e.pids)))
	for _, pid := range e.pids {
		e.system.Root.Send(pid, exchangeStart{number})
	}
	if err := e.await(ctx, e.barrier); err != nil {
		return err
	}
	end := e.now()
	for i, p := range e.players {
		e.spent[i].WaitSeconds += (end - p.sent).Seconds()
		e.spent[i].BusySeconds += (p.sent - p.resumed).Seconds()
	}
	return nil
}

func (e *liveRounds) Snapshot(snapshot *Snapshot) error {
	snapshot.setLive(e.schedule.steps, e.reports, realTimes{e.schedule.barrier, e.spent})
	return nil
}

// HoldAt implements Adjustable. No player passes a barrier on its own.
func (e *liveRounds) HoldAt(int64) {}

// SetSteps implements Adjustable.
func (e *liveRounds) SetSteps(steps solvers.Steps) error { return e.team.SetSteps(steps) }

// realTimes is a barrier's counts with the times that were measured.
type realTimes struct {
	*delays.Barrier
	spent []delays.PlayerTally
}

func (r realTimes) Tally() delays.Tally {
	tally := r.Barrier.Tally()
	for i, spent := range r.spent {
		tally.Players[i].WaitSeconds, tally.Players[i].BusySeconds = spent.WaitSeconds, spent.BusySeconds
	}
	return tally
}

// roundPlayer computes, sends, and is at the barrier once its messages have arrived.
type roundPlayer struct {
	engine   *liveRounds
	index    int32
	senders  []mailbox.Sender
	incoming []int
	public   mailbox.Public

	number             int64
	computing, waiting bool
	// computed is when the step is done, and arrival when the messages so far are in.
	computed, arrival time.Duration
	// The player began to compute when it resumed, and was done when it sent.
	resumed, sent time.Duration
	// withheld has an entry for each exchange of the round.
	withheld [][]delays.Withheld
}

func (p *roundPlayer) receive(ctx actor.Context) {
	e := p.engine
	switch message := ctx.Message().(type) {
	case exchangeStart:
		exchanges := int64(e.team.Exchanges)
		p.number, p.computing = message.number, true
		p.resumed = duration(e.timing.Resume(p.index, e.now().Seconds()))
		p.computed = p.resumed + duration(e.timing.Compute(p.index, p.number/exchanges)/float64(exchanges))
	case timedMessage:
		p.public.Deliver(&message.Message)
		p.arrival = max(p.arrival, message.arrival)
	}
	exchange := int(p.number % int64(e.team.Exchanges))
	if p.computing && e.reached(p.index, p.computed) {
		p.step(ctx, exchange)
		p.computing, p.waiting = false, true
	}
	if due := p.incoming[exchange]; p.waiting && p.public.Depth() == due && e.reached(p.index, p.arrival) {
		p.public.Await(p.number+1, due, nil, nil)
		p.public.Collect()
		p.waiting = false
		if e.absent.Add(-1) == 0 {
			e.barrier <- struct{}{}
		}
	}
}

func (p *roundPlayer) step(ctx actor.Context, exchange int) {
	e, sender := p.engine, &p.senders[exchange]
	p.withheld[exchange] = e.step(p.index, p.number, nil)
	p.sent = e.now()
	post := sender.Begin(p.number)
	sender.Complete(post)
	sender.Send(post, nil, nil, func(reader int32, message mailbox.Message) {
		arrival, _ := e.timing.Transit(p.number, p.index, reader, p.sent.Seconds())
		ctx.Send(e.pids[reader], timedMessage{Message: message, arrival: duration(arrival)})
	})
}
