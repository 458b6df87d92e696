package solvers

import (
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// The network solvers of Franci and Grammatico (2022).
var (
	pfbNetworkNode = Method{
		Name: "pfb-network-node", Exchanges: 2,
		Keys: []Key{{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Aux, true}, {stepsize.Gain, false}},
		New:  func(s *Setup) Player { return newNodePlayer(s, newNetworkHalf(s, 1)) },
		Auto: stepRule(stepsize.AutoNetworkNode), Theory: stepRule(stepsize.TheoryNetworkNode),
		proof:     stepsize.Proof{Conditions: stepsize.NetworkNodeConditions, CoversNoise: true},
		Estimates: WholeEstimate, Constraints: AllConstraints, Changes: true,
	}
	pfbNetworkEdge = Method{
		Name: "pfb-network-edge", Exchanges: 1,
		Keys: []Key{{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Aux, false}, {stepsize.Gain, false}},
		New:  func(s *Setup) Player { return newEdgePlayer(s, newNetworkHalf(s, 0)) },
		Auto: stepRule(stepsize.AutoNetworkEdge), Theory: stepRule(stepsize.TheoryNetworkEdge),
		proof:     stepsize.Proof{Conditions: stepsize.NetworkEdgeConditions, CoversNoise: true},
		Estimates: WholeEstimate, Constraints: AllConstraints, Switching: true, Changes: true,
	}
)

// estimate is a player's y_i, its idea of all of x.
type estimate struct {
	// own is the block that is the player's decision, and rivals are those that its gradient reads.
	whole, own []float64
	rivals     [][]float64
}

// estimateIn starts an estimate in a vector as long as x.
func (s *Setup) estimateIn(whole []float64) estimate {
	s.startEstimate(whole)
	return estimate{whole: whole, own: s.Block(whole, s.Index), rivals: s.run.blocks(whole, s.Local.Rivals())}
}

// shareEstimate sends y_i to the neighbours at the end of an exchange.
func (s *Setup) shareEstimate(exchange int) (y estimate, yHat [][]float64) {
	whole, yHat := s.share(mailbox.Topic{ID: topicEstimate, Exchange: exchange}, s.TotalSize())
	return s.estimateIn(whole), yHat
}

type networkHalf struct {
	setup *Setup
	y     estimate
	yHat  [][]float64

	alpha, c float64

	gradient []float64
	flusher  flusher
}

func newNetworkHalf(s *Setup, exchange int) primalHalf {
	h := &networkHalf{setup: s, gradient: make([]float64, s.Local.Size())}
	h.y, h.yHat = s.shareEstimate(exchange)
	return h
}

func (h *networkHalf) adapt() {
	h.alpha, h.c = h.setup.Step(stepsize.Primal), h.setup.Step(stepsize.Gain)
}

// advance takes
//
//	u = y_i − α c (Ly)_i
//	y_i⁺ = u, but for its own block:  x_i⁺ = prox(u_own − α (F_i(y_i) + A_iᵀ λ_i); α)
func (h *networkHalf) advance(lambda []float64) {
	s := h.setup
	s.Local.Gradient(h.gradient, h.y.own, h.y.rivals)
	vector.Diffuse(h.y.whole, h.yHat, s.Weights, h.alpha*h.c)
	s.Local.Descend(h.y.own, h.y.own, h.gradient, lambda, h.alpha)
	if h.flusher.due() {
		vector.Flush(h.y.whole)
	}
}

func (h *networkHalf) state() State {
	return State{X: h.y.own, Estimate: h.y.whole, Stored: len(h.y.whole)}
}
