package solvers

import (
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

var (
	pfbNetworkNode = Method{
		Name: "pfb-network-node", Exchanges: nodeExchanges,
		Keys: []Key{{keyPrimal, true}, {keyDual, true}, {keyAux, true}, {keyGain, false}},
		Auto: autoNetworkNode, Theory: theoryNetworkNode, New: partial(newNetworkHalf, nodeExchanges), estimates: wholeEstimate,
	}
	pfbNetworkEdge = Method{
		Name: "pfb-network-edge", Exchanges: edgeExchanges,
		Keys: []Key{{keyPrimal, true}, {keyDual, true}, {keyAux, false}, {keyGain, false}},
		Auto: autoNetworkEdge, Theory: theoryNetworkEdge, New: partial(newNetworkHalf, edgeExchanges), estimates: wholeEstimate,
	}
)

// networkHalf estimates all of x.
type networkHalf struct {
	local *Local
	y     estimate
	// ys holds the neighbours' estimates.
	ys          [][]float64
	weights     []float64
	gradient    []float64
	alpha, gain float64
	flusher     flusher
}

func newNetworkHalf(s *Setup, topic mailbox.Topic) primalHalf {
	return &networkHalf{
		local:    s.Local,
		y:        s.estimateIn(s.Mailbox.Publish(topic, s.stackedSize())),
		ys:       s.Mailbox.Subscribe(topic, s.Neighbours),
		gradient: make([]float64, s.Local.Size()),
		weights:  s.Weights, alpha: s.Step(keyPrimal), gain: s.Step(keyGain),
	}
}

// advance takes
//
//	u = y_i − α c (Ly)_i
//	y_i⁺ = u, but for its own block:  x_i⁺ = prox(u_own − α (F_i(y_i) + A_iᵀ λ_i); α)
func (h *networkHalf) advance(lambda []float64) {
	h.local.Gradient(h.gradient, h.y.own, h.y.rivals)
	vector.Diffuse(h.y.whole, h.ys, h.weights, h.alpha*h.gain)
	h.local.Descend(h.y.own, h.y.own, h.gradient, lambda, h.alpha)
	if h.flusher.due() {
		vector.Flush(h.y.whole)
	}
}

func (h *networkHalf) state() State {
	return State{X: h.y.own, Estimate: h.y.whole, Stored: len(h.y.whole)}
}
