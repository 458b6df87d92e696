package actors

import "github.com/asynkron/protoactor-go/actor"

// playerActor carries out one player's orders.
type playerActor struct {
	inbox  inbox
	engine *ActorEngine
	index  int32
	// The present order is at this index in the conductor's list, or under a barrier is this exchange.
	order    int32
	exchange int64
}

// Receive implements actor.Actor. A panic ends the run: a restarted player would have lost its state.
func (p *playerActor) Receive(ctx actor.Context) {
	defer func() {
		if cause := recover(); cause != nil {
			p.engine.Fail(failure(p.index, cause))
		}
	}()
	e := p.engine
	if e.failure.Load() != nil {
		return
	}
	switch ctx.Message().(type) {
	case newBatch:
		if e.barrier == nil {
			p.order = e.conductor.first[p.index]
		}
	case turn:
		if e.barrier == nil {
			p.activate()
		} else {
			p.step(p.exchange, nil, nil)
			p.exchange++
		}
	default:
		return
	}
	p.awaitNext()
}

func (p *playerActor) awaitNext() {
	switch e := p.engine; {
	case e.barrier != nil && p.exchange < e.dispatcher.horizon.Load():
		p.inbox.await(p.exchange, e.conductor.dueInExchange(p.index, p.exchange))
	case e.barrier == nil && p.order != noOrder:
		p.inbox.await(e.plan.First+int64(p.order), e.conductor.orders[p.order].due)
	default:
		if p.inbox.rest(); !e.dispatcher.exclusive && e.unfinished.Add(-1) == 0 {
			e.dispatcher.finish()
		}
	}
}

func (p *playerActor) activate() {
	e, k := p.engine, int(p.order)
	p.order = e.conductor.orders[k].next
	late, lost, released := e.plan.Links(k)
	p.step(e.plan.First+int64(k), late, lost)
	if len(released) > 0 {
		p.inbox.release(e.networks[0], released)
	}
}

// step takes an activation or an exchange, numbered from the start of the run, and sends its post.
func (p *playerActor) step(number int64, late, lost []int32) {
	e, exchange := p.engine, 0
	if len(e.networks) > 1 {
		exchange = int(number % int64(len(e.networks)))
	}
	sender := e.sender(int(p.index), exchange)
	post := sender.Begin(number)
	if e.tracked {
		e.trackedStep(p.index, number, lost)
	} else {
		e.team.Players[p.index].Step(exchange)
	}
	sender.Complete(post)
	if e.share.Export != nil {
		e.export(Write{Exchange: exchange, Writer: int(p.index), Step: number, Late: late, Lost: lost}, post)
	}
	sender.Send(post, late, lost, e.deliver)
}
