package expression

import (
	"maps"
	"slices"
)

// maxCases bounds the cases of a constraint that adds several kinks, whose cases multiply.
const maxCases = 1024

// Cases returns expressions whose largest is n, with fewer kinks: each max that n
// adds is replaced by its arguments in turn. If there would be too many, n is the only one.
func (g *Graph) Cases(n Node) ([]Node, error) {
	cases := g.cases(n)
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

func (g *Graph) cases(n Node) []Node {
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
		for _, argument := range [...]Node{g.nodes[t.node].a, g.nodes[t.node].b} {
			inner := g.cases(g.scale(t.coefficient, argument))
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
	constant, terms := g.asSum(row)
	terms = slices.Clone(terms)
	for k, t := range terms {
		if leaf := &g.nodes[t.node]; leaf.op == opShared {
			terms[k].node = g.sums[leaf.a].whole
		}
	}
	constant, terms = g.asSum(g.sum(constant, terms...))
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
