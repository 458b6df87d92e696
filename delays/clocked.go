package delays

import "container/heap"

// clocked is the source of a schedule under simulated time. A player takes the
// next step number as soon as it is free, waits for the writes that the
// staleness bound obliges it to read, reads, computes, and sends when it is done.
type clocked struct {
	timing   *Timing
	links    *Links
	maxDelay int64
	free     freeQueue
	turns    []int64
	// obliged is the time by which each player has all the writes that it must read.
	obliged []float64
	// recent is a ring of the steps that the planner can still ask about.
	recent []timedStep
}

type timedStep struct {
	player int32
	// The player had waited for messages before its start.
	waited, start, finish float64
	// totals count up to and including this step.
	totals times
}

// times are the seconds on the clock, and those that all players together
// spent computing and waiting for messages.
type times struct{ elapsed, busy, waited float64 }

func newClocked(timing *Timing, links *Links, maxDelay int) *clocked {
	n := links.players()
	c := &clocked{
		timing: timing, links: links, maxDelay: int64(maxDelay),
		turns: make([]int64, n), obliged: make([]float64, n), recent: make([]timedStep, ringSize(2*maxDelay+2)),
	}
	for i := range int32(n) {
		c.free = append(c.free, freePlayer{at: timing.Resume(i, 0), since: int64(int(i) - n), player: i})
	}
	heap.Init(&c.free)
	return c
}

func (c *clocked) at(step int64) *timedStep { return &c.recent[step&int64(len(c.recent)-1)] }

func (c *clocked) next(step int64) int32 {
	if overdue := step - 1 - c.maxDelay; overdue >= 0 {
		c.oblige(overdue)
	}
	first := &c.free[0]
	player := first.player
	start := max(first.at, c.obliged[player])
	finish := start + c.timing.Compute(player, c.turns[player])
	totals := c.at(step - 1).totals
	*c.at(step) = timedStep{player: player, waited: start - first.at, start: start, finish: finish, totals: times{
		elapsed: max(totals.elapsed, finish), busy: totals.busy + (finish - start), waited: totals.waited + (start - first.at),
	}}
	c.turns[player]++
	first.at, first.since = c.timing.Resume(player, finish), step
	heap.Fix(&c.free, 0)
	return player
}

// oblige makes all later steps wait for a write.
func (c *clocked) oblige(write int64) {
	writer := c.at(write).player
	for _, reader := range c.links.Readers[c.links.Start[writer]:c.links.Start[writer+1]] {
		if !c.lost(write, writer, reader) {
			c.obliged[reader] = max(c.obliged[reader], c.arrival(write, reader))
		}
	}
}

func (c *clocked) arrival(write int64, reader int32) float64 {
	return c.at(write).finish + c.timing.Latency(write, reader)
}

func (c *clocked) hidden(write, read int64, _, reader int32) bool {
	return c.arrival(write, reader) > c.at(read).start
}

func (c *clocked) lost(write int64, writer, reader int32) bool {
	return c.timing.Lost(write, writer, reader, c.at(write).finish)
}

// freeQueue is a heap of the players by the time at which each is next free.
// Ties go to the one whose last step is oldest.
type freeQueue []freePlayer

type freePlayer struct {
	at     float64
	since  int64
	player int32
}

func (q freeQueue) Len() int      { return len(q) }
func (q freeQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q freeQueue) Less(i, j int) bool {
	return q[i].at < q[j].at || q[i].at == q[j].at && q[i].since < q[j].since
}

// Push and Pop complete heap.Interface; the queue always holds every player.
func (q *freeQueue) Push(any) {}
func (q *freeQueue) Pop() any { return nil }
