package expression

import (
	"fmt"
	"slices"
)

// Gradient returns the derivatives of a cost in the count variables from first
// on, by one reverse sweep. At a kink it takes the mean of the two slopes.
func (g *Graph) Gradient(cost Node, first, count int) ([]Node, error) {
	// adjoints has a key for each part that depends on those variables. Its
	// terms add up to the cost's derivative in that part.
	adjoints := map[Node][]term{}
	var parts []Node
	for _, part := range g.walk(hasVariable, cost) {
		n := &g.nodes[part]
		depends := n.op == opVariable && first <= int(n.a) && int(n.a) < first+count
		n.eachOperand(func(operand Node) {
			if !depends {
				_, depends = adjoints[operand]
			}
		})
		if depends {
			adjoints[part], parts = nil, append(parts, part)
		}
	}
	adjoints[cost] = []term{{g.constant(1), 1}}
	gradient := make([]Node, count)
	for _, part := range slices.Backward(parts) {
		adjoint, n := g.sum(0, adjoints[part]...), g.nodes[part]
		if n.op == opVariable {
			gradient[int(n.a)-first] = adjoint
		}
		position := 0
		n.eachOperand(func(operand Node) {
			if terms, depends := adjoints[operand]; depends {
				adjoints[operand] = append(terms, g.chain(adjoint, part, position))
			}
			position++
		})
	}
	if g.err != nil {
		return nil, fmt.Errorf("in its gradient, %w", g.err)
	}
	return gradient, nil
}

// chain returns adjoint times the derivative of id in its operand at a position.
func (g *Graph) chain(adjoint, id Node, position int) term {
	n := g.nodes[id]
	this, other := n.a, n.b
	if position == 1 {
		this, other = other, this
	}
	slope, factor := Node(0), 1.0
	switch n.op {
	case opSum:
		return term{adjoint, n.terms[position].coefficient}
	case opProduct:
		slope = other
	case opWholePower, opRealPower:
		slope, factor = g.raise(n.a, n.value-1), n.value
	case opPower:
		if position == 0 {
			slope = g.product(n.b, g.power(n.a, g.sum(-1, term{n.b, 1})))
		} else {
			slope = g.product(id, g.unary(opLog, n.a))
		}
	case opExp:
		slope = id
	case opLog:
		slope = g.unary(opLogSlope, n.a)
	case opMax:
		slope = g.unary(opStep, g.difference(this, other))
	default:
		panic("expression: no formula holds this operation")
	}
	return term{g.product(adjoint, slope), factor}
}
