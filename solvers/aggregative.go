package solvers

import (
	"errors"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

var (
	pfbAggregativeNode = Method{
		Name: "pfb-aggregative-node", Exchanges: nodeExchanges, Fits: onlyAggregative,
		Keys: []Key{{keyPrimal, true}, {keyDual, true}, {keyAux, true}, {keyGain, false}, {keyTracking, false}},
		Auto: autoAggregativeNode, Theory: theoryAggregativeNode, New: partial(newAggregativeHalf, nodeExchanges), estimates: averageEstimate,
	}
	pfbAggregativeEdge = Method{
		Name: "pfb-aggregative-edge", Exchanges: edgeExchanges, Fits: onlyAggregative,
		Keys: []Key{{keyPrimal, true}, {keyDual, true}, {keyAux, false}, {keyGain, false}, {keyTracking, false}},
		Auto: autoAggregativeEdge, Theory: theoryAggregativeEdge, New: partial(newAggregativeHalf, edgeExchanges), estimates: averageEstimate,
	}
)

func onlyAggregative(game *games.Game) error {
	for i := range game.Players {
		if _, ok := game.Players[i].Cost.(games.AggregativeCost); !ok {
			return errors.New("takes only games of type aggregative")
		}
	}
	return nil
}

// aggregativeHalf estimates only the average decision, as u_i = x_i + s_i.
type aggregativeHalf struct {
	local   *Local
	x, s, u []float64
	// average is u_i in the form that the gradient takes, and us holds the neighbours' estimates.
	average [1][]float64
	us      [][]float64
	weights []float64
	// disagreement is (Lu)_i.
	gradient, disagreement []float64
	alpha, gain, tracking  float64
	flusher                flusher
}

func newAggregativeHalf(s *Setup, topic mailbox.Topic) primalHalf {
	h := &aggregativeHalf{
		local:   s.Local,
		u:       s.Mailbox.Publish(topic, s.Local.Size()),
		us:      s.Mailbox.Subscribe(topic, s.Neighbours),
		weights: s.Weights, alpha: s.Step(keyPrimal), gain: s.Step(keyGain), tracking: s.Step(keyTracking),
	}
	vectors(s.Local.Size(), &h.x, &h.s, &h.gradient, &h.disagreement)
	h.average[0] = h.u
	copy(h.x, s.Local.Start())
	copy(h.u, h.x)
	return h
}

// advance takes
//
//	x_i⁺ = prox(x_i − α (F_i(x_i, u_i) + A_iᵀ λ_i + c (Lu)_i); α)
//	s_i⁺ = s_i − γ (Lu)_i
func (h *aggregativeHalf) advance(lambda []float64) {
	h.local.Gradient(h.gradient, h.x, h.average[:])
	vector.Laplacian(h.disagreement, h.u, h.us, h.weights)
	for a, gap := range h.disagreement {
		h.x[a] -= h.alpha * h.gain * gap
		h.s[a] -= h.tracking * gap
	}
	h.local.Descend(h.x, h.x, h.gradient, lambda, h.alpha)
	if h.flusher.due() {
		vector.Flush(h.x, h.s)
	}
	for a := range h.u {
		h.u[a] = h.x[a] + h.s[a]
	}
}

func (h *aggregativeHalf) state() State {
	return State{X: h.x, Estimate: h.u, Stored: len(h.x) + len(h.s)}
}
