package expression

import "math"

// tolerance is how far an expectation may be from that by the coarse rules,
// relative to the size of its terms. Its own error is usually far smaller.
const tolerance = 1e-5

// guarded returns fine where coarse confirms it, and NaN elsewhere.
func (g *Graph) guarded(fine, coarse Node) Node {
	if fine == coarse {
		return fine
	}
	gap := g.difference(fine, coarse)
	// An affine expectation must stay affine, and can be confirmed for every point at once.
	if size, ok := g.largestCoefficient(fine); ok {
		if gapSize, ok := g.largestCoefficient(gap); ok && gapSize <= tolerance*size {
			return fine
		}
	}
	guard := g.binary(opGuard, gap, g.scale(tolerance, g.magnitude(coarse, map[Node]Node{})))
	return g.sum(0, term{fine, 1}, term{guard, 1})
}

func (g *Graph) largestCoefficient(n Node) (size float64, isAffine bool) {
	offset, isAffine := g.Affine(n, func(_ int, coefficient float64) { size = max(size, math.Abs(coefficient)) })
	return max(size, math.Abs(offset)), isAffine
}

// magnitude returns what id would be if none of its terms cancelled. The value itself
// is no scale for an error, since a gradient is 0 where it matters most.
func (g *Graph) magnitude(id Node, done map[Node]Node) Node {
	size, found := done[id]
	if found {
		return size
	}
	switch n := g.nodes[id]; n.op {
	case opSum:
		terms := make([]term, len(n.terms))
		for k, t := range n.terms {
			terms[k] = term{g.magnitude(t.node, done), math.Abs(t.coefficient)}
		}
		size = g.sum(math.Abs(n.value), terms...)
	case opProduct:
		size = g.product(g.magnitude(n.a, done), g.magnitude(n.b, done))
	case opExp, opStep, opRealPower:
		size = id
	default:
		size = g.unary(opMagnitude, id)
	}
	done[id] = size
	return size
}
