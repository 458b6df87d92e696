package expression

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/gnesim/gnesim/internal/input"
)

const functionList = "exp, log, sqrt, abs, min and max"

var errTooDeep = fmt.Errorf("operations and names nest more than %d deep", maxDepth)

// functions holds each function's rule. Only min and max take more than one argument.
var functions = map[string]func(g *Graph, args []Node) Node{
	"exp":  func(g *Graph, args []Node) Node { return g.unary(opExp, args[0]) },
	"log":  func(g *Graph, args []Node) Node { return g.unary(opLog, args[0]) },
	"sqrt": func(g *Graph, args []Node) Node { return g.raise(args[0], 0.5) },
	"abs":  func(g *Graph, args []Node) Node { return g.larger(args[0], g.negate(args[0])) },
	"max":  (*Graph).largest,
	"min":  func(g *Graph, args []Node) Node { return g.negate(g.largest(convert(args, g.negate))) },
}

// largest pairs its arguments off, so that a long list does not nest deep.
func (g *Graph) largest(args []Node) Node {
	if len(args) == 1 {
		return args[0]
	}
	return g.larger(g.largest(args[:len(args)/2]), g.largest(args[len(args)/2:]))
}

// Read returns the expression that text spells.
func (g *Graph) Read(text string) (Node, error) { return (&reader{graph: g}).read(text) }

// ReadComparison reads a constraint as excess ≤ 0, or excess = 0.
func (g *Graph) ReadComparison(text string) (excess Node, equality bool, err error) {
	s, err := parse(text)
	if err != nil {
		return 0, false, err
	}
	comparisons := 0
	for _, t := range s.tokens {
		if strings.HasSuffix(signs[t.text], "=") {
			if comparisons++; comparisons > 1 {
				return 0, false, t.errorf("a second comparison; write each as a constraint of its own")
			}
		}
	}
	top, ok := s.root.(*ast.BinaryNode)
	if !ok || !strings.HasSuffix(top.Operator, "=") {
		return 0, false, errors.New("it must compare two sides with <=, >= or ==")
	}
	sides, err := (&reader{graph: g}).expressions(s, top.Left, top.Right)
	if err != nil {
		return 0, false, err
	}
	if top.Operator == ">=" {
		slices.Reverse(sides)
	}
	return g.difference(sides[0], sides[1]), top.Operator == "==", g.err
}

// reader turns syntax into expressions, resolving names as it meets them.
type reader struct {
	graph *Graph
	depth int
	// path lists the names being resolved, outermost first.
	path []string
}

func (r *reader) read(text string) (Node, error) {
	s, err := parse(text)
	if err != nil {
		return 0, err
	}
	return r.expression(s, s.root)
}

func (r *reader) resolve(name string) error {
	d := r.graph.names[name]
	switch {
	case d.resolved:
		return nil
	case d.resolving:
		return input.Errorf(d.key, "is defined by itself: %s", cycle(r.path[slices.Index(r.path, name):]))
	}
	d.resolving, r.path = true, append(r.path, name)
	node, err := r.read(d.text)
	d.node, d.resolved, r.path = node, true, r.path[:len(r.path)-1]
	if input.Is(err) {
		// A name that this one uses is to blame.
		return err
	}
	return input.Under(d.key, err)
}

func cycle(names []string) string {
	const longest = 12
	if len(names) > longest {
		names = append(slices.Clone(names[:longest]), "…")
	}
	return strings.Join(names, " → ") + " → " + names[0]
}

func (r *reader) expression(s *syntax, tree ast.Node) (Node, error) {
	if r.depth++; r.depth > maxDepth {
		return 0, s.token(tree).errorf("%w", errTooDeep)
	}
	n, err := r.operation(s, tree)
	r.depth--
	switch g := r.graph; {
	case err != nil:
		return 0, err
	case errors.Is(g.err, errNotFinite):
		return 0, s.token(tree).errorf("%s does not give a finite number here", Quote(s.token(tree).text))
	case g.nodes[n].depth > maxDepth:
		return 0, s.token(tree).errorf("%w", errTooDeep)
	}
	return n, r.graph.err
}

func (r *reader) expressions(s *syntax, trees ...ast.Node) ([]Node, error) {
	nodes := make([]Node, len(trees))
	for k, tree := range trees {
		var err error
		if nodes[k], err = r.expression(s, tree); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

func (r *reader) operation(s *syntax, tree ast.Node) (Node, error) {
	switch tree := tree.(type) {
	case *ast.IdentifierNode:
		return r.leaf(s.token(tree))
	case *ast.CallNode:
		return r.call(s, s.token(tree), tree.Arguments)
	case *ast.UnaryNode:
		operand, err := r.expression(s, tree.Node)
		return r.graph.scale(sign(tree.Operator), operand), err
	case *ast.BinaryNode:
		return r.binary(s, tree)
	}
	return 0, s.token(tree).errorf("unexpected %s", Quote(s.token(tree).text))
}

func sign(operator string) float64 {
	if operator == "-" {
		return -1
	}
	return 1
}

func (r *reader) leaf(t token) (Node, error) {
	if t.isNumber() {
		value, err := strconv.ParseFloat(strings.ReplaceAll(t.text, "−", "-"), 64)
		if err != nil {
			return 0, t.errorf("the number %s is too large", Quote(t.text))
		}
		return r.graph.constant(value), nil
	}
	d, found := r.graph.names[t.text]
	if !found {
		return 0, r.graph.unknown(t)
	}
	err := r.resolve(t.text)
	return d.node, err
}

func (r *reader) call(s *syntax, name token, arguments []ast.Node) (Node, error) {
	rule, isVariadic := functions[name.text], name.text == "min" || name.text == "max"
	switch {
	case rule == nil && (name.isNumber() || r.graph.names[name.text] != nil):
		return 0, name.errorf("%s is not a function; write * for a product", Quote(name.text))
	case rule == nil:
		hint := suggest(name.text, slices.Sorted(maps.Keys(functions)))
		switch name.text {
		case "ln":
			hint = "; log is the natural logarithm"
		case "pow", "power":
			hint = "; write x^y for a power"
		}
		return 0, name.errorf("unknown function %s: the functions are %s%s", Quote(name.text), functionList, hint)
	case isVariadic && len(arguments) < 2:
		return 0, name.errorf("%s takes two or more arguments, not %d", name.text, len(arguments))
	case !isVariadic && len(arguments) != 1:
		return 0, name.errorf("%s takes one argument, not %d", name.text, len(arguments))
	}
	args, err := r.expressions(s, arguments...)
	if err != nil {
		return 0, err
	}
	return rule(r.graph, args), nil
}

func (r *reader) binary(s *syntax, tree *ast.BinaryNode) (Node, error) {
	var combine func(a, b Node) Node
	switch tree.Operator {
	case "+", "-":
		return r.sum(s, tree)
	case "*":
		combine = r.graph.product
	case "/":
		combine = r.graph.quotient
	case "^":
		combine = r.graph.power
	default:
		return 0, s.token(tree).errorf("%s is not allowed here; only a constraint compares, and only its two sides", Quote(s.token(tree).text))
	}
	operands, err := r.expressions(s, tree.Left, tree.Right)
	if err != nil {
		return 0, err
	}
	return combine(operands[0], operands[1]), nil
}

// sum reads a whole run of + and - at once, so that a long one is neither deep nor slow.
func (r *reader) sum(s *syntax, tree ast.Node) (Node, error) {
	var trees []ast.Node
	var terms []term
	for {
		b, ok := tree.(*ast.BinaryNode)
		if !ok || b.Operator != "+" && b.Operator != "-" {
			break
		}
		trees, terms, tree = append(trees, b.Right), append(terms, term{coefficient: sign(b.Operator)}), b.Left
	}
	trees, terms = append(trees, tree), append(terms, term{coefficient: 1})
	slices.Reverse(trees)
	slices.Reverse(terms)
	nodes, err := r.expressions(s, trees...)
	if err != nil {
		return 0, err
	}
	for k, n := range nodes {
		terms[k].node = n
	}
	return r.graph.sum(0, terms...), nil
}
