package actors

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// orders is the conductor's message to a player: its part of one batch.
type orders struct {
	list []order
	// released lists links, order after order.
	released []int32
}

// order is one step of a player, and the letters that it reads.
type order struct {
	step int64
	// due counts the letters that become readable since the order before.
	due int32
	// released is where this order's links end in orders.released.
	released int32
	// planned is the step's index in the plan, or the exchange under a barrier.
	planned int32
}

// lastOrder as order.planned asks only to read, so that a batch leaves no letter under way.
const lastOrder = -1

// playerActor carries out one player's orders. Receive never blocks: the inbox
// holds back the next turn until its letters are in.
type playerActor struct {
	index   int32
	rule    solvers.Player
	stage   *Stage
	inbox   *inbox
	senders []mailbox.Sender
	orders  *orders
	// next indexes orders.list, and released orders.released.
	next, released int32
}

func (p *playerActor) Receive(ctx actor.Context) {
	switch message := ctx.Message().(type) {
	case turn:
		p.takeTurn()
	case *orders:
		p.orders, p.next, p.released = message, 0, 0
		p.awaitNext()
	}
}

func (p *playerActor) awaitNext() {
	next := &p.orders.list[p.next]
	p.inbox.awaited, p.inbox.released = next, p.orders.released[p.released:next.released]
	p.released = next.released
}

func (p *playerActor) takeTurn() {
	s, now := p.stage, &p.orders.list[p.next]
	if s.failure.Load() != nil {
		return
	}
	if now.planned == lastOrder {
		if s.unfinished.Add(-1) == 0 {
			s.pool.finish()
		}
		return
	}
	exchange := 0
	var late, lost []int32
	if s.planner != nil {
		late, lost, _ = s.plan.Links(int(now.planned))
	} else {
		exchange = int(now.planned)
	}
	if s.tracked {
		s.trackedStep(p.index, now.step, lost)
	} else {
		p.rule.Step(exchange)
	}
	post := p.senders[exchange].Pack()
	post.Stamp(now.step, late, lost)
	if s.share.Export != nil {
		s.share.Export(Parcel{Exchange: exchange, Writer: int(p.index), Step: now.step, Data: post.Data, Late: late, Lost: lost})
	}
	s.send(exchange, int(p.index), post, len(lost))
	p.next++
	p.awaitNext()
}
