package expression

import (
	"math"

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

// rule returns points that take the expectation of n over one random variable:
// exactly if it can, and else about order of them.
func (g *Graph) rule(leaf, n Node, order int) []point {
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
		return g.gauss(d, degree/2+1, math.Inf(1))
	}
	if kinks := g.kinks(leaf, n); len(kinks) > 0 {
		return g.piecewise(d, kinks, order)
	}
	return g.gauss(d, order, reach)
}

func (g *Graph) points(mean, scale float64, offsets, weights []float64) []point {
	points := make([]point, len(offsets))
	for k, offset := range offsets {
		points[k] = point{g.constant(mean + float64(scale*offset)), g.constant(weights[k])}
	}
	return points
}

// gauss returns the Gauss rule of a distribution, without a normal one's points beyond limit deviations.
func (g *Graph) gauss(d *distribution, order int, limit float64) []point {
	if d.HalfWidth > 0 {
		shares, weights := legendre(order)
		return g.points(d.Mean-d.HalfWidth, 2*d.HalfWidth, shares, weights)
	}
	at, weights := make([]float64, order), make([]float64, order)
	quad.Hermite{}.FixedLocations(at, weights, math.Inf(-1), math.Inf(1))
	kept := 0
	for k := range at {
		if z := math.Sqrt2 * at[k]; math.Abs(z) <= limit {
			at[kept], weights[kept] = z, weights[k]/math.SqrtPi
			kept++
		}
	}
	return g.points(d.Mean, d.Std, at[:kept], weights)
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
		longer = append(longer, g.negate(g.binary(opAtLeast, g.negate(raised), g.negate(sorted[k]))))
	}
	return append(longer, sorted[len(sorted)-1])
}
