package stepsize

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/gnesim/gnesim/topology"
)

// laplacian is what the step-size rules know of L. All is 0 for one player.
type laplacian struct {
	// second and largest are λ₂ and λ_N.
	second, largest float64
	// degrees holds d_i, and bounds holds r_i = κ·d_i such that L ⪯ diag(r).
	degrees, bounds []float64
	// weight is the step key, which all the rest includes.
	weight float64
	// fixed is the graph of the players who are present, averaged over time.
	fixed *topology.Graph
}

// measureLaplacian takes λ₂ from the graph's mean over time. Its other measures
// hold for every edge at once, and so for each period of a switching graph.
func measureLaplacian(p *Problem, weight float64) laplacian {
	graph := p.Graph
	l := laplacian{weight: weight, fixed: p.amongPresent().Mean()}
	second, _ := l.fixed.Spectrum()
	_, largest := graph.Spectrum()
	l.second, l.largest = weight*second, weight*largest
	l.degrees = tabulate(graph.Players(), func(i int) float64 { return weight * graph.Degree(i) })
	kappa := 0.0
	if graph.Players() > 1 {
		kappa = min(2, l.largest/slices.Min(l.degrees))
	}
	l.bounds = tabulate(graph.Players(), func(i int) float64 { return kappa * l.degrees[i] })
	return l
}

// amongPresent returns the graph without the players who are away. It returns
// the whole graph if that would leave one player or fall apart.
func (p *Problem) amongPresent() *topology.Graph {
	var present []int
	for i, away := range p.Away {
		if !away {
			present = append(present, i)
		}
	}
	if len(present) > 1 && len(present) < len(p.Away) {
		if graph, err := p.Graph.Among(present); err == nil {
			return graph
		}
	}
	return p.Graph
}

// meanBound is λ_N on a regular graph, and much less than λ_N on a star.
func (l laplacian) meanBound() float64 { return stat.Mean(l.bounds, nil) }

// nodeBounds returns q such that L·diag(ν)·L ⪯ diag(q).
func (l laplacian) nodeBounds(nu []float64) []float64 {
	most := 0.0
	for i, bound := range l.bounds {
		most = max(most, nu[i]*bound)
	}
	return tabulate(len(nu), func(i int) float64 { return most * l.bounds[i] })
}

// resistance bounds the diagonal of L's pseudoinverse: how far a steady push on
// one player's copy of a value keeps it from the mean of all copies.
func (l laplacian) resistance() float64 {
	const denseLimit = 300
	graph := l.fixed
	n := graph.Players()
	bound := (1 - 1/float64(n)) / l.second
	if n > denseLimit {
		return bound
	}
	// Adding λ₂/N to every entry adds 1/(N·λ₂) to every entry of the inverse.
	shifted := mat.NewSymDense(n, tabulate(n*n, func(int) float64 { return l.second / float64(n) }))
	for i := range n {
		shifted.SetSym(i, i, shifted.At(i, i)+l.weight*graph.Degree(i))
	}
	for _, e := range graph.Edges() {
		shifted.SetSym(e.I, e.J, shifted.At(e.I, e.J)-l.weight*e.Weight)
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(shifted) || factor.InverseTo(&inverse) != nil {
		return bound
	}
	return slices.Max(tabulate(n, func(i int) float64 { return inverse.At(i, i) })) - 1/(float64(n)*l.second)
}
