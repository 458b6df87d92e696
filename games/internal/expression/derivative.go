package expression

import (
	"cmp"
	"fmt"
	"slices"
)

// Partial is the derivative in one variable.
type Partial struct {
	Variable int
	Slope    Node
}

// Partials returns the derivatives of n in a player's variables, in rising order, and
// without most of those that are 0. At a kink it takes the mean of the two slopes.
func (g *Graph) Partials(n Node, player int) ([]Partial, error) {
	partials := g.partials(n, player)
	if g.err != nil {
		return nil, fmt.Errorf("in its gradient, %w", g.err)
	}
	slices.SortStableFunc(partials, func(a, b Partial) int { return cmp.Compare(a.Variable, b.Variable) })
	merged := partials[:0]
	for _, p := range partials {
		if last := len(merged) - 1; last >= 0 && merged[last].Variable == p.Variable {
			merged[last].Slope = g.sum(0, term{merged[last].Slope, 1}, term{p.Slope, 1})
		} else {
			merged = append(merged, p)
		}
	}
	return merged, g.err
}

// partials makes one reverse sweep. A variable comes again for each shared sum that holds it.
func (g *Graph) partials(root Node, player int) []Partial {
	// adjoints has a key for each part that depends on the player's variables. Its
	// terms add up to the root's derivative in that part.
	adjoints := map[Node][]term{}
	var parts []Node
	for _, part := range g.walk(hasVariable, root) {
		n := &g.nodes[part]
		depends := n.op == opVariable && int(g.owners[n.a]) == player || n.op == opShared && g.sums[n.a].Has(player)
		n.eachOperand(func(operand Node) {
			if !depends {
				_, depends = adjoints[operand]
			}
		})
		if depends {
			adjoints[part], parts = nil, append(parts, part)
		}
	}
	adjoints[root] = []term{{g.constant(1), 1}}
	var partials []Partial
	for _, part := range slices.Backward(parts) {
		adjoint, n := g.sum(0, adjoints[part]...), g.nodes[part]
		if n.op == opVariable {
			partials = append(partials, Partial{int(n.a), adjoint})
		}
		if n.op == opShared {
			for _, inner := range g.partials(g.Terms(g.sums[n.a], player), player) {
				partials = append(partials, Partial{inner.Variable, g.product(adjoint, inner.Slope)})
			}
		}
		position := 0
		n.eachOperand(func(operand Node) {
			if terms, depends := adjoints[operand]; depends {
				adjoints[operand] = append(terms, g.chain(adjoint, part, position))
			}
			position++
		})
	}
	return partials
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
	case opSin:
		slope = g.unary(opCos, n.a)
	case opCos:
		slope, factor = g.unary(opSin, n.a), -1
	case opTan:
		slope = g.sum(1, term{g.raise(id, 2), 1})
	case opTanh:
		slope = g.sum(1, term{g.raise(id, 2), -1})
	case opMax:
		slope = g.unary(opStep, g.difference(this, other))
	default:
		panic("expression: no formula holds this operation")
	}
	return term{g.product(adjoint, slope), factor}
}
