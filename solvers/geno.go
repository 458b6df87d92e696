package solvers

var genoKeys = []Key{{keyPrimal, true}, {keyDual, true}, {keyAux, false}, {keyRho, false}, {keyRelax, false}}

// geno is what the three solvers of Cenedese, Belgioioso, Grammatico and Cao
// share. They differ in how they come by the auxiliary term.
type geno struct {
	informed
	// lambdas is λ̂ of each neighbour.
	lambdas [][]float64
	weights []float64
	// disagreement is (Lλ̂)_i.
	disagreement []float64
	// rho is ρ, damping is 2δρ² + 1, and auxStep is ηδρ.
	rho, damping, auxStep float64
}

func newGENO(s *Setup) geno {
	delta, rho := s.Step(keyAux), s.Step(keyRho)
	return geno{
		informed:     newInformed(s, 0),
		lambdas:      s.Mailbox.Subscribe(multiplierTopic(0), s.Neighbours),
		weights:      s.Weights,
		disagreement: make([]float64, s.Local.Rows()),
		rho:          rho, damping: 2*delta*rho*rho + 1, auxStep: s.Step(keyRelax) * delta * rho,
	}
}

// update uses up disagreement to take the step
//
//	x̃ = prox(x_i − τ (F_i(x_i, x̂) + A_iᵀ λ_i); τ)
//	λ̃ = Π(λ_i + ε (A_i (2x̃ − x_i) − b_i − ρ aux − (2δρ² + 1) (Lλ̂)_i))
//	x_i += η (x̃ − x_i);   λ_i += η (λ̃ − λ_i)
func (p *geno) update(aux []float64) {
	p.descend(p.lambda)
	coupling := p.disagreement
	aux = aux[:len(coupling)]
	for r := range coupling {
		coupling[r] = -p.rho*aux[r] - p.damping*coupling[r]
	}
	p.ascend(coupling)
	p.settle()
}
