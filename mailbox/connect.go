package mailbox

import (
	"fmt"
	"iter"
	"slices"

	"github.com/gnesim/gnesim/delays"
)

// Connect wires the boxes of a solver with that many exchanges in a round,
// or 0 if it is asynchronous. It returns one Wiring per exchange, and at least one.
func Connect(boxes []Box, exchanges int) ([]*Wiring, error) {
	return (&connector{boxes: boxes, exchanges: exchanges}).connect()
}

// connector turns declarations into wirings.
type connector struct {
	boxes     []Box
	exchanges int
	// remote holds the encoded inputs of each player of another process. It is nil if there are none.
	remote [][]byte
	// built marks the players of this process, and known also those whose outputs
	// they subscribe to. Both are nil if there is one process.
	built, known []bool
}

func (c *connector) connect() ([]*Wiring, error) {
	if err := c.checkTopics(); err != nil {
		return nil, err
	}
	c.addStamps()
	wirings := make([]*Wiring, max(c.exchanges, 1))
	for exchange := range wirings {
		w := &Wiring{built: c.built}
		subscriptions, err := c.link(w, exchange)
		if err != nil {
			return nil, err
		}
		c.layOutPosts(w, exchange)
		c.locateSubscriptions(w)
		c.track(w, exchange, subscriptions)
		wirings[exchange] = w
	}
	return wirings, nil
}

func (c *connector) isBuilt(player int) bool { return c.built == nil || c.built[player] }
func (c *connector) isKnown(player int) bool { return c.known == nil || c.known[player] }

// inputs yields every input with its reader, by rising reader. An input holds until the next.
func (c *connector) inputs() iter.Seq2[int, *input] {
	return func(yield func(int, *input) bool) {
		var decoded []input
		for reader := range c.boxes {
			inputs := c.boxes[reader].inputs
			if !c.isBuilt(reader) {
				decoded = (&decoder{rest: c.remote[reader]}).inputs(decoded)
				inputs = decoded
			}
			for k := range inputs {
				if !yield(reader, &inputs[k]) {
					return
				}
			}
		}
	}
}

func (c *connector) checkTopics() error {
	outside := func(t Topic) bool { return t.Exchange < 0 || t.Exchange >= max(c.exchanges, 1) }
	for i := range c.boxes {
		for _, out := range c.boxes[i].outputs {
			switch {
			case outside(out.topic):
				return fmt.Errorf("player %d publishes topic %d in an exchange that the solver does not have", i+1, out.topic.ID)
			case out.kind == additionKind && c.exchanges > 0:
				return fmt.Errorf("player %d adds to topic %d, which needs an asynchronous solver", i+1, out.topic.ID)
			case !slices.IsSorted(out.labels):
				return fmt.Errorf("player %d lists the parts of topic %d out of order", i+1, out.topic.ID)
			}
		}
	}
	unknown := func(j int) bool { return j < 0 || j >= len(c.boxes) }
	for i, in := range c.inputs() {
		if outside(in.topic) || slices.ContainsFunc(in.writers, unknown) || in.labels != nil && len(in.labels) != len(in.writers) {
			return fmt.Errorf("player %d subscribes to topic %d of a player, part or exchange that does not exist", i+1, in.topic.ID)
		}
	}
	return nil
}

// countLinks returns the index of each writer's first link, and of its first
// subscription among those of this process's readers. Both end with the totals.
func (c *connector) countLinks(exchange int) (firstLink, firstSubscription []int32) {
	n := len(c.boxes)
	firstLink, firstSubscription = make([]int32, n+1), make([]int32, n+1)
	lastReader := slices.Repeat([]int32{-1}, n)
	for reader, in := range c.inputs() {
		for _, writer := range in.writers {
			if in.topic.Exchange != exchange || writer == reader {
				continue
			}
			if c.isBuilt(reader) {
				firstSubscription[writer+1]++
			}
			if lastReader[writer] != int32(reader) {
				lastReader[writer] = int32(reader)
				firstLink[writer+1]++
			}
		}
	}
	accumulate(firstLink)
	accumulate(firstSubscription)
	return firstLink, firstSubscription
}

// link sorts the subscriptions by writer and then reader, without maps. It
// returns how many each link has, counting those of other processes' readers too.
func (c *connector) link(w *Wiring, exchange int) (counts []int32, err error) {
	n := len(c.boxes)
	nextLink, next := c.countLinks(exchange)
	links := nextLink[n]
	w.Links = delays.Links{Start: slices.Clone(nextLink), Readers: make([]int32, links), Sizes: make([]int32, links)}
	w.subscriptions, w.firstSubscription, counts = make([]subscription, next[n]), make([]int32, links+1), make([]int32, links)
	w.firstSubscription[links] = next[n]

	for reader, in := range c.inputs() {
		if in.topic.Exchange != exchange {
			continue
		}
		for k, writer := range in.writers {
			link := nextLink[writer] - 1
			if writer != reader && (link < w.Links.Start[writer] || w.Links.Readers[link] != int32(reader)) {
				link++
				w.Links.Readers[link], w.firstSubscription[link] = int32(reader), next[writer]
				nextLink[writer]++
			}
			if !c.isKnown(writer) {
				continue
			}
			s, err := subscribe(&c.boxes[writer], reader, in, k)
			if err != nil {
				return nil, err
			}
			source := &c.boxes[writer].outputs[s.topic]
			if writer == reader {
				if s.view != nil {
					// A player's own values are always current.
					*s.view = source.part(s.part)
				}
				continue
			}
			counts[link]++
			w.Links.Sizes[link] += source.numbers()
			if outlet := c.boxes[writer].outlet(in.topic); outlet != nil {
				s.part = source.copyFor(outlet, route{link: link, part: s.part})
			}
			if s.view != nil {
				w.subscriptions[next[writer]] = s
				next[writer]++
			}
		}
	}
	return counts, nil
}

// subscribe finds what feeds entry k of a reader's input in its writer's box.
// The subscription has no view if another process has the reader.
func subscribe(box *Box, reader int, in *input, k int) (subscription, error) {
	writer, label := in.writers[k], reader
	if in.labels != nil {
		label = in.labels[k]
	}
	var view *[]float64
	if in.views != nil {
		view = &in.views[k]
	}
	for n := range box.outputs {
		out := &box.outputs[n]
		if out.topic != in.topic || out.kind != in.kind {
			continue
		}
		part, found := 0, true
		if out.labels != nil {
			part, found = slices.BinarySearch(out.labels, label)
		}
		if found && (in.kind != additionKind || writer != reader && in.size == out.size) {
			return subscription{view: view, topic: int32(n), part: int32(part), additive: in.kind == additionKind}, nil
		}
	}
	return subscription{}, fmt.Errorf("player %d subscribes to topic %d of player %d, who does not publish it in that form", reader+1, in.topic.ID, writer+1)
}

func (c *connector) layOutPosts(w *Wiring, exchange int) {
	n := len(c.boxes)
	w.firstValue, w.valueSize, w.firstAddition, w.additionSize = make([]int32, n+1), make([]int32, n), make([]int32, n+1), make([]int32, n)
	for j := range c.boxes {
		for out := range c.boxes[j].posted(exchange) {
			size, count := &w.valueSize[j], &w.firstValue[j+1]
			if out.kind == additionKind {
				size, count = &w.additionSize[j], &w.firstAddition[j+1]
			}
			out.offset = *size
			if *size += int32(out.length()); c.isBuilt(j) {
				*count++
			}
		}
	}
	accumulate(w.firstValue)
	accumulate(w.firstAddition)
	w.values, w.additions = make([][]float64, 0, w.firstValue[n]), make([][][]float64, 0, w.firstAddition[n])
	for j := range c.boxes {
		if !c.isBuilt(j) {
			continue
		}
		c.boxes[j].startCopies(exchange)
		for out := range c.boxes[j].posted(exchange) {
			if out.kind == additionKind {
				out.index, w.additions = int32(len(w.additions)), append(w.additions, out.views)
			} else {
				out.index, w.values = int32(len(w.values)), append(w.values, out.data)
			}
		}
	}
}

// locateSubscriptions finds their parts in the posts, once those are laid out.
func (c *connector) locateSubscriptions(w *Wiring) {
	for j := range c.boxes {
		subscriptions := w.subscriptionsOf(w.Links.Start[j], w.Links.Start[j+1])
		for k := range subscriptions {
			s := &subscriptions[k]
			out := c.boxes[j].outputs[s.topic].asPosted()
			s.topic, s.from = out.index, out.offset+s.part*int32(out.size)
			s.to = s.from + int32(out.size)
		}
	}
}

// posted yields the topics that a post of an exchange holds.
func (b *Box) posted(exchange int) iter.Seq[*output] {
	return func(yield func(*output) bool) {
		for k := range b.outputs {
			if out := b.outputs[k].asPosted(); out.topic.Exchange == exchange && !yield(out) {
				return
			}
		}
	}
}
