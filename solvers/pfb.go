package solvers

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// pfb is the damped forward-backward solver of Franci and Grammatico (2020).
var pfb = Method{
	Name: "pfb", Exchanges: 2, New: newPFB,
	Keys: []Key{{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Aux, true}, {stepsize.Relax, false}},
	Auto: stepRule(stepsize.AutoPFB), Theory: stepRule(stepsize.TheoryPFB),
	proof:       stepsize.Proof{Conditions: stepsize.PFBConditions, CoversAuto: true, CoversNoise: true},
	Constraints: AllConstraints, Changes: true,
}

type pfbPlayer struct {
	setup  *Setup
	primal decision
	lambda []float64
	z      potential

	lambdaHat [][]float64

	nu, sigma float64

	// lLambda is (Lλ)_i.
	lLambda, lambdaTilde []float64
}

func newPFB(s *Setup) Player {
	p := &pfbPlayer{setup: s, primal: newDecision(s, 1), z: newPotential(s)}
	p.lambda, p.lambdaHat = s.shareMultiplier(1)
	vectors(s.Local.Rows(), &p.lLambda, &p.lambdaTilde)
	return p
}

func (p *pfbPlayer) Adapt() {
	s := p.setup
	p.primal.adapt(s)
	p.z.adapt(s)
	p.nu, p.sigma = s.Step(stepsize.Aux), s.Step(stepsize.Dual)
}

// Step takes, with an exchange of 2z̃ − z after the second line,
//
//	x̃ = prox(x_i − α (F_i(x) + A_iᵀ λ_i); α)
//	z̃_i = z_i + ν (Lλ)_i
//	λ̃ = Π(λ_i + σ (A_i (2x̃ − x_i) − b_i − (L(2z̃ − z))_i − (Lλ)_i))
//	x_i, z_i and λ_i move by relax toward their tilde values
func (p *pfbPlayer) Step(exchange int) {
	s := p.setup
	if exchange == 0 {
		p.primal.descend(p.lambda)
		s.multiplierLaplacian(p.lLambda, p.lambda, p.lambdaHat)
		for r, gap := range p.lLambda {
			p.z.reflected[r] = p.z.value[r] + 2*p.nu*gap
			p.z.value[r] += p.primal.eta * p.nu * gap
		}
		return
	}
	coupling := p.lambdaTilde
	p.z.laplacian(coupling, s)
	for r, gap := range p.lLambda {
		coupling[r] = -coupling[r] - gap
	}
	s.Local.Ascend(p.lambdaTilde, p.lambda, p.primal.xTilde, p.primal.x, coupling, p.sigma)
	p.primal.relax(p.lambda, p.lambdaTilde)
}

func (p *pfbPlayer) State() State {
	return State{X: p.primal.x, Multiplier: p.lambda, Stored: len(p.primal.x) + len(p.lambda) + len(p.z.value)}
}

// potential is a z_i that acts through L, as in pfb and the node solvers. Lz sums
// to 0 on any graph, but the z that the equilibrium needs moves with the graph.
type potential struct {
	value []float64
	// reflected is 2z̃_i − z_i, which the first exchange of a round carries.
	reflected    []float64
	reflectedHat [][]float64
	// weight is the step key that value is in keeping with.
	weight float64
}

func newPotential(s *Setup) potential {
	z := potential{value: s.perRow(), weight: s.Step(stepsize.Weight)}
	z.reflected, z.reflectedHat = s.share(mailbox.Topic{ID: topicAux}, s.Local.Rows())
	s.restingExcess().addPotential(z.value, 1/z.weight, s.Index)
	return z
}

// adapt keeps Lz as it is under a new weight.
func (z *potential) adapt(s *Setup) {
	weight := s.Step(stepsize.Weight)
	floats.Scale(z.weight/weight, z.value)
	z.weight = weight
}

// laplacian sets dst to (L(2z̃ − z))_i.
func (z *potential) laplacian(dst []float64, s *Setup) {
	vector.Laplacian(dst, z.reflected, z.reflectedHat, s.Weights)
}
