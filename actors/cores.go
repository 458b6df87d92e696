package actors

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// cores runs a batch on the caller's goroutine, and if asked on one more for each other core.
type cores struct {
	count int
	serve func(home int)
	// calls has a channel per goroutine; they start at the first parallel batch.
	calls      []chan struct{}
	busy       atomic.Int32
	goroutines sync.WaitGroup
}

// run serves the first queue on the caller's goroutine and, if parallel, the others at the same time.
func (c *cores) run(parallel bool) {
	if parallel {
		for home := len(c.calls) + 1; home < c.count; home++ {
			calls := make(chan struct{}, 1)
			c.calls = append(c.calls, calls)
			c.goroutines.Go(func() { c.work(home, calls) })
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

func (c *cores) work(home int, calls <-chan struct{}) {
	// A sleeping core can take longer to wake than a batch lasts, so a goroutine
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

func (c *cores) stop() {
	for _, calls := range c.calls {
		close(calls)
	}
	c.calls = nil
	c.goroutines.Wait()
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
