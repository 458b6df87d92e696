package solvers

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// The aggregative solvers of Franci and Grammatico (2022).
var (
	pfbAggregativeNode = Method{
		Name: "pfb-aggregative-node", Exchanges: 2,
		Keys: []Key{{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Aux, true}, {stepsize.Gain, false}, {stepsize.Tracking, false}},
		New:  func(s *Setup) Player { return newNodePlayer(s, newAggregativeHalf(s, 1)) },
		Auto: stepRule(stepsize.AutoAggregativeNode), Theory: stepRule(stepsize.TheoryAggregativeNode),
		proof:     stepsize.Proof{Conditions: stepsize.AggregativeNodeConditions, CoversNoise: true},
		Estimates: AverageEstimate, Constraints: SeparableRows, Changes: true,
	}
	pfbAggregativeEdge = Method{
		Name: "pfb-aggregative-edge", Exchanges: 1,
		Keys: []Key{{stepsize.Primal, true}, {stepsize.Dual, true}, {stepsize.Aux, false}, {stepsize.Gain, false}, {stepsize.Tracking, false}},
		New:  func(s *Setup) Player { return newEdgePlayer(s, newAggregativeHalf(s, 0)) },
		Auto: stepRule(stepsize.AutoAggregativeEdge), Theory: stepRule(stepsize.TheoryAggregativeEdge),
		proof:     stepsize.Proof{Conditions: stepsize.AggregativeEdgeConditions, CoversNoise: true},
		Estimates: AverageEstimate, Constraints: SeparableRows, Switching: true, Changes: true,
	}
)

// average is a player's u_i = x_i + s_i, its idea of the average decision.
type average struct {
	// own has u_i as its one entry, which is the form that Local.Gradient takes.
	own  [1][]float64
	uHat [][]float64
}

// shareAverage sends u_i to the neighbours at the end of an exchange.
func (s *Setup) shareAverage(exchange int) average {
	u, uHat := s.share(mailbox.Topic{ID: topicEstimate, Exchange: exchange}, s.Local.Size())
	copy(u, s.Local.Start())
	s.restingDeficit().addValue(u, 1, s.Index)
	return average{own: [1][]float64{u}, uHat: uHat}
}

type aggregativeHalf struct {
	setup *Setup
	x     []float64
	s     nodeSum
	average

	alpha, c, gamma float64

	// lu is (Lu)_i.
	gradient, lu []float64
	flusher      flusher
}

func newAggregativeHalf(s *Setup, exchange int) primalHalf {
	h := &aggregativeHalf{setup: s, s: newNodeSum(s, s.Local.Size(), s.restingDeficit(), 1), average: s.shareAverage(exchange)}
	vectors(s.Local.Size(), &h.x, &h.gradient, &h.lu)
	copy(h.x, s.Local.Start())
	return h
}

func (h *aggregativeHalf) adapt() {
	h.alpha, h.c, h.gamma = h.setup.Step(stepsize.Primal), h.setup.Step(stepsize.Gain), h.setup.Step(stepsize.Tracking)
	h.s.adapt()
}

// advance takes
//
//	x_i⁺ = prox(x_i − α (F_i(x_i, u_i) + A_iᵀ λ_i + c (Lu)_i); α)
//	s_i⁺ = s_i − γ (Lu)_i
func (h *aggregativeHalf) advance(lambda []float64) {
	local, u, s := h.setup.Local, h.own[0], h.s.value
	local.Gradient(h.gradient, h.x, h.own[:])
	vector.Laplacian(h.lu, u, h.uHat, h.setup.Weights)
	for a, gap := range h.lu {
		h.x[a] -= h.alpha * h.c * gap
		s[a] -= h.gamma * gap
	}
	h.s.record(-h.gamma, u, h.uHat, nil)
	local.Descend(h.x, h.x, h.gradient, lambda, h.alpha)
	if h.flusher.due() {
		vector.Flush(h.x, s)
	}
	floats.AddTo(u, h.x, s)
}

func (h *aggregativeHalf) state() State {
	return State{X: h.x, Estimate: h.own[0], Stored: len(h.x) + h.s.stored()}
}
