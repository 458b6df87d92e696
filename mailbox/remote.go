package mailbox

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// A process that builds only some players still has to number all links, since
// it plans the whole schedule, and to know the posts that its players read. So
// the processes of a run swap their players' declarations. These stay encoded,
// but for the outputs that a player of this process subscribes to.

// Declarations encodes what the marked players publish and subscribe to, for
// ConnectShare in the other processes.
func Declarations(boxes []Box, built []bool) []byte {
	var e encoder
	for i := range boxes {
		if built[i] {
			e.int(i)
			e.inputs(boxes[i].inputs)
			e.outputs(&boxes[i])
		}
	}
	return e
}

var errDeclarations = errors.New("the declarations of another process do not fit the run")

// ConnectShare is Connect for a process that has built only the marked players,
// given the Declarations of all others. Its wirings serve only NewNetwork, and
// the sizes of their links are right only for the marked writers. The others'
// starting values must come as messages.
func ConnectShare(boxes []Box, exchanges int, built []bool, others [][]byte) ([]*Wiring, error) {
	c := &connector{boxes: boxes, exchanges: exchanges, built: built, known: slices.Clone(built), remote: make([][]byte, len(boxes))}
	for i := range boxes {
		for _, in := range boxes[i].inputs {
			for _, writer := range in.writers {
				if writer >= 0 && writer < len(boxes) {
					c.known[writer] = true
				}
			}
		}
	}
	var inputs []input
	for _, data := range others {
		for d := (decoder{rest: data}); len(d.rest) > 0; {
			i := d.int()
			if i < 0 || i >= len(boxes) || built[i] || c.remote[i] != nil {
				return nil, errDeclarations
			}
			c.remote[i] = d.rest
			inputs = d.inputs(inputs)
			if box := d.outputs(c.known[i]); d.broken {
				return nil, errDeclarations
			} else if c.known[i] {
				boxes[i] = box
			}
		}
	}
	for i := range boxes {
		if !built[i] && c.remote[i] == nil {
			return nil, errDeclarations
		}
	}
	wirings, err := c.connect()
	for i := range boxes {
		if !built[i] {
			boxes[i] = Box{}
		}
	}
	return wirings, err
}

// encoder writes integers of variable length.
type encoder []byte

func (e *encoder) int(values ...int) {
	for _, value := range values {
		*e = binary.AppendVarint(*e, int64(value))
	}
}

// list tells nil, which has the length -1, from an empty list.
func (e *encoder) list(values []int) {
	if values == nil {
		e.int(-1)
		return
	}
	e.int(len(values))
	e.int(values...)
}

func (e *encoder) inputs(inputs []input) {
	e.int(len(inputs))
	for _, in := range inputs {
		e.int(in.topic.ID, in.topic.Exchange, int(in.kind), in.size)
		e.list(in.writers)
		e.list(in.labels)
	}
}

func (e *encoder) outputs(box *Box) {
	e.int(len(box.outputs))
	for _, out := range box.outputs {
		optional := 0
		if box.outlet(out.topic) != nil {
			optional = 1
		}
		e.int(out.topic.ID, out.topic.Exchange, int(out.kind), out.size, optional)
		e.list(out.labels)
	}
}

// decoder reads what encoder wrote. After a fault it is broken, and reads zeros.
type decoder struct {
	rest   []byte
	broken bool
}

func (d *decoder) int() int {
	value, n := binary.Varint(d.rest)
	if n <= 0 {
		d.rest, d.broken = nil, true
		return 0
	}
	d.rest = d.rest[n:]
	return int(value)
}

// within reads a number that must lie in a range.
func (d *decoder) within(least, most int) int {
	value := d.int()
	if value < least || value > most {
		d.rest, d.broken = nil, true
		return 0
	}
	return value
}

// list reuses the memory of an earlier list.
func (d *decoder) list(reuse []int) []int {
	n := d.within(-1, len(d.rest))
	if n < 0 {
		return nil
	}
	if reuse == nil {
		reuse = []int{}
	}
	values := slices.Grow(reuse[:0], n)[:n]
	for k := range values {
		values[k] = d.int()
	}
	return values
}

func (d *decoder) topic() (Topic, kind, int) {
	return Topic{ID: d.int(), Exchange: d.int()}, kind(d.within(0, int(stampKind))), d.within(0, math.MaxInt32)
}

// inputs reuses the memory of earlier ones.
func (d *decoder) inputs(reuse []input) []input {
	n := d.within(0, len(d.rest))
	inputs := slices.Grow(reuse[:0], n)[:n]
	for k := range inputs {
		in := &inputs[k]
		in.topic, in.kind, in.size = d.topic()
		in.writers, in.labels = d.list(in.writers), d.list(in.labels)
	}
	return inputs
}

// outputs returns a box with outputs that have no data, or skips them.
func (d *decoder) outputs(keep bool) (box Box) {
	count := d.within(0, len(d.rest))
	if keep {
		box.outputs = make([]output, 0, count)
	}
	for range count {
		out := output{parts: 1}
		out.topic, out.kind, out.size = d.topic()
		optional := d.int() != 0
		if out.labels = d.list(nil); !keep {
			continue
		}
		if out.labels != nil {
			out.parts = int32(len(out.labels))
		}
		if box.outputs = append(box.outputs, out); optional {
			box.Optional(out.topic)
		}
	}
	return box
}
