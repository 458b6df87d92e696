package solvers

import (
	"slices"

	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/mailbox"
)

// sydney is the synchronous form of adagnes, and like it a reconstruction.
var sydney = Method{
	Name: "sydney", Exchanges: 2, Keys: dualFirstKeys, New: newSYDNEY, Fits: onlyEqualities,
	Auto: stepRule(stepsize.AutoSYDNEY), proof: dualFirstProof,
	Constraints: AllConstraints, Switching: true, Changes: true,
}

type sydneyPlayer struct {
	setup  *Setup
	primal decision
	lambda []float64
	owned  edgeVariables

	// reflected is 2p_i − λ_i. It goes to the owners of the player's edges, and
	// higher holds that of each neighbour j > i.
	reflected []float64
	higher    [][]float64
	edges     edgesAt

	epsilon float64

	// use is A_i x_i.
	use, p []float64
}

func newSYDNEY(s *Setup) Player {
	topic := mailbox.Topic{ID: topicReflectedMultiplier}
	p := &sydneyPlayer{
		setup: s, primal: newDecision(s, 1), lambda: slices.Clone(s.Multiplier()),
		owned: newEdgeVariables(s, 1, 1), edges: subscribeEdges(s, s.Index, 1),
		reflected: s.Mailbox.Publish(topic, s.Local.Rows()), higher: s.Mailbox.Subscribe(topic, s.Neighbours[s.firstOwned():]),
	}
	vectors(s.Local.Rows(), &p.use, &p.p)
	return p
}

func (p *sydneyPlayer) Adapt() {
	s := p.setup
	p.primal.adapt(s)
	p.owned.adapt(s, s.Step(stepsize.Relax)*s.Step(stepsize.Aux))
	p.edges.adapt(s)
	p.epsilon = s.Step(stepsize.Dual)
}

// Step takes, with an exchange of 2p − λ after the second line,
//
//	p_i = λ_i + ε (A_i x_i − b_i − (Vᵀσ)_i)
//	x̃ = prox(x_i − τ (F_i(x) + A_iᵀ (2p_i − λ_i)); τ)
//	σ_l += η δ (V(2p − λ))_l   for each edge l that i owns
//	x_i += η (x̃ − x_i);   λ_i += η (p_i − λ_i)
func (p *sydneyPlayer) Step(exchange int) {
	local := p.setup.Local
	if exchange == 0 {
		local.usage(p.use, p.primal.x, p.primal.xHat)
		p.edges.sum(p.reflected)
		local.reflectPrediction(p.reflected, p.lambda, p.use, p.epsilon)
		p.primal.descend(p.reflected)
		return
	}
	p.owned.advance(p.reflected, p.higher, local.run.rowWeight)
	midpoint(p.p, p.reflected, p.lambda)
	p.primal.relax(p.lambda, p.p)
}

func (p *sydneyPlayer) State() State {
	return State{X: p.primal.x, Multiplier: p.lambda, Stored: len(p.primal.x) + len(p.lambda) + p.owned.stored()}
}
