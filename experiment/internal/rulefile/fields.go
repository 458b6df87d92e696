package rulefile

import (
	"fmt"

	"go.starlark.net/starlark"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
)

// fields is the state that a rule sets on me, or on an edge. There are few, so a
// search beats a map.
type fields []*field

type field struct {
	name  string
	value starlark.Value
	// shape is nil for a field that may hold anything. A field that is sent or
	// reported keeps its shape, so that a wrong value is refused at its own line.
	shape *shape
}

// shape is that of a number, or of a vector of some size.
type shape struct {
	number bool
	size   int
}

func (s shape) String() string {
	if s.number {
		return "a number"
	}
	return fmt.Sprintf("a vector of length %d", s.size)
}

func (list fields) find(name string) *field {
	for _, f := range list {
		if f.name == name {
			return f
		}
	}
	return nil
}

func (list *fields) set(m *script.Machine, name string, value starlark.Value) error {
	if f := list.find(name); f != nil {
		return f.set(m, value)
	}
	*list = append(*list, &field{name: name, value: m.Keep(value)})
	return m.Count(uint64(len(*list)))
}

func (list fields) names() []string {
	var names []string
	for _, f := range list {
		names = append(names, f.name)
	}
	return names
}

func (f *field) set(m *script.Machine, value starlark.Value) error {
	switch {
	case f.shape == nil:
	case f.shape.number:
		if _, ok := script.Number(value); !ok {
			return fmt.Errorf("got %s, want a number", value.Type())
		}
	default:
		vector, err := m.ToLength(value, f.shape.size)
		if err != nil {
			return err
		}
		value = vector
	}
	f.value = m.Keep(value)
	return nil
}

// fixShape makes the field keep the shape that it has now.
func (f *field) fixShape(m *script.Machine) error {
	if _, ok := script.Number(f.value); ok {
		f.shape = &shape{number: true, size: 1}
		return nil
	}
	vector, err := m.ToVector(f.value)
	if err != nil {
		return fmt.Errorf("must be a number or a vector: %w", err)
	}
	f.value, f.shape = vector, &shape{size: len(vector.Values)}
	return nil
}

// numbers returns the entries of a field whose shape is a vector.
func (f *field) numbers() []float64 { return f.value.(*script.Vector).Values }

// copyTo writes out a field of fixed shape.
func (f *field) copyTo(dst []float64) {
	if f.shape.number {
		dst[0], _ = script.Number(f.value)
	} else {
		copy(dst, f.numbers())
	}
}

// valueOf returns a copy of some numbers, as a number if that is the shape and there is just one.
func (s shape) valueOf(m *script.Machine, numbers []float64) starlark.Value {
	if s.number && len(numbers) == 1 {
		return starlark.Float(numbers[0])
	}
	return m.Copy(numbers)
}
