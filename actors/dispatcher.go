package actors

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// dispatcher runs the actors that have work, in place of Proto.Actor's goroutine
// per wake-up. Each core has a queue for its own stretch of the actors, so that
// their memory stays in its cache, and takes from the others when it is empty.
type dispatcher struct {
	// exclusive tells that one goroutine runs all actors and sends all messages.
	// Nothing then needs a lock, and solo stands in for the queues.
	exclusive bool
	solo      ring
	queues    []queue

	// horizon numbers the first activation or exchange after the present batch.
	horizon  atomic.Int64
	finished atomic.Bool
	sleepers atomic.Int32
	wake     sync.Cond
}

// ring is a first-in, first-out list with room for all the inboxes that it serves.
type ring struct {
	inboxes     []*inbox
	first, size int
}

func (r *ring) push(b *inbox) {
	at := r.first + r.size
	if at >= len(r.inboxes) {
		at -= len(r.inboxes)
	}
	r.inboxes[at] = b
	r.size++
}

func (r *ring) pop() *inbox {
	if r.size == 0 {
		return nil
	}
	b := r.inboxes[r.first]
	if r.first++; r.first == len(r.inboxes) {
		r.first = 0
	}
	r.size--
	return b
}

// queue is a ring that several goroutines use.
type queue struct {
	mutex sync.Mutex
	ring  ring
	// size lets idle cores look without taking the lock.
	size atomic.Int32
	// The padding keeps two queues off one cache line.
	_ [128]byte
}

func newDispatcher(actors int) *dispatcher {
	d := &dispatcher{solo: ring{inboxes: make([]*inbox, actors)}, queues: make([]queue, max(1, min(runtime.GOMAXPROCS(0), actors)))}
	d.wake.L = new(sync.Mutex)
	for k := range d.queues {
		d.queues[k].ring.inboxes = make([]*inbox, actors/len(d.queues)+1)
	}
	return d
}

// home returns the core that the actor at a place prefers.
func (d *dispatcher) home(place int) int32 {
	return int32(int64(place) * int64(len(d.queues)) / int64(len(d.solo.inboxes)))
}

// schedule queues an inbox that was idle.
func (d *dispatcher) schedule(b *inbox) {
	if d.exclusive {
		d.solo.push(b)
		return
	}
	q := &d.queues[b.home]
	q.mutex.Lock()
	q.ring.push(b)
	q.size.Add(1)
	q.mutex.Unlock()
	if d.sleepers.Load() > 0 {
		d.wakeAll()
	}
}

func (d *dispatcher) take(home int) *inbox {
	for k := range d.queues {
		q := &d.queues[(home+k)%len(d.queues)]
		if q.size.Load() == 0 {
			continue
		}
		q.mutex.Lock()
		b := q.ring.pop()
		if b != nil {
			q.size.Add(-1)
		}
		q.mutex.Unlock()
		if b != nil {
			return b
		}
	}
	return nil
}

// serve runs actors until finish is called.
func (d *dispatcher) serve(home int) {
	if d.exclusive {
		for b := d.solo.pop(); b != nil; b = d.solo.pop() {
			b.run()
		}
		return
	}
	for !d.finished.Load() {
		b := d.take(home)
		if b == nil {
			b = d.await(home)
		}
		if b != nil {
			b.run()
		}
	}
}

// await returns the next inbox to have work, or nil at the finish. It looks
// for a while before it sleeps, as waking a thread takes longer than most steps.
func (d *dispatcher) await(home int) *inbox {
	const patience = 50 * time.Microsecond
	for start := time.Now(); time.Since(start) < patience && !d.finished.Load(); {
		runtime.Gosched()
		if b := d.take(home); b != nil {
			return b
		}
	}
	d.wake.L.Lock()
	defer d.wake.L.Unlock()
	d.sleepers.Add(1)
	defer d.sleepers.Add(-1)
	for !d.finished.Load() {
		if b := d.take(home); b != nil {
			return b
		}
		d.wake.Wait()
	}
	return nil
}

func (d *dispatcher) finish() {
	d.finished.Store(true)
	d.wakeAll()
}

func (d *dispatcher) wakeAll() {
	d.wake.L.Lock()
	d.wake.Broadcast()
	d.wake.L.Unlock()
}
