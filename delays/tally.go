package delays

import (
	"math"

	"github.com/gnesim/gnesim/internal/limits"
)

// Tally counts what a schedule has done so far.
type Tally struct {
	// Activations counts each player's activations or rounds.
	Activations []int64
	// Messages counts the dropped ones too, and Numbers the floats in them.
	Messages, Numbers, Drops int64
	// Staleness[s] counts the reads of a link that were s steps stale. It ends
	// at the largest staleness seen.
	Staleness []int64
	// MaxFaultAge is the greatest age of a dropped write that a reader still lacked.
	MaxFaultAge int64
	// StaleLinks lists the links that were stale at their latest read, in a small game.
	StaleLinks []StaleLink
	// Seconds is the time on the clock and IdleShare the part of it in which
	// players did not compute. Both are NaN without a clock.
	Seconds, IdleShare float64
	// WaitSeconds sums all players' waits at barriers or for the staleness bound.
	WaitSeconds float64
}

// StaleLink is a link whose reader, To, lacked a write by From that was Age steps old.
type StaleLink struct {
	From, To int
	Age      int64
}

// traffic is what one step of each player sends and reads.
type traffic struct{ messages, numbers, reads []int64 }

func newTraffic(exchanges ...*Links) traffic {
	n := exchanges[0].players()
	t := traffic{messages: make([]int64, n), numbers: make([]int64, n), reads: make([]int64, n)}
	for _, links := range exchanges {
		for writer := range n {
			for link := links.Start[writer]; link < links.Start[writer+1]; link++ {
				t.messages[writer]++
				t.numbers[writer] += int64(links.Sizes[link])
				t.reads[links.Readers[link]]++
			}
		}
	}
	return t
}

// fill derives a tally's traffic from its activations, and counts every read as
// fresh that its histogram does not have as stale.
func (t *traffic) fill(tally *Tally) {
	tally.Messages, tally.Numbers, tally.Staleness[0] = 0, 0, 0
	var fresh int64
	for i, count := range tally.Activations {
		tally.Messages += count * t.messages[i]
		tally.Numbers += count * t.numbers[i]
		fresh += count * t.reads[i]
	}
	for _, stale := range tally.Staleness {
		fresh -= stale
	}
	tally.Staleness[0] = fresh
}

func newTally(players int) Tally {
	return Tally{Activations: make([]int64, players), Staleness: make([]int64, 1), Seconds: math.NaN(), IdleShare: math.NaN()}
}

func (t *Tally) countStale(age int64) {
	for age >= int64(len(t.Staleness)) {
		t.Staleness = append(t.Staleness, 0)
	}
	t.Staleness[age]++
}

func (t *Tally) setTimes(totals times) {
	t.Seconds, t.WaitSeconds, t.IdleShare = totals.elapsed, totals.waited, 0
	if totals.elapsed > 0 {
		t.IdleShare = max(0, 1-totals.busy/(float64(len(t.Activations))*totals.elapsed))
	}
}

// Counter tallies a schedule that is observed and not planned.
type Counter struct {
	traffic traffic
	tally   Tally
	// latest holds each player's last stale reads.
	latest [][]StaleRead
}

// NewCounter returns a counter at the start of a run.
func NewCounter(links *Links) *Counter {
	return &Counter{traffic: newTraffic(links), tally: newTally(links.players()), latest: make([][]StaleRead, links.players())}
}

// Count adds a step, with the age of the oldest dropped write that it lacked.
func (c *Counter) Count(event Event, faultAge int64) {
	c.tally.Activations[event.Player]++
	c.tally.Drops += int64(len(event.Lost))
	c.tally.MaxFaultAge = max(c.tally.MaxFaultAge, faultAge)
	c.latest[event.Player] = append(c.latest[event.Player][:0], event.Stale...)
	for _, stale := range event.Stale {
		c.tally.countStale(stale.Age)
	}
}

// Tally returns the counts so far. Its slices hold until the next call of Count.
func (c *Counter) Tally() Tally {
	c.traffic.fill(&c.tally)
	c.tally.StaleLinks = c.tally.StaleLinks[:0]
	if len(c.latest) <= limits.DrawnPlayers {
		for reader, reads := range c.latest {
			for _, stale := range reads {
				c.tally.StaleLinks = append(c.tally.StaleLinks, StaleLink{From: int(stale.Writer), To: reader, Age: stale.Age})
			}
		}
	}
	return c.tally
}
