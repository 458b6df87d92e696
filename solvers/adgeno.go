package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// adGENO is Algorithm 3 of Cenedese, Belgioioso, Grammatico and Cao (2021):
// asynchronous, with one auxiliary variable per player.
var adGENO = Method{
	Name: "ad-geno", Keys: genoKeys, New: newADGENO,
	Auto: stepRule(stepsize.AutoGENO), Theory: stepRule(stepsize.TheoryGENO), proof: stepsize.Proof{Conditions: stepsize.GENOConditions},
	Constraints: AllConstraints, Switching: true, Changes: true,
}

type adGENOPlayer struct {
	primal decision
	dual   genoDual
	z      mailedSum
}

func newADGENO(s *Setup) Player {
	p := &adGENOPlayer{primal: newDecision(s, 0), dual: newGENODual(s, s.perRow())}
	p.z = p.dual.newZ(s.perRow())
	return p
}

func (p *adGENOPlayer) Adapt() {
	p.primal.adapt(p.dual.setup)
	p.dual.adapt()
	p.z.adapt(p.dual.setup, p.dual.auxStep)
}

// Step takes
//
//	x̃ = prox(x_i − τ (F_i(x_i, x̂) + A_iᵀ λ_i); τ)
//	z̃ = z_i + η δ ρ μ_i;   μ_i = 0
//	λ̃ = Π(λ_i + ε (A_i (2x̃ − x_i) − b_i − ρ z̃ − (2δρ² + 1) (Lλ̂)_i))
//	z_i = z̃ + η δ ρ Σ_{j > i} w_ij (λ_i − λ̂_j), and the opposite goes to each μ_j
//	x_i += η (x̃ − x_i);   λ_i += η (λ̃ − λ_i)
func (p *adGENOPlayer) Step(int) {
	p.primal.descend(p.dual.lambda)
	p.dual.ascendWithZ(p.primal.xTilde, p.primal.x, &p.z)
	p.primal.relax(p.dual.lambda, p.dual.lambdaTilde)
}

func (p *adGENOPlayer) State() State {
	x, lambda := p.primal.x, p.dual.lambda
	return State{X: x, Multiplier: lambda, Stored: len(x) + len(lambda) + p.z.stored()}
}
