// Package mailbox is a player's memory of the others: the public memory, which
// they write, and the private memory, which only it reads.
//
// A solver declares in a Box what its player publishes and subscribes to, and
// from then on only touches the slices that it got back. An engine connects the
// boxes and moves the data: within one goroutine by a DirectMemory or a
// BarrierMemory, and between actors by messages from a Sender to each reader's
// Public memory.
package mailbox

import "slices"

// Topic names one thing that players tell each other, such as a multiplier.
type Topic struct {
	// ID tells the topics of one solver apart.
	ID int
	// Exchange is the exchange of a round at whose end the topic is sent. It is
	// 0 in an asynchronous solver.
	Exchange int
}

// Box holds one player's declarations. Whatever the player leaves in a
// published slice at its start is known to the subscribers before their first step.
type Box struct {
	outputs []output
	inputs  []input
	// step and outlets are nil unless the player asks for them.
	step    *StepNumber
	outlets []*Outlet
}

// kind says what a reader does with a topic.
type kind uint8

const (
	// A value replaces the one before.
	valueKind kind = iota
	// An addition goes to the reader's accumulator.
	additionKind
	// A stamp is the step in which its topic was written.
	stampKind
)

// output is a topic as its writer holds it: one part, or one for each label.
type output struct {
	topic Topic
	size  int
	// labels rise; they are nil for a topic in one part.
	labels []int
	// An addition has no data of its own: its views, which the writer adds to, are redirected by the engine.
	data  []float64
	views [][]float64
	// copies is posted in place of an optional topic.
	copies *copies
	// offset is where the parts start within a post's values or additions.
	// index is the topic's place among the wiring's values or additions.
	parts, offset, index int32
	kind                 kind
}

func (o *output) part(k int32) []float64 {
	from := int(k) * o.size
	return o.data[from : from+o.size : from+o.size]
}

func (o *output) length() int { return int(o.parts) * o.size }

// numbers returns what one part adds to the count of numbers sent.
func (o *output) numbers() int32 {
	if o.kind == stampKind {
		return 0
	}
	return int32(o.size)
}

// input is a topic as one reader sees it.
type input struct {
	topic   Topic
	writers []int
	// labels pick a part of each writer's topic. If nil, a topic in parts
	// yields the part labelled with the reader.
	labels []int
	views  [][]float64
	// size is that of an accumulator.
	size int
	kind kind
}

func (b *Box) output(topic Topic, kind kind) *output {
	for k := range b.outputs {
		if out := &b.outputs[k]; out.topic == topic && out.kind == kind {
			return out
		}
	}
	return nil
}

// Publish returns the slice that the player sends under a topic after each step.
// It keeps its values between steps, so it can hold the player's state.
func (b *Box) Publish(topic Topic, size int) []float64 {
	data := make([]float64, size)
	b.addOutput(output{topic: topic, kind: valueKind, size: size, parts: 1, data: data})
	return data
}

// PublishEach is Publish for a topic with a part for each of some players, such
// as a variable per edge. The players must be in rising order.
func (b *Box) PublishEach(topic Topic, players []int, size int) [][]float64 {
	out := outputInParts(topic, players, size)
	out.data = make([]float64, out.length())
	b.addOutput(out)
	return split(out.data, len(players), size)
}

// AddTo returns, for each reader, a slice to add to: the additions of a step
// reach that reader's Accumulate once, when the write arrives. The player must
// not read these slices, nor keep one beyond a step. Only asynchronous solvers
// may use it, and a dropped write loses its additions.
func (b *Box) AddTo(topic Topic, readers []int, size int) [][]float64 {
	out := outputInParts(topic, readers, size)
	out.kind, out.views = additionKind, scratchViews(len(readers), size)
	b.addOutput(out)
	return out.views
}

// Subscribe returns the private memory of a topic: during a step, entry k holds
// what the player has from writers[k]. The player must not change the entries,
// nor keep one beyond a step. Of a topic in parts, it gets its own part.
func (b *Box) Subscribe(topic Topic, writers []int) [][]float64 {
	return b.SubscribeParts(topic, writers, nil)
}

// SubscribeParts is Subscribe for the part that writers[k] publishes for players[k].
func (b *Box) SubscribeParts(topic Topic, writers, players []int) [][]float64 {
	views := make([][]float64, len(writers))
	b.addInput(input{topic: topic, writers: writers, labels: players, views: views})
	return views
}

// Accumulate returns one accumulator for each writer, which gathers that
// writer's additions in the order written. The player zeroes what it has used.
func (b *Box) Accumulate(topic Topic, writers []int, size int) [][]float64 {
	// With whole vector registers between them, loading one does not wait for a store to the next.
	stride := (size + 3) &^ 3
	views := split(make([]float64, len(writers)*stride), len(writers), stride)
	for k := range views {
		views[k] = views[k][:size:size]
	}
	b.addInput(input{topic: topic, writers: writers, views: views, size: size, kind: additionKind})
	return views
}

// Published returns the topics that the player has so far declared that it writes.
func (b *Box) Published() []Topic {
	var topics []Topic
	for k := range b.outputs {
		if topic := b.outputs[k].topic; !slices.Contains(topics, topic) {
			topics = append(topics, topic)
		}
	}
	return topics
}

func outputInParts(topic Topic, labels []int, size int) output {
	if labels == nil {
		labels = []int{}
	}
	return output{topic: topic, size: size, labels: labels, parts: int32(len(labels))}
}

// makeRoom allocates the usual few declarations in one piece. Small pieces would
// lie between the players' own data, and leave gaps there once they are connected.
func (b *Box) makeRoom() {
	if b.outputs == nil && b.inputs == nil {
		room := new(struct {
			outputs [4]output
			inputs  [4]input
		})
		b.outputs, b.inputs = room.outputs[:0], room.inputs[:0]
	}
}

func (b *Box) addOutput(out output) {
	b.makeRoom()
	b.outputs = append(b.outputs, out)
}

func (b *Box) addInput(in input) {
	b.makeRoom()
	b.inputs = append(b.inputs, in)
}

// scratchViews stand in for the parts of an addition until an engine redirects them.
func scratchViews(parts, size int) [][]float64 {
	return slices.Repeat([][]float64{make([]float64, size)}, parts)
}

func split(data []float64, parts, size int) [][]float64 {
	views := make([][]float64, parts)
	for k := range views {
		views[k] = data[k*size : (k+1)*size : (k+1)*size]
	}
	return views
}
