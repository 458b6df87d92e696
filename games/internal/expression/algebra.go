package expression

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
)

// The constructors here fold constants, flatten sums and collect like terms, so
// that an affine expression is always one sum of variables.

func (g *Graph) constant(value float64) Node {
	return g.intern(node{identity: identity{op: opConstant, value: value}})
}

func (g *Graph) number(n Node) (value float64, isConstant bool) {
	return g.nodes[n].value, g.nodes[n].op == opConstant
}

// sum returns offset + Σ terms.
func (g *Graph) sum(offset float64, terms ...term) Node {
	size := 0
	for _, t := range terms {
		size += 1 + len(g.nodes[t.node].terms)
	}
	if size > maxTerms {
		size = maxWork
	}
	if !g.spend(size) {
		return 0
	}
	flat := make([]term, 0, size)
	for _, t := range terms {
		n := &g.nodes[t.node]
		if n.op != opConstant && n.op != opSum {
			flat = append(flat, t)
			continue
		}
		offset += float64(t.coefficient * n.value)
		for _, inner := range n.terms {
			flat = append(flat, term{inner.node, float64(t.coefficient * inner.coefficient)})
		}
	}
	flat = collect(flat)
	switch {
	case len(flat) == 0:
		return g.constant(offset)
	case len(flat) == 1 && flat[0].coefficient == 1 && offset == 0:
		return flat[0].node
	case 2*len(flat) < size:
		flat = slices.Clone(flat)
	}
	var hash uint64
	for _, t := range flat {
		if !finite.Is(t.coefficient) {
			return g.fail(errNotFinite)
		}
		hash = (hash ^ hash>>29 ^ uint64(t.node) ^ math.Float64bits(t.coefficient)) * 0x9e3779b97f4a7c15
	}
	return g.intern(node{identity: identity{op: opSum, a: Node(hash), b: Node(hash >> 32), value: offset}, terms: flat})
}

// collect sorts terms in place, adds up those of one node and drops zeros.
func collect(terms []term) []term {
	byNode := func(s, t term) int { return cmp.Compare(s.node, t.node) }
	if !slices.IsSortedFunc(terms, byNode) {
		slices.SortStableFunc(terms, byNode)
	}
	merged := terms[:0]
	for _, t := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].node == t.node {
			merged[last].coefficient += t.coefficient
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return t.coefficient == 0 })
}

func (g *Graph) scale(factor float64, n Node) Node {
	if factor == 1 {
		return n
	}
	return g.sum(0, term{n, factor})
}

// Negate returns -n.
func (g *Graph) Negate(n Node) Node { return g.scale(-1, n) }

func (g *Graph) difference(a, b Node) Node { return g.sum(0, term{a, 1}, term{b, -1}) }

// split takes a constant factor out of n.
func (g *Graph) split(n Node) term {
	if s := &g.nodes[n]; len(s.terms) == 1 && s.value == 0 {
		return s.terms[0]
	}
	return term{n, 1}
}

func (g *Graph) product(a, b Node) Node {
	if factor, ok := g.number(a); ok {
		return g.scale(factor, b)
	}
	if factor, ok := g.number(b); ok {
		return g.scale(factor, a)
	}
	s, t := g.split(a), g.split(b)
	bare := identity{op: opProduct, a: min(s.node, t.node), b: max(s.node, t.node)}
	if s.node == t.node {
		bare = identity{op: opWholePower, a: s.node, value: 2}
	}
	return g.scale(s.coefficient*t.coefficient, g.apply(bare))
}

func (g *Graph) quotient(a, b Node) Node {
	dividend, isConstant := g.number(a)
	if divisor, ok := g.number(b); ok && isConstant {
		return g.constant(dividend / divisor)
	}
	return g.product(a, g.raise(b, -1))
}

// raise returns base to a constant power.
func (g *Graph) raise(base Node, exponent float64) Node {
	switch exponent {
	case 0:
		return g.constant(1)
	case 1:
		return base
	case math.Trunc(exponent):
		return g.apply(identity{op: opWholePower, a: base, value: exponent})
	}
	return g.apply(identity{op: opRealPower, a: base, value: exponent})
}

func (g *Graph) power(base, exponent Node) Node {
	if value, ok := g.number(exponent); ok {
		return g.raise(base, value)
	}
	return g.binary(opPower, base, exponent)
}

func (g *Graph) larger(a, b Node) Node {
	if a == b {
		return a
	}
	return g.binary(opMax, min(a, b), max(a, b))
}

func (g *Graph) unary(o op, a Node) Node { return g.apply(identity{op: o, a: a}) }

func (g *Graph) binary(o op, a, b Node) Node { return g.apply(identity{op: o, a: a, b: b}) }

// apply returns a unary or binary operation, as a number if its operands are.
func (g *Graph) apply(operation identity) Node {
	a, aIsConstant := g.number(operation.a)
	if b, ok := g.number(operation.b); ok && aIsConstant {
		return g.constant(mode{}.compute(operation.op, a, b, operation.value))
	}
	return g.intern(node{identity: operation})
}

// substitution replaces parts of an expression.
type substitution struct {
	graph *Graph
	root  Node
	// parts are those that may change, operands first.
	parts []Node
}

func (g *Graph) substitutionIn(root Node) substitution {
	return substitution{graph: g, root: root, parts: g.walk(hasRandom, root)}
}

// with returns the root with the keys of changes replaced by their values. It adds to changes.
func (s substitution) with(changes map[Node]Node) Node {
	changed := func(n Node) Node {
		if to, found := changes[n]; found {
			return to
		}
		return n
	}
	for _, part := range s.parts {
		if _, given := changes[part]; !given && s.graph.spend(1) {
			changes[part] = s.graph.rebuild(part, changed)
		}
	}
	return changed(s.root)
}

// rebuild returns id with each of its operands changed.
func (g *Graph) rebuild(id Node, changed func(Node) Node) Node {
	n := g.nodes[id]
	switch {
	case n.op == opSum:
		terms := make([]term, len(n.terms))
		for k, t := range n.terms {
			terms[k] = term{changed(t.node), t.coefficient}
		}
		return g.sum(n.value, terms...)
	case n.op == opProduct:
		return g.product(changed(n.a), changed(n.b))
	case n.op == opPower:
		return g.power(changed(n.a), changed(n.b))
	case n.op.isBinary():
		return g.binary(n.op, changed(n.a), changed(n.b))
	case n.op.isUnary():
		return g.apply(identity{op: n.op, a: changed(n.a), value: n.value})
	}
	return id
}

// asSum views any expression as a sum.
func (g *Graph) asSum(id Node) (offset float64, terms []term) {
	if n := &g.nodes[id]; n.op == opConstant || n.op == opSum {
		return n.value, n.terms
	}
	return 0, []term{{id, 1}}
}

// IsAffine reports whether n is affine in the decision variables.
func (g *Graph) IsAffine(n Node) bool {
	_, terms := g.asSum(n)
	return !slices.ContainsFunc(terms, func(t term) bool {
		leaf := &g.nodes[t.node]
		return leaf.op != opVariable && (leaf.op != opShared || !g.sums[leaf.a].affine)
	})
}

// Affine returns the constant term of n, and calls visit with the coefficient of each of
// its variables, and again for each shared sum that holds it. It calls nothing if n is not affine.
func (g *Graph) Affine(n Node, visit func(variable int, coefficient float64)) (offset float64, ok bool) {
	if !g.IsAffine(n) {
		return 0, false
	}
	offset, terms := g.asSum(n)
	for _, t := range terms {
		leaf := &g.nodes[t.node]
		if leaf.op == opVariable {
			visit(int(leaf.a), t.coefficient)
			continue
		}
		inner, _ := g.Affine(g.sums[leaf.a].whole, func(variable int, coefficient float64) { visit(variable, t.coefficient*coefficient) })
		offset += float64(t.coefficient * inner)
	}
	return offset, true
}
