package script

import (
	"errors"
	"math/bits"
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// The interpreter counts [0] * n or s + s as one instruction, however large the
// result. So the script's tree is rewritten: the right operand b of such an operator
// becomes guard | b, which is b itself for a float or a vector, and otherwise an
// operand that counts the result's size before it is made. An operator costs far
// less here than a call would.

// The names that rewritten scripts use. No script can spell them.
const (
	guardName    = "$guard"
	newGuardName = "$new_guard"
)

// The operators of the guard.
const (
	// asOperand prepares the right operand of + or *.
	asOperand = syntax.PIPE
	// asExtension prepares that of +=, which extends a list in place.
	asExtension = syntax.CIRCUMFLEX
	// asArgument counts the size of an argument, and returns it.
	asArgument = syntax.AMP
	// asSliced prepares the value that a slice is taken of.
	asSliced = syntax.SLASHSLASH
)

// guardedOperators holds the guard's operator for each one that can make a large value.
var guardedOperators = map[syntax.Token]syntax.Token{
	syntax.PLUS: asOperand, syntax.STAR: asOperand, syntax.PERCENT: asArgument,
	syntax.PLUS_EQ: asExtension, syntax.STAR_EQ: asOperand, syntax.PERCENT_EQ: asArgument,
}

// copyingMethods are the methods of lists, sets and strings that copy their arguments.
var copyingMethods = []string{"extend", "update", "union", "join", "replace", "format"}

// largestInteger bounds the bits of a product. No float is larger.
const largestInteger = 1024

func insertGuards(tree *syntax.File) {
	var guards []func()
	guard := func(operand *syntax.Expr, op syntax.Token, at syntax.Position) {
		if literal, ok := (*operand).(*syntax.Literal); ok && literal.Token == syntax.FLOAT {
			return
		}
		guards = append(guards, func() {
			*operand = &syntax.BinaryExpr{X: &syntax.Ident{NamePos: at, Name: guardName}, OpPos: at, Op: op, Y: *operand}
		})
	}
	Walk(tree, func(node syntax.Node) {
		switch n := node.(type) {
		case *syntax.BinaryExpr:
			if op, ok := guardedOperators[n.Op]; ok {
				guard(&n.Y, op, n.OpPos)
			}
		case *syntax.AssignStmt:
			if op, ok := guardedOperators[n.Op]; ok {
				guard(&n.RHS, op, n.OpPos)
			}
		case *syntax.SliceExpr:
			guard(&n.X, asSliced, n.Lbrack)
		case *syntax.WhileStmt:
			// A constant has no position, so the limit would blame the line before the loop.
			if name, ok := n.Cond.(*syntax.Ident); ok && name.Name == "True" {
				guard(&n.Cond, asArgument, n.While)
			}
		case *syntax.CallExpr:
			method, _ := n.Fn.(*syntax.DotExpr)
			for k, arg := range n.Args {
				if spread, ok := arg.(*syntax.UnaryExpr); ok && (spread.Op == syntax.STAR || spread.Op == syntax.STARSTAR) {
					guard(&spread.X, asArgument, n.Lparen)
				} else if method != nil && slices.Contains(copyingMethods, method.Name.Name) && !IsKeyword(arg) {
					guard(&n.Args[k], asArgument, n.Lparen)
				}
			}
		}
	})
	for _, insert := range guards {
		insert()
	}
	// A global is found by position, and a predeclared name by hashing.
	at := syntax.MakePosition(&tree.Path, 1, 1)
	tree.Stmts = slices.Insert(tree.Stmts, 0, syntax.Stmt(&syntax.AssignStmt{
		LHS: &syntax.Ident{NamePos: at, Name: guardName}, OpPos: at, Op: syntax.EQ,
		RHS: &syntax.CallExpr{Fn: &syntax.Ident{NamePos: at, Name: newGuardName}, Lparen: at, Rparen: at},
	}))
}

// IsKeyword reports whether an argument or parameter has the form name=value.
func IsKeyword(arg syntax.Expr) bool {
	pair, ok := arg.(*syntax.BinaryExpr)
	return ok && pair.Op == syntax.EQ
}

type guard struct {
	Opaque
	machine *Machine
}

func (*guard) Type() string   { return "guard" }
func (*guard) String() string { return "guard" }

func (g *guard) Binary(op syntax.Token, y starlark.Value, _ starlark.Side) (starlark.Value, error) {
	switch y.(type) {
	case *Vector, starlark.Float:
		return y, nil
	}
	switch op {
	case asArgument:
		return y, g.machine.Count(size(y))
	case asSliced:
		if sequence, ok := y.(starlark.Sliceable); ok {
			return sliced{sequence, g.machine}, nil
		}
		return y, nil
	}
	return &operand{Value: y, machine: g.machine, inPlace: op == asExtension}, nil
}

// sliced is a sequence that counts the size of its slices.
type sliced struct {
	starlark.Sliceable
	machine *Machine
}

func (s sliced) Slice(start, end, step int) starlark.Value {
	part := s.Sliceable.Slice(start, end, step)
	s.machine.thread.Steps += size(part)
	return part
}

// operand is the right side of an operator whose result may be large.
type operand struct {
	starlark.Value
	machine *Machine
	inPlace bool
}

func (o *operand) Binary(op syntax.Token, x starlark.Value, _ starlark.Side) (starlark.Value, error) {
	if list, ok := x.(*starlark.List); ok && o.inPlace {
		return list, o.extend(list)
	}
	cost := size(x) + size(o.Value)
	if op == syntax.STAR {
		cost = max(repeated(x, o.Value), repeated(o.Value, x))
	}
	if err := o.machine.Count(cost); err != nil {
		return nil, err
	}
	result, err := starlark.Binary(op, x, o.Value)
	if whole, ok := result.(starlark.Int); ok {
		if _, small := whole.Int64(); !small && whole.BigInt().BitLen() > largestInteger {
			return nil, errors.New("this whole number is larger than any float")
		}
	}
	return result, err
}

func (o *operand) extend(list *starlark.List) error {
	if err := o.machine.Count(size(o.Value)); err != nil {
		return err
	}
	extend, err := list.Attr("extend")
	if err == nil {
		_, err = starlark.Call(&o.machine.thread, extend, starlark.Tuple{o.Value}, nil)
	}
	return err
}

// repeated returns the size of a sequence times a count, or 0 for other operands.
func repeated(sequence, times starlark.Value) uint64 {
	_, isVector := sequence.(*Vector)
	count, isWhole := times.(starlark.Int)
	if isVector || !isWhole {
		return 0
	}
	// The interpreter refuses a count that does not fit.
	n, _ := count.Uint64()
	high, low := bits.Mul64(uint64(max(starlark.Len(sequence), 0)), n)
	if high > 0 {
		return 1 << 63
	}
	return low
}

// size returns the operations that copying a value counts as. The text in a list
// counts too, since joining or formatting copies it.
func size(v starlark.Value) uint64 {
	length := uint64(max(starlark.Len(v), 0))
	switch v := v.(type) {
	case starlark.String, starlark.Bytes:
		return length / BytesPerOperation
	case *Vector:
		return length / NumbersPerOperation
	case *starlark.List, starlark.Tuple:
		for k := range starlark.Len(v) {
			if text, ok := v.(starlark.Indexable).Index(k).(starlark.String); ok {
				length += size(text)
			}
		}
	}
	return min(length, 1<<62)
}

// counted returns one of Starlark's own functions, made to count the size of its arguments.
func counted(name string) Function {
	original := starlark.Universe[name].(*starlark.Builtin)
	return func(m *Machine, args starlark.Tuple, keywords []starlark.Tuple) (starlark.Value, error) {
		for _, arg := range args {
			if err := m.Count(size(arg)); err != nil {
				return nil, err
			}
		}
		return original.CallInternal(&m.thread, args, keywords)
	}
}
