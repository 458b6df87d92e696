package actors

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// NewActors returns the engine with one Proto.Actor actor per player.
func NewActors(run Run) Engine {
	// From about this size on, a round's letters cost more than a second core gains.
	const crowded = 100
	if run.Team.Exchanges > 0 && len(run.Team.Players) >= crowded {
		return newCrowd(run)
	}
	return NewStage(run, Share{})
}

// crowd drives the actors of a large synchronous run in one process. Under a
// barrier every reader takes every post, so a letter per reader tells nothing:
// the posts go to a bulletin, and each actor gets one message per exchange.
type crowd struct {
	schedule
	system    *actor.ActorSystem
	addresses []address
	bulletins []*mailbox.Bulletin
	governor  governor
	crew      crew
	// batch is the number of rounds under way.
	batch int64

	// A pass has every player step, or publishes every post. It is done in chunks of players.
	lanes         []chunkLane
	chunk, chunks int64
	// done counts the chunks finished in all passes so far.
	done    atomic.Int64
	failure atomic.Pointer[error]
}

// chunkLane is the stretch of chunks that one core prefers, so that they stay in its cache.
type chunkLane struct {
	first, count int64
	// taken counts its chunks claimed in all passes so far.
	taken atomic.Int64
	_     [104]byte
}

// crowdActor steps in the exchange that it is told.
type crowdActor struct{ rule solvers.Player }

type exchangeTurn int

func (a *crowdActor) Receive(ctx actor.Context) {
	if exchange, ok := ctx.Message().(exchangeTurn); ok {
		a.rule.Step(int(exchange))
	}
}

// directInbox runs a message on its sender's goroutine. The barrier sees to it
// that an actor has one sender at a time.
type directInbox struct{ invoker actor.MessageInvoker }

func (b *directInbox) PostUserMessage(message any)   { b.invoker.InvokeUserMessage(message) }
func (b *directInbox) PostSystemMessage(message any) { b.invoker.InvokeSystemMessage(message) }
func (b *directInbox) Start()                        {}
func (b *directInbox) UserMessageCount() int         { return 0 }

func (b *directInbox) RegisterHandlers(invoker actor.MessageInvoker, _ actor.Dispatcher) {
	b.invoker = invoker
}

func newCrowd(run Run) *crowd {
	const chunksPerLane = 12
	n, lanes := int64(len(run.Team.Players)), int64(runtime.GOMAXPROCS(0))
	c := &crowd{
		schedule: newSchedule(run), system: newSystem(), bulletins: newBulletins(run.Team), governor: newGovernor(int(lanes)),
		lanes: make([]chunkLane, lanes), chunk: max(1, n/(lanes*chunksPerLane)),
	}
	c.crew.lanes, c.crew.serve = int(lanes), c.serve
	c.chunks = (n + c.chunk - 1) / c.chunk
	for k := range lanes {
		first := k * c.chunks / lanes
		c.lanes[k].first, c.lanes[k].count = first, (k+1)*c.chunks/lanes-first
	}
	for _, rule := range run.Team.Players {
		c.addresses = append(c.addresses, spawn(c.system, &crowdActor{rule}, actor.WithMailbox(func() actor.Mailbox { return new(directInbox) })))
	}
	return c
}

func (c *crowd) Advance(_ context.Context, rounds int64) error {
	turns := int64(len(c.addresses) * c.team.Exchanges)
	for rounds > 0 {
		start := time.Now()
		c.batch = min(rounds, max(1, c.governor.batch(1<<16)/turns))
		c.crew.run(c.governor.next())
		if err := c.failure.Load(); err != nil {
			return *err
		}
		c.governor.learn(time.Since(start) / time.Duration(c.batch*turns))
		c.barrier.Advance(c.batch)
		c.steps, rounds = c.steps+c.batch, rounds-c.batch
	}
	return nil
}

// serve works on each pass, at home first, and then waits for it to be done.
func (c *crowd) serve(home int) {
	passes := 2 * int64(c.team.Exchanges)
	for pass := c.steps * passes; pass < (c.steps+c.batch)*passes; pass++ {
		var finished int64
		for k := range c.lanes {
			lane := &c.lanes[(home+k)%len(c.lanes)]
			for taken := lane.taken.Load(); taken < (pass+1)*lane.count; taken = lane.taken.Load() {
				if lane.taken.CompareAndSwap(taken, taken+1) {
					c.work(pass, lane.first+taken-pass*lane.count)
					finished++
				}
			}
		}
		c.done.Add(finished)
		for look := 0; c.done.Load() < (pass+1)*c.chunks; look++ {
			pause(look)
		}
		if c.failure.Load() != nil {
			return
		}
	}
}

func (c *crowd) work(pass, chunk int64) {
	player, end := chunk*c.chunk, min((chunk+1)*c.chunk, int64(len(c.addresses)))
	exchange := pass / 2 % int64(c.team.Exchanges)
	if pass%2 == 1 {
		c.bulletins[exchange].Publish(int(player), int(end))
		return
	}
	defer func() {
		if cause := recover(); cause != nil {
			c.failure.CompareAndSwap(nil, new(failure(int32(player), cause)))
		}
	}()
	var turn any = exchangeTurn(exchange)
	for ; player < end; player++ {
		to := &c.addresses[player]
		to.process.SendUserMessage(to.pid, turn)
	}
}

func (c *crowd) Close() {
	c.crew.dismiss()
	for _, to := range c.addresses {
		c.system.Root.Stop(to.pid)
	}
	c.addresses = nil
}
