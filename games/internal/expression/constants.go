package expression

import (
	"math"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// Indices, conditions and the terms of long sums are read as terms, which
// keeps their numbers and constant factors out of the graph.

// justNumber is the node of a term that is its coefficient alone.
const justNumber Node = -1

func numberTerm(value float64) term { return term{justNumber, value} }

func (g *Graph) asTerm(n Node) term {
	if value, isConstant := g.number(n); isConstant {
		return numberTerm(value)
	}
	return term{n, 1}
}

func (g *Graph) asNode(t term) Node {
	if t.node == justNumber {
		return g.constant(t.coefficient)
	}
	return g.scale(t.coefficient, t.node)
}

// total adds up terms, of which some may be just numbers.
type total struct {
	offset float64
	terms  []term
}

func (sum *total) add(factor float64, t term) {
	if t.coefficient = float64(factor * t.coefficient); t.node == justNumber {
		sum.offset += t.coefficient
	} else {
		sum.terms = append(sum.terms, t)
	}
}

// term reads a formula as a multiple of an expression.
func (g *Graph) term(s Scope, n *syntax.Node) (term, error) {
	if g.calls >= maxCalls {
		return term{}, g.tooDeep(s, n)
	}
	g.calls++
	t, err := g.termOperation(s, n)
	g.calls--
	if g.spend(1); err == nil && g.err != nil {
		err = g.fault(s, n)
	}
	return t, err
}

func (g *Graph) termOperation(s Scope, n *syntax.Node) (term, error) {
	switch {
	case n.Kind == syntax.Number:
		return numberTerm(n.Value), nil
	case n.Kind == syntax.Name:
		return g.lookUp(s, n)
	case n.Kind == syntax.Signed:
		t, err := g.term(s, n.Args[0])
		return term{t.node, n.Factor() * t.coefficient}, err
	case n.Kind == syntax.Choice:
		branch, err := g.choose(s, n)
		if err != nil {
			return term{}, err
		}
		return g.term(s, branch)
	case n.Kind == syntax.Sum:
		return g.termSum(s, n)
	case n.Sign == "*":
		return g.termProduct(s, n)
	case n.Sign == "%":
		return g.remainder(s, n)
	}
	read, err := g.expression(s, n)
	return g.asTerm(read), err
}

func (g *Graph) termSum(s Scope, n *syntax.Node) (term, error) {
	var sum total
	for k, arg := range n.Args {
		t, err := g.term(s, arg)
		if err != nil {
			return term{}, err
		}
		sum.add(n.Signs[k], t)
	}
	if len(sum.terms) == 0 {
		return numberTerm(sum.offset), nil
	}
	return g.asTerm(g.sum(sum.offset, sum.terms...)), nil
}

func (g *Graph) termProduct(s Scope, n *syntax.Node) (term, error) {
	a, err := g.term(s, n.Args[0])
	if err != nil {
		return term{}, err
	}
	b, err := g.term(s, n.Args[1])
	if err != nil {
		return term{}, err
	}
	factor := float64(a.coefficient * b.coefficient)
	switch {
	case a.node == justNumber:
		return term{b.node, factor}, nil
	case b.node == justNumber:
		return term{a.node, factor}, nil
	}
	return term{g.product(a.node, b.node), factor}, nil
}

// remainder has the sign of the divisor, so that (i - 2) % N + 1 goes round a ring.
func (g *Graph) remainder(s Scope, n *syntax.Node) (term, error) {
	a, b, err := g.numberPair(s, n, "each side of %")
	if err == nil && b == 0 {
		err = s.errorf(n.Token, "a remainder after division by 0")
	}
	return numberTerm(a - float64(b*math.Floor(a/b))), err
}

// Number reads an item of a text that must be a constant. It may be infinite.
func (g *Graph) Number(s Scope, text *syntax.Text, item *syntax.Node) (float64, error) {
	return g.readNumber(s.in(text), item, "this formula")
}

// readNumber reads a constant. The subject starts the message if it is none.
func (g *Graph) readNumber(s Scope, n *syntax.Node, subject string) (float64, error) {
	g.constants++
	t, err := g.term(s, n)
	g.constants--
	switch {
	case err != nil:
		return 0, err
	case t.node != justNumber:
		return 0, s.errorf(n.Token, "%s may use only constants and indices, not decisions or random variables", subject)
	case math.IsNaN(t.coefficient):
		return 0, s.errorf(n.Token, "%s does not give a number here", input.Quote(n.Text))
	}
	return t.coefficient, nil
}

func (g *Graph) numberPair(s Scope, n *syntax.Node, subject string) (a, b float64, err error) {
	if a, err = g.readNumber(s, n.Args[0], subject); err != nil {
		return 0, 0, err
	}
	b, err = g.readNumber(s, n.Args[1], subject)
	return a, b, err
}

// integer reads an index or an end of a range.
func (g *Graph) integer(s Scope, n *syntax.Node) (int, error) {
	// A quotient such as 0.3/0.1 may miss a whole number by rounding.
	const rounding = 1e-12
	value, err := g.readNumber(s, n, "an index or a range")
	switch whole := math.Round(value); {
	case err != nil:
		return 0, err
	case math.Abs(whole) > maxIndex:
		return 0, s.errorf(n.Token, "an index or a range is too large: it reaches %v, and the limit is %d", value, maxIndex)
	case math.Abs(value-whole) > rounding*max(1, math.Abs(whole)):
		return 0, s.errorf(n.Token, "an index or an end of a range must be a whole number, not %v", value)
	default:
		return int(whole), nil
	}
}

// choose returns the branch of a choice that its condition takes.
func (g *Graph) choose(s Scope, n *syntax.Node) (*syntax.Node, error) {
	holds, err := g.truth(s, n.Args[1])
	if holds {
		return n.Args[0], err
	}
	return n.Args[2], err
}

// truth reads a condition. A number is true unless it is 0.
func (g *Graph) truth(s Scope, n *syntax.Node) (bool, error) {
	const subject = "a condition"
	if n.Kind == syntax.Logic {
		return g.logic(s, n)
	}
	if n.Kind != syntax.Comparison {
		value, err := g.readNumber(s, n, subject)
		return value != 0, err
	}
	a, b, err := g.numberPair(s, n, subject)
	switch {
	case a < b:
		return n.Sign == "<" || n.Sign == "<=" || n.Sign == "!=", err
	case a > b:
		return n.Sign == ">" || n.Sign == ">=" || n.Sign == "!=", err
	}
	return n.Sign == "==" || n.Sign == "<=" || n.Sign == ">=", err
}

// logic reads the second side of "and" or "or" only if the first leaves the answer open.
func (g *Graph) logic(s Scope, n *syntax.Node) (bool, error) {
	if g.calls >= maxCalls {
		return false, g.tooDeep(s, n)
	}
	g.calls++
	defer func() { g.calls-- }()
	first, err := g.truth(s, n.Args[0])
	switch {
	case n.Text == "not":
		return !first, err
	case err != nil || first == (n.Text == "or"):
		return first, err
	}
	return g.truth(s, n.Args[1])
}
