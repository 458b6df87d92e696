package solvers

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
)

// adAggregative joins the tracked average of pfb-aggregative-edge to the
// multipliers of ad-geno. Nothing that a player keeps or sends grows with N.
var adAggregative = Method{
	Name: "ad-aggregative", Keys: slices.Concat(genoKeys, []Key{{stepsize.Gain, false}, {stepsize.Tracking, false}}), New: newADAggregative,
	Auto: stepRule(stepsize.AutoADAggregative), proof: unproven,
	Estimates: AverageEstimate, Constraints: SeparableRows, Switching: true, Changes: true,
}

type adAggregativePlayer struct {
	x    []float64
	s, z mailedSum
	dual genoDual

	average

	tau, c, eta float64

	workspace *workspace
	flusher   flusher
}

func newADAggregative(s *Setup) Player {
	w := s.workspace()
	p := &adAggregativePlayer{x: slices.Clone(s.Local.Start()), dual: newGENODual(s, w.lambdaTilde), average: s.shareAverage(0), workspace: w}
	p.s, p.z = newMailedSum(s, topicTracking, w.work[:len(p.x)], trackingStep(s), s.restingDeficit(), 1), p.dual.newZ(w.work)
	return p
}

// workspace is working memory that holds nothing from one step to the next. In a
// large fleet, players with near numbers take turns at one.
type workspace struct {
	sync.Mutex
	// work serves s, the gradient and z in turn.
	xTilde, lambdaTilde, work []float64
}

func (s *Setup) workspace() *workspace {
	// So many are enough that two cores seldom want the same.
	const count = 1024
	r, size := s.run, s.Local.Size()
	if r.workspaces == nil {
		r.workspaces = make([]*workspace, count)
	}
	w := &r.workspaces[s.Index/((s.Players+count-1)/count)]
	if *w == nil {
		*w = &workspace{xTilde: make([]float64, size), lambdaTilde: s.perRow(), work: make([]float64, max(size, s.Local.Rows()))}
	}
	return *w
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
	p.workspace.Lock()
	defer p.workspace.Unlock()
	setup, u, lambda, xTilde := p.dual.setup, p.own[0], p.dual.lambda, p.workspace.xTilde
	p.s.collect()
	floats.AddTo(u, p.x, p.s.value)
	lu := xTilde
	p.s.laplacian(lu, u, p.uHat, setup.Weights, nil)
	p.s.addOwnHalf()

	gradient := p.s.work
	setup.Local.Gradient(gradient, p.x, p.own[:])
	floats.AddScaledTo(xTilde, p.x, -p.tau*p.c, lu)
	setup.Local.Descend(xTilde, xTilde, gradient, lambda, p.tau)
	p.dual.ascendWithZ(xTilde, p.x, &p.z)

	relax(p.x, xTilde, p.eta)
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
