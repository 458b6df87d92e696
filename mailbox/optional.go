package mailbox

import (
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/vector"
)

// Withholding and stamps are done on the writer's side, so that every engine
// carries them like any other data. An optional topic is posted as one copy per
// reader, which a write updates unless it is withheld or lost on that link. A
// stamp is a hidden topic that holds the step of the write.

// StepNumber tells a player which step of the run it is taking.
type StepNumber struct{ now int64 }

// Now returns the number of the present step, from 0: the activation among all
// players', or under a barrier the round.
func (s *StepNumber) Now() int64 { return s.now }

// StepNumber returns the run's step number, which engines set before each step.
func (b *Box) StepNumber() *StepNumber {
	if b.step == nil {
		b.step = new(StepNumber)
	}
	return b.step
}

// Outlet lets a player withhold the next write of one topic. A reader keeps what
// it had, and withheld additions wait for the next write that is sent. A link on
// which every topic is withheld carries no message.
type Outlet struct {
	topic   Topic
	all     bool
	readers []int
}

// Optional allows the player to withhold a topic that it publishes or adds to.
// That costs a copy of the topic for each reader. The published slice is then
// private: no reader sees a change to it before the end of the player's next step.
func (b *Box) Optional(topic Topic) *Outlet {
	outlet := b.outlet(topic)
	if outlet == nil {
		outlet = &Outlet{topic: topic}
		b.outlets = append(b.outlets, outlet)
	}
	return outlet
}

func (b *Box) outlet(topic Topic) *Outlet {
	if k := slices.IndexFunc(b.outlets, func(o *Outlet) bool { return o.topic == topic }); k >= 0 {
		return b.outlets[k]
	}
	return nil
}

// Withhold keeps the topic's next write from one player, who need not be a reader.
func (o *Outlet) Withhold(reader int) { o.readers = append(o.readers, reader) }

// WithholdAll keeps the topic's next write from all readers.
func (o *Outlet) WithholdAll() { o.all = true }

func (o *Outlet) withholds(reader int32) bool {
	_, listed := slices.BinarySearch(o.readers, int(reader))
	return o.all || listed
}

// Stamps tells a reader how old its copies of a topic are.
type Stamps struct{ views [][]float64 }

// Stamps returns the stamps of a topic that the player subscribes to or
// accumulates. They do not count among the numbers sent.
func (b *Box) Stamps(topic Topic, writers []int) Stamps {
	views := make([][]float64, len(writers))
	b.addInput(input{topic: topic, kind: stampKind, writers: writers, views: views})
	return Stamps{views}
}

// At returns the step in which writers[k] wrote what the player now holds, or
// -1 if that is still the writer's start.
func (s Stamps) At(k int) int64 { return int64(s.views[k][0]) }

// addStamps gives each writer the stamps that somebody reads.
func (c *connector) addStamps() {
	for _, in := range c.inputs() {
		if in.kind != stampKind {
			continue
		}
		for _, j := range in.writers {
			if writer := &c.boxes[j]; c.isKnown(j) && writer.output(in.topic, stampKind) == nil {
				writer.outputs = append(writer.outputs, output{topic: in.topic, kind: stampKind, size: 1, parts: 1, data: []float64{-1}})
				writer.StepNumber()
			}
		}
	}
}

// copies is an optional topic as it is posted.
type copies struct {
	outlet *Outlet
	// source is the player's own topic, and posted has a part for each route.
	source, posted *output
	routes         []route
}

// route takes one part of an optional topic over one link.
type route struct{ link, part int32 }

// copyFor adds a route to an optional topic, and returns the part that is its copy.
func (o *output) copyFor(outlet *Outlet, r route) (part int32) {
	if o.copies == nil {
		o.copies = &copies{outlet: outlet, source: o, posted: &output{topic: o.topic, kind: o.kind, size: o.size}}
	}
	o.copies.routes = append(o.copies.routes, r)
	o.copies.posted.parts++
	return o.copies.posted.parts - 1
}

// asPosted returns the topic itself, or if it is optional its copies.
func (o *output) asPosted() *output {
	if o.copies != nil {
		return o.copies.posted
	}
	return o
}

// tracker does the work around one writer's steps in one exchange.
type tracker struct {
	step    *StepNumber
	stamps  [][]float64
	outlets []*Outlet
	copies  []*copies
	// links has an entry for each link of a writer with optional topics.
	links    []linkUse
	withheld []delays.Withheld
}

// linkUse counts a link's subscriptions, and what the present write withholds of them.
type linkUse struct{ subscriptions, withheld, numbers int32 }

// track prepares the trackers of the players that need one, given how many subscriptions each link has.
func (c *connector) track(w *Wiring, exchange int, subscriptions []int32) {
	for j := range c.boxes {
		box := &c.boxes[j]
		if !c.isBuilt(j) || box.step == nil && box.outlets == nil {
			continue
		}
		if w.trackers == nil {
			w.trackers = make([]*tracker, len(c.boxes))
		}
		t := newTracker(box, exchange)
		for link := w.Links.Start[j]; t.copies != nil && link < w.Links.Start[j+1]; link++ {
			t.links = append(t.links, linkUse{subscriptions: subscriptions[link]})
		}
		w.trackers[j] = t
	}
}

func newTracker(box *Box, exchange int) *tracker {
	t := &tracker{step: box.StepNumber()}
	for _, outlet := range box.outlets {
		if outlet.topic.Exchange == exchange {
			t.outlets = append(t.outlets, outlet)
		}
	}
	for k := range box.outputs {
		out := &box.outputs[k]
		if out.topic.Exchange != exchange {
			continue
		}
		if out.kind == stampKind {
			t.stamps = append(t.stamps, out.data)
		}
		if out.copies != nil {
			t.copies = append(t.copies, out.copies)
		}
	}
	return t
}

// startCopies gives every reader's copy of an optional topic the writer's starting value.
func (b *Box) startCopies(exchange int) {
	for k := range b.outputs {
		c := b.outputs[k].copies
		switch {
		case c == nil || c.source.topic.Exchange != exchange:
		case c.source.kind == additionKind:
			// Withheld additions wait with the writer.
			c.source.data, c.posted.views = make([]float64, c.source.length()), scratchViews(len(c.routes), c.posted.size)
			copy(c.source.views, split(c.source.data, len(c.source.views), c.source.size))
		default:
			c.posted.data = make([]float64, c.posted.length())
			for k, route := range c.routes {
				copy(c.posted.part(int32(k)), c.source.part(route.part))
			}
		}
	}
}

// Tracked tells whether an engine must call BeginStep and EndStep around each
// step, as some player follows the step number, stamps a topic or may withhold one.
func (w *Wiring) Tracked() bool { return w.trackers != nil }

// BeginStep tells a player of a tracked wiring the number of its step.
func (w *Wiring) BeginStep(player int32, step int64) {
	if t := w.trackers[player]; t != nil {
		t.step.now = step
	}
}

// EndStep completes the write of a step, which is dropped on the lost links, in
// rising order. It returns what the player withheld, valid until its next step.
func (w *Wiring) EndStep(player int32, lost []int32) []delays.Withheld {
	t := w.trackers[player]
	if t == nil {
		return nil
	}
	for _, stamp := range t.stamps {
		stamp[0] = float64(t.step.now)
	}
	first := w.Links.Start[player]
	for _, c := range t.copies {
		slices.Sort(c.outlet.readers)
		for k, route := range c.routes {
			if use := &t.links[route.link-first]; c.outlet.withholds(w.Links.Readers[route.link]) {
				use.withheld++
				use.numbers += c.source.numbers()
			} else {
				_, dropped := slices.BinarySearch(lost, route.link)
				c.send(k, dropped)
			}
		}
	}
	for _, outlet := range t.outlets {
		outlet.all, outlet.readers = false, outlet.readers[:0]
	}
	t.withheld = t.withheld[:0]
	for k := range t.links {
		if use := &t.links[k]; use.withheld > 0 {
			t.withheld = append(t.withheld, delays.Withheld{Link: first + int32(k), Numbers: use.numbers, Whole: use.withheld == use.subscriptions})
			use.withheld, use.numbers = 0, 0
		}
	}
	return t.withheld
}

// send updates the copy of one route. A dropped write must not, or a withheld
// write after it would deliver it.
func (c *copies) send(k int, dropped bool) {
	own := c.source.part(c.routes[k].part)
	switch {
	case c.source.kind == additionKind:
		if !dropped {
			vector.Add(c.posted.views[k], own)
		}
		clear(own)
	case !dropped:
		copy(c.posted.part(int32(k)), own)
	}
}
