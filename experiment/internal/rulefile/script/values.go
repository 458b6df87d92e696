package script

import (
	"errors"
	"fmt"

	"go.starlark.net/starlark"
)

// Opaque gives a type the methods of [starlark.Value] that it has no use for.
type Opaque struct{}

// Freeze does nothing.
func (Opaque) Freeze() {}

// Truth is always true.
func (Opaque) Truth() starlark.Bool { return true }

// Hash refuses.
func (Opaque) Hash() (uint32, error) {
	return 0, errors.New("this value cannot be a key; use a number, such as n.index")
}

// Function is a function that scripts can call.
type Function func(m *Machine, args starlark.Tuple, keywords []starlark.Tuple) (starlark.Value, error)

// NewFunction makes a function a value of any machine.
func NewFunction(name string, f Function) starlark.Value {
	return starlark.NewBuiltin(name, func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, keywords []starlark.Tuple) (starlark.Value, error) {
		result, err := f(machineOf(thread), args, keywords)
		return result, Within(name, err)
	})
}

// Within puts a function's name before its error, unless it is there. It keeps nil as nil.
func Within(name string, err error) error {
	if err == nil {
		return nil
	}
	if text := err.Error(); len(text) > len(name) && text[:len(name)] == name {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Many stands for no limit on the number of arguments.
const Many = 1 << 30

// Positional returns a function that takes so many arguments, and no keywords.
func Positional(least, most int, f func(*Machine, starlark.Tuple) (starlark.Value, error)) Function {
	return func(m *Machine, args starlark.Tuple, keywords []starlark.Tuple) (starlark.Value, error) {
		if err := CheckArguments(args, keywords, least, most); err != nil {
			return nil, err
		}
		return f(m, args)
	}
}

// CheckArguments refuses keywords, and too few or too many arguments.
func CheckArguments(args starlark.Tuple, keywords []starlark.Tuple, least, most int) error {
	switch {
	case len(keywords) > 0:
		return errors.New("takes its arguments without names")
	case least <= len(args) && len(args) <= most:
		return nil
	case least == most:
		return fmt.Errorf("got %d arguments, want %d", len(args), least)
	case len(args) < least:
		return fmt.Errorf("got %d arguments, want at least %d", len(args), least)
	}
	return fmt.Errorf("got %d arguments, want at most %d", len(args), most)
}

// Number returns the value of a float, an integer or a truth value.
func Number(v starlark.Value) (float64, bool) {
	if truth, ok := v.(starlark.Bool); ok {
		if truth {
			return 1, true
		}
		return 0, true
	}
	return starlark.AsFloat(v)
}

// ToVector returns a vector as it is, and makes one of a sequence of numbers.
func (m *Machine) ToVector(v starlark.Value) (*Vector, error) {
	if vector, ok := v.(*Vector); ok {
		return vector, nil
	}
	sequence, ok := v.(starlark.Indexable)
	if _, isText := v.(starlark.String); !ok || isText {
		return nil, fmt.Errorf("got %s, want a vector", v.Type())
	}
	vector, err := m.NewVector(sequence.Len())
	if err != nil {
		return nil, err
	}
	for k := range vector.Values {
		if vector.Values[k], ok = Number(sequence.Index(k)); !ok {
			return nil, fmt.Errorf("got %s at index %d, want a number", sequence.Index(k).Type(), k)
		}
	}
	return vector, nil
}

// ToLength is ToVector for a vector of a known length. It also takes a number for a
// length of 1, and the whole number 0, which is the sum over no neighbours, for any length.
func (m *Machine) ToLength(v starlark.Value, n int) (*Vector, error) {
	if x, ok := Number(v); ok {
		if whole, isWhole := v.(starlark.Int); isWhole && whole.Sign() == 0 {
			return m.NewVector(n)
		}
		if n != 1 {
			return nil, fmt.Errorf("got one number, want a vector of length %d", n)
		}
		return m.Copy([]float64{x}), nil
	}
	vector, err := m.ToVector(v)
	if err == nil && len(vector.Values) != n {
		return nil, fmt.Errorf("got a vector of length %d, want length %d", len(vector.Values), n)
	}
	return vector, err
}

// numbers is a vector, or one number that stands for every entry.
type numbers struct {
	vector *Vector
	number float64
}

func (m *Machine) numbers(v starlark.Value) (numbers, error) {
	if x, ok := Number(v); ok {
		return numbers{number: x}, nil
	}
	vector, err := m.ToVector(v)
	return numbers{vector: vector}, err
}

func (n numbers) at(k int) float64 {
	if n.vector == nil {
		return n.number
	}
	return n.vector.Values[k]
}

func (n numbers) values() []float64 {
	if n.vector == nil {
		return []float64{n.number}
	}
	return n.vector.Values
}

// Length reads the length of a new vector.
func Length(v starlark.Value) (int, error) {
	var n int
	if err := starlark.AsInt(v, &n); err != nil || n < 0 {
		return 0, fmt.Errorf("got %s, want a whole number of entries", v)
	}
	return n, nil
}
