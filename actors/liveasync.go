package actors

import (
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
)

// liveAsync is the live engine of an asynchronous solver. It numbers the
// steps and logs their outcomes. Advance only reads that log in order, while
// the players run ahead, so a snapshot is consistent and stops nobody.
type liveAsync struct {
	*liveActors
	links    *delays.Links
	maxDelay int64
	// timed tells that fault intervals are in seconds, not steps.
	timed  bool
	record func(delays.Event) error

	mutex sync.Mutex
	// next is the next step number, and numbers below limit have room in the log.
	next, limit int64
	// held is the first step that HoldAt forbids, and started tells that the clock runs.
	held    int64
	started bool
	// announced holds, for each reader, the writes numbered since its last step.
	announced [][]announcement
	// parked lists the players who wait for a number.
	parked []int32

	log []logEntry
	// wanted is the step that Advance is waiting for, and logged wakes it.
	wanted atomic.Int64
	logged chan struct{}

	steps   int64
	reports []solvers.Report
	depths  []int
	counter *delays.Counter
}

// announcement tells a reader that a write is coming, or has been lost.
type announcement struct {
	step         int64
	writer, link int32
	lost         bool
}

type logEntry struct {
	// finished is the step's number plus 1, once the rest is filled in.
	finished atomic.Int64
	event    delays.Event
	faultAge int64
	depth    int
	report   solvers.Report
	// lost lists the links of event.Lost.
	lost         []int32
	withheld     []delays.Withheld
	waited, busy time.Duration
}

// permit is the right to take a step.
type permit struct {
	step int64
	// announced lists the writes to the holder, by rising step.
	announced []announcement
	// lost lists the links on which this step's write is dropped.
	lost []int32
}

func newLiveAsync(run Run, record func(delays.Event) error) *liveAsync {
	n, links := len(run.Team.Players), &run.Team.Wirings[0].Links
	// The log is long enough that only the staleness bound makes players wait.
	const shortestLog = 1024
	e := &liveAsync{
		liveActors: newLiveActors(run, run.Model), links: links, maxDelay: int64(run.Model.MaxDelay()),
		timed: run.Model.Clock != nil, record: record, held: math.MaxInt64,
		announced: make([][]announcement, n), log: make([]logEntry, shortestLog+2*n+run.Model.MaxDelay()), logged: make(chan struct{}, 1),
		reports: startReports(run.Team), depths: make([]int, n), counter: delays.NewCounter(links),
	}
	e.counter.AllowWithholding()
	for i := range int32(n) {
		e.parked = append(e.parked, i)
		e.spawn(newAsyncPlayer(e, i).receive)
	}
	return e
}

func (e *liveAsync) entry(step int64) *logEntry { return &e.log[step%int64(len(e.log))] }

// take gives a player the next number, or parks it until Advance has one for it.
func (e *liveAsync) take(player int32) (permit, bool) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if len(e.parked) > 0 {
		// Those who waited go first, or a quick player could use up all numbers.
		e.parked = append(e.parked, player)
		e.unpark()
		return permit{}, false
	}
	if !e.mayStart(player) {
		e.parked = append(e.parked, player)
		return permit{}, false
	}
	return e.issue(player), true
}

func (e *liveAsync) mayStart(player int32) bool {
	return e.next < e.limit && (e.timed || e.timing.Resume(player, float64(e.next)) == float64(e.next))
}

func (e *liveAsync) issue(player int32) permit {
	t := permit{step: e.next, announced: e.announced[player]}
	e.announced[player] = nil
	sent := float64(t.step)
	if e.timed {
		sent = e.now().Seconds()
	}
	for link := e.links.Start[player]; link < e.links.Start[player+1]; link++ {
		reader := e.links.Readers[link]
		lost := e.timing.Lost(t.step, player, reader, sent)
		if lost {
			t.lost = append(t.lost, link)
		}
		e.announced[reader] = append(e.announced[reader], announcement{step: t.step, writer: player, link: link, lost: lost})
	}
	e.next++
	return t
}

// unpark sends a permit to each parked player who may start. The caller holds the mutex.
func (e *liveAsync) unpark() {
	for again := true; again && e.next < e.limit; {
		still := e.parked[:0]
		for _, player := range e.parked {
			if e.mayStart(player) {
				e.system.Root.Send(e.pids[player], e.issue(player))
			} else {
				still = append(still, player)
			}
		}
		// Each number issued may end another player's pause.
		again, e.parked = len(still) < len(e.parked), still
	}
}

// finish publishes a step's entry in the log.
func (e *liveAsync) finish(step int64) {
	e.entry(step).finished.Store(step + 1)
	if e.wanted.Load() == step {
		select {
		case e.logged <- struct{}{}:
		default:
		}
	}
}

func (e *liveAsync) Advance(ctx context.Context, steps int64) error {
	for end := e.steps + steps; e.steps < end; e.steps++ {
		entry := e.entry(e.steps)
		e.wanted.Store(e.steps)
		for entry.finished.Load() != e.steps+1 {
			e.makeRoom()
			if err := e.await(ctx, e.logged); err != nil {
				return err
			}
		}
		if e.record != nil {
			if err := e.record(entry.event); err != nil {
				return err
			}
		}
		e.counter.Count(entry.event, entry.faultAge)
		e.counter.Withhold(entry.event.Player, entry.withheld, entry.lost)
		e.counter.Spend(entry.event.Player, entry.waited.Seconds(), entry.busy.Seconds())
		keep(&e.reports[entry.event.Player], &entry.report)
		e.depths[entry.event.Player] = entry.depth
	}
	e.makeRoom()
	return nil
}

// makeRoom hands out the part of the log that has been read.
func (e *liveAsync) makeRoom() {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if !e.started {
		e.started, e.epoch = true, time.Now()
	}
	e.limit = min(e.steps+int64(len(e.log)), e.held)
	e.unpark()
}

// HoldAt implements Adjustable.
func (e *liveAsync) HoldAt(step int64) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.held, e.limit = step, min(e.limit, step)
}

// SetSteps implements Adjustable.
func (e *liveAsync) SetSteps(steps solvers.Steps) error {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.next != e.steps || e.limit > e.steps {
		return errors.New("the live players were not held at the step where their step sizes change")
	}
	return e.team.SetSteps(steps)
}

func (e *liveAsync) Snapshot(snapshot *Snapshot) error {
	snapshot.setLive(e.steps, e.reports, e.counter)
	for _, depth := range e.depths {
		snapshot.MailboxDepth = max(snapshot.MailboxDepth, depth)
	}
	return nil
}
