package actors

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
)

// ActorEngine has one actor per player, which steps when the messages that it
// needs have reached its mailbox. The goroutine that calls Advance hands out the
// schedule in batches, and relays no player's data.
type ActorEngine struct {
	schedule
	share Share
	// joined keeps the memory in which export joins values and additions.
	joined sync.Pool
	// actors has the players of this process. place gives a player's index there, unless that has all.
	actors []playerActor
	place  []int32
	// pids is empty if the actor system is the engine's own, and ends with it.
	pids []*actor.PID

	networks []*mailbox.Network
	// senders has an entry for each player and exchange, also for other processes' players.
	senders []mailbox.Sender
	// deliver is the method value of post, kept so that sending does not allocate.
	deliver func(reader int32, message mailbox.Message)

	conductor  conductor
	dispatcher *dispatcher
	cores      cores
	tuner      tuner
	// unfinished counts the players who still have orders in the present batch.
	unfinished atomic.Int32
	failure    atomic.Pointer[error]
}

// NewActors returns the engine with one Proto.Actor actor per player.
func NewActors(run Run) Engine { return NewActorEngine(run, Share{}) }

// NewActorEngine spawns the actors of a share of the players. The zero Share is all of them.
func NewActorEngine(run Run, share Share) *ActorEngine {
	n := len(run.Team.Players)
	e := &ActorEngine{schedule: newSchedule(run), share: share, conductor: newConductor(run.Team, share.Hosted)}
	e.hosted, e.deliver = share.Hosted, e.post
	if e.planner != nil {
		e.planner.SendSeparately()
	}
	for _, wiring := range run.Team.Wirings {
		e.networks = append(e.networks, mailbox.NewNetwork(wiring, share.Hosted))
	}
	e.senders = make([]mailbox.Sender, 0, n*len(e.networks))
	hosted := 0
	for i := range n {
		e.senders = appendSenders(e.senders, e.networks, i)
		if share.Hosted != nil {
			e.place = append(e.place, int32(hosted))
		}
		if share.hosts(i) {
			hosted++
		} else {
			run.Team.Players[i] = nil
		}
	}
	e.dispatcher = newDispatcher(hosted)
	e.tuner, e.cores = newTuner(len(e.dispatcher.queues)), cores{count: len(e.dispatcher.queues), serve: e.dispatcher.serve}
	e.spawn(hosted)
	if share.Hosted == nil {
		e.setReaders()
	}
	return e
}

func appendSenders(senders []mailbox.Sender, networks []*mailbox.Network, writer int) []mailbox.Sender {
	for _, network := range networks {
		senders = append(senders, network.Sender(writer))
	}
	return senders
}

func (e *ActorEngine) spawn(hosted int) {
	system := e.share.System
	if system == nil {
		system = newSystem()
	}
	e.actors = make([]playerActor, 0, hosted)
	// One Props serves all, as each would otherwise keep its own. Spawn makes the actor and its mailbox at once.
	var p *playerActor
	props := actor.PropsFromProducer(func() actor.Actor { return p }, actor.WithMailbox(func() actor.Mailbox { return &p.inbox }))
	for i := range e.team.Players {
		if !e.share.hosts(i) {
			continue
		}
		place := len(e.actors)
		e.actors = e.actors[:place+1]
		p = &e.actors[place]
		p.engine, p.index, p.inbox.dispatcher, p.inbox.home, p.inbox.resting = e, int32(i), e.dispatcher, e.dispatcher.home(place), true
		if pid := system.Root.Spawn(props); e.share.System != nil {
			e.pids = append(e.pids, pid)
		}
	}
}

func (e *ActorEngine) setReaders() {
	publics := make([]*mailbox.Public, len(e.actors))
	for k := range e.actors {
		publics[k] = &e.actors[k].inbox.public
	}
	for _, network := range e.networks {
		network.SetReaders(publics)
	}
}

func (e *ActorEngine) sender(writer, exchange int) *mailbox.Sender {
	return &e.senders[writer*len(e.networks)+exchange]
}

// inboxOf returns a hosted player's mailbox. Sending to its PID would end there
// too, after two more cache misses for each message.
func (e *ActorEngine) inboxOf(player int32) *inbox {
	if e.place != nil {
		player = e.place[player]
	}
	return &e.actors[player].inbox
}

func (e *ActorEngine) post(reader int32, message mailbox.Message) {
	e.inboxOf(reader).deliver(message)
}

// Fail makes Advance return an error, at once if it is under way. The first
// error counts. Any goroutine may call it.
func (e *ActorEngine) Fail(err error) {
	e.failure.CompareAndSwap(nil, &err)
	e.dispatcher.finish()
}

// Advance implements Engine.
func (e *ActorEngine) Advance(_ context.Context, steps int64) error {
	if err := e.failure.Load(); err != nil {
		return *err
	}
	for steps > 0 {
		batch := min(steps, e.batchSize())
		if err := e.runBatch(batch); err != nil {
			return err
		}
		steps -= batch
	}
	return nil
}

// batchSize gives most players several turns, and bounds the plan and the messages that can wait.
func (e *ActorEngine) batchSize() int64 {
	const fewest, most = 1 << 12, 1 << 19
	turns := e.tuner.batch(min(max(fewest, 8*int64(len(e.team.Players))), most))
	if e.barrier != nil {
		return max(1, turns/int64(len(e.senders)))
	}
	return turns
}

func (e *ActorEngine) runBatch(steps int64) error {
	turns := steps
	if e.barrier != nil {
		e.barrier.Advance(steps)
		turns *= int64(len(e.senders))
	} else {
		e.planner.Next(&e.plan, int(steps))
		e.conductor.orderPlan(&e.plan, &e.team.Wirings[0].Links, e.hosted)
	}
	start, busy, parallel := time.Now(), e.conductor.busy, e.tuner.next()
	if e.hosted == nil {
		// With other processes, messages arrive on other goroutines at any time.
		e.dispatcher.exclusive = !parallel
		for _, network := range e.networks {
			network.Exclusive = !parallel
		}
	}
	e.unfinished.Store(int32(len(busy)))
	e.dispatcher.finished.Store(false)
	for _, player := range busy {
		e.inboxOf(player).PostUserMessage(newBatch{})
	}
	// Only now is it true that the resting players take no step in this batch.
	e.dispatcher.horizon.Store((e.steps + steps) * int64(len(e.networks)))
	if e.failure.Load() == nil && len(busy) > 0 {
		e.cores.run(parallel)
	}
	if err := e.failure.Load(); err != nil {
		return *err
	}
	e.tuner.learn(time.Since(start) / time.Duration(turns))
	e.steps += steps
	return nil
}

// Snapshot implements Engine. It leaves the reports of other processes' players
// empty, and of the tally's players and links only those of its own are right.
func (e *ActorEngine) Snapshot(snapshot *Snapshot) error {
	e.Count(snapshot)
	e.report(snapshot)
	return nil
}

// Count is Snapshot without the reports, for which a worker need not keep room.
func (e *ActorEngine) Count(snapshot *Snapshot) {
	e.count(snapshot)
	for k := range e.actors {
		snapshot.MailboxDepth = max(snapshot.MailboxDepth, e.actors[k].inbox.UserMessageCount())
	}
}

var errClosed = errors.New("the engine is closed")

// Close implements Engine. No call of Import may be under way, or follow.
func (e *ActorEngine) Close() {
	e.Fail(errClosed)
	e.cores.stop()
	for _, pid := range e.pids {
		e.share.System.Root.Stop(pid)
	}
	e.pids = nil
}
