package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// adGEED is Algorithm 2 of Cenedese, Belgioioso, Grammatico and Cao (2021):
// asynchronous, with one auxiliary variable per edge.
var adGEED = Method{
	Name: "ad-geed", Keys: genoKeys, New: newADGEED,
	Auto: stepRule(stepsize.AutoGENO), Theory: stepRule(stepsize.TheoryGENO), proof: stepsize.Proof{Conditions: stepsize.GENOConditions},
	Constraints: AllConstraints, Switching: true, Changes: true,
}

type adGEEDPlayer struct {
	primal decision
	dual   genoDual
	owned  edgeVariables

	edges edgesAt

	// vtSigma is (Vᵀσ̂)_i.
	vtSigma []float64
}

func newADGEED(s *Setup) Player {
	p := &adGEEDPlayer{primal: newDecision(s, 0), dual: newGENODual(s, s.perRow()), vtSigma: s.perRow()}
	p.owned, p.edges = newEdgeVariables(s, 0, 1/p.dual.rho), subscribeEdges(s, s.Index, 0)
	return p
}

func (p *adGEEDPlayer) Adapt() {
	s := p.dual.setup
	p.primal.adapt(s)
	p.dual.adapt()
	p.owned.adapt(s, p.dual.auxStep)
	p.edges.adapt(s)
}

// Step takes
//
//	x̃ = prox(x_i − τ (F_i(x_i, x̂) + A_iᵀ λ_i); τ)
//	λ̃ = Π(λ_i + ε (A_i (2x̃ − x_i) − b_i − ρ (Vᵀσ̂)_i − (2δρ² + 1) (Lλ̂)_i))
//	σ_l += η δ ρ (Vλ̂)_l   for each edge l that i owns
//	x_i += η (x̃ − x_i);   λ_i += η (λ̃ − λ_i)
func (p *adGEEDPlayer) Step(int) {
	d, s := &p.dual, p.dual.setup
	p.primal.descend(d.lambda)
	p.edges.sum(p.vtSigma)
	lLambda := d.lambdaTilde
	s.multiplierLaplacian(lLambda, d.lambda, d.lambdaHat)
	d.ascend(p.primal.xTilde, p.primal.x, p.vtSigma, lLambda)
	p.owned.advance(d.lambda, d.lambdaHat[len(d.lambdaHat)-len(p.owned.sigma):], s.run.rowWeight)
	p.primal.relax(d.lambda, d.lambdaTilde)
}

func (p *adGEEDPlayer) State() State {
	x, lambda := p.primal.x, p.dual.lambda
	return State{X: x, Multiplier: lambda, Stored: len(x) + len(lambda) + p.owned.stored()}
}
