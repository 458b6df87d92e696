// Package health finds the players and links of a run that are slow, paused,
// stale, lossy or cut, for the live page and the Prometheus series.
package health

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
)

// Counts is a copy of what a run counts for each player and link.
type Counts struct {
	Activations []int64
	Players     []delays.PlayerTally
	Links       []delays.LinkTally
	// linksGiven tells that SetLinks has been called.
	linksGiven bool
}

// Set copies a frame's counts into the memory that c already has. Until SetLinks
// is called, the frame's stale reads stand in for the counts of the links.
func (c *Counts) Set(frame measure.Frame) {
	c.Activations = append(c.Activations[:0], frame.PlayerActivations...)
	c.Players = append(c.Players[:0], frame.Players...)
	if c.linksGiven {
		return
	}
	c.Links = c.Links[:0]
	for _, link := range frame.StaleLinks {
		c.Links = append(c.Links, delays.LinkTally{From: link.From, To: link.To, Staleness: link.Age, MeanStaleness: float64(link.Age)})
	}
}

// SetLinks copies the counts of the links.
func (c *Counts) SetLinks(links []delays.LinkTally) {
	c.Links, c.linksGiven = append(c.Links[:0], links...), true
}

// Clone returns a copy that shares no memory with c.
func (c *Counts) Clone() Counts {
	return Counts{slices.Clone(c.Activations), slices.Clone(c.Players), slices.Clone(c.Links), c.linksGiven}
}

// Fault tells whether a pause or an outage is in force, or has been.
type Fault int

// The states of a fault. A barrier waits a fault out within one round, so there it is only ever seen as Past.
const (
	None Fault = iota
	Past
	Present
)

func faultAt(interval delays.Interval, now float64) Fault {
	switch {
	case now < interval.From:
		return None
	case now < interval.Until:
		return Present
	}
	return Past
}

// Report is the health of a run at one frame.
type Report struct {
	Counts
	// Timed tells that players are compared by their computing time, and not by their activations.
	Timed bool
	// Slowdown is how many times as long as the median player each one takes for a step.
	Slowdown []float64
	// Pauses has the players who are paused or have been.
	Pauses map[int]Fault
	// Stragglers are the players who are slower than chance explains, in rising order.
	Stragglers []int
	// Links are those of Counts, which are only the worst in a game too large to draw.
	Links []Link
}

// Link is one player's link to another.
type Link struct {
	delays.LinkTally
	Outage Fault
}

// Lag is how many steps the reader is behind: its mean staleness, or the age of a dropped write that it lacks.
func (l *Link) Lag() float64 { return max(l.MeanStaleness, float64(l.FaultAge)) }

// Loss is the share of messages dropped.
func (l *Link) Loss() float64 { return float64(l.Drops) / float64(max(l.Messages, 1)) }

// Assess judges the counts of a run at the time of a sample.
func Assess(run *measure.Run, sample *measure.Sample, counts Counts) *Report {
	faults, timed := run.Faults()
	now := float64(sample.Steps)
	if timed {
		// The live engine's clock is the real one.
		if now = sample.SimulatedSeconds; math.IsNaN(now) {
			now = sample.Seconds
		}
	}
	r := &Report{Counts: counts, Timed: timed && len(counts.Players) == len(counts.Activations), Pauses: map[int]Fault{}}
	for _, pause := range faults.Pauses {
		if fault := faultAt(pause.Interval, now); fault > r.Pauses[pause.Player] {
			r.Pauses[pause.Player] = fault
		}
	}
	r.compareSpeeds()
	r.findOutages(&faults, now)
	return r
}

func (r *Report) compareSpeeds() {
	n := len(r.Activations)
	usual := Percentiles(n, func(i int) float64 { return float64(r.Activations[i]) }, 50)[0]
	usualSeconds := 0.0
	if r.Timed {
		usualSeconds = Percentiles(n, r.SecondsPerStep, 50)[0]
	}
	r.Slowdown = make([]float64, n)
	for i, count := range r.Activations {
		// Times and turns are random, so a player that has had few is judged leniently.
		const leastSlowdown, deviations = 1.5, 6
		var slow bool
		if steps := float64(count); usualSeconds > 0 && count > 0 {
			r.Slowdown[i] = r.SecondsPerStep(i) / usualSeconds
			slow = r.Slowdown[i] > leastSlowdown+deviations/math.Sqrt(steps)
		} else {
			r.Slowdown[i] = max(usual, 1) / max(steps, 1)
			slow = r.Slowdown[i] > leastSlowdown && usual-steps > deviations*math.Sqrt(usual) && r.Pauses[i] == None
		}
		if slow {
			r.Stragglers = append(r.Stragglers, i)
		}
	}
}

// SecondsPerStep is a player's mean computing time, in a report that is Timed.
func (r *Report) SecondsPerStep(player int) float64 {
	return r.Players[player].BusySeconds / float64(max(r.Activations[player], 1))
}

func (r *Report) findOutages(faults *delays.Faults, now float64) {
	pairs := map[[2]int]Fault{}
	for _, outage := range faults.Links {
		pair := Pair(outage.Between[0], outage.Between[1])
		pairs[pair] = max(pairs[pair], faultAt(outage.Interval, now))
	}
	for _, tally := range r.Counts.Links {
		r.Links = append(r.Links, Link{tally, pairs[Pair(tally.From, tally.To)]})
	}
	for _, partition := range faults.Partitions {
		inside := map[int]bool{}
		for _, i := range partition.Players {
			inside[i] = true
		}
		for k := range r.Links {
			if link := &r.Links[k]; inside[link.From] != inside[link.To] {
				link.Outage = max(link.Outage, faultAt(partition.Interval, now))
			}
		}
	}
}

// Pair is the same for both directions of a link.
func Pair(i, j int) [2]int { return [2]int{min(i, j), max(i, j)} }

// IsStraggler tells whether a player is among the Stragglers.
func (r *Report) IsStraggler(player int) bool {
	_, found := slices.BinarySearch(r.Stragglers, player)
	return found
}

// Paused lists the players whose pause is in the given state, in rising order.
func (r *Report) Paused(state Fault) []int {
	var players []int
	for i, fault := range r.Pauses {
		if fault == state {
			players = append(players, i)
		}
	}
	slices.Sort(players)
	return players
}

// Cut lists the pairs of players whose link has an outage in the given state, in rising order.
func (r *Report) Cut(state Fault) [][2]int {
	var pairs [][2]int
	for _, link := range r.Links {
		if link.Outage == state {
			pairs = append(pairs, Pair(link.From, link.To))
		}
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(pairs)
}

// Slowest returns at most so many players: the stragglers, those who are or were paused, and then by falling slowdown.
func (r *Report) Slowest(most int) []int {
	trouble := func(i int) Fault {
		if r.IsStraggler(i) {
			return Present + 1
		}
		return r.Pauses[i]
	}
	return highest(len(r.Slowdown), most, func(i, j int) int {
		return cmp.Or(cmp.Compare(trouble(i), trouble(j)), cmp.Compare(r.Slowdown[i], r.Slowdown[j]))
	})
}

// Worst returns at most so many links by a falling measure, without those at 0.
func (r *Report) Worst(most int, by func(*Link) float64) []Link {
	var links []Link
	for _, k := range highest(len(r.Links), most, func(a, b int) int { return cmp.Compare(by(&r.Links[a]), by(&r.Links[b])) }) {
		if by(&r.Links[k]) > 0 {
			links = append(links, r.Links[k])
		}
	}
	return links
}

// highest returns the few highest of n items in one pass, the earlier of two equal ones first.
func highest(n, most int, compare func(a, b int) int) []int {
	var top []int
	for item := range n {
		place := len(top)
		for place > 0 && compare(item, top[place-1]) > 0 {
			place--
		}
		if place < most {
			top = slices.Insert(top[:min(len(top), most-1)], place, item)
		}
	}
	return top
}

// Percentiles returns some percentiles of n values, which are 0 if there are none.
// Of very many values it looks at an even sample, but 0 and 100 are exact.
func Percentiles(n int, value func(int) float64, percents ...int) []float64 {
	const sampled = 10_000
	results, values := make([]float64, len(percents)), make([]float64, n)
	if n == 0 {
		return results
	}
	for i := range values {
		values[i] = value(i)
	}
	least, most := slices.Min(values), slices.Max(values)
	values = thin.Evenly(values, sampled)
	slices.Sort(values)
	values[0], values[len(values)-1] = least, most
	for k, percent := range percents {
		results[k] = values[(percent*(len(values)-1)+50)/100]
	}
	return results
}
