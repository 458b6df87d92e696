package stepsize

import (
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// Problem is what a step-size rule may know: the designer's view before a run.
// Players never see it.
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
	// Probes are points at which to measure the Jacobian of a nonlinear game. They
	// lead from the start toward the equilibrium.
	Probes [][]float64
	// Start is the run's first x, or nil for the game's own start.
	Start []float64
	// Away marks the players who have left the run. It is nil if none has.
	Away []bool
	// Given holds the steps that the user fixed.
	Given map[string][]float64
}
