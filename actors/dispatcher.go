package actors

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"
)

// pool runs the actors that have work, in place of Proto.Actor's goroutine per
// wake-up. Each actor has a home lane, so that its data stays in one core's
// cache; a goroutine whose lane is empty takes from the others.
type pool struct {
	lanes []lane
	// parallel is false while everything goes through the first lane.
	parallel atomic.Bool
	finished atomic.Bool
	sleepers atomic.Int32
	wake     sync.Cond
}

// lane is a queue of mailboxes to run. It implements actor.Dispatcher.
type lane struct {
	pool  *pool
	mutex sync.Mutex
	// queue is a ring with room for every actor, as each is queued at most once.
	queue      []func()
	head, tail uint
	// The padding keeps two lanes off one cache line.
	_ [64]byte
}

var _ actor.Dispatcher = (*lane)(nil)

func newPool(actors int) *pool {
	p := &pool{lanes: make([]lane, max(1, min(runtime.GOMAXPROCS(0), actors)))}
	p.wake.L = new(sync.Mutex)
	size := 1
	for size < actors {
		size *= 2
	}
	for k := range p.lanes {
		p.lanes[k].pool, p.lanes[k].queue = p, make([]func(), size)
	}
	return p
}

// Throughput is not used: a mailbox runs until its player must wait.
func (l *lane) Throughput() int { return 0 }

// Schedule queues a mailbox.
func (l *lane) Schedule(run func()) {
	p := l.pool
	if !p.parallel.Load() {
		l = &p.lanes[0]
	}
	l.mutex.Lock()
	l.queue[l.tail&uint(len(l.queue)-1)] = run
	l.tail++
	l.mutex.Unlock()
	if p.sleepers.Load() > 0 {
		p.wakeAll()
	}
}

func (l *lane) pop() (run func()) {
	l.mutex.Lock()
	if l.head != l.tail {
		run = l.queue[l.head&uint(len(l.queue)-1)]
		l.head++
	}
	l.mutex.Unlock()
	return run
}

// take returns a queued mailbox, from the home lane if it has one.
func (p *pool) take(home int) func() {
	if run := p.lanes[home].pop(); run != nil {
		return run
	}
	for k := 1; k < len(p.lanes); k++ {
		if run := p.lanes[(home+k)%len(p.lanes)].pop(); run != nil {
			return run
		}
	}
	return nil
}

// prepare readies the pool for a batch.
func (p *pool) prepare(parallel bool) {
	p.parallel.Store(parallel)
	p.finished.Store(false)
}

// run works until finish is called. The caller's goroutine serves the first lane.
func (p *pool) run() {
	if !p.parallel.Load() {
		p.serve(0)
		return
	}
	var others sync.WaitGroup
	for home := 1; home < len(p.lanes); home++ {
		others.Go(func() { p.serve(home) })
	}
	p.serve(0)
	others.Wait()
}

// drain runs what is queued, without waiting for more.
func (p *pool) drain() {
	for run := p.take(0); run != nil; run = p.take(0) {
		run()
	}
}

func (p *pool) serve(home int) {
	for !p.finished.Load() {
		run := p.take(home)
		if run == nil {
			run = p.await(home)
		}
		if run != nil {
			run()
		}
	}
}

// await returns the next mailbox to be queued, or nil at the finish. It looks
// for a while before it sleeps, as waking a thread takes longer than most steps.
func (p *pool) await(home int) func() {
	const patience = 50 * time.Microsecond
	for start := time.Now(); time.Since(start) < patience && !p.finished.Load(); {
		runtime.Gosched()
		if run := p.take(home); run != nil {
			return run
		}
	}
	p.wake.L.Lock()
	defer p.wake.L.Unlock()
	p.sleepers.Add(1)
	defer p.sleepers.Add(-1)
	for !p.finished.Load() {
		if run := p.take(home); run != nil {
			return run
		}
		p.wake.Wait()
	}
	return nil
}

func (p *pool) finish() {
	p.finished.Store(true)
	p.wakeAll()
}

func (p *pool) wakeAll() {
	p.wake.L.Lock()
	p.wake.Broadcast()
	p.wake.L.Unlock()
}
