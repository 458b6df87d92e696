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

	// outputs holds each writer's topics of this exchange, and postSize their total length.
	outputs  [][]*output
	postSize []int
	// A link's taps run from tapStart[link] up to tapStart[link+1].
	tapStart []int32
	taps     []tap
}

// tap is one entry of a private memory, and the part of a post that feeds it.
type tap struct {
	view   *[]float64
	source *output
	part   int32
	// offset is where the part starts within a post.
	offset int32
}

// live returns the writer's own slice of the tap.
func (t *tap) live() []float64 {
	from := int(t.part) * t.source.size
	return t.source.data[from : from+t.source.size : from+t.source.size]
}

// within returns the tap's part of a post.
func (t *tap) within(post []float64) []float64 {
	to := int(t.offset) + t.source.size
	return post[t.offset:to:to]
}

func (w *Wiring) tapsOf(link int32) []tap { return w.taps[w.tapStart[link]:w.tapStart[link+1]] }

// Connect wires the boxes of a solver with that many exchanges in a round,
// or 0 if it is asynchronous. It returns one Wiring per exchange, and at least one.
func Connect(boxes []Box, exchanges int) ([]*Wiring, error) {
	if err := checkTopics(boxes, exchanges); err != nil {
		return nil, err
	}
	wirings := make([]*Wiring, max(exchanges, 1))
	for exchange := range wirings {
		w := &Wiring{}
		w.layOutPosts(boxes, exchange)
		if err := w.link(boxes, exchange); err != nil {
			return nil, err
		}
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
			case out.additive && exchanges > 0:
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
	w.outputs, w.postSize = make([][]*output, len(boxes)), make([]int, len(boxes))
	for j := range boxes {
		for k := range boxes[j].outputs {
			if out := &boxes[j].outputs[k]; out.topic.Exchange == exchange {
				out.offset = w.postSize[j]
				w.postSize[j] += len(out.data)
				w.outputs[j] = append(w.outputs[j], out)
			}
		}
	}
}

// link sorts the taps by writer and then reader, in two passes and without maps.
func (w *Wiring) link(boxes []Box, exchange int) error {
	n := len(boxes)
	nextLink, nextTap := make([]int32, n+1), make([]int32, n+1)
	lastReader := slices.Repeat([]int{-1}, n)
	for reader := range boxes {
		for _, in := range boxes[reader].inputs {
			for _, writer := range in.writers {
				if in.topic.Exchange != exchange || writer == reader {
					continue
				}
				nextTap[writer+1]++
				if lastReader[writer] != reader {
					lastReader[writer] = reader
					nextLink[writer+1]++
				}
			}
		}
	}
	for j := range n {
		nextLink[j+1] += nextLink[j]
		nextTap[j+1] += nextTap[j]
		lastReader[j] = -1
	}
	w.Links = delays.Links{Start: slices.Clone(nextLink), Readers: make([]int32, nextLink[n]), Sizes: make([]int32, nextLink[n])}
	w.taps = make([]tap, nextTap[n])
	w.tapStart = make([]int32, nextLink[n]+1)
	w.tapStart[nextLink[n]] = nextTap[n]

	for reader := range boxes {
		for _, in := range boxes[reader].inputs {
			if in.topic.Exchange != exchange {
				continue
			}
			for k, writer := range in.writers {
				t, err := w.tap(reader, &in, k)
				if err != nil {
					return err
				}
				if writer == reader {
					// A player's own values are always current.
					*t.view = t.live()
					continue
				}
				if lastReader[writer] != reader {
					lastReader[writer] = reader
					w.Links.Readers[nextLink[writer]], w.tapStart[nextLink[writer]] = int32(reader), nextTap[writer]
					nextLink[writer]++
				}
				w.taps[nextTap[writer]] = t
				nextTap[writer]++
				w.Links.Sizes[nextLink[writer]-1] += int32(t.source.size)
			}
		}
	}
	return nil
}

// tap finds what feeds entry k of a reader's input.
func (w *Wiring) tap(reader int, in *input, k int) (tap, error) {
	writer, label := in.writers[k], reader
	if in.labels != nil {
		label = in.labels[k]
	}
	for _, out := range w.outputs[writer] {
		if out.topic != in.topic || out.additive != in.additive {
			continue
		}
		part, found := 0, true
		if out.labels != nil {
			part, found = slices.BinarySearch(out.labels, label)
		}
		if found && (!in.additive || writer != reader && len(in.views[k]) == out.size) {
			return tap{view: &in.views[k], source: out, part: int32(part), offset: int32(out.offset + part*out.size)}, nil
		}
	}
	return tap{}, fmt.Errorf("player %d subscribes to topic %d of player %d, who does not publish it in that form", reader+1, in.topic.ID, writer+1)
}

// pack copies what a writer publishes into a post, and takes its additions with it.
func (w *Wiring) pack(writer int, post []float64) {
	for _, out := range w.outputs[writer] {
		copy(post[out.offset:], out.data)
		if out.additive {
			clear(out.data)
		}
	}
}

// showStart gives every private memory a copy of its writers' present values,
// and returns those copies.
func (w *Wiring) showStart() [][]float64 {
	posts := make([][]float64, len(w.outputs))
	for writer := range posts {
		posts[writer] = make([]float64, w.postSize[writer])
		w.pack(writer, posts[writer])
		for _, t := range w.taps[w.tapStart[w.Links.Start[writer]]:w.tapStart[w.Links.Start[writer+1]]] {
			if !t.source.additive {
				*t.view = t.within(posts[writer])
			}
		}
	}
	return posts
}
