package solvers

import "github.com/gnesim/gnesim/internal/vector"

var adGEED = Method{Name: "ad-geed", Keys: genoKeys, Auto: autoGENO, Theory: theoryGENO, New: newADGEED}

type adGEEDPlayer struct {
	geno
	edges edgesAt
	// sigma belongs to the edges from index owned on, and sigmaSteps is −ηδρ·w for each.
	owned      int
	sigma      [][]float64
	sigmaSteps []float64
	// aux is (Vᵀσ̂)_i.
	aux, scratch []float64
}

func newADGEED(s *Setup) Player {
	p := &adGEEDPlayer{geno: newGENO(s), owned: s.firstOwned(), sigma: publishEdges(s), edges: subscribeEdges(s, s.Index, s.Neighbours)}
	p.sigmaSteps = scaled(-p.auxStep, s.Weights[p.owned:])
	vectors(s.Local.Rows(), &p.aux, &p.scratch)
	return p
}

// Step is geno.update with (Vᵀσ̂)_i as the auxiliary term, and
//
//	σ_l += η δ ρ (Vλ̂)_l   for each edge l that i owns
func (p *adGEEDPlayer) Step(int) {
	vector.Sum(p.aux, p.edges.sigma, p.edges.signs)
	vector.Laplacian(p.disagreement, p.lambda, p.lambdas, p.weights)
	vector.Scatter(p.scratch, p.lambda, p.lambdas[p.owned:], p.sigmaSteps, p.sigma)
	p.update(p.aux)
}

func (p *adGEEDPlayer) State() State { return p.state(len(p.sigma)) }
