package expression

import (
	"errors"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// Read returns the expression that an item of a text spells.
func (g *Graph) Read(s Scope, text *syntax.Text, item *syntax.Node) (Node, error) {
	return g.expression(s.in(text), item)
}

// Comparison is a constraint. It says that Excess ≤ 0, or = 0.
type Comparison struct {
	Left, Right, Excess Node
	// Relation is "<=", ">=" or "==".
	Relation string
}

// ReadComparison returns the constraint that an item of a text spells.
func (g *Graph) ReadComparison(s Scope, text *syntax.Text, item *syntax.Node) (c Comparison, err error) {
	for s = s.in(text); item.Kind == syntax.Choice; {
		if item, err = g.choose(s, item); err != nil {
			return c, err
		}
	}
	switch {
	case item.Kind != syntax.Comparison:
		return c, s.Blame(text.Key, errors.New(input.Quote(text.Source)+": it must compare two sides with <=, >= or =="))
	case item.Sign != "<=" && item.Sign != ">=" && item.Sign != "==":
		return c, s.errorf(item.Token, "%s is not allowed; a constraint compares with <=, >= or ==", input.Quote(item.Text))
	}
	sides, err := g.expressions(s, item.Args)
	if err != nil {
		return c, err
	}
	c = Comparison{Left: sides[0], Right: sides[1], Relation: item.Sign}
	if c.Relation == ">=" {
		c.Excess = g.difference(c.Right, c.Left)
	} else {
		c.Excess = g.difference(c.Left, c.Right)
	}
	return c, g.fault(s, item)
}

func (g *Graph) expression(s Scope, n *syntax.Node) (Node, error) {
	if g.calls >= maxCalls {
		return 0, g.tooDeep(s, n)
	}
	g.calls++
	read, err := g.operation(s, n)
	g.calls--
	switch g.spend(1); {
	case err != nil:
		return 0, err
	case g.nodes[read].depth > syntax.MaxDepth:
		return 0, s.errorf(n.Token, "%w", syntax.ErrTooDeep)
	}
	return read, g.fault(s, n)
}

// fault blames the graph's fault, if it has one, on the part just read.
func (g *Graph) fault(s Scope, n *syntax.Node) error {
	switch {
	case g.err == nil:
		return nil
	case errors.Is(g.err, errNotFinite):
		return s.errorf(n.Token, "%s does not give a finite number here", input.Quote(n.Text))
	}
	return s.errorf(n.Token, "%w", g.err)
}

func (g *Graph) expressions(s Scope, parts []*syntax.Node) ([]Node, error) {
	nodes := make([]Node, len(parts))
	for k, part := range parts {
		var err error
		if nodes[k], err = g.expression(s, part); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

func (g *Graph) operation(s Scope, n *syntax.Node) (Node, error) {
	switch {
	case n.Kind == syntax.Number, n.Kind == syntax.Name, n.Sign == "%":
		t, err := g.termOperation(s, n)
		return g.asNode(t), err
	case n.Kind == syntax.Call:
		return g.call(s, n)
	case n.Kind == syntax.Reduction:
		return g.reduction(s, n)
	case n.Kind == syntax.Choice:
		branch, err := g.choose(s, n)
		if err != nil {
			return 0, err
		}
		return g.expression(s, branch)
	case n.Kind == syntax.Comparison:
		return 0, s.errorf(n.Token, `%s is not allowed here; only a constraint compares, and a condition after "if"`, input.Quote(n.Text))
	case n.Kind == syntax.Logic:
		return 0, s.errorf(n.Token, `%s is not allowed here; it joins conditions after "if"`, input.Quote(n.Text))
	}
	args, err := g.expressions(s, n.Args)
	if err != nil {
		return 0, err
	}
	return g.arithmetic(n, args), nil
}

func (g *Graph) arithmetic(n *syntax.Node, args []Node) Node {
	switch {
	case n.Kind == syntax.Signed:
		return g.scale(n.Factor(), args[0])
	case n.Sign == "*":
		return g.product(args[0], args[1])
	case n.Sign == "/":
		return g.quotient(args[0], args[1])
	case n.Sign == "^":
		return g.power(args[0], args[1])
	}
	terms := make([]term, len(args))
	for k, arg := range args {
		terms[k] = term{arg, n.Signs[k]}
	}
	return g.sum(0, terms...)
}
