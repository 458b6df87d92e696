package solvers

import (
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// The topics of the built-in solvers.
const (
	topicDecision = iota
	topicMultiplier
	topicAux
	topicUse
	topicEstimate
	topicReflectedEstimate
	topicReflectedMultiplier
)

// informed is what the full-information solvers share: a player that reads its
// rivals' decisions, and moves x_i and λ_i part of the way to their tilde values.
type informed struct {
	local *Local
	// x and lambda are published; rivals is x̂.
	x, lambda           []float64
	rivals              [][]float64
	xTilde, lambdaTilde []float64
	gradient            []float64
	primal, dual, relax float64
	flusher             flusher
}

// newInformed publishes x_i and λ_i at the end of an exchange.
func newInformed(s *Setup, exchange int) informed {
	decision := mailbox.Topic{ID: topicDecision, Exchange: exchange}
	p := informed{
		local:       s.Local,
		x:           s.Mailbox.Publish(decision, s.Local.Size()),
		lambda:      s.Mailbox.Publish(multiplierTopic(exchange), s.Local.Rows()),
		rivals:      s.Mailbox.Subscribe(decision, s.Local.Rivals()),
		lambdaTilde: make([]float64, s.Local.Rows()),
		primal:      s.Step(keyPrimal), dual: s.Step(keyDual), relax: s.Step(keyRelax),
	}
	vectors(s.Local.Size(), &p.xTilde, &p.gradient)
	copy(p.x, s.Local.Start())
	return p
}

func multiplierTopic(exchange int) mailbox.Topic {
	return mailbox.Topic{ID: topicMultiplier, Exchange: exchange}
}

// descend sets x̃ = prox(x_i − τ (F_i(x_i, x̂) + A_iᵀ price); τ).
func (p *informed) descend(price []float64) {
	p.local.Gradient(p.gradient, p.x, p.rivals)
	p.local.Descend(p.xTilde, p.x, p.gradient, price, p.primal)
}

// ascend sets λ̃ = Π(λ_i + ε (A_i (2x̃ − x_i) − b_i + coupling)), and overwrites coupling.
func (p *informed) ascend(coupling []float64) {
	p.local.Ascend(p.lambdaTilde, p.lambda, p.xTilde, p.x, coupling, p.dual)
}

// settle moves x_i and λ_i by η toward x̃ and λ̃.
func (p *informed) settle() {
	relax(p.x, p.xTilde, p.relax)
	relax(p.lambda, p.lambdaTilde, p.relax)
	if p.flusher.due() {
		vector.Flush(p.x, p.lambda)
	}
}

// state counts, besides x_i and λ_i, so many auxiliary vectors of the length of λ.
func (p *informed) state(auxiliaries int) State {
	return State{X: p.x, Multiplier: p.lambda, Stored: len(p.x) + (1+auxiliaries)*len(p.lambda)}
}
