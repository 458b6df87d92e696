package actors

import (
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"
)

// pool runs the actors that have work, in place of Proto.Actor's goroutine per
// wake-up. Each core sweeps its own lane of actors in the order of their memory,
// which the processor can fetch ahead, and takes from other lanes when it has none.
type pool struct {
	seats    []seat
	lanes    []lane
	finished atomic.Bool
	sleepers atomic.Int32
	wake     sync.Cond
}

// lane is a stretch of seats, with a bit for each that has work.
type lane struct {
	seats []seat
	ready []atomic.Uint64
}

// seat is one actor's place in the pool, and its actor.Dispatcher.
type seat struct {
	pool *pool
	word *atomic.Uint64
	bit  uint64
	run  func()
}

var _ actor.Dispatcher = (*seat)(nil)

const wordBits = 64

func newPool(actors int) *pool {
	p := &pool{seats: make([]seat, actors), lanes: make([]lane, max(1, min(runtime.GOMAXPROCS(0), actors)))}
	p.wake.L = new(sync.Mutex)
	for k := range p.lanes {
		// The spare words keep two lanes off one cache line.
		const spare = 16
		l := &p.lanes[k]
		l.seats = p.seats[k*actors/len(p.lanes) : (k+1)*actors/len(p.lanes)]
		words := len(l.seats)/wordBits + 1
		l.ready = make([]atomic.Uint64, words, words+spare)
		for place := range l.seats {
			l.seats[place] = seat{pool: p, word: &l.ready[place/wordBits], bit: 1 << (place % wordBits)}
		}
	}
	return p
}

// Throughput is not used: a mailbox runs until its player must wait.
func (s *seat) Throughput() int { return 0 }

// Schedule marks the seat's mailbox, which is idle, as having work.
func (s *seat) Schedule(run func()) {
	s.run = run
	s.word.Or(s.bit)
	if s.pool.sleepers.Load() > 0 {
		s.pool.wakeAll()
	}
}

// take claims the first seat with work from a place on, going round once.
func (l *lane) take(place *uint) func() {
	word, ahead := *place/wordBits, ^uint64(0)<<(*place%wordBits)
	for range len(l.ready) + 1 {
		if word >= uint(len(l.ready)) {
			word = 0
		}
		for ready := l.ready[word].Load(); ready&ahead != 0; ready = l.ready[word].Load() {
			first := uint(bits.TrailingZeros64(ready & ahead))
			if l.ready[word].CompareAndSwap(ready, ready&^(1<<first)) {
				*place = word*wordBits + first + 1
				return l.seats[*place-1].run
			}
		}
		word, ahead = word+1, ^uint64(0)
	}
	return nil
}

// sweeper is one goroutine's way through the pool.
type sweeper struct {
	pool *pool
	home int
	// It goes on from place in its home lane, and from away in the others.
	place, away uint
}

func (s *sweeper) take() func() {
	lanes := s.pool.lanes
	run := lanes[s.home].take(&s.place)
	for k := 1; run == nil && k < len(lanes); k++ {
		run = lanes[(s.home+k)%len(lanes)].take(&s.away)
	}
	return run
}

// drain runs what has work, without waiting for more.
func (p *pool) drain() {
	s := sweeper{pool: p}
	for run := s.take(); run != nil; run = s.take() {
		run()
	}
}

// serve works until finish is called.
func (p *pool) serve(home int) {
	s := sweeper{pool: p, home: home}
	for !p.finished.Load() {
		run := s.take()
		if run == nil {
			run = s.await()
		}
		if run != nil {
			run()
		}
	}
}

// await returns the next mailbox to have work, or nil at the finish. It looks
// for a while before it sleeps, as waking a thread takes longer than most steps.
func (s *sweeper) await() func() {
	const patience = 50 * time.Microsecond
	p := s.pool
	for start := time.Now(); time.Since(start) < patience && !p.finished.Load(); {
		runtime.Gosched()
		if run := s.take(); run != nil {
			return run
		}
	}
	p.wake.L.Lock()
	defer p.wake.L.Unlock()
	p.sleepers.Add(1)
	defer p.sleepers.Add(-1)
	for !p.finished.Load() {
		if run := s.take(); run != nil {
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
