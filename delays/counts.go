package delays

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/limits"
)

// counts is the bookkeeping that planned, observed and synchronous schedules
// share. Traffic follows from the activations, so a step costs only what departs
// from that: a stale read, a drop, or a withheld write.
type counts struct {
	exchanges []*Links
	// resent tells that a dropped message is sent again, as under a barrier.
	resent bool
	tally  Tally
	// perStep is what one step of each player sends and reads, and extra the departures from it.
	perStep []traffic
	extra   []PlayerTally

	// These are indexed by exchange and link, and are nil where they would stay 0.
	// unsent counts the writes that were withheld whole.
	drops, unsent [][]int64
	// These are indexed by link, and only an asynchronous schedule has them.
	// lackedSince is the oldest write dropped after the last that got through, or never.
	stale       []staleReads
	lackedSince []int64
}

type traffic struct{ messages, numbers, reads int64 }

// staleReads sums the staleness of a link, and holds its latest stale read.
type staleReads struct{ sum, turn, age int64 }

func newCounts(exchanges ...*Links) counts {
	n := exchanges[0].players()
	c := counts{exchanges: exchanges, perStep: make([]traffic, n), extra: make([]PlayerTally, n), tally: Tally{
		Activations: make([]int64, n), Players: make([]PlayerTally, n), Staleness: make([]int64, 1), Seconds: math.NaN(), IdleShare: math.NaN(),
	}}
	for _, links := range exchanges {
		for writer := range n {
			for link := links.Start[writer]; link < links.Start[writer+1]; link++ {
				c.perStep[writer].messages++
				c.perStep[writer].numbers += int64(links.Sizes[link])
				c.perStep[links.Readers[link]].reads++
			}
		}
	}
	return c
}

func (c *counts) perLink() [][]int64 {
	values := make([][]int64, len(c.exchanges))
	for exchange, links := range c.exchanges {
		values[exchange] = make([]int64, len(links.Readers))
	}
	return values
}

func (c *counts) allowStaleness() { c.stale = make([]staleReads, len(c.exchanges[0].Readers)) }

func (c *counts) allowLosses() {
	c.drops, c.lackedSince = c.perLink(), slices.Repeat([]int64{never}, len(c.exchanges[0].Readers))
}

// AllowWithholding must come before the first step of a run whose players may withhold writes.
func (c *counts) AllowWithholding() { c.unsent = c.perLink() }

// Spend adds to the seconds that a player has waited and computed.
func (c *counts) Spend(player int32, waited, busy float64) {
	c.extra[player].WaitSeconds += waited
	c.extra[player].BusySeconds += busy
}

func (c *counts) countStale(link, reader int32, age int64) {
	for age >= int64(len(c.tally.Staleness)) {
		c.tally.Staleness = append(c.tally.Staleness, 0)
	}
	c.tally.Staleness[age]++
	c.stale[link] = staleReads{sum: c.stale[link].sum + age, turn: c.tally.Activations[reader], age: age}
}

// latestStaleness returns the staleness of a link at its reader's latest step.
func (c *counts) latestStaleness(link int32) int64 {
	if read := &c.stale[link]; read.age > 0 && read.turn == c.tally.Activations[c.exchanges[0].Readers[link]] {
		return read.age
	}
	return 0
}

func (c *counts) countDrops(exchange int, writer, link int32, drops int64) {
	extra := &c.extra[writer]
	extra.Drops += drops
	c.drops[exchange][link] += drops
	if c.resent {
		extra.Messages += drops
		extra.Numbers += drops * int64(c.exchanges[exchange].Sizes[link])
	}
}

// countWithheld takes back a write on one link, which was counted as dropped so many times.
func (c *counts) countWithheld(exchange int, writer int32, w Withheld, drops int64) {
	extra := &c.extra[writer]
	extra.Numbers -= int64(w.Numbers)
	switch {
	case w.Whole:
		extra.Messages--
		c.unsent[exchange][w.Link]++
		if drops > 0 {
			c.countDrops(exchange, writer, w.Link, -drops)
		}
	case c.resent:
		extra.Numbers -= drops * int64(w.Numbers)
	}
}

// Withhold takes out of the counts what a writer kept back of a write that was
// dropped on the lost links, in rising order. Different writers may call it at the same time.
func (c *counts) Withhold(writer int32, withheld []Withheld, lost []int32) {
	for _, w := range withheld {
		_, dropped := slices.BinarySearch(lost, w.Link)
		c.countWithheld(0, writer, w, int64(bit(dropped)))
	}
}

// total completes the tally. Every read is fresh that was not counted as stale.
func (c *counts) total() Tally {
	t := &c.tally
	t.Staleness[0] = 0
	var fresh int64
	for i, steps := range t.Activations {
		p := &t.Players[i]
		*p = c.extra[i]
		p.Messages += steps * c.perStep[i].messages
		p.Numbers += steps * c.perStep[i].numbers
		fresh += steps * c.perStep[i].reads
	}
	for _, stale := range t.Staleness {
		fresh -= stale
	}
	t.Staleness[0] = fresh
	t.Total()
	t.StaleLinks = t.StaleLinks[:0]
	if links := c.exchanges[0]; c.stale != nil && links.players() <= limits.DrawnPlayers {
		for writer := range links.players() {
			for link := links.Start[writer]; link < links.Start[writer+1]; link++ {
				if age := c.latestStaleness(link); age > 0 {
					t.StaleLinks = append(t.StaleLinks, StaleLink{From: writer, To: int(links.Readers[link]), Age: age})
				}
			}
		}
	}
	return *t
}
