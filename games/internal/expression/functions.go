package expression

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// functions holds each function's rule. Only min and max take more than one argument.
var functions = map[string]func(g *Graph, args []Node) Node{
	"exp": plain(opExp), "log": plain(opLog), "log2": logarithm(2), "log10": logarithm(10),
	"sin": plain(opSin), "cos": plain(opCos), "tan": plain(opTan), "tanh": plain(opTanh),
	"sqrt": func(g *Graph, args []Node) Node { return g.raise(args[0], 0.5) },
	"abs":  func(g *Graph, args []Node) Node { return g.larger(args[0], g.Negate(args[0])) },
	"max":  (*Graph).largest,
	"min":  (*Graph).least,
}

// roundings are the functions that take only constants.
var roundings = map[string]func(float64) float64{"floor": math.Floor, "ceil": math.Ceil}

func plain(o op) func(*Graph, []Node) Node {
	return func(g *Graph, args []Node) Node { return g.unary(o, args[0]) }
}

func logarithm(base float64) func(*Graph, []Node) Node {
	return func(g *Graph, args []Node) Node {
		// The logarithm of a power of the base is exact, so that it can count things.
		if value, isConstant := g.number(args[0]); isConstant {
			if whole := math.Round(math.Log(value) / math.Log(base)); math.Pow(base, whole) == value {
				return g.constant(whole)
			}
		}
		return g.scale(1/math.Log(base), g.unary(opLog, args[0]))
	}
}

func (g *Graph) largest(args []Node) Node { return pairOff(args, g.larger) }

func (g *Graph) least(args []Node) Node { return g.Negate(g.largest(convert(args, g.Negate))) }

// pairOff joins nodes half by half, so that a long list does not nest deep.
func pairOff(nodes []Node, join func(a, b Node) Node) Node {
	if len(nodes) == 1 {
		return nodes[0]
	}
	return join(pairOff(nodes[:len(nodes)/2], join), pairOff(nodes[len(nodes)/2:], join))
}

func (g *Graph) call(s Scope, n *syntax.Node) (Node, error) {
	rule, rounding, isVariadic := functions[n.Text], roundings[n.Text], n.Text == "min" || n.Text == "max"
	switch {
	case rule == nil && rounding == nil && n.Text != "len":
		return 0, g.unknownFunction(s, n)
	case isVariadic && len(n.Args) < 2:
		return 0, s.errorf(n.Token, "%s takes two or more arguments, or a term and clauses, but has %d", n.Text, len(n.Args))
	case !isVariadic && len(n.Args) != 1:
		return 0, s.errorf(n.Token, "%s takes one argument, not %d", n.Text, len(n.Args))
	case rounding != nil:
		value, err := g.readNumber(s, n.Args[0], n.Text)
		return g.constant(rounding(value)), err
	case rule == nil:
		return g.length(s, n.Args[0])
	}
	args, err := g.expressions(s, n.Args)
	if err != nil {
		return 0, err
	}
	return rule(g, args), nil
}

// length returns the entries of a list, or the rows of a matrix.
func (g *Graph) length(s Scope, name *syntax.Node) (Node, error) {
	d := g.names[name.Text]
	switch {
	case d == nil || d.kind != arrayName || !name.IsPlainName():
		return 0, s.errorf(name.Token, "len takes the name of a list or a matrix")
	case d.array.isLine():
		return g.constant(float64(len(d.array.Values))), nil
	}
	return g.constant(float64(d.array.Shape[0])), nil
}

func (g *Graph) unknownFunction(s Scope, n *syntax.Node) error {
	names := slices.Concat(slices.Sorted(maps.Keys(functions)), slices.Sorted(maps.Keys(roundings)), []string{"len"})
	hint := map[string]string{
		"ln": "log is the natural logarithm", "pow": "write x^y for a power", "power": "write x^y for a power", "mod": "write a % b for a remainder",
	}[n.Text]
	switch d, nearest := g.names[n.Text], input.Nearest(n.Text, names); {
	case d != nil && d.indices > 0:
		return s.errorf(n.Token, "%s is not a function; indices stand in square brackets", input.Quote(n.Text))
	case d != nil || s.find(n.Text) >= 0:
		return s.errorf(n.Token, "%s is not a function; write * for a product", input.Quote(n.Text))
	case reductions[n.Text] != nil:
		return s.errorf(n.Token, "%s takes a term and clauses, as in %[1]s(x[i] for i in 1..N)", n.Text)
	case hint != "":
	case nearest != "":
		hint = fmt.Sprintf("did you mean %q?", nearest)
	default:
		hint = "the functions are " + strings.Join(names, ", ")
	}
	return s.errorf(n.Token, "unknown function %s; %s", input.Quote(n.Text), hint)
}
