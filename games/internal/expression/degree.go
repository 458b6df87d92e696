package expression

import "slices"

// notPolynomial is the degree of what is no polynomial, or one of too high a degree to treat as such.
const notPolynomial = 32

// randomsIn lists the random variables in n, in the order of their declaration.
func (g *Graph) randomsIn(n Node) []Node {
	leaves := slices.DeleteFunc(g.walk(hasRandom, n), func(part Node) bool { return g.nodes[part].op != opRandom })
	slices.Sort(leaves)
	return leaves
}

// degrees bounds the degree of each random part of the roots, as a polynomial
// in the random variables that counts accepts. Other parts have degree 0.
func (g *Graph) degrees(counts func(leaf Node) bool, roots ...Node) map[Node]int {
	degrees := map[Node]int{}
	for _, part := range g.walk(hasRandom, roots...) {
		n, degree := &g.nodes[part], 0
		n.eachOperand(func(operand Node) { degree = max(degree, degrees[operand]) })
		switch {
		case n.op == opRandom && counts(part):
			degree = 1
		case n.op == opProduct:
			degree = degrees[n.a] + degrees[n.b]
		case n.op == opWholePower && n.value > 0:
			degree *= int(min(n.value, notPolynomial))
		case n.op != opSum && degree > 0:
			degree = notPolynomial
		}
		if degree > 0 {
			degrees[part] = min(degree, notPolynomial)
		}
	}
	return degrees
}

func (g *Graph) degreesIn(leaf, root Node) map[Node]int {
	return g.degrees(func(n Node) bool { return n == leaf }, root)
}

// totalDegree bounds the degree of the roots in all random variables together.
func (g *Graph) totalDegree(roots ...Node) int {
	degrees, highest := g.degrees(func(Node) bool { return true }, roots...), 0
	for _, root := range roots {
		highest = max(highest, degrees[root])
	}
	return highest
}

// AffineInRandoms reports whether the expressions are affine in all random variables together.
func (g *Graph) AffineInRandoms(roots ...Node) bool { return g.totalDegree(roots...) <= 1 }
