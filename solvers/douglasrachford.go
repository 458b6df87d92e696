package solvers

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// douglasRachford is the solver of Huang and Hu. Here a hat is a reflection.
var douglasRachford = Method{
	Name: "douglas-rachford", Exchanges: 2, New: newDouglasRachford,
	Keys: []Key{
		{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Estimate, false}, {stepsize.Aux, false},
		{stepsize.Gain, false}, {stepsize.Rho, false}, {stepsize.Relax, false},
	},
	Auto: stepRule(stepsize.AutoDouglasRachford),
	proof: stepsize.Proof{
		Conditions: stepsize.DouglasRachfordConditions, CoversNoise: true,
		NoTheory: "its paper asks for a positive definite preconditioner, and gives no steps",
	},
	Estimates: WholeEstimate, Constraints: AllConstraints, Changes: true, inner: true,
}

// splitting carries one vector, the estimate or the multiplier, through a round.
// Written for the estimate:
//
//	y = ỹ − τ₁/2 (ρ Lỹ + Vᵀμ̃) + local terms;   ŷ = 2y − ỹ
//	ȳ = ŷ − τ₁/2 (ρ Lŷ + Vᵀμ̂) + local terms,   where Vᵀμ̂ = Vᵀμ̃ + τ₃ Lŷ
//	ỹ += 2γ (ȳ − y);   Vᵀμ̃ += 2γ τ₃ Lȳ
//
// The edge variables enter only through Vᵀμ̃, so the player keeps that sum in
// their place. Lỹ follows from Lŷ and Lȳ, so a round needs two exchanges.
type splitting struct {
	setup *Setup
	// lTilde and lHat are the player's rows of Lỹ and Lŷ.
	tilde, lTilde, lHat, bar []float64
	vtMu                     nodeSum
	started                  bool

	hats, bars [][]float64

	// tau is τ₁ or τ₂, and tauEdge τ₃ or τ₄.
	tau, tauEdge, rho, gamma, weight float64

	plain, hat, lBar []float64
}

func newSplitting(s *Setup, size, hatID, barID int, rest *balance) splitting {
	v := splitting{setup: s, vtMu: newNodeSum(s, size, rest, 1), weight: s.Step(stepsize.Weight)}
	v.hat, v.hats = s.share(mailbox.Topic{ID: hatID}, size)
	v.bar, v.bars = s.share(mailbox.Topic{ID: barID, Exchange: 1}, size)
	vectors(size, &v.tilde, &v.plain, &v.lTilde, &v.lHat, &v.lBar)
	return v
}

func (v *splitting) adapt(tauKey, tauEdgeKey, rhoKey string) {
	s := v.setup
	v.tau, v.tauEdge, v.rho, v.gamma = s.Step(tauKey), s.Step(tauEdgeKey), s.Step(rhoKey), s.Step(stepsize.Relax)
	if weight := s.Step(stepsize.Weight); weight != v.weight {
		floats.Scale(weight/v.weight, v.lTilde)
		floats.Scale(weight/v.weight, v.lHat)
		v.weight = weight
	}
	v.vtMu.adapt()
}

// forward finishes the last round with the neighbours' ȳ, and sets y without its local terms.
func (v *splitting) forward() {
	vector.Laplacian(v.lBar, v.bar, v.bars, v.setup.Weights)
	if v.started {
		floats.AddScaled(v.vtMu.value, 2*v.gamma*v.tauEdge, v.lBar)
		v.vtMu.record(2*v.gamma*v.tauEdge, v.bar, v.bars, nil)
		vector.Combine(v.lTilde, 1-v.gamma, v.lTilde, -v.gamma, v.lHat, 2*v.gamma, v.lBar)
	} else {
		// What players publish as ȳ at the start is ỹ.
		copy(v.lTilde, v.lBar)
		v.started = true
	}
	vector.Combine(v.plain, 1, v.tilde, -v.tau/2*v.rho, v.lTilde, -v.tau/2, v.vtMu.value)
}

// reflect sets ŷ.
func (v *splitting) reflect() { vector.Combine(v.hat, 1, v.plain, 1, v.plain, -1, v.tilde) }

// backward sets ȳ without its local terms.
func (v *splitting) backward() {
	vector.Laplacian(v.lHat, v.hat, v.hats, v.setup.Weights)
	vector.Combine(v.bar, 1, v.hat, -v.tau/2*(v.rho+v.tauEdge), v.lHat, -v.tau/2, v.vtMu.value)
}

// average sets the next ỹ.
func (v *splitting) average() {
	vector.Combine(v.tilde, 1, v.tilde, 2*v.gamma, v.bar, -2*v.gamma, v.plain)
}

func (v *splitting) flush() { vector.Flush(v.tilde, v.lTilde, v.vtMu.value) }

// stored counts ỹ, Lỹ, Lŷ, ȳ and Vᵀμ̃.
func (v *splitting) stored() int { return 4*len(v.tilde) + v.vtMu.stored() }

type douglasRachfordPlayer struct {
	local     *Local
	y, lambda splitting
	// view is y by blocks; the others are the own blocks of ỹ, ŷ and ȳ.
	view                     estimate
	ownTilde, ownHat, ownBar []float64

	// a is A_i and share is b_i, both times gain, which is run.rowGain or ones.
	a           []games.Entry
	share, gain []float64
	// box is the bounding box of the local set.
	box localSet

	before, centre, gradient, price, use []float64
	flusher                              flusher
}

func newDouglasRachford(s *Setup) Player {
	p := &douglasRachfordPlayer{
		local:  s.Local,
		y:      newSplitting(s, s.TotalSize(), topicReflectedEstimate, topicEstimate, nil),
		lambda: newSplitting(s, s.Local.Rows(), topicReflectedMultiplier, topicMultiplier, s.restingExcess()),
	}
	p.view = s.estimateIn(p.y.plain)
	p.ownTilde, p.ownHat, p.ownBar = s.Block(p.y.tilde, s.Index), s.Block(p.y.hat, s.Index), s.Block(p.y.bar, s.Index)
	copy(p.lambda.plain, s.Multiplier())
	for _, v := range []*splitting{&p.y, &p.lambda} {
		copy(v.tilde, v.plain)
		copy(v.bar, v.plain)
	}
	p.gain, p.use = ones(s.Local.Rows()), s.perRow()
	vectors(s.Local.Size(), &p.before, &p.centre, &p.gradient, &p.price)
	return p
}

func (p *douglasRachfordPlayer) Adapt() {
	p.y.adapt(stepsize.Primal, stepsize.Estimate, stepsize.Gain)
	p.lambda.adapt(stepsize.Dual, stepsize.Aux, stepsize.Rho)
	p.adaptRows()
	set := &p.local.player.Set
	lower, upper := set.NewProjectorWith(games.Projection{Cold: p.local.run.ColdProjection}).BoundingBox()
	p.box = newLocalSet(&games.Set{Lower: lower, Upper: upper, L1: set.L1}, p.local.projection())
}

// adaptRows applies the rows' gain to their use, and to Vᵀz̃, which is set against it.
func (p *douglasRachfordPlayer) adaptRows() {
	r := p.local.run
	gain := r.rowGain
	if gain == nil {
		gain = ones(len(p.gain))
	}
	p.lambda.vtMu.multiply(floats.DivTo(p.use, gain, p.gain))
	p.a, p.share, p.gain = slices.Clone(p.local.a), slices.Clone(r.share), gain
	for k, e := range p.a {
		p.a[k].Value *= gain[e.Row]
	}
	floats.Mul(p.share, gain)
}

// Step is the two splittings with their local terms:
//
//	y_own = the inner solution
//	λ_i += τ₂ (A_i (y_own − ỹ_own/2) − b_i)
//	ȳ_own = projection on Ω_i of (ȳ_own − τ₁/2 · A_iᵀ λ̂_i)
//	λ̄_i = Π(λ̄_i + τ₂ A_i (ȳ_own − ŷ_own/2))
func (p *douglasRachfordPlayer) Step(exchange int) {
	y, lambda, local := &p.y, &p.lambda, p.local
	if exchange == 0 {
		copy(p.before, p.view.own)
		y.forward()
		lambda.forward()
		p.solveInner()
		if local.nonlinear != nil {
			p.ascendNonlinear()
		}
		addUse(lambda.plain, p.a, lambda.tau, p.view.own, -lambda.tau/2, p.ownTilde)
		floats.AddScaled(lambda.plain, -lambda.tau, p.share)
		y.reflect()
		lambda.reflect()
		return
	}
	y.backward()
	lambda.backward()
	p.subtractPrice(p.ownBar, lambda.hat)
	local.Prox(p.ownBar, 0)
	addUse(lambda.bar, p.a, lambda.tau, p.ownBar, -lambda.tau/2, p.ownHat)
	local.Clip(lambda.bar)
	y.average()
	lambda.average()
	if p.flusher.due() {
		y.flush()
		lambda.flush()
	}
}

// ascendNonlinear moves the multipliers by the nonlinear terms. The splitting holds
// only for affine rows, so these enter by their prices in the inner problem, and
// here by λ_i += τ₂ h_i(y_own).
func (p *douglasRachfordPlayer) ascendNonlinear() {
	rows := p.local.nonlinear
	rows.ascendOwn(p.view.own, p.before, p.view.rivals)
	clear(p.use)
	rows.addValues(p.use, p.view.own, p.view.rivals)
	for r, use := range p.use {
		p.lambda.plain[r] += p.lambda.tau * p.gain[r] * use
	}
}

// subtractPrice moves v by −τ₁/2 · A_iᵀ multiplier.
func (p *douglasRachfordPlayer) subtractPrice(v, multiplier []float64) {
	clear(p.price)
	addPrice(p.price, p.local.a, p.y.tau/2, multiplier)
	for a, price := range p.price {
		v[a] -= p.local.metric[a] * price
	}
}

// solveInner sets y_own to the last v of T_k subgradient steps from v = ỹ_own:
//
//	κ = 2τ₁/(t+2);   v = prox on B_i (v − κ (g_t + (v − centre)/τ₁); κ)
//
// where centre = ỹ_own − τ₁/2 (p_own + A_iᵀ λ̃_i), and g_t has one fresh sample.
func (p *douglasRachfordPlayer) solveInner() {
	local, v := p.local, p.view.own
	copy(p.centre, v)
	p.subtractPrice(p.centre, p.lambda.tilde)
	copy(v, p.ownTilde)
	var samples int64
	if local.run.Game.Noisy {
		samples = 1
	}
	if !local.affine && local.batches > 0 {
		p.enterDomain()
	}
	local.batches++
	for t := range local.batchSize(local.batches) {
		pull := 2 / float64(t+2)
		kappa := pull * p.y.tau
		p.subgradient(samples)
		// Reflections can take the estimate out of the cost's domain, which holds the start.
		for tries := 0; local.backtracker != nil && !finite.All(p.gradient) && tries < mostHalvings; tries++ {
			midpoint(p.view.whole, p.view.whole, local.run.Start)
			p.subgradient(samples)
		}
		for a, g := range p.gradient {
			v[a] -= kappa*local.metric[a]*g + pull*(v[a]-p.centre[a])
		}
		p.box.prox(v, kappa)
	}
}

// subgradient sets gradient to g_t at y_i, with the prices of the nonlinear terms.
func (p *douglasRachfordPlayer) subgradient(samples int64) {
	p.local.mean(p.gradient, p.view.own, p.view.rivals, samples)
	if rows := p.local.nonlinear; rows != nil {
		rows.addPrices(p.gradient, p.lambda.bar, p.view.own, p.view.rivals)
	}
}

// enterDomain moves the inner start into the box if the cost is undefined
// there: ỹ_own may lie outside it, and a nonlinear cost need not.
func (p *douglasRachfordPlayer) enterDomain() {
	p.local.lagrangianGradient(p.gradient, p.view.own, p.view.rivals, p.local.run.zeros)
	if !finite.All(p.gradient) {
		p.box.prox(p.view.own, 0)
	}
}

func (p *douglasRachfordPlayer) State() State {
	return State{X: p.view.own, Multiplier: p.lambda.plain, Estimate: p.y.plain, Stored: p.y.stored() + p.lambda.stored()}
}
