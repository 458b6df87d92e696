package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// sdGENO is Algorithm 1 of Cenedese, Belgioioso, Grammatico and Cao (2021):
// synchronous, with one auxiliary variable per player.
var sdGENO = Method{
	Name: "sd-geno", Exchanges: 1, Keys: genoKeys, New: newSDGENO,
	Auto: stepRule(stepsize.AutoGENO), Theory: stepRule(stepsize.TheoryGENO), proof: stepsize.Proof{Conditions: stepsize.GENOConditions, CoversAuto: true},
	Constraints: AllConstraints, Switching: true, Changes: true,
}

type sdGENOPlayer struct {
	primal decision
	dual   genoDual
	z      nodeSum

	// lLambda is (Lλ)_i.
	lLambda []float64
}

func newSDGENO(s *Setup) Player {
	p := &sdGENOPlayer{primal: newDecision(s, 0), dual: newGENODual(s, s.perRow()), lLambda: s.perRow()}
	p.z = newNodeSum(s, s.Local.Rows(), s.restingExcess(), 1/p.dual.rho)
	return p
}

func (p *sdGENOPlayer) Adapt() {
	p.primal.adapt(p.dual.setup)
	p.dual.adapt()
	p.z.adapt()
}

// Step takes
//
//	x̃ = prox(x_i − τ (F_i(x) + A_iᵀ λ_i); τ)
//	λ̃ = Π(λ_i + ε (A_i (2x̃ − x_i) − b_i − ρ z_i − (2δρ² + 1) (Lλ)_i))
//	z_i += η δ ρ (Lλ)_i;   x_i += η (x̃ − x_i);   λ_i += η (λ̃ − λ_i)
func (p *sdGENOPlayer) Step(int) {
	d, s := &p.dual, p.dual.setup
	p.primal.descend(d.lambda)
	s.multiplierLaplacian(p.lLambda, d.lambda, d.lambdaHat)
	d.ascend(p.primal.xTilde, p.primal.x, p.z.value, p.lLambda)
	addScaled(p.z.value, d.auxStep, p.lLambda)
	p.z.record(d.auxStep, d.lambda, d.lambdaHat, s.run.rowWeight)
	p.primal.relax(d.lambda, d.lambdaTilde)
}

func (p *sdGENOPlayer) State() State {
	x, lambda := p.primal.x, p.dual.lambda
	return State{X: x, Multiplier: lambda, Stored: len(x) + len(lambda) + p.z.stored()}
}
