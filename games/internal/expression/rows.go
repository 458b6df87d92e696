package expression

import (
	"maps"
	"slices"
)

// maxCases bounds the cases of a constraint that adds several kinks, whose cases multiply.
const maxCases = 1024

// Bounds gives the range of a variable.
type Bounds func(variable int) (lower, upper float64)

// Cases returns expressions whose largest is n, with fewer kinks: each max that n
// adds is replaced by its arguments in turn. If there would be too many, n is the only one.
// An argument is left out if the bounds of the variables keep it below the other.
func (g *Graph) Cases(n Node, bounds Bounds) ([]Node, error) {
	cases := g.cases(g.withTerms(n, hasKink), bounds)
	if cases == nil {
		return []Node{n}, g.err
	}
	seen := map[Node]bool{}
	return slices.DeleteFunc(cases, func(c Node) bool {
		repeated := seen[c]
		seen[c] = true
		return repeated
	}), g.err
}

func (g *Graph) cases(n Node, bounds Bounds) []Node {
	offset, terms := g.asSum(n)
	isAddedMax := func(t term) bool { return g.nodes[t.node].op == opMax && t.coefficient > 0 }
	if !slices.ContainsFunc(terms, isAddedMax) {
		return []Node{n}
	}
	cases := []Node{g.sum(offset, slices.DeleteFunc(slices.Clone(terms), isAddedMax)...)}
	for _, t := range terms {
		if !isAddedMax(t) {
			continue
		}
		var branches, product []Node
		for _, argument := range g.possiblyLargest(g.nodes[t.node].a, g.nodes[t.node].b, bounds) {
			inner := g.cases(g.scale(t.coefficient, argument), bounds)
			if branches = append(branches, inner...); inner == nil || !g.spend(len(inner)) {
				return nil
			}
		}
		if len(cases) > 1 && len(cases)*len(branches) > maxCases {
			return nil
		}
		for _, rest := range cases {
			for _, branch := range branches {
				product = append(product, g.sum(0, term{rest, 1}, term{branch, 1}))
			}
		}
		cases = product
	}
	return cases
}

// possiblyLargest returns a and b, or just one that is never below the other.
func (g *Graph) possiblyLargest(a, b Node, bounds Bounds) []Node {
	var least, most float64
	constant, isAffine := g.Affine(g.difference(a, b), func(variable int, coefficient float64) {
		lower, upper := bounds(variable)
		least += min(coefficient*lower, coefficient*upper)
		most += max(coefficient*lower, coefficient*upper)
	})
	switch {
	case isAffine && constant+least >= 0:
		return []Node{a}
	case isAffine && constant+most <= 0:
		return []Node{b}
	}
	return []Node{a, b}
}

// SplitConstant returns the constant term of n, and the rest.
func (g *Graph) SplitConstant(n Node) (constant float64, rest Node) {
	constant, terms := g.asSum(n)
	return constant, g.sum(0, terms...)
}

// Part is what one player has of the nonlinear terms of a shared row.
type Part struct {
	Player int
	// Whole is the sum of the terms that hold its variables. In Share, each
	// is divided by the number of players whose variables it holds.
	Whole, Share Node
}

// Separate returns the constant term of a shared row and the players' parts, in rising order,
// and calls linear for each linear term. coupled tells that some term belongs to several players.
func (g *Graph) Separate(row Node, linear func(variable int, coefficient float64)) (constant float64, parts []Part, coupled bool, err error) {
	if constant, isAffine := g.Affine(row, linear); isAffine {
		return constant, nil, false, nil
	}
	constant, terms := g.asSum(g.withTerms(row, 0))
	wholes, shares := map[int][]term{}, map[int][]term{}
	for _, t := range terms {
		if leaf := &g.nodes[t.node]; leaf.op == opVariable {
			linear(int(leaf.a), t.coefficient)
			continue
		}
		players := g.Players(t.node)
		if coupled = coupled || len(players) > 1; !g.spend(iterationWork * len(players)) {
			break
		}
		for _, i := range players {
			wholes[i] = append(wholes[i], t)
			shares[i] = append(shares[i], term{t.node, t.coefficient / float64(len(players))})
		}
	}
	for _, i := range slices.Sorted(maps.Keys(wholes)) {
		parts = append(parts, Part{Player: i, Whole: g.sum(0, wholes[i]...), Share: g.sum(0, shares[i]...)})
	}
	return constant, parts, coupled, g.err
}

// withTerms returns n with their terms in place of the shared sums that it adds and that have the given traits.
func (g *Graph) withTerms(n Node, wanted traits) Node {
	offset, terms := g.asSum(n)
	terms = slices.Clone(terms)
	for k, t := range terms {
		if leaf := &g.nodes[t.node]; leaf.op == opShared && leaf.traits&wanted == wanted {
			terms[k].node = g.sums[leaf.a].whole
		}
	}
	return g.sum(offset, terms...)
}
