package script

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Vector is a list of floats that never changes once a script has it.
type Vector struct {
	Opaque
	Values  []float64
	machine *Machine
	inArena bool
}

// NewVector returns a vector of zeros for the caller to fill, and counts its size.
func (m *Machine) NewVector(n int) (*Vector, error) {
	if err := m.Count(uint64(n) / NumbersPerOperation); err != nil {
		return nil, err
	}
	return m.allocate(n), nil
}

// Copy returns a vector with the given values, and counts its size.
func (m *Machine) Copy(values []float64) *Vector {
	m.thread.Steps += uint64(len(values)) / NumbersPerOperation
	v := m.allocate(len(values))
	copy(v.Values, values)
	return v
}

// Type implements [starlark.Value].
func (*Vector) Type() string { return "vector" }

// Truth implements [starlark.Value] as a list does.
func (v *Vector) Truth() starlark.Bool { return len(v.Values) > 0 }

func (v *Vector) String() string {
	entries := make([]string, len(v.Values))
	for k, x := range v.Values {
		entries[k] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return "[" + strings.Join(entries, ", ") + "]"
}

// Len implements [starlark.Indexable].
func (v *Vector) Len() int { return len(v.Values) }

// Index implements [starlark.Indexable].
func (v *Vector) Index(k int) starlark.Value { return starlark.Float(v.Values[k]) }

// SetIndex says what to write in place of v[k] = x.
func (*Vector) SetIndex(int, starlark.Value) error {
	return errors.New("a vector never changes; write v = v.replace(index, value)")
}

// Slice implements [starlark.Sliceable].
func (v *Vector) Slice(start, end, step int) starlark.Value {
	var values []float64
	for k := start; step > 0 && k < end || step < 0 && k > end; k += step {
		values = append(values, v.Values[k])
	}
	return v.machine.Copy(values)
}

// Iterate implements [starlark.Iterable].
func (v *Vector) Iterate() starlark.Iterator { return &entries{v.Values} }

type entries struct{ rest []float64 }

func (e *entries) Next(entry *starlark.Value) bool {
	if len(e.rest) == 0 {
		return false
	}
	*entry, e.rest = starlark.Float(e.rest[0]), e.rest[1:]
	return true
}

func (*entries) Done() {}

// CompareSameType implements == and !=.
func (v *Vector) CompareSameType(op syntax.Token, other starlark.Value, _ int) (bool, error) {
	if op != syntax.EQL && op != syntax.NEQ {
		return false, errors.New("vectors have no order; less(a, b) compares them entry by entry")
	}
	return slices.Equal(v.Values, other.(*Vector).Values) == (op == syntax.EQL), nil
}

// AttrNames implements [starlark.HasAttrs].
func (*Vector) AttrNames() []string { return []string{"replace"} }

// Attr implements [starlark.HasAttrs].
func (v *Vector) Attr(name string) (starlark.Value, error) {
	if name != "replace" {
		return nil, nil
	}
	return NewFunction(name, Positional(2, 2, v.replace)), nil
}

// replace returns a copy with a number or a vector written from an index on.
func (v *Vector) replace(m *Machine, args starlark.Tuple) (starlark.Value, error) {
	at, err := starlark.AsInt32(args[0])
	if err != nil {
		return nil, fmt.Errorf("the index: %w", err)
	}
	part, err := m.numbers(args[1])
	if err != nil {
		return nil, err
	}
	from := at
	if from < 0 {
		from += len(v.Values)
	}
	if from < 0 || from+len(part.values()) > len(v.Values) {
		return nil, fmt.Errorf("a length of %d from index %d on does not fit in a vector of length %d", len(part.values()), at, len(v.Values))
	}
	result := m.Copy(v.Values)
	copy(result.Values[from:], part.values())
	return result, nil
}

// Unary implements -v and +v.
func (v *Vector) Unary(op syntax.Token) (starlark.Value, error) {
	switch op {
	case syntax.PLUS:
		return v, nil
	case syntax.MINUS:
		return v.Binary(syntax.STAR, starlark.Float(-1), starlark.Left)
	}
	return nil, nil
}

// Binary implements + − * and /, entry by entry, with a vector or a number.
func (v *Vector) Binary(op syntax.Token, other starlark.Value, side starlark.Side) (starlark.Value, error) {
	// A number is read as a vector whose index does not advance.
	x, xStride, y, yStride := v.Values, 1, []float64{0}, 0
	switch other := other.(type) {
	case *Vector:
		if y, yStride = other.Values, 1; len(y) != len(x) {
			return nil, fmt.Errorf("%s needs vectors of one length, but these have %d and %d entries", op, len(x), len(y))
		}
	case starlark.Float:
		y[0] = float64(other)
	case starlark.Int:
		y[0] = float64(other.Float())
	case *starlark.List, starlark.Tuple:
		return nil, fmt.Errorf("%s cannot join a vector and a %s; vector(...) turns one into the other", op, other.Type())
	default:
		return nil, nil
	}
	result, err := v.machine.NewVector(len(x))
	if err != nil {
		return nil, err
	}
	if side == starlark.Right {
		x, xStride, y, yStride = y, yStride, x, xStride
	}
	switch z := result.Values; op {
	case syntax.PLUS:
		for k := range z {
			z[k] = x[k*xStride] + y[k*yStride]
		}
	case syntax.MINUS:
		for k := range z {
			z[k] = x[k*xStride] - y[k*yStride]
		}
	case syntax.STAR:
		for k := range z {
			z[k] = x[k*xStride] * y[k*yStride]
		}
	case syntax.SLASH:
		for k := range z {
			if y[k*yStride] == 0 {
				return nil, fmt.Errorf("division by zero, at index %d", k)
			}
			z[k] = x[k*xStride] / y[k*yStride]
		}
	case syntax.CIRCUMFLEX:
		return nil, errors.New("^ is no power; write pow(a, b)")
	default:
		return nil, nil
	}
	return result, nil
}
