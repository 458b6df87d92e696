package mailbox

import (
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/delays"
)

// Wiring joins the players' boxes for one exchange. There is a link wherever
// one player subscribes to another, and all of a write crosses it together.
type Wiring struct {
	Links delays.Links

	// Writer j's post is made of sections[firstSection[j]:firstSection[j+1]], and has postSize[j] numbers.
	sections               []section
	firstSection, postSize []int32
	// A link's subscriptions run from firstSubscription[link] up to that of the next link.
	subscriptions     []subscription
	firstSubscription []int32
	// trackers is nil, or has an entry for each player.
	trackers []*tracker
}

// section is the data of one topic in a post.
type section struct {
	data     []float64
	additive bool
}

// subscription is one entry of a private memory, and the part of a topic that feeds it.
type subscription struct {
	view   *[]float64
	source *output
	part   int32
}

func (s *subscription) additive() bool { return s.source.kind == additionKind }

// span returns where the subscription's part lies within a post.
func (s *subscription) span() (from, to int32) {
	from = s.source.offset + s.part*int32(s.source.size)
	return from, from + int32(s.source.size)
}

func (w *Wiring) players() int { return len(w.postSize) }

// subscriptionsOf returns those of the links from one up to another.
func (w *Wiring) subscriptionsOf(from, to int32) []subscription {
	return w.subscriptions[w.firstSubscription[from]:w.firstSubscription[to]]
}

// Connect wires the boxes of a solver with that many exchanges in a round,
// or 0 if it is asynchronous. It returns one Wiring per exchange, and at least one.
func Connect(boxes []Box, exchanges int) ([]*Wiring, error) {
	if err := checkTopics(boxes, exchanges); err != nil {
		return nil, err
	}
	addStamps(boxes)
	wirings := make([]*Wiring, max(exchanges, 1))
	for exchange := range wirings {
		w := &Wiring{}
		if err := w.link(boxes, exchange); err != nil {
			return nil, err
		}
		w.layOutPosts(boxes, exchange)
		w.track(boxes, exchange)
		wirings[exchange] = w
	}
	return wirings, nil
}

func checkTopics(boxes []Box, exchanges int) error {
	outside := func(t Topic) bool { return t.Exchange < 0 || t.Exchange >= max(exchanges, 1) }
	for i := range boxes {
		for _, out := range boxes[i].outputs {
			switch {
			case outside(out.topic):
				return fmt.Errorf("player %d publishes topic %d in an exchange that the solver does not have", i+1, out.topic.ID)
			case out.kind == additionKind && exchanges > 0:
				return fmt.Errorf("player %d adds to topic %d, which needs an asynchronous solver", i+1, out.topic.ID)
			case !slices.IsSorted(out.labels):
				return fmt.Errorf("player %d lists the parts of topic %d out of order", i+1, out.topic.ID)
			}
		}
		for _, in := range boxes[i].inputs {
			unknown := func(j int) bool { return j < 0 || j >= len(boxes) }
			if outside(in.topic) || slices.ContainsFunc(in.writers, unknown) || in.labels != nil && len(in.labels) != len(in.writers) {
				return fmt.Errorf("player %d subscribes to topic %d of a player, part or exchange that does not exist", i+1, in.topic.ID)
			}
		}
	}
	return nil
}

func (w *Wiring) layOutPosts(boxes []Box, exchange int) {
	w.firstSection, w.postSize = make([]int32, len(boxes)+1), make([]int32, len(boxes))
	w.sections = make([]section, 0, len(boxes)*len(boxes[0].outputs))
	for j := range boxes {
		for k := range boxes[j].outputs {
			out := &boxes[j].outputs[k]
			if out.topic.Exchange != exchange {
				continue
			}
			if out.copies != nil {
				out.copies.start()
				out = out.copies.posted
			}
			out.offset = w.postSize[j]
			w.postSize[j] += int32(len(out.data))
			w.sections = append(w.sections, section{data: out.data, additive: out.kind == additionKind})
		}
		w.firstSection[j+1] = int32(len(w.sections))
	}
}

// link sorts the subscriptions by writer and then reader, in two passes and without maps.
func (w *Wiring) link(boxes []Box, exchange int) error {
	n := len(boxes)
	nextLink, next := make([]int32, n+1), make([]int32, n+1)
	lastReader := slices.Repeat([]int{-1}, n)
	for reader := range boxes {
		for _, in := range boxes[reader].inputs {
			for _, writer := range in.writers {
				if in.topic.Exchange != exchange || writer == reader {
					continue
				}
				next[writer+1]++
				if lastReader[writer] != reader {
					lastReader[writer] = reader
					nextLink[writer+1]++
				}
			}
		}
	}
	for j := range n {
		nextLink[j+1] += nextLink[j]
		next[j+1] += next[j]
		lastReader[j] = -1
	}
	w.Links = delays.Links{Start: slices.Clone(nextLink), Readers: make([]int32, nextLink[n]), Sizes: make([]int32, nextLink[n])}
	w.subscriptions, w.firstSubscription = make([]subscription, next[n]), make([]int32, nextLink[n]+1)
	w.firstSubscription[nextLink[n]] = next[n]

	for reader := range boxes {
		for _, in := range boxes[reader].inputs {
			if in.topic.Exchange != exchange {
				continue
			}
			for k, writer := range in.writers {
				s, err := subscribe(&boxes[writer], reader, &in, k)
				if err != nil {
					return err
				}
				if writer == reader {
					// A player's own values are always current.
					*s.view = s.source.part(s.part)
					continue
				}
				if lastReader[writer] != reader {
					lastReader[writer] = reader
					w.Links.Readers[nextLink[writer]], w.firstSubscription[nextLink[writer]] = int32(reader), next[writer]
					nextLink[writer]++
				}
				link := nextLink[writer] - 1
				w.Links.Sizes[link] += s.source.numbers()
				if outlet := boxes[writer].outlet(in.topic); outlet != nil {
					s.source, s.part = s.source.copyFor(outlet, route{link: link, part: s.part})
				}
				w.subscriptions[next[writer]] = s
				next[writer]++
			}
		}
	}
	return nil
}

// subscribe finds what feeds entry k of a reader's input in its writer's box.
func subscribe(box *Box, reader int, in *input, k int) (subscription, error) {
	writer, label := in.writers[k], reader
	if in.labels != nil {
		label = in.labels[k]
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
		if found && (in.kind != additionKind || writer != reader && len(in.views[k]) == out.size) {
			return subscription{view: &in.views[k], source: out, part: int32(part)}, nil
		}
	}
	return subscription{}, fmt.Errorf("player %d subscribes to topic %d of player %d, who does not publish it in that form", reader+1, in.topic.ID, writer+1)
}

// pack copies what a writer publishes into a post, and takes its additions with it.
func (w *Wiring) pack(writer int, post []float64) {
	for _, section := range w.sections[w.firstSection[writer]:w.firstSection[writer+1]] {
		post = post[copy(post, section.data):]
		if section.additive {
			clear(section.data)
		}
	}
}

// showStart gives every private memory a copy of its writers' present values,
// and returns those copies.
func (w *Wiring) showStart() [][]float64 {
	posts := make([][]float64, w.players())
	for writer := range posts {
		posts[writer] = make([]float64, w.postSize[writer])
		w.pack(writer, posts[writer])
		for _, s := range w.subscriptionsOf(w.Links.Start[writer], w.Links.Start[writer+1]) {
			if from, to := s.span(); !s.additive() {
				*s.view = posts[writer][from:to:to]
			}
		}
	}
	return posts
}

// forgetSubscriptions frees them, once an engine has its own form of them.
func (w *Wiring) forgetSubscriptions() { w.subscriptions, w.firstSubscription = nil, nil }
