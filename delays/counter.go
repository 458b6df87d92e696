package delays

import "slices"

// Counter tallies a schedule that is observed and not planned.
type Counter struct {
	step int64
	counts
}

// NewCounter returns a counter at the start of a run.
func NewCounter(links *Links) *Counter {
	c := &Counter{counts: newCounts(links)}
	c.allowStaleness()
	c.allowLosses()
	return c
}

// Count adds a step, with the age of the oldest dropped write that it lacked.
func (c *Counter) Count(event Event, faultAge int64) {
	links, player := c.exchanges[0], event.Player
	c.tally.Activations[player]++
	c.tally.MaxFaultAge = max(c.tally.MaxFaultAge, faultAge)
	for _, stale := range event.Stale {
		if link := links.find(stale.Writer, player); link >= 0 {
			c.countStale(link, player, stale.Age)
		}
	}
	for link := links.Start[player]; link < links.Start[player+1]; link++ {
		if slices.Contains(event.Lost, links.Readers[link]) {
			c.countDrops(0, player, link, 1)
			c.lackedSince[link] = min(c.lackedSince[link], c.step)
		} else {
			c.lackedSince[link] = never
		}
	}
	c.step++
}

// Tally returns the counts so far. Its slices hold until the next call of Count.
func (c *Counter) Tally() Tally { return c.total() }
