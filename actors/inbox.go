package actors

import (
	"sync"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
)

// inbox is a player's Proto.Actor mailbox. Other players' messages go to the
// public memory and do not wake the actor; it gets one turn when all that it
// waits for are in. So Receive never blocks.
type inbox struct {
	dispatcher *dispatcher
	mutex      sync.Mutex
	// running is true while the inbox is queued or being run.
	running bool
	// batchDue and turnDue are the two messages that the actor can have waiting.
	batchDue, turnDue bool
	// resting tells that the actor has no order left in the present batch.
	resting bool
	// home is the core that runs it by preference.
	home    int32
	public  mailbox.Public
	invoker actor.MessageInvoker
}

// newBatch tells a player that the conductor has orders for it.
type newBatch struct{}

// turn tells a player that its private memory is ready for its next order.
type turn struct{}

var _ actor.Mailbox = (*inbox)(nil)

func (b *inbox) RegisterHandlers(invoker actor.MessageInvoker, _ actor.Dispatcher) {
	b.invoker = invoker
}

func (b *inbox) Start() {}

// PostSystemMessage starts or stops the actor, which happens only while none is running.
func (b *inbox) PostSystemMessage(message any) { b.invoker.InvokeSystemMessage(message) }

func (b *inbox) UserMessageCount() int {
	b.lock()
	defer b.unlock()
	return b.public.Depth()
}

func (b *inbox) PostUserMessage(message any) {
	switch message := message.(type) {
	case mailbox.Message:
		b.deliver(message)
	case newBatch:
		b.lock()
		b.batchDue, b.resting = true, false
		b.wake()
	}
}

func (b *inbox) deliver(message mailbox.Message) {
	b.lock()
	if b.resting {
		b.public.Idle(b.dispatcher.horizon.Load())
	}
	if b.public.Deliver(&message) {
		b.turnDue = true
		b.wake()
	} else {
		b.unlock()
	}
}

// wake gives up the lock, and has the inbox run.
func (b *inbox) wake() {
	idle := !b.running
	b.running = true
	b.unlock()
	if idle {
		b.dispatcher.schedule(b)
	}
}

func (b *inbox) lock() {
	if !b.dispatcher.exclusive {
		b.mutex.Lock()
	}
}

func (b *inbox) unlock() {
	if !b.dispatcher.exclusive {
		b.mutex.Unlock()
	}
}

// await asks for a turn when so many messages from before a step are in. The
// actor calls it, rest and release as the last things in Receive.
func (b *inbox) await(step int64, due int32) {
	b.lock()
	b.turnDue = b.public.Await(step, int(due), nil, nil)
	b.unlock()
}

func (b *inbox) rest() {
	b.lock()
	b.resting = true
	b.public.Idle(b.dispatcher.horizon.Load())
	b.unlock()
}

func (b *inbox) release(network *mailbox.Network, links []int32) {
	b.lock()
	b.public.Release(network, links)
	b.unlock()
}

// run hands the actor its messages until it has none.
func (b *inbox) run() {
	for message := b.next(); message != nil; message = b.next() {
		b.invoker.InvokeUserMessage(message)
	}
}

// next returns the actor's next message, or marks the inbox as idle.
func (b *inbox) next() (message any) {
	b.lock()
	switch {
	case b.turnDue:
		b.public.Collect()
		b.turnDue, message = false, turn{}
	case b.batchDue:
		b.batchDue, message = false, newBatch{}
	default:
		b.running = false
	}
	b.unlock()
	return message
}
