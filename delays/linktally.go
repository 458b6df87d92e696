package delays

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/internal/limits"
)

// LinkTally describes the writes of one player to another, in all exchanges together.
type LinkTally struct {
	From, To int
	// Messages counts the dropped ones too.
	Messages, Drops int64
	// Staleness is that of To's latest read, and MeanStaleness the mean over all its reads.
	Staleness     int64
	MeanStaleness float64
	// FaultAge is the age in steps of the oldest write dropped since the last that got through, or 0.
	FaultAge int64
}

// WorstLinks is how many links are listed in a game too large to draw.
const WorstLinks = 64

// LinkTallies appends the links of the writers that are marked, or of all if
// writers is nil, as SelectLinks chooses them. It must follow a call of Tally.
func (c *counts) LinkTallies(list []LinkTally, writers []bool) []LinkTally {
	players, large := len(c.extra), len(c.extra) > limits.DrawnPlayers
	if large && c.stale == nil && c.drops == nil {
		return list
	}
	var steps int64
	for _, count := range c.tally.Activations {
		steps += count
	}
	var own []LinkTally
	// floor is a link that at least WorstLinks others are as bad as.
	var floor LinkTally
	for writer := range players {
		if writers != nil && !writers[writer] {
			continue
		}
		own = c.linksOf(own[:0], writer, steps)
		for _, link := range own {
			if !large || badness(&link, &floor) > 0 {
				list = append(list, link)
			}
		}
		if large && len(list) >= 4*WorstLinks {
			list = SelectLinks(list, players)
			floor = list[len(list)-1]
		}
	}
	return SelectLinks(list, players)
}

// linksOf fills an empty list with a writer's links, by rising reader.
func (c *counts) linksOf(list []LinkTally, writer int, steps int64) []LinkTally {
	for exchange, links := range c.exchanges {
		for link := links.Start[writer]; link < links.Start[writer+1]; link++ {
			reader, at, known := int(links.Readers[link]), len(list), false
			if exchange > 0 {
				at, known = slices.BinarySearchFunc(list, reader, func(l LinkTally, to int) int { return cmp.Compare(l.To, to) })
			}
			if !known {
				list = slices.Insert(list, at, LinkTally{From: writer, To: reader})
			}
			c.addLink(&list[at], exchange, link, steps)
		}
	}
	return list
}

func (c *counts) addLink(t *LinkTally, exchange int, link int32, steps int64) {
	t.Messages += c.tally.Activations[t.From]
	if c.unsent != nil {
		t.Messages -= c.unsent[exchange][link]
	}
	if c.drops != nil {
		t.Drops += c.drops[exchange][link]
		t.Messages += int64(bit(c.resent)) * c.drops[exchange][link]
	}
	if c.stale != nil && c.stale[link].sum > 0 {
		t.Staleness, t.MeanStaleness = c.latestStaleness(link), float64(c.stale[link].sum)/float64(c.tally.Activations[t.To])
	}
	if c.lackedSince != nil && t.Drops > 0 {
		t.FaultAge = max(0, steps-c.lackedSince[link])
	}
}

// SelectLinks orders a game's links in place. A game small enough to draw keeps
// all, by writer and reader. A larger one keeps the WorstLinks worst, worst
// first: by fault age, then by the share dropped, then by mean staleness.
func SelectLinks(list []LinkTally, players int) []LinkTally {
	byEnds := func(a, b LinkTally) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }
	if players <= limits.DrawnPlayers {
		slices.SortFunc(list, byEnds)
		return list
	}
	slices.SortFunc(list, func(a, b LinkTally) int { return cmp.Or(badness(&b, &a), byEnds(a, b)) })
	return list[:min(len(list), WorstLinks)]
}

// badness is positive if link a has fared worse than b, and negative if better.
func badness(a, b *LinkTally) int {
	dropped := func(l *LinkTally) float64 { return float64(l.Drops) / float64(max(l.Messages, 1)) }
	return cmp.Or(cmp.Compare(a.FaultAge, b.FaultAge), cmp.Compare(dropped(a), dropped(b)), cmp.Compare(a.MeanStaleness, b.MeanStaleness))
}
