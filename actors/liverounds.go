package actors

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// liveRounds is the live engine of a synchronous solver: every exchange ends in
// a real barrier, which waits for the slowest player's slowest message.
type liveRounds struct {
	*liveCast
	schedule schedule
	// reports is the state after the last whole round.
	reports []solvers.Report
	absent  atomic.Int32
	barrier chan struct{}
	// finishes sums the times into an exchange at which the players finished computing.
	finishes atomic.Int64
}

// exchangeStart opens an exchange, numbered from the start of the run.
type exchangeStart struct{ number int64 }

func newLiveRounds(run Run) *liveRounds {
	e := &liveRounds{
		liveCast: newLiveCast(run, run.Model.UnderBarrier()), schedule: newSchedule(run),
		reports: startReports(run.Team), barrier: make(chan struct{}, 1),
	}
	incoming := incomingCounts(run.Team)
	for i := range run.Team.Players {
		p := &roundPlayer{engine: e, index: int32(i), senders: senders(e.offices, i)}
		for _, counts := range incoming {
			p.incoming = append(p.incoming, int(counts[i]))
		}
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
		e.schedule.steps++
		for i := range e.reports {
			e.team.Report(i, &report)
			keep(&e.reports[i], &report)
		}
	}
	return nil
}

func (e *liveRounds) exchange(ctx context.Context, number int64) error {
	start := e.now()
	e.absent.Store(int32(len(e.pids)))
	e.finishes.Store(-int64(len(e.pids)) * int64(start))
	for _, pid := range e.pids {
		e.system.Root.Send(pid, exchangeStart{number})
	}
	if err := e.await(ctx, e.barrier); err != nil {
		return err
	}
	e.waited.Add(int64(len(e.pids))*int64(e.now()-start) - e.finishes.Load())
	return nil
}

func (e *liveRounds) Snapshot(snapshot *Snapshot) error {
	*snapshot = Snapshot{Steps: e.schedule.steps, Players: e.reports, Tally: e.schedule.barrier.Tally()}
	snapshot.Tally.Seconds, snapshot.Tally.IdleShare = math.NaN(), math.NaN()
	snapshot.Tally.WaitSeconds = time.Duration(e.waited.Load()).Seconds()
	return nil
}

// roundPlayer computes, sends, and is at the barrier once its letters have arrived.
type roundPlayer struct {
	engine   *liveRounds
	index    int32
	senders  []mailbox.Sender
	incoming []int
	public   mailbox.Public

	number             int64
	computing, waiting bool
	// computed is when the step is done, and arrival when the letters so far are in.
	computed, arrival time.Duration
}

func (p *roundPlayer) receive(ctx actor.Context) {
	e := p.engine
	switch message := ctx.Message().(type) {
	case exchangeStart:
		exchanges := int64(e.team.Exchanges)
		p.number, p.computing = message.number, true
		p.computed = duration(e.timing.Resume(p.index, e.now().Seconds()) + e.timing.Compute(p.index, p.number/exchanges)/float64(exchanges))
	case timedLetter:
		p.public.Deliver(message.letter)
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
	e := p.engine
	e.team.Players[p.index].Step(exchange)
	post, sent := p.senders[exchange].Pack(), e.now()
	post.Stamp(p.number, nil, nil)
	e.finishes.Add(int64(sent))
	post.Seal(len(post.Letters))
	for k := range post.Letters {
		reader := e.team.Wirings[exchange].Links.Readers[post.Letters[k].Link]
		arrival, _ := e.timing.Transit(p.number, p.index, reader, sent.Seconds())
		ctx.Send(e.pids[reader], timedLetter{letter: &post.Letters[k], arrival: duration(arrival)})
	}
}
