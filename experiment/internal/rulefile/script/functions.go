package script

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// predeclared holds the names that every script has, besides Starlark's own.
var predeclared = starlark.StringDict{"pi": starlark.Float(math.Pi), "inf": starlark.Float(math.Inf(1))}

func init() {
	functions := map[string]Function{
		newGuardName: func(m *Machine, _ starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
			return &guard{machine: m}, nil
		},
		"zeros":  Positional(1, 1, constant(0)),
		"ones":   Positional(1, 1, constant(1)),
		"vector": Positional(1, 1, func(m *Machine, args starlark.Tuple) (starlark.Value, error) { return m.ToVector(args[0]) }),
		"concat": Positional(1, Many, concat),
		"sum":    Positional(1, 2, sum),
		"dot":    Positional(2, 2, dot),
		"norm":   Positional(1, 2, norm),

		"abs": extended("abs", 1, unary(math.Abs)),
		"min": extended("min", 2, entrywise(2, func(x arguments) float64 { return min(x[0], x[1]) })),
		"max": extended("max", 2, entrywise(2, func(x arguments) float64 { return max(x[0], x[1]) })),

		"sqrt": unary(math.Sqrt), "exp": unary(math.Exp), "log": unary(math.Log),
		"sin": unary(math.Sin), "cos": unary(math.Cos), "tanh": unary(math.Tanh),
		"floor": unary(math.Floor), "ceil": unary(math.Ceil), "round": unary(math.RoundToEven),
		"sign": unary(sign),

		"pow":   entrywise(2, func(x arguments) float64 { return math.Pow(x[0], x[1]) }),
		"less":  entrywise(2, func(x arguments) float64 { return choose(x[0] < x[1], 1, 0) }),
		"where": entrywise(3, func(x arguments) float64 { return choose(x[0] != 0, x[1], x[2]) }),
		"clamp": entrywise(3, func(x arguments) float64 { return min(max(x[0], x[1]), x[2]) }),
	}
	for _, name := range []string{"all", "any", "bytes", "dict", "enumerate", "list", "repr", "reversed", "set", "sorted", "str", "tuple", "zip"} {
		functions[name] = counted(name)
	}
	for name, f := range functions {
		predeclared[name] = NewFunction(name, f)
	}
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

func sign(x float64) float64 { return choose(x > 0, 1, choose(x < 0, -1, x)) }

func constant(value float64) func(*Machine, starlark.Tuple) (starlark.Value, error) {
	return func(m *Machine, args starlark.Tuple) (starlark.Value, error) {
		n, err := Length(args[0])
		if err != nil {
			return nil, err
		}
		v, err := m.NewVector(n)
		if err != nil {
			return nil, err
		}
		for k := range v.Values {
			v.Values[k] = value
		}
		return v, nil
	}
}

func concat(m *Machine, args starlark.Tuple) (starlark.Value, error) {
	var values []float64
	for _, arg := range args {
		part, err := m.numbers(arg)
		if err == nil {
			err = m.Count(size(arg))
		}
		if err != nil {
			return nil, err
		}
		values = append(values, part.values()...)
	}
	return &Vector{Values: values, machine: m}, nil
}

// sum adds, in order, a vector's entries or a list's numbers and vectors, to an optional start.
func sum(m *Machine, args starlark.Tuple) (starlark.Value, error) {
	terms, ok := args[0].(starlark.Indexable)
	if !ok {
		return nil, fmt.Errorf("got %s, want a vector or a list", args[0].Type())
	}
	if err := m.Count(uint64(terms.Len())); err != nil {
		return nil, err
	}
	total := starlark.Value(starlark.MakeInt(0))
	if len(args) > 1 {
		total = args[1]
	}
	// ours is total once that is a vector made here, which may still be changed.
	var ours *Vector
	for k := range terms.Len() {
		term := terms.Index(k)
		vector, isVector := term.(*Vector)
		if isVector && ours != nil && len(vector.Values) == len(ours.Values) {
			for a, x := range vector.Values {
				ours.Values[a] += x
			}
			if err := m.Count(size(vector)); err != nil {
				return nil, err
			}
			continue
		}
		if truth, ok := term.(starlark.Bool); ok {
			term = starlark.MakeInt(int(choose(bool(truth), 1, 0)))
		} else if _, isNumber := Number(term); !isNumber && !isVector {
			return nil, fmt.Errorf("got %s, want numbers or vectors to add", term.Type())
		}
		var err error
		if total, err = starlark.Binary(syntax.PLUS, total, term); err != nil {
			return nil, err
		}
		ours, _ = total.(*Vector)
	}
	return total, nil
}

func dot(m *Machine, args starlark.Tuple) (starlark.Value, error) {
	// The length comes from a vector, as the other argument may be the 0 of an empty sum.
	first, second := args[0], args[1]
	if _, isNumber := Number(first); isNumber {
		first, second = second, first
	}
	u, err := m.numbers(first)
	if err != nil {
		return nil, err
	}
	v, err := m.ToLength(second, len(u.values()))
	if err != nil {
		return nil, err
	}
	total := 0.0
	for k, x := range v.Values {
		// The conversion forbids a fused multiply-add, which rounds otherwise.
		total += float64(u.at(k) * x)
	}
	return starlark.Float(total), m.Count(size(v))
}

func norm(m *Machine, args starlark.Tuple) (starlark.Value, error) {
	v, err := m.numbers(args[0])
	if err != nil {
		return nil, err
	}
	order := 2.0
	if len(args) > 1 {
		order, _ = Number(args[1])
	}
	var absolute, squares, largest float64
	for _, x := range v.values() {
		absolute, squares, largest = absolute+math.Abs(x), squares+float64(x*x), max(largest, math.Abs(x))
	}
	err = m.Count(size(args[0]))
	switch order {
	case 1:
		return starlark.Float(absolute), err
	case 2:
		return starlark.Float(math.Sqrt(squares)), err
	case math.Inf(1):
		return starlark.Float(largest), err
	}
	return nil, errors.New("the order must be 1, 2 or inf")
}

// arguments holds one entry of each argument of an entry-wise function.
type arguments [3]float64

func unary(f func(float64) float64) Function {
	return entrywise(1, func(x arguments) float64 { return f(x[0]) })
}

// entrywise returns a function of numbers, or of vectors of one length and numbers.
// A NaN from finite arguments is an error, so that it is reported where it arises.
func entrywise(count int, f func(arguments) float64) Function {
	return Positional(count, count, func(m *Machine, args starlark.Tuple) (starlark.Value, error) {
		var operands [len(arguments{})]numbers
		var result *Vector
		for j, arg := range args {
			var err error
			if operands[j], err = m.numbers(arg); err != nil {
				return nil, err
			}
			switch v := operands[j].vector; {
			case v != nil && result == nil:
				result = m.Copy(v.Values)
			case v != nil && len(v.Values) != len(result.Values):
				return nil, fmt.Errorf("needs vectors of one length, but these have %d and %d entries", len(result.Values), len(v.Values))
			}
		}
		values := numbers{vector: result}.values()
		for k := range values {
			x := arguments{operands[0].at(k), operands[1].at(k), operands[2].at(k)}
			if values[k] = f(x); math.IsNaN(values[k]) && x[0]-x[0]+(x[1]-x[1])+(x[2]-x[2]) == 0 {
				return nil, fmt.Errorf("is undefined at %v", slices.Clone(x[:count]))
			}
		}
		if result == nil {
			return starlark.Float(values[0]), nil
		}
		return result, nil
	})
}

// extended returns one of Starlark's own functions, which acts entry by entry when
// it has so many arguments and a vector is among them.
func extended(name string, count int, onVectors Function) Function {
	original := counted(name)
	return func(m *Machine, args starlark.Tuple, keywords []starlark.Tuple) (starlark.Value, error) {
		if len(args) == count && slices.ContainsFunc(args, func(v starlark.Value) bool { _, ok := v.(*Vector); return ok }) {
			return onVectors(m, args, keywords)
		}
		return original(m, args, keywords)
	}
}
