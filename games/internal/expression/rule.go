package expression

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
)

// reach is how many deviations of a normal variable an inexact rule covers.
// Beyond it lies a probability of 2e-17.
const reach = 8.5

// Distribution is normal if Std is positive, uniform if HalfWidth is, and else
// Mean plus one of the Offsets, whose own mean is 0.
type Distribution struct {
	Mean, Std, HalfWidth float64
	Offsets              []float64
}

type distribution struct {
	Distribution
	name      string
	deviation float64
}

func newDistribution(name string, d Distribution) distribution {
	deviation := d.Std + d.HalfWidth/math.Sqrt(3)
	if len(d.Offsets) > 0 {
		deviation = stat.PopStdDev(d.Offsets, nil)
	}
	return distribution{Distribution: d, name: name, deviation: deviation}
}

func (d *distribution) isContinuous() bool { return d.Std > 0 || d.HalfWidth > 0 }

func (g *Graph) distributionOf(leaf Node) *distribution { return &g.distributions[g.nodes[leaf].a] }

// point is a value of a random variable and its weight. Both may depend on the decision variables.
type point struct{ at, weight Node }

// effort says how many points an inexact rule gets. A coarse one gets half.
type effort struct {
	order  int
	coarse bool
}

// rule returns points that take the expectation of n over one random variable, exactly if it can.
func (g *Graph) rule(leaf, n Node, effort effort) []point {
	d, degree := g.distributionOf(leaf), g.degreesIn(leaf, n)[n]
	switch {
	case degree <= 2:
		return g.points(d.Mean, d.deviation, []float64{-1, 1}, []float64{0.5, 0.5})
	case !d.isContinuous():
		weights := make([]float64, len(d.Offsets))
		for k := range weights {
			weights[k] = 1 / float64(len(weights))
		}
		return g.points(d.Mean, 1, d.Offsets, weights)
	case degree < notPolynomial:
		return g.gauss(d, degree/2+1)
	}
	order, limit := effort.order, reach
	if effort.coarse {
		// The shorter reach exposes a formula that grows so fast that the tails count.
		order, limit = order/2, reach-1
	}
	if kinks := g.kinks(leaf, n); len(kinks) > 0 {
		return g.piecewise(d, kinks, order)
	}
	if d.Std > 0 {
		return g.evenlySpaced(d, order, limit)
	}
	return g.gauss(d, order)
}

func (g *Graph) points(mean, scale float64, offsets, weights []float64) []point {
	points := make([]point, len(offsets))
	for k, offset := range offsets {
		points[k] = point{g.constant(mean + float64(scale*offset)), g.constant(weights[k])}
	}
	return points
}

// gauss returns the Gauss rule of a normal or uniform distribution.
func (g *Graph) gauss(d *distribution, order int) []point {
	if d.HalfWidth > 0 {
		shares, weights := legendre(order)
		return g.points(d.Mean-d.HalfWidth, 2*d.HalfWidth, shares, weights)
	}
	at, weights := make([]float64, order), make([]float64, order)
	quad.Hermite{}.FixedLocations(at, weights, math.Inf(-1), math.Inf(1))
	floats.Scale(1/math.SqrtPi, weights)
	return g.points(d.Mean, math.Sqrt2*d.Std, at, weights)
}

// evenlySpaced returns the midpoint rule for a normal variable, over limit
// deviations. Under a bell curve it converges geometrically, and much faster than
// Gauss–Hermite on what has a sharp bend, such as a logistic function.
func (g *Graph) evenlySpaced(d *distribution, order int, limit float64) []point {
	at, weights := make([]float64, order), make([]float64, order)
	for k := range at {
		at[k] = limit * float64(2*k+1-order) / float64(order)
		weights[k] = math.Exp(-at[k] * at[k] / 2)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return g.points(d.Mean, d.Std, at, weights)
}

// legendre returns the Gauss–Legendre rule on [0, 1].
func legendre(order int) (at, weights []float64) {
	at, weights = make([]float64, order), make([]float64, order)
	quad.Legendre{}.FixedLocations(at, weights, 0, 1)
	return at, weights
}

// piecewise cuts the range of a variable at the kinks, which move with the
// decisions, and gives each piece its own rule. One rule across a jump would be
// off by about 1/order.
func (g *Graph) piecewise(d *distribution, kinks []Node, order int) []point {
	// Resolving the bell curve itself takes about this many more points.
	const forDensity = 32
	scale, limit := d.HalfWidth, 1.0
	if d.Std > 0 {
		scale, limit, order = d.Std, reach, order+forDensity
	}
	cuts := []Node{g.constant(-limit), g.constant(limit)}
	for _, kink := range kinks {
		cuts = g.insertSorted(cuts, g.sum(-d.Mean/scale, term{kink, 1 / scale}))
	}
	shares, weights := legendre(order)
	var points []point
	for piece := 1; piece < len(cuts); piece++ {
		length := g.difference(cuts[piece], cuts[piece-1])
		for k, share := range shares {
			z := g.sum(0, term{cuts[piece-1], 1}, term{length, share})
			density := g.constant(0.5)
			if d.Std > 0 {
				density = g.scale(1/(math.Sqrt2*math.SqrtPi), g.unary(opExp, g.scale(-0.5, g.raise(z, 2))))
			}
			points = append(points, point{g.sum(d.Mean, term{z, scale}), g.product(g.scale(weights[k], length), density)})
		}
	}
	return points
}

// insertSorted returns expressions that evaluate to the sorted list with value
// put in its place, held between the list's ends.
func (g *Graph) insertSorted(sorted []Node, value Node) []Node {
	longer := []Node{sorted[0]}
	for k := 1; k < len(sorted); k++ {
		raised := g.binary(opAtLeast, value, sorted[k-1])
		longer = append(longer, g.Negate(g.binary(opAtLeast, g.Negate(raised), g.Negate(sorted[k]))))
	}
	return append(longer, sorted[len(sorted)-1])
}
