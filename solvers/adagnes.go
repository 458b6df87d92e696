package solvers

import (
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/mailbox"
)

// adagnes is a reconstruction of Yi and Pavel's asynchronous solver: the
// dual-first splitting with edge variables.
var adagnes = Method{
	Name: "adagnes", Keys: dualFirstKeys, New: newADAGNES, Fits: onlyEqualities,
	Auto: stepRule(stepsize.AutoADAGNES), proof: dualFirstProof,
	Constraints: AllConstraints, Switching: true, Changes: true, twoHops: true,
}

var (
	dualFirstKeys  = []Key{{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Aux, false}, {stepsize.Relax, false}}
	dualFirstProof = stepsize.Proof{Conditions: stepsize.ADAGNESConditions, NoTheory: "it is a reconstruction without a theorem of its own"}
)

// adagnesPlayer has lists with an entry for i, and then one for each neighbour j > i.
type adagnesPlayer struct {
	setup  *Setup
	primal decision
	lambda []float64
	owned  edgeVariables

	// use is A_i x_i, which the player sends as well.
	use               []float64
	lambdaHat, useHat [][]float64
	edges             []edgesAt

	epsilon []float64

	// reflected is 2p_j − λ̂_j, and p is p_i.
	reflected [][]float64
	p         []float64
}

func newADAGNES(s *Setup) Player {
	rows, predicted := s.Local.Rows(), append([]int{s.Index}, s.Neighbours[s.firstOwned():]...)
	multiplier, use := mailbox.Topic{ID: topicMultiplier}, mailbox.Topic{ID: topicUse}
	p := &adagnesPlayer{
		setup: s, primal: newDecision(s, 0),
		lambda: s.Mailbox.Publish(multiplier, rows), lambdaHat: s.Mailbox.Subscribe(multiplier, predicted),
		use: s.Mailbox.Publish(use, rows), useHat: s.Mailbox.Subscribe(use, predicted),
		owned:   newEdgeVariables(s, 0, 1),
		epsilon: make([]float64, len(predicted)), reflected: matrix(len(predicted), rows), p: make([]float64, rows),
	}
	// The method has i know these neighbours' edges and dual steps.
	for _, j := range predicted {
		p.edges = append(p.edges, subscribeEdges(s, j, 0))
	}
	copy(p.lambda, s.Multiplier())
	var xHat [][]float64
	if s.Local.nonlinear != nil {
		xHat = s.run.blocks(s.run.Start, s.Local.Rivals())
	}
	s.Local.usage(p.use, p.primal.x, xHat)
	return p
}

func (p *adagnesPlayer) Adapt() {
	s := p.setup
	p.primal.adapt(s)
	p.owned.adapt(s, s.Step(stepsize.Relax)*s.Step(stepsize.Aux))
	for k := range p.edges {
		p.edges[k].adapt(s)
		p.epsilon[k] = s.run.Steps.at(stepsize.Dual, p.edges[k].j)
	}
}

// Step takes
//
//	p_j = λ̂_j + ε_j (A_j x̂_j − b_j − (Vᵀσ̂)_j)   for j = i and each neighbour j > i
//	x̃ = prox(x_i − τ (F_i(x_i, x̂) + A_iᵀ (2p_i − λ_i)); τ)
//	σ_l += η δ (V(2p − λ̂))_l   for each edge l that i owns
//	x_i += η (x̃ − x_i);   λ_i += η (p_i − λ_i)
func (p *adagnesPlayer) Step(int) {
	local := p.setup.Local
	for k, reflected := range p.reflected {
		p.edges[k].sum(reflected)
		local.reflectPrediction(reflected, p.lambdaHat[k], p.useHat[k], p.epsilon[k])
	}
	reflected := p.reflected[0]
	p.primal.descend(reflected)
	p.owned.advance(reflected, p.reflected[1:], local.run.rowWeight)
	midpoint(p.p, reflected, p.lambda)
	p.primal.relax(p.lambda, p.p)
	local.usage(p.use, p.primal.x, p.primal.xHat)
}

// reflectPrediction replaces (Vᵀσ)_j by 2p_j − λ_j, where p_j = λ_j + ε (use − b_j − (Vᵀσ)_j).
func (l *Local) reflectPrediction(vtSigma, lambda, use []float64, epsilon float64) {
	for r, aux := range vtSigma {
		step := 2 * epsilon
		if gain := l.run.rowGain; gain != nil {
			step *= gain[r]
		}
		vtSigma[r] = lambda[r] + step*(use[r]-l.run.share[r]-aux)
	}
}

func midpoint(dst, a, b []float64) {
	for r := range dst {
		dst[r] = (a[r] + b[r]) / 2
	}
}

func (p *adagnesPlayer) State() State {
	return State{X: p.primal.x, Multiplier: p.lambda, Stored: len(p.primal.x) + len(p.lambda) + p.owned.stored()}
}
