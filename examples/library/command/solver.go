package main

import (
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// inertialNetwork is a partial-information solver: players hear only their graph
// neighbours, and estimate all of x. Its key inertia may be 0 or negative.
var inertialNetwork = solvers.Method{
	Name:      "inertial-network",
	Exchanges: 1,
	Estimates: solvers.WholeEstimate,
	Keys:      []solvers.Key{{Name: "primal", PerPlayer: true}, {Name: "dual", PerPlayer: true}, {Name: "aux"}, {Name: "gain"}, {Name: "inertia"}},
	New:       newPlayer,
}

var estimate, multiplier = mailbox.Topic{ID: 0}, mailbox.Topic{ID: 1}

type player struct {
	*solvers.Setup
	// y and lambda are sent after each round; ys and lambdas are the neighbours'.
	y, lambda   []float64
	ys, lambdas [][]float64
	// x is the player's own block of y, and rivals are the blocks that its gradient reads.
	x      []float64
	rivals [][]float64

	u, z, previous, gradient, coupling []float64
	alpha, delta, nu, gain, inertia    float64
}

func newPlayer(s *solvers.Setup) solvers.Player {
	size, rows := s.Local.Size(), s.Local.Rows()
	p := &player{
		Setup: s,
		y:     s.Mailbox.Publish(estimate, s.TotalSize()), ys: s.Mailbox.Subscribe(estimate, s.Neighbours),
		lambda: s.Mailbox.Publish(multiplier, rows), lambdas: s.Mailbox.Subscribe(multiplier, s.Neighbours),
		u: make([]float64, s.TotalSize()), z: make([]float64, rows), coupling: make([]float64, rows),
		previous: make([]float64, size), gradient: make([]float64, size),
		alpha: s.Step("primal"), delta: s.Step("dual"), nu: s.Step("aux"), gain: s.Step("gain"), inertia: s.Step("inertia"),
	}
	p.x = s.Block(p.y, s.Index)
	for _, j := range s.Local.Rivals() {
		p.rivals = append(p.rivals, s.Block(p.y, j))
	}
	copy(p.x, s.Local.Start())
	copy(p.previous, p.x)
	copy(p.lambda, s.Multiplier())
	return p
}

// Step takes, with x⁻ the decision of the round before,
//
//	u = y_i − α c (Ly)_i
//	y_i⁺ = u, but for its own block:  x⁺ = prox(u_own + θ (x_i − x⁻) − α (F_i(y_i) + A_iᵀ λ_i); α)
//	z⁺ = z_i + ν (Lλ)_i
//	λ⁺ = Π(λ_i + δ (A_i (2x⁺ − x_i) − b_i − (2z⁺ − z_i)))
func (p *player) Step(int) {
	p.Local.Gradient(p.gradient, p.x, p.rivals)
	for a, y := range p.y {
		p.u[a] = y - p.alpha*p.gain*p.disagreement(y, p.ys, a)
	}
	own := p.Block(p.u, p.Index)
	for a := range own {
		own[a] += p.inertia * (p.x[a] - p.previous[a])
	}
	copy(p.previous, p.x)
	copy(p.y, p.u)
	p.Local.Descend(p.x, p.x, p.gradient, p.lambda, p.alpha)

	for r, z := range p.z {
		p.z[r] += p.nu * p.disagreement(p.lambda[r], p.lambdas, r)
		p.coupling[r] = z - 2*p.z[r]
	}
	p.Local.Ascend(p.lambda, p.lambda, p.x, p.previous, p.coupling, p.delta)
}

// disagreement returns one entry of (Lv)_i, from the player's own value and its neighbours' vectors.
func (p *player) disagreement(own float64, theirs [][]float64, entry int) (sum float64) {
	for k, v := range theirs {
		sum += p.Weights[k] * (own - v[entry])
	}
	return sum
}

func (p *player) State() solvers.State {
	return solvers.State{X: p.x, Multiplier: p.lambda, Estimate: p.y, Stored: len(p.y) + len(p.previous) + len(p.lambda) + len(p.z)}
}
