package actors

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// crew is the goroutines that serve an engine's lanes besides the caller's.
type crew struct {
	lanes int
	serve func(home int)
	// calls has a channel per member; they start at the first parallel batch.
	calls   []chan struct{}
	busy    atomic.Int32
	members sync.WaitGroup
}

// run serves the first lane on the caller's goroutine and, if parallel, the others at the same time.
func (c *crew) run(parallel bool) {
	if parallel {
		for home := len(c.calls) + 1; home < c.lanes; home++ {
			calls := make(chan struct{}, 1)
			c.calls = append(c.calls, calls)
			c.members.Go(func() { c.attend(home, calls) })
		}
		c.busy.Store(int32(len(c.calls)))
		for _, calls := range c.calls {
			calls <- struct{}{}
		}
	}
	c.serve(0)
	for looks := 0; c.busy.Load() > 0; looks++ {
		pause(looks)
	}
}

func (c *crew) attend(home int, calls <-chan struct{}) {
	// A sleeping core can take longer to wake than a batch lasts, so a member
	// stays awake through the measurement between two batches.
	const linger = time.Millisecond
	for range calls {
		c.serve(home)
		c.busy.Add(-1)
		for start := time.Now(); len(calls) == 0 && time.Since(start) < linger; {
			runtime.Gosched()
		}
	}
}

func (c *crew) dismiss() {
	for _, calls := range c.calls {
		close(calls)
	}
	c.calls = nil
	c.members.Wait()
}

// pause lets a wait cost less the longer it has lasted.
func pause(looks int) {
	switch {
	case looks < 2_000:
	case looks < 20_000:
		runtime.Gosched()
	default:
		time.Sleep(50 * time.Microsecond)
	}
}
