package actors

import (
	"sync"
	"sync/atomic"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
)

// inbox is a player's Proto.Actor mailbox. Letters go to the public memory and
// do not wake the actor; it gets one turn message when all that it waits for is in.
type inbox struct {
	mutex sync.Mutex
	// nearby is only ever loaded, to bring the inbox into the cache.
	nearby atomic.Bool
	// running is true while the inbox is queued or being run.
	running bool
	// turnDue tells that the awaited letters are in.
	turnDue bool
	public  mailbox.Public
	// control holds the few other messages, in order.
	control []controlMessage

	// awaited and its released links are set by the actor, to be taken up when its Receive returns.
	awaited  *order
	released []int32

	office     *mailbox.Office
	fail       func(cause any)
	invoker    actor.MessageInvoker
	dispatcher actor.Dispatcher
	// runner is the method value of run, kept so that scheduling does not allocate.
	runner func()
}

type controlMessage struct {
	message any
	system  bool
}

// turn tells a player that its private memory is ready for its next order.
type turn struct{}

var _ actor.Mailbox = (*inbox)(nil)

func (b *inbox) RegisterHandlers(invoker actor.MessageInvoker, dispatcher actor.Dispatcher) {
	b.invoker, b.dispatcher = invoker, dispatcher
	b.runner = b.run
}

func (b *inbox) Start() {}

func (b *inbox) UserMessageCount() int {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.public.Depth()
}

func (b *inbox) PostUserMessage(message any) {
	letter, ok := message.(*mailbox.Letter)
	if !ok {
		b.postControl(controlMessage{message: message})
		return
	}
	b.mutex.Lock()
	if !b.public.Deliver(letter) {
		b.mutex.Unlock()
		return
	}
	idle := !b.running
	b.running, b.turnDue = true, true
	b.mutex.Unlock()
	if idle {
		b.dispatcher.Schedule(b.runner)
	}
}

func (b *inbox) PostSystemMessage(message any) {
	b.postControl(controlMessage{message: message, system: true})
}

func (b *inbox) postControl(message controlMessage) {
	b.mutex.Lock()
	b.control = append(b.control, message)
	idle := !b.running
	b.running = true
	b.mutex.Unlock()
	if idle {
		b.dispatcher.Schedule(b.runner)
	}
}

// run hands the actor its messages until it has none. A panic ends the run:
// a restarted player would have lost its state.
func (b *inbox) run() {
	defer func() {
		if cause := recover(); cause != nil {
			b.fail(cause)
			b.awaited = nil
			b.run()
		}
	}()
	for {
		next, ok := b.next()
		switch {
		case !ok:
			return
		case next.system:
			b.invoker.InvokeSystemMessage(next.message)
		default:
			b.invoker.InvokeUserMessage(next.message)
		}
	}
}

// next returns the actor's next message, or marks the inbox as idle.
func (b *inbox) next() (next controlMessage, ok bool) {
	b.mutex.Lock()
	if b.awaited != nil {
		b.turnDue = b.public.Await(b.awaited.step, int(b.awaited.due), b.office, b.released)
		b.awaited = nil
	}
	switch {
	case b.turnDue:
		b.public.Collect()
		b.turnDue, next.message = false, turn{}
	case len(b.control) > 0:
		next = b.control[0]
		b.control = b.control[:copy(b.control, b.control[1:])]
	default:
		b.running = false
	}
	ok = b.running
	b.mutex.Unlock()
	return next, ok
}
