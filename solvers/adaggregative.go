package solvers

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
)

// adAggregative joins the tracked average of pfb-aggregative-edge to the
// multipliers of ad-geno. Nothing that a player keeps or sends grows with N.
var adAggregative = Method{
	Name: "ad-aggregative", Keys: slices.Concat(genoKeys, []Key{{stepsize.Gain, false}, {stepsize.Tracking, false}}), New: newADAggregative,
	Auto: stepsize.AutoADAggregative, proof: unproven,
	Estimates: AverageEstimate, Constraints: SeparableRows, Switching: true, Changes: true,
}

type adAggregativePlayer struct {
	x    []float64
	s, z mailedSum
	dual genoDual

	average

	tau, c, eta float64

	xTilde  []float64
	flusher flusher
}

func newADAggregative(s *Setup) Player {
	p := &adAggregativePlayer{dual: newGENODual(s), average: s.shareAverage(0)}
	size := s.Local.Size()
	// One working vector serves s, the gradient and z in turn: fleets are large.
	work := make([]float64, max(size, s.Local.Rows()))
	p.s, p.z = newMailedSum(s, topicTracking, work[:size], trackingStep(s), s.restingDeficit(), 1), p.dual.newZ(work)
	vectors(size, &p.x, &p.xTilde)
	copy(p.x, s.Local.Start())
	return p
}

// trackingStep is −ηγ. With that sign s_i moves as z_i does, and its μ is −m_i.
func trackingStep(s *Setup) float64 { return -s.Step(stepsize.Relax) * s.Step(stepsize.Tracking) }

func (p *adAggregativePlayer) Adapt() {
	s := p.dual.setup
	p.tau, p.c, p.eta = s.Step(stepsize.Primal), s.Step(stepsize.Gain), s.Step(stepsize.Relax)
	p.dual.adapt()
	p.z.adapt(s, p.dual.auxStep)
	p.s.adapt(s, trackingStep(s))
}

// Step takes
//
//	s_i += η γ m_i;   m_i = 0;   u_i = x_i + s_i
//	x̃ = prox(x_i − τ (F_i(x_i, u_i) + A_iᵀ λ_i + c (Lû)_i); τ)
//	s_i −= η γ Σ_{j > i} w_ij (u_i − û_j), and the opposite goes to each m_j
//	λ̃, z_i and μ as in ad-geno
//	x_i += η (x̃ − x_i);   λ_i += η (λ̃ − λ_i);   the write carries the new x_i + s_i
func (p *adAggregativePlayer) Step(int) {
	setup, u, lambda := p.dual.setup, p.own[0], p.dual.lambda
	p.s.collect()
	floats.AddTo(u, p.x, p.s.value)
	lu := p.xTilde
	p.s.laplacian(lu, u, p.uHat, setup.Weights, nil)
	p.s.addOwnHalf()

	gradient := p.s.work
	setup.Local.Gradient(gradient, p.x, p.own[:])
	floats.AddScaledTo(p.xTilde, p.x, -p.tau*p.c, lu)
	setup.Local.Descend(p.xTilde, p.xTilde, gradient, lambda, p.tau)
	p.dual.ascendWithZ(p.xTilde, p.x, &p.z)

	relax(p.x, p.xTilde, p.eta)
	relax(lambda, p.dual.lambdaTilde, p.eta)
	if p.flusher.due() {
		vector.Flush(p.x, p.s.value, lambda)
	}
	floats.AddTo(u, p.x, p.s.value)
}

func (p *adAggregativePlayer) State() State {
	lambda := p.dual.lambda
	return State{X: p.x, Multiplier: lambda, Estimate: p.own[0], Stored: len(p.x) + len(lambda) + p.s.stored() + p.z.stored()}
}
