package expression

import (
	"errors"
	"fmt"
	"slices"
)

// maxBranches bounds the smooth cases that the kinks of one term fall into.
const maxBranches = 64

// kinks returns every value of a random variable at which n may have a kink or
// a jump, and perhaps more. The values are expressions of the decision variables.
func (g *Graph) kinks(leaf, n Node) []Node {
	// pending holds the expressions whose sign picks a branch.
	var pending, kinks []Node
	for _, part := range g.maxesAndSteps(leaf, n) {
		// A step has no second operand, which makes it 0.
		pending = append(pending, g.difference(g.nodes[part].a, g.nodes[part].b))
	}
	seen := map[Node]bool{}
	for ; len(pending) > 0 && g.err == nil; pending = pending[1:] {
		gap := pending[0]
		if seen[gap] || seen[g.Negate(gap)] || g.degreesIn(leaf, gap)[gap] == 0 {
			continue
		}
		if seen[gap] = true; len(seen) > maxBranches {
			g.fail(fmt.Errorf("its expectation cannot be computed: one term has too many kinks in %s", g.list([]Node{leaf})))
		}
		if inner := g.maxesAndSteps(leaf, gap); len(inner) > 0 {
			s, branches := g.substitutionIn(gap), g.nodes[inner[0]]
			pending = append(pending, s.with(map[Node]Node{inner[0]: branches.a}), s.with(map[Node]Node{inner[0]: branches.b}))
		} else if kink, exists := g.root(leaf, gap); exists && !slices.Contains(kinks, kink) {
			kinks = append(kinks, kink)
		}
	}
	return kinks
}

// maxesAndSteps lists the parts of n that have a kink or jump in a random variable.
func (g *Graph) maxesAndSteps(leaf, n Node) []Node {
	degrees := g.degreesIn(leaf, n)
	return slices.DeleteFunc(g.walk(hasRandom, n), func(part Node) bool {
		return degrees[part] == 0 || g.nodes[part].op != opMax && g.nodes[part].op != opStep
	})
}

// root returns the value of a random variable at which gap is 0. Where there is
// none it evaluates to NaN or an infinity; if that is so everywhere, exists is false.
func (g *Graph) root(leaf, gap Node) (root Node, exists bool) {
	if leaves := g.randomsIn(gap); len(leaves) > 1 {
		g.fail(fmt.Errorf("its expectation cannot be computed: abs, min and max may hold one normal or uniform "+
			"variable, but one holds %s; combine them into one, or give their samples as an empirical one", g.list(leaves)))
	}
	if g.err != nil {
		return 0, false
	}
	root = g.solve(leaf, gap, 0, g.degreesIn(leaf, gap))
	if errors.Is(g.err, errNotFinite) {
		g.err = nil
		return 0, false
	}
	return root, g.err == nil
}

// solve undoes one operation after another, to find where id equals target.
func (g *Graph) solve(leaf, id, target Node, degrees map[Node]int) Node {
	n := g.nodes[id]
	var operands []Node
	n.eachOperand(func(operand Node) {
		if degrees[operand] > 0 {
			operands = append(operands, operand)
		}
	})
	at := func(part Node, value float64) Node {
		return g.substitutionIn(id).with(map[Node]Node{part: g.constant(value)})
	}
	switch {
	case degrees[id] == 1:
		return g.quotient(g.difference(target, at(leaf, 0)), g.difference(at(leaf, 1), at(leaf, 0)))
	case len(operands) > 1:
	case n.op == opSum, n.op == opProduct:
		inner := operands[0]
		return g.solve(leaf, inner, g.quotient(g.difference(target, at(inner, 0)), g.difference(at(inner, 1), at(inner, 0))), degrees)
	case n.op == opExp:
		return g.solve(leaf, n.a, g.unary(opLog, target), degrees)
	case n.op == opLog:
		return g.solve(leaf, n.a, g.unary(opExp, target), degrees)
	case n.op == opRealPower, n.op == opWholePower && n.value == -1:
		return g.solve(leaf, n.a, g.raise(target, 1/n.value), degrees)
	}
	return g.fail(fmt.Errorf("its expectation cannot be computed: the value of %s at which abs, min or max switches "+
		"cannot be solved for; give its samples as an empirical variable", g.list([]Node{leaf})))
}
