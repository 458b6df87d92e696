package solvers

import (
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

var pfb = Method{
	Name: "pfb", Exchanges: 2, Keys: []Key{{keyPrimal, true}, {keyDual, true}, {keyAux, true}, {keyRelax, false}},
	Auto: autoPFB, Theory: theoryPFB, New: newPFB,
}

// pfbPlayer is the damped forward-backward solver of Franci and Grammatico (2020).
type pfbPlayer struct {
	informed
	lambdas [][]float64
	weights []float64
	nu      float64
	// reflected is 2z̃_i − z_i, and reflections holds the neighbours'.
	z, reflected []float64
	reflections  [][]float64
	// disagreement is (Lλ)_i.
	disagreement, coupling []float64
}

func newPFB(s *Setup) Player {
	aux := mailbox.Topic{ID: topicAux}
	p := &pfbPlayer{
		informed:    newInformed(s, 1),
		lambdas:     s.Mailbox.Subscribe(multiplierTopic(1), s.Neighbours),
		reflected:   s.Mailbox.Publish(aux, s.Local.Rows()),
		reflections: s.Mailbox.Subscribe(aux, s.Neighbours),
		weights:     s.Weights, nu: s.Step(keyAux),
	}
	vectors(s.Local.Rows(), &p.z, &p.disagreement, &p.coupling)
	return p
}

// Step takes, with an exchange of 2z̃ − z after the second line,
//
//	x̃ = prox(x_i − α (F_i(x) + A_iᵀ λ_i); α)
//	z̃_i = z_i + ν (Lλ)_i
//	λ̃ = Π(λ_i + σ (A_i (2x̃ − x_i) − b_i − (L(2z̃ − z))_i − (Lλ)_i))
//	x_i, z_i and λ_i move by relax toward their tilde values
func (p *pfbPlayer) Step(exchange int) {
	if exchange == 0 {
		p.descend(p.lambda)
		vector.Laplacian(p.disagreement, p.lambda, p.lambdas, p.weights)
		for r, gap := range p.disagreement {
			p.reflected[r] = p.z[r] + 2*p.nu*gap
			p.z[r] += p.relax * p.nu * gap
		}
		return
	}
	vector.Laplacian(p.coupling, p.reflected, p.reflections, p.weights)
	for r, gap := range p.disagreement {
		p.coupling[r] = -p.coupling[r] - gap
	}
	p.ascend(p.coupling)
	p.settle()
}

func (p *pfbPlayer) State() State { return p.state(1) }
