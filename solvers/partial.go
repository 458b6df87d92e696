package solvers

import (
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// The four partial-information solvers of Franci and Grammatico (2022) pair a
// primal half, network or aggregative, with a dual half, node or edge.

// primalHalf keeps a decision and the estimates that it rests on.
type primalHalf interface {
	// advance moves x_i to x_i⁺ under a multiplier.
	advance(lambda []float64)
	// state lacks the multiplier.
	state() State
}

// The exchanges in a round of each dual half.
const (
	edgeExchanges = 1
	nodeExchanges = 2
)

// partialPlayer is a primal half with either dual half.
type partialPlayer struct {
	primal primalHalf
	local  *Local
	// x is the primal half's decision, and xBefore its value before this round.
	x, xBefore []float64

	lambda    []float64
	lambdas   [][]float64
	weights   []float64
	nu, delta float64
	// reflected is 2z_i⁺ − z_i. Only the node half exchanges it, into reflections.
	z, reflected, coupling []float64
	reflections            [][]float64
	node                   bool
}

// partial returns the constructor of a solver whose primal half, like its
// multiplier, is sent in the last of a round's exchanges.
func partial(newPrimal func(*Setup, mailbox.Topic) primalHalf, exchanges int) func(*Setup) Player {
	return func(s *Setup) Player {
		last, rows := exchanges-1, s.Local.Rows()
		p := &partialPlayer{
			primal:  newPrimal(s, mailbox.Topic{ID: topicEstimate, Exchange: last}),
			local:   s.Local,
			xBefore: make([]float64, s.Local.Size()),
			lambda:  s.Mailbox.Publish(multiplierTopic(last), rows),
			lambdas: s.Mailbox.Subscribe(multiplierTopic(last), s.Neighbours),
			weights: s.Weights, nu: s.Step(keyAux), delta: s.Step(keyDual), node: exchanges == nodeExchanges,
		}
		p.x = p.primal.state().X
		vectors(rows, &p.z, &p.coupling)
		if aux := (mailbox.Topic{ID: topicAux}); p.node {
			p.reflected, p.reflections = s.Mailbox.Publish(aux, rows), s.Mailbox.Subscribe(aux, s.Neighbours)
		} else {
			p.reflected = p.coupling
		}
		return p
	}
}

// Step advances the primal half, and takes
//
//	z_i⁺ = z_i + ν (Lλ)_i
//	edge: λ_i⁺ = Π(λ_i + δ (A_i (2x_i⁺ − x_i) − b_i − (2z_i⁺ − z_i)))
//	node: λ_i⁺ = Π(λ_i + δ (A_i (2x_i⁺ − x_i) − b_i − (L(2z⁺ − z))_i)), after an exchange
func (p *partialPlayer) Step(exchange int) {
	if exchange == 0 {
		copy(p.xBefore, p.x)
		p.primal.advance(p.lambda)
		vector.Laplacian(p.reflected, p.lambda, p.lambdas, p.weights)
		for r, gap := range p.reflected {
			p.reflected[r] = p.z[r] + 2*p.nu*gap
			p.z[r] += p.nu * gap
		}
		if p.node {
			return
		}
	} else {
		vector.Laplacian(p.coupling, p.reflected, p.reflections, p.weights)
	}
	for r := range p.coupling {
		p.coupling[r] = -p.coupling[r]
	}
	p.local.Ascend(p.lambda, p.lambda, p.x, p.xBefore, p.coupling, p.delta)
}

func (p *partialPlayer) State() State {
	state := p.primal.state()
	state.Multiplier = p.lambda
	state.Stored += len(p.lambda) + len(p.z)
	return state
}
