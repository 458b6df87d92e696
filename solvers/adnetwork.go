package solvers

import (
	"slices"

	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
)

// adNetwork joins the estimates of pfb-network-edge to the multipliers of
// ad-geno, so that an asynchronous player hears only its neighbours.
var adNetwork = Method{
	Name: "ad-network", Keys: slices.Concat(genoKeys, []Key{{stepsize.Gain, false}}), New: newADNetwork,
	Auto: stepRule(stepsize.AutoADNetwork), proof: unproven,
	Estimates: WholeEstimate, Constraints: AllConstraints, Switching: true, Changes: true,
}

var unproven = stepsize.Proof{Conditions: stepsize.NoConditions, NoTheory: "no paper proves that it converges"}

type adNetworkPlayer struct {
	y    estimate
	dual genoDual
	z    mailedSum

	yHat [][]float64

	tau, c, eta float64

	xTilde, gradient []float64
	flusher          flusher
}

func newADNetwork(s *Setup) Player {
	p := &adNetworkPlayer{dual: newGENODual(s, s.perRow())}
	p.z = p.dual.newZ(s.perRow())
	p.y, p.yHat = s.shareEstimate(0)
	vectors(s.Local.Size(), &p.xTilde, &p.gradient)
	return p
}

func (p *adNetworkPlayer) Adapt() {
	s := p.dual.setup
	p.tau, p.c, p.eta = s.Step(stepsize.Primal), s.Step(stepsize.Gain), s.Step(stepsize.Relax)
	p.dual.adapt()
	p.z.adapt(s, p.dual.auxStep)
}

// Step takes
//
//	u = y_i − τ c (Lŷ)_i
//	x̃ = prox(u_own − τ (F_i(y_i) + A_iᵀ λ_i); τ);   u_own = x̃
//	λ̃, z_i and μ as in ad-geno
//	y_i += η (u − y_i);   λ_i += η (λ̃ − λ_i)
func (p *adNetworkPlayer) Step(int) {
	s, x, lambda := p.dual.setup, p.y.own, p.dual.lambda
	uOwn := p.xTilde
	copy(uOwn, x)
	for k, y := range p.yHat {
		for a, theirs := range s.Block(y, s.Index) {
			uOwn[a] -= p.tau * p.c * s.Weights[k] * (x[a] - theirs)
		}
	}
	s.Local.Gradient(p.gradient, x, p.y.rivals)
	s.Local.Descend(p.xTilde, uOwn, p.gradient, lambda, p.tau)
	p.dual.ascendWithZ(p.xTilde, x, &p.z)

	// Diffuse would also move the own block, so its new value waits aside.
	xNext := p.gradient
	copy(xNext, x)
	relax(xNext, p.xTilde, p.eta)
	vector.Diffuse(p.y.whole, p.yHat, s.Weights, p.eta*p.tau*p.c)
	copy(x, xNext)
	relax(lambda, p.dual.lambdaTilde, p.eta)
	if p.flusher.due() {
		vector.Flush(p.y.whole, lambda)
	}
}

func (p *adNetworkPlayer) State() State {
	y, lambda := p.y.whole, p.dual.lambda
	return State{X: p.y.own, Multiplier: lambda, Estimate: y, Stored: len(y) + len(lambda) + p.z.stored()}
}
