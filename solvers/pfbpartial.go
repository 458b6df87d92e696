package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// The four partial-information solvers of Franci and Grammatico (2022) pair a
// primal half, network or aggregative, with a dual half, node or edge. This file
// has the dual halves.

// primalHalf keeps a decision and the estimates that it rests on.
type primalHalf interface {
	adapt()
	// advance moves x_i to x_i⁺ under a multiplier.
	advance(lambda []float64)
	// state lacks the multiplier.
	state() State
}

// partialPlayer is what both dual halves keep. They send λ_i, and the primal
// half its estimate, in the last exchange of a round.
type partialPlayer struct {
	setup  *Setup
	primal primalHalf
	// x is the primal half's decision.
	x, lambda []float64

	lambdaHat [][]float64

	nu, delta float64

	// xBefore is x_i before this round.
	xBefore, coupling []float64
}

func newPartialPlayer(s *Setup, primal primalHalf, exchange int) partialPlayer {
	p := partialPlayer{setup: s, primal: primal, x: primal.state().X, xBefore: make([]float64, s.Local.Size()), coupling: s.perRow()}
	p.lambda, p.lambdaHat = s.shareMultiplier(exchange)
	return p
}

func (p *partialPlayer) adapt() {
	p.primal.adapt()
	p.nu, p.delta = p.setup.Step(stepsize.Aux), p.setup.Step(stepsize.Dual)
}

// advance moves the primal half, takes z_i⁺ = z_i + ν (Lλ)_i, and sets reflected to 2z_i⁺ − z_i.
func (p *partialPlayer) advance(z, reflected []float64) {
	copy(p.xBefore, p.x)
	p.primal.advance(p.lambda)
	p.setup.multiplierLaplacian(p.coupling, p.lambda, p.lambdaHat)
	for r, lLambda := range p.coupling {
		reflected[r] = z[r] + 2*p.nu*lLambda
		z[r] += p.nu * lLambda
	}
}

// ascend takes λ_i⁺ = Π(λ_i + δ (A_i (2x_i⁺ − x_i) − b_i − coupling)).
func (p *partialPlayer) ascend() {
	for r := range p.coupling {
		p.coupling[r] = -p.coupling[r]
	}
	p.setup.Local.Ascend(p.lambda, p.lambda, p.x, p.xBefore, p.coupling, p.delta)
}

func (p *partialPlayer) state(storedInZ int) State {
	state := p.primal.state()
	state.Multiplier = p.lambda
	state.Stored += len(p.lambda) + storedInZ
	return state
}

// edgePlayer has one exchange in a round.
type edgePlayer struct {
	partialPlayer
	z nodeSum
}

func newEdgePlayer(s *Setup, primal primalHalf) Player {
	return &edgePlayer{newPartialPlayer(s, primal, 0), newNodeSum(s, s.Local.Rows(), s.restingExcess(), 1)}
}

func (p *edgePlayer) Adapt() {
	p.adapt()
	p.z.adapt()
}

// Step advances the primal half, and takes
//
//	z_i⁺ = z_i + ν (Lλ)_i
//	λ_i⁺ = Π(λ_i + δ (A_i (2x_i⁺ − x_i) − b_i − (2z_i⁺ − z_i)))
func (p *edgePlayer) Step(int) {
	p.advance(p.z.value, p.coupling)
	p.z.record(p.nu, p.lambda, p.lambdaHat, p.setup.run.rowWeight)
	p.ascend()
}

func (p *edgePlayer) State() State { return p.state(p.z.stored()) }

// nodePlayer has two exchanges in a round.
type nodePlayer struct {
	partialPlayer
	z potential
}

func newNodePlayer(s *Setup, primal primalHalf) Player {
	return &nodePlayer{newPartialPlayer(s, primal, 1), newPotential(s)}
}

func (p *nodePlayer) Adapt() {
	p.adapt()
	p.z.adapt(p.setup)
}

// Step advances the primal half, and takes, with an exchange of 2z⁺ − z between them,
//
//	z_i⁺ = z_i + ν (Lλ)_i
//	λ_i⁺ = Π(λ_i + δ (A_i (2x_i⁺ − x_i) − b_i − (L(2z⁺ − z))_i))
func (p *nodePlayer) Step(exchange int) {
	if exchange == 0 {
		p.advance(p.z.value, p.z.reflected)
		return
	}
	p.z.laplacian(p.coupling, p.setup)
	p.ascend()
}

func (p *nodePlayer) State() State { return p.state(len(p.z.value)) }
