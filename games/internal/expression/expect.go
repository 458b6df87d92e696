package expression

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxPoints bounds the points at which one term is evaluated for its expectation.
const maxPoints = 250_000

// orders gives the points per variable, by the number of variables that need an inexact rule.
var orders = [...]int{1: 256, 2: 64, 3: 32}

// Expect returns the expectations of expressions, as expressions of the
// decision variables. One evaluates to NaN where its quadrature is not accurate.
func (g *Graph) Expect(roots ...Node) ([]Node, error) {
	fine := &expecter{Graph: g, done: map[Node]Node{}}
	expected := convert(roots, fine.expect)
	if fine.inexact {
		coarse := &expecter{Graph: g, done: map[Node]Node{}, coarse: true}
		for k, root := range roots {
			expected[k] = g.guarded(expected[k], coarse.expect(root))
		}
	}
	if errors.Is(g.err, errNotFinite) {
		return nil, errors.New("its expectation cannot be computed: the formula is undefined, or varies too sharply, " +
			"at some values of its random variables (a normal one takes every value)")
	}
	return expected, g.err
}

type expecter struct {
	*Graph
	done map[Node]Node
	// coarse asks for the cruder rules that check the others. inexact tells that there was need of either.
	coarse, inexact bool
}

func (e *expecter) expect(id Node) Node {
	if !e.IsRandom(id) || !e.spend(1) {
		return id
	}
	expected, found := e.done[id]
	if !found {
		switch n := e.nodes[id]; {
		case n.op == opRandom:
			expected = e.constant(e.distributionOf(id).Mean)
		case n.op == opSum, n.op == opProduct && e.independent(n.a, n.b):
			expected = e.rebuild(id, e.expect)
		default:
			expected = e.expectTerm(id)
		}
		e.done[id] = expected
	}
	return expected
}

func (g *Graph) independent(a, b Node) bool {
	if !g.IsRandom(a) || !g.IsRandom(b) {
		return true
	}
	inA := g.randomsIn(a)
	return !slices.ContainsFunc(g.randomsIn(b), func(leaf Node) bool {
		_, shared := slices.BinarySearch(inA, leaf)
		return shared
	})
}

// expectTerm takes the expectation of what does not fall into independent parts.
func (e *expecter) expectTerm(n Node) Node {
	leaves := e.randomsIn(n)
	means := map[Node]Node{}
	var inexact []Node
	for _, leaf := range leaves {
		if !e.spend(1) {
			return 0
		}
		switch degree := e.degreesIn(leaf, n)[n]; {
		case degree == 1:
			means[leaf] = e.expect(leaf)
		case degree == notPolynomial && e.distributionOf(leaf).isContinuous():
			inexact = append(inexact, leaf)
		}
	}
	switch {
	case len(means) > 0:
		// Given the others, the term is affine in each of these.
		return e.expect(e.substitutionIn(n).with(means))
	case e.totalDegree(n) == 2:
		return e.expectQuadratic(n, leaves)
	case len(inexact) >= len(orders):
		return e.fail(fmt.Errorf("its expectation cannot be computed: %d random variables (%s) enter one term "+
			"other than as a polynomial, and the limit is %d", len(inexact), e.list(inexact), len(orders)-1))
	}
	e.inexact = e.inexact || len(inexact) > 0
	return e.quadrature(n, effort{order: orders[len(inexact)], coarse: e.coarse})
}

// expectQuadratic adds to the value at the means what each variance contributes.
func (e *expecter) expectQuadratic(n Node, leaves []Node) Node {
	s := e.substitutionIn(n)
	at := func(moved Node, by float64) Node {
		changes := make(map[Node]Node, len(leaves))
		for _, leaf := range leaves {
			changes[leaf] = e.expect(leaf)
		}
		changes[moved] = e.sum(by, term{changes[moved], 1})
		return s.with(changes)
	}
	terms := []term{{at(leaves[0], 0), float64(1 - len(leaves))}}
	for _, leaf := range leaves {
		if !e.spend(len(leaves)) {
			return 0
		}
		deviation := e.distributionOf(leaf).deviation
		terms = append(terms, term{at(leaf, deviation), 0.5}, term{at(leaf, -deviation), 0.5})
	}
	return e.sum(0, terms...)
}

// quadrature returns the expectation of n as a weighted sum of its values.
func (g *Graph) quadrature(n Node, effort effort) Node {
	var terms []term
	var expand func(weight, n Node, points int)
	expand = func(weight, rest Node, points int) {
		leaves := g.randomsIn(rest)
		if len(leaves) == 0 {
			if factor, ok := g.number(weight); ok {
				terms = append(terms, term{rest, factor})
			} else {
				terms = append(terms, term{g.product(weight, rest), 1})
			}
			return
		}
		// Empirical variables go first, so that each kink is left with one variable.
		leaf := leaves[max(0, slices.IndexFunc(leaves, func(l Node) bool { return !g.distributionOf(l).isContinuous() }))]
		rule, s := g.rule(leaf, rest, effort), g.substitutionIn(rest)
		if points *= len(rule); points > maxPoints {
			g.fail(fmt.Errorf("its expectation cannot be computed: one term is nonlinear in %s, "+
				"which takes more than %d points", g.list(g.randomsIn(n)), maxPoints))
		}
		for _, p := range rule {
			if g.err == nil {
				expand(g.product(weight, p.weight), s.with(map[Node]Node{leaf: p.at}), points)
			}
		}
	}
	expand(g.constant(1), n, 1)
	return g.sum(0, terms...)
}

// list names random variables for a message.
func (g *Graph) list(leaves []Node) string {
	const longest = 6
	names := convert(leaves, func(leaf Node) string { return g.distributionOf(leaf).name })
	if len(names) > longest {
		names = append(names[:longest], "…")
	}
	return strings.Join(names, ", ")
}
