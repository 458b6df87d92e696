package actors

import (
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// asyncPlayer takes a step number k, waits for the incoming writes numbered
// k − 1 − delay.max or less, reads those below k that have arrived, computes and sends.
type asyncPlayer struct {
	engine *liveAsync
	index  int32
	sender mailbox.Sender
	public mailbox.Public
	report solvers.Report

	phase  phase
	permit permit
	turns  int64
	// since is when the player began to wait for messages, and until when its phase lasts at least.
	since, until time.Duration
	// unread lists the announced writes by rising step, and arrivals has the
	// time of arrival of those that have been sent.
	unread   []announcement
	arrivals map[int64]time.Duration
	// checked counts the leading writes of unread that are known to be sent or lost.
	checked int
	// lacking has, by link, the oldest dropped write that no later one has made up for.
	lacking map[int32]int64
	// blocked marks the links whose next write the present read does not see.
	blocked map[int32]bool
	// released lists the link of each write that it does see.
	released []int32
}

type phase int

const (
	parked phase = iota
	waiting
	computing
	resting
)

func newAsyncPlayer(e *liveAsync, index int32) *asyncPlayer {
	return &asyncPlayer{
		engine: e, index: index, sender: e.networks[0].Sender(int(index)),
		arrivals: map[int64]time.Duration{}, lacking: map[int32]int64{}, blocked: map[int32]bool{},
	}
}

func (p *asyncPlayer) receive(ctx actor.Context) {
	e := p.engine
	switch message := ctx.Message().(type) {
	case permit:
		p.begin(message)
	case timedMessage:
		p.arrivals[message.Step()] = message.arrival
		p.public.Deliver(&message.Message)
	}
	if p.phase == waiting && p.mayRead() {
		p.read()
	}
	if p.phase == computing && e.reached(p.index, p.until) {
		p.step(ctx)
	}
	if p.phase == resting && e.reached(p.index, p.until) {
		p.phase = parked
		if t, ok := e.take(p.index); ok {
			// By way of the mailbox, so that the messages that are in come first.
			ctx.Send(ctx.Self(), t)
		}
	}
}

func (p *asyncPlayer) begin(t permit) {
	p.phase, p.permit, p.since, p.until, p.checked = waiting, t, p.engine.now(), 0, 0
	p.unread = append(p.unread, t.announced...)
}

// mayRead tells whether every write that the staleness bound requires has arrived.
func (p *asyncPlayer) mayRead() bool {
	for ; p.checked < len(p.unread); p.checked++ {
		write := p.unread[p.checked]
		if write.step >= p.permit.step-p.engine.maxDelay {
			break
		}
		arrival, sent := p.arrivals[write.step]
		if !sent && !write.lost {
			return false
		}
		p.until = max(p.until, arrival)
	}
	return p.engine.reached(p.index, p.until)
}

// read moves what has arrived into the private memory, and logs what has not.
func (p *asyncPlayer) read() {
	e, k, now := p.engine, p.permit.step, p.engine.now()
	entry := e.entry(k)
	entry.event = delays.Event{Player: p.index, Stale: entry.event.Stale[:0], Lost: entry.event.Lost[:0]}
	entry.faultAge = 0
	clear(p.blocked)
	still, released := p.unread[:0], p.released[:0]
	for _, write := range p.unread {
		arrival, sent := p.arrivals[write.step]
		switch {
		case p.blocked[write.link]:
			still = append(still, write)
			if write.lost {
				entry.faultAge = max(entry.faultAge, k-write.step)
			}
		case write.lost:
			if _, known := p.lacking[write.link]; !known {
				p.lacking[write.link] = write.step
			}
		case sent && arrival <= now:
			released = append(released, write.link)
			delete(p.arrivals, write.step)
			delete(p.lacking, write.link)
		default:
			p.blocked[write.link] = true
			still = append(still, write)
			entry.event.Stale = append(entry.event.Stale, delays.StaleRead{Writer: write.writer, Age: k - write.step})
		}
	}
	for _, step := range p.lacking {
		entry.faultAge = max(entry.faultAge, k-step)
	}
	p.unread, p.released = still, released
	p.public.Await(k, len(released), e.networks[0], released)
	p.public.Collect()
	entry.depth = p.public.Depth()
	entry.waited = now - p.since
	p.phase, p.until = computing, now+duration(e.timing.Compute(p.index, p.turns))
}

func (p *asyncPlayer) step(ctx actor.Context) {
	e, k := p.engine, p.permit.step
	entry, post := e.entry(k), p.sender.Begin(k)
	entry.lost, entry.withheld = p.permit.lost, append(entry.withheld[:0], e.step(p.index, k, p.permit.lost)...)
	now := e.now()
	entry.busy = now - p.since - entry.waited
	for _, link := range p.permit.lost {
		entry.event.Lost = append(entry.event.Lost, e.links.Readers[link])
	}
	p.sender.Complete(post)
	p.sender.Send(post, nil, p.permit.lost, func(reader int32, message mailbox.Message) {
		timed := timedMessage{Message: message, arrival: now + duration(e.timing.Latency(k, reader))}
		// The reader releases each message itself.
		timed.Late = true
		ctx.Send(e.pids[reader], timed)
	})
	e.team.Report(int(p.index), &p.report)
	keep(&entry.report, &p.report)
	e.finish(k)

	p.turns++
	p.phase, p.until = resting, now
	if e.timed {
		p.until = duration(e.timing.Resume(p.index, now.Seconds()))
	}
}
