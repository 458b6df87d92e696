package solvers

import (
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/topology"
)

// Problem is what a step-size rule may know. Players never see it.
type Problem struct {
	Game  *games.Game
	Graph *topology.Graph
	// Shares is each player's long-run share of the activations; nil under a barrier.
	Shares []float64
	// Independent tells that activations are independent random draws, as the
	// asynchronous theorems assume.
	Independent bool
	// Sequence is the repeating order of a trace activation, or nil.
	Sequence []int
	// Clock is the simulated time of an asynchronous run, or nil.
	Clock *delays.Clock
	// MaxDelay bounds the staleness of a read, in steps.
	MaxDelay int
	// Loss is the probability that an asynchronous write is dropped.
	Loss float64
	// Probes lead from the start to the equilibrium of a nonlinear game. Only the
	// rule "oracle" gets them.
	Probes [][]float64
	// Start is the run's first x, or nil for the game's own start.
	Start []float64
	// Multipliers are those of the shared rows, and OwnMultipliers those of the
	// players' own constraints, at Start or, for "oracle", at the last probe. Nil stands for 0.
	Multipliers, OwnMultipliers []float64
	// Away marks the players who have left the run. It is nil if none has.
	Away []bool
	// Given holds the steps that the user fixed.
	Given Steps

	// private comes back to a built-in rule that is called through Method.Auto or Method.Theory.
	private stepsize.Private
}

func internalProblem(p *Problem) *stepsize.Problem {
	return &stepsize.Problem{
		Game: p.Game, Graph: p.Graph, Shares: p.Shares, Independent: p.Independent, Sequence: p.Sequence, Clock: p.Clock,
		MaxDelay: p.MaxDelay, Loss: p.Loss, Probes: p.Probes, Start: p.Start, Multipliers: p.Multipliers,
		OwnMultipliers: p.OwnMultipliers, Away: p.Away, Given: stepsize.Steps(p.Given), Private: p.private,
	}
}

func exportedProblem(p *stepsize.Problem) *Problem {
	return &Problem{
		Game: p.Game, Graph: p.Graph, Shares: p.Shares, Independent: p.Independent, Sequence: p.Sequence, Clock: p.Clock,
		MaxDelay: p.MaxDelay, Loss: p.Loss, Probes: p.Probes, Start: p.Start, Multipliers: p.Multipliers,
		OwnMultipliers: p.OwnMultipliers, Away: p.Away, Given: Steps(p.Given), private: p.Private,
	}
}
