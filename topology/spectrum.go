package topology

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/internal/eigen"
	"github.com/gnesim/gnesim/internal/lanczos"
)

const (
	// denseLimit is the most players for which the spectrum is exact.
	denseLimit = 300
	// A Lanczos run takes as many steps as visit about lanczosWork entries, within these bounds.
	lanczosWork        = 40_000_000
	minSteps, maxSteps = 40, 600
)

// Spectrum returns λ₂ and λ_N, the extreme nonzero eigenvalues of the weighted
// Laplacian, or zeros for one player. They are exact up to 300 players. Beyond
// that both are estimates from above: largest within a few per cent, and second
// of the right order. The result is computed once; concurrent calls are safe.
func (g *Graph) Spectrum() (second, largest float64) {
	g.spectrum.Do(func() {
		if g.Players() == 1 {
			return
		}
		exact := false
		if g.Players() <= denseLimit {
			second, largest, exact = g.denseSpectrum()
		}
		if !exact {
			second, largest = g.estimateSpectrum()
		}
		// Very uneven weights can sink λ₂ in rounding. It is at least 4 w_min / N².
		n := float64(g.Players())
		if second < 1e-14*largest {
			second = 4 * floats.Min(g.weights) / (n * n)
		}
		g.second, g.largest = second, largest
	})
	return g.second, g.largest
}

func (g *Graph) denseSpectrum() (second, largest float64, ok bool) {
	n := g.Players()
	laplacian := mat.NewSymDense(n, nil)
	for i := range n {
		laplacian.SetSym(i, i, g.Degree(i))
		neighbours, weights := g.Neighbours(i)
		for k, j := range neighbours {
			laplacian.SetSym(i, j, -weights[k])
		}
	}
	values := eigen.Symmetric(laplacian)
	return values[1], values[n-1], !math.IsNaN(values[0])
}

// estimateSpectrum runs Lanczos twice. A random start finds λ_N, and λ₂ of a
// well-connected graph. On a long thin graph it would need as many steps as the
// diameter, so the second run starts from a wave along the graph.
func (g *Graph) estimateSpectrum() (second, largest float64) {
	n := g.Players()
	steps := min(max(lanczosWork/(n+len(g.neighbours)), minSteps), maxSteps)
	// The mean degree lies between λ₂·(N-1)/N and λ_N, so moving the eigenvalue
	// of the constant vector from 0 to this leaves λ₂ and λ_N as the extremes.
	shift := floats.Sum(g.weights) / float64(n-1)
	apply := func(dst, v []float64) {
		constant := shift * floats.Sum(v) / float64(n)
		for i, own := range v {
			sum := constant
			neighbours, weights := g.Neighbours(i)
			for k, j := range neighbours {
				sum += weights[k] * (own - v[j])
			}
			dst[i] = sum
		}
	}
	random := lanczos.Extremes(n, steps, apply)
	second, largest = random.Smallest, min(random.Ceiling(n), g.degreeBound())
	if !random.Exact {
		second = min(second, lanczos.From(g.wave(), steps, apply).Smallest)
	}
	return second, largest
}

// degreeBound returns the largest d_i + d_j over the edges, which bounds λ_N.
func (g *Graph) degreeBound() float64 {
	degrees := make([]float64, g.Players())
	for i := range degrees {
		degrees[i] = g.Degree(i)
	}
	bound := 0.0
	for i, own := range degrees {
		neighbours, _ := g.Neighbours(i)
		for _, j := range neighbours {
			bound = max(bound, own+degrees[j])
		}
	}
	return bound
}

// wave returns half a period of a cosine from one end of the graph to the other, with mean 0.
func (g *Graph) wave() []float64 {
	order, hops := g.breadthFirst(g.farEnd())
	length := float64(hops[order[len(order)-1]] + 1)
	wave := make([]float64, len(hops))
	for i, h := range hops {
		wave[i] = math.Cos(math.Pi * (float64(h) + 0.5) / length)
	}
	floats.AddConst(-floats.Sum(wave)/float64(len(wave)), wave)
	return wave
}

// farEnd returns a player as far as can be from the first.
func (g *Graph) farEnd() int {
	order, _ := g.breadthFirst(0)
	return order[len(order)-1]
}

// breadthFirst lists the players in breadth-first order, and gives each one's distance from the first.
func (g *Graph) breadthFirst(first int) (order, hops []int) {
	order = append(make([]int, 0, g.Players()), first)
	hops = make([]int, g.Players())
	for head := 0; head < len(order); head++ {
		neighbours, _ := g.Neighbours(order[head])
		for _, j := range neighbours {
			if hops[j] == 0 && j != first {
				hops[j] = hops[order[head]] + 1
				order = append(order, j)
			}
		}
	}
	return order, hops
}
