package main

import (
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// primalDual is a solver in rounds of one exchange.
var primalDual = solvers.Method{
	Name:      "primal-dual",
	Exchanges: 1,
	Keys:      []solvers.Key{{Name: "primal", PerPlayer: true}, {Name: "dual", PerPlayer: true}, {Name: "aux"}},
	New:       newPlayer,
}

var decision, multiplier = mailbox.Topic{ID: 0}, mailbox.Topic{ID: 1}

type player struct {
	*solvers.Setup
	// x and lambda are sent after each step; rivals and lambdas are what was received.
	x, lambda       []float64
	rivals, lambdas [][]float64

	z, next, gradient, coupling []float64
	tau, delta, nu              float64
}

func newPlayer(s *solvers.Setup) solvers.Player {
	size, rows := s.Local.Size(), s.Local.Rows()
	p := &player{
		Setup: s,
		x:     s.Mailbox.Publish(decision, size), rivals: s.Mailbox.Subscribe(decision, s.Local.Rivals()),
		lambda: s.Mailbox.Publish(multiplier, rows), lambdas: s.Mailbox.Subscribe(multiplier, s.Neighbours),
		z: make([]float64, rows), coupling: make([]float64, rows), next: make([]float64, size), gradient: make([]float64, size),
		tau: s.Step("primal"), delta: s.Step("dual"), nu: s.Step("aux"),
	}
	copy(p.x, s.Local.Start())
	return p
}

// Step takes
//
//	x⁺ = prox(x_i − τ (F_i(x) + A_iᵀ λ_i); τ)
//	z⁺ = z_i + ν (Lλ)_i
//	λ⁺ = Π(λ_i + δ (A_i (2x⁺ − x_i) − b_i − (2z⁺ − z_i)))
func (p *player) Step(int) {
	p.Local.Gradient(p.gradient, p.x, p.rivals)
	p.Local.Descend(p.next, p.x, p.gradient, p.lambda, p.tau)
	for r, z := range p.z {
		for k, theirs := range p.lambdas {
			p.z[r] += p.nu * p.Weights[k] * (p.lambda[r] - theirs[r])
		}
		p.coupling[r] = z - 2*p.z[r]
	}
	p.Local.Ascend(p.lambda, p.lambda, p.next, p.x, p.coupling, p.delta)
	copy(p.x, p.next)
}

func (p *player) State() solvers.State {
	return solvers.State{X: p.x, Multiplier: p.lambda, Stored: len(p.x) + len(p.lambda) + len(p.z)}
}
