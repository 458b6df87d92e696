package solvers

import (
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
)

var genoKeys = []Key{{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Aux, false}, {stepsize.Rho, false}, {stepsize.Relax, false}}

// genoDual is the multiplier update of Cenedese, Belgioioso, Grammatico and Cao
// (2021). Its solvers differ in how they come by the auxiliary term.
type genoDual struct {
	setup     *Setup
	lambda    []float64
	lambdaHat [][]float64

	// rho is the first ρ; a later one enters through auxStep, which is ηδρ. damping is 2δρ² + 1.
	epsilon, rho, damping, auxStep float64

	lambdaTilde []float64
}

// newGENODual uses lambdaTilde only within a step.
func newGENODual(s *Setup, lambdaTilde []float64) genoDual {
	d := genoDual{setup: s, rho: s.Step(stepsize.Rho), lambdaTilde: lambdaTilde}
	d.lambda, d.lambdaHat = s.shareMultiplier(0)
	d.adapt()
	return d
}

func (d *genoDual) adapt() {
	s := d.setup
	delta, rho := s.Step(stepsize.Aux), s.Step(stepsize.Rho)
	d.epsilon, d.damping = s.Step(stepsize.Dual), 2*delta*rho*rho+1
	d.auxStep = s.Step(stepsize.Relax) * delta * rho * (rho / d.rho)
}

// newZ returns the z_i and μ_i of ad-geno. It uses work only within ascendWithZ.
func (d *genoDual) newZ(work []float64) mailedSum {
	s := d.setup
	return newMailedSum(s, topicAux, work[:s.Local.Rows()], d.auxStep, s.restingExcess(), 1/d.rho)
}

// ascend sets λ̃ = Π(λ_i + ε (A_i (2x̃ − x_i) − b_i − ρ aux − (2δρ² + 1) (Lλ̂)_i)).
// lLambda is (Lλ̂)_i, and may be held in lambdaTilde.
func (d *genoDual) ascend(xTilde, x, aux, lLambda []float64) {
	coupling := d.lambdaTilde
	aux, lLambda = aux[:len(coupling)], lLambda[:len(coupling)]
	for r := range coupling {
		coupling[r] = -d.rho*aux[r] - d.damping*lLambda[r]
	}
	d.setup.Local.Ascend(d.lambdaTilde, d.lambda, xTilde, x, coupling, d.epsilon)
}

// ascendWithZ is ascend with z̃ as the auxiliary term:
//
//	z̃ = z_i + η δ ρ μ_i;   μ_i = 0
//	z_i = z̃ + η δ ρ Σ_{j > i} w_ij (λ_i − λ̂_j)
//	μ_j += w_ij (λ̂_j − λ_i) for each neighbour j > i, when the write arrives
func (d *genoDual) ascendWithZ(xTilde, x []float64, z *mailedSum) {
	s := d.setup
	if coupling := d.lambdaTilde; z.fusable && s.run.rowWeight == nil {
		// These are the lines below in one call, which saves a tenth of a small game's step.
		vector.Integrate(coupling, z.value, d.lambda, d.lambdaHat, s.Weights, z.received, z.additions, z.step, -d.rho, d.damping)
		s.Local.Ascend(d.lambdaTilde, d.lambda, xTilde, x, coupling, d.epsilon)
		return
	}
	z.collect()
	lLambda := d.lambdaTilde
	z.laplacian(lLambda, d.lambda, d.lambdaHat, s.Weights, s.run.rowWeight)
	d.ascend(xTilde, x, z.value, lLambda)
	z.addOwnHalf()
}
