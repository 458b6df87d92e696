package solvers

import (
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// decision is the primal half of the full-information solvers.
type decision struct {
	local *Local
	x     []float64
	xHat  [][]float64

	tau, eta float64

	xTilde, gradient []float64
	flusher          flusher
}

// newDecision sends x_i to its readers at the end of an exchange.
func newDecision(s *Setup, exchange int) decision {
	topic := mailbox.Topic{ID: topicDecision, Exchange: exchange}
	d := decision{local: s.Local, x: s.Mailbox.Publish(topic, s.Local.Size()), xHat: s.SubscribeRivals(topic)}
	copy(d.x, s.Local.Start())
	vectors(s.Local.Size(), &d.xTilde, &d.gradient)
	return d
}

func (d *decision) adapt(s *Setup) { d.tau, d.eta = s.Step(stepsize.Primal), s.Step(stepsize.Relax) }

// descend sets x̃ = prox(x_i − τ (F_i(x_i, x̂) + A_iᵀ λ); τ).
func (d *decision) descend(lambda []float64) {
	d.local.Gradient(d.gradient, d.x, d.xHat)
	d.local.Descend(d.xTilde, d.x, d.gradient, lambda, d.tau)
}

// relax takes x_i += η (x̃ − x_i) and λ_i += η (λ̃ − λ_i).
func (d *decision) relax(lambda, lambdaTilde []float64) {
	relax(d.x, d.xTilde, d.eta)
	relax(lambda, lambdaTilde, d.eta)
	if d.flusher.due() {
		vector.Flush(d.x, lambda)
	}
}
