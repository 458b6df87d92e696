package solvers

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

var douglasRachford = Method{
	Name: "douglas-rachford", Exchanges: 2,
	Keys: []Key{
		{keyPrimal, true}, {keyDual, true}, {keyEstimate, false}, {keyAux, false},
		{keyGain, false}, {keyRho, false}, {keyRelax, false},
	},
	Auto: autoDouglasRachford, New: newDouglasRachford, estimates: wholeEstimate, inner: true,
}

// splitting carries one vector, the estimate or the multiplier, through a round
// of Huang and Hu's solver. Written for the estimate, with τ its own step:
//
//	y = ỹ − τ/2 (ρ Lỹ + Vᵀμ̃) + local terms;   ŷ = 2y − ỹ
//	ȳ = ŷ − τ/2 (ρ Lŷ + Vᵀμ̂) + local terms,   where Vᵀμ̂ = Vᵀμ̃ + τ₃ Lŷ
//	ỹ += 2γ (ȳ − y);   Vᵀμ̃ += 2γ τ₃ Lȳ
//
// The edge variables enter only through Vᵀμ̃, so the player keeps that sum in
// their place. Lỹ follows from Lŷ and Lȳ, so a round needs two exchanges.
type splitting struct {
	tilde, plain, hat, bar []float64
	hats, bars             [][]float64
	weights                []float64
	// lTilde, lHat and lBar are the player's rows of Lỹ, Lŷ and Lȳ.
	lTilde, lHat, lBar, edgeSum []float64
	step, edgeStep, gain, relax float64
	started                     bool
}

func newSplitting(s *Setup, size, hatID, barID int, stepKey, edgeKey, gainKey string) splitting {
	hat, bar := mailbox.Topic{ID: hatID}, mailbox.Topic{ID: barID, Exchange: 1}
	v := splitting{
		hat: s.Mailbox.Publish(hat, size), hats: s.Mailbox.Subscribe(hat, s.Neighbours),
		bar: s.Mailbox.Publish(bar, size), bars: s.Mailbox.Subscribe(bar, s.Neighbours),
		weights: s.Weights, step: s.Step(stepKey), edgeStep: s.Step(edgeKey), gain: s.Step(gainKey), relax: s.Step(keyRelax),
	}
	vectors(size, &v.tilde, &v.plain, &v.lTilde, &v.lHat, &v.lBar, &v.edgeSum)
	return v
}

// forward finishes the last round with the neighbours' ȳ, and sets y without its local terms.
func (v *splitting) forward() {
	vector.Laplacian(v.lBar, v.bar, v.bars, v.weights)
	if v.started {
		floats.AddScaled(v.edgeSum, 2*v.relax*v.edgeStep, v.lBar)
		vector.Combine(v.lTilde, 1-v.relax, v.lTilde, -v.relax, v.lHat, 2*v.relax, v.lBar)
	} else {
		// What players publish as ȳ at the start is ỹ.
		copy(v.lTilde, v.lBar)
		v.started = true
	}
	vector.Combine(v.plain, 1, v.tilde, -v.step/2*v.gain, v.lTilde, -v.step/2, v.edgeSum)
}

// reflect sets ŷ.
func (v *splitting) reflect() { vector.Combine(v.hat, 1, v.plain, 1, v.plain, -1, v.tilde) }

// backward sets ȳ without its local terms.
func (v *splitting) backward() {
	vector.Laplacian(v.lHat, v.hat, v.hats, v.weights)
	vector.Combine(v.bar, 1, v.hat, -v.step/2*(v.gain+v.edgeStep), v.lHat, -v.step/2, v.edgeSum)
}

// average sets the next ỹ.
func (v *splitting) average() {
	vector.Combine(v.tilde, 1, v.tilde, 2*v.relax, v.bar, -2*v.relax, v.plain)
}

func (v *splitting) flush() { vector.Flush(v.tilde, v.lTilde, v.edgeSum) }

type douglasRachfordPlayer struct {
	local     *Local
	y, lambda splitting
	// view is y by blocks; the others are the own blocks of ỹ, ŷ and ȳ.
	view                     estimate
	ownTilde, ownHat, ownBar []float64
	// box is the bounding box of the local set.
	box                     localSet
	centre, gradient, price []float64
	flusher                 flusher
}

func newDouglasRachford(s *Setup) Player {
	p := &douglasRachfordPlayer{
		local:  s.Local,
		y:      newSplitting(s, s.stackedSize(), topicReflectedEstimate, topicEstimate, keyPrimal, keyEstimate, keyGain),
		lambda: newSplitting(s, s.Local.Rows(), topicReflectedMultiplier, topicMultiplier, keyDual, keyAux, keyRho),
	}
	p.view = s.estimateIn(p.y.plain)
	p.ownTilde, p.ownHat, p.ownBar = s.block(p.y.tilde, s.Index), s.block(p.y.hat, s.Index), s.block(p.y.bar, s.Index)
	copy(p.ownTilde, s.Local.Start())
	copy(p.ownBar, s.Local.Start())
	set := &s.Local.player.Set
	lower, upper := set.BoundingBox()
	p.box = newLocalSet(games.Set{Lower: lower, Upper: upper, L1: set.L1}, s.Local.metric)
	vectors(s.Local.Size(), &p.centre, &p.gradient, &p.price)
	return p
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
		y.forward()
		lambda.forward()
		p.solveInner()
		local.addUse(lambda.plain, lambda.step, p.view.own, -lambda.step/2, p.ownTilde)
		floats.AddScaled(lambda.plain, -lambda.step, local.share)
		y.reflect()
		lambda.reflect()
		return
	}
	y.backward()
	lambda.backward()
	p.subtractPrice(p.ownBar, lambda.hat)
	local.set.prox(p.ownBar, 0)
	local.addUse(lambda.bar, lambda.step, p.ownBar, -lambda.step/2, p.ownHat)
	for r, floor := range local.floor {
		lambda.bar[r] = max(lambda.bar[r], floor)
	}
	y.average()
	lambda.average()
	if p.flusher.due() {
		y.flush()
		lambda.flush()
	}
}

// subtractPrice moves v by −τ₁/2 · A_iᵀ multiplier.
func (p *douglasRachfordPlayer) subtractPrice(v, multiplier []float64) {
	clear(p.price)
	p.local.addPrice(p.price, p.y.step/2, multiplier)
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
	v, metric := p.view.own, p.local.metric
	copy(p.centre, v)
	p.subtractPrice(p.centre, p.lambda.tilde)
	copy(v, p.ownTilde)
	if !p.local.plain && p.local.calls > 0 {
		p.enterDomain()
	}
	for t := range p.local.nextBatch() {
		pull := 2 / float64(t+2)
		kappa := pull * p.y.step
		p.local.sample(p.gradient, v, p.view.rivals, 1)
		for a, g := range p.gradient {
			v[a] -= kappa*metric[a]*g + pull*(v[a]-p.centre[a])
		}
		p.box.prox(v, kappa)
	}
}

// enterDomain moves the inner start into the box if the cost is undefined
// there: ỹ_own may lie outside it, and a nonlinear cost need not.
func (p *douglasRachfordPlayer) enterDomain() {
	p.local.oracle.Gradient(p.gradient, p.view.own, p.view.rivals, 0)
	if undefined(p.gradient) {
		p.box.prox(p.view.own, 0)
	}
}

func (p *douglasRachfordPlayer) State() State {
	// ỹ, Lỹ, Lŷ, ȳ and the edge sum last from one round to the next, and so do the multiplier's.
	const kept = 5
	return State{X: p.view.own, Multiplier: p.lambda.plain, Estimate: p.y.plain, Stored: kept * (len(p.y.tilde) + len(p.lambda.tilde))}
}
