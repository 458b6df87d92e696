package stepsize

import (
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/analysis"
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
	Given map[string][]float64

	// oracle selects the constant steps that are sized with Probes.
	oracle bool
	// history is what a Controller keeps of the run, or nil.
	history *history
	// measurements is shared with the problems of other solvers, or nil.
	measurements *Measurements
}

// Point is the players' decisions with the mean of their multipliers.
type Point = analysis.Point

func (p *Problem) nonlinear() bool { return !analysis.Affine(p.Game) }

// point returns where the steps are sized.
func (p *Problem) point() Point {
	at := Point{X: p.Start, Multipliers: p.Multipliers, Own: p.OwnMultipliers}
	switch {
	case !p.nonlinear():
		// The steps of an affine game do not depend on the start.
		return Point{X: p.Game.Start()}
	case p.oracle && len(p.route()) > 0:
		at.X = p.route()[len(p.route())-1]
	case at.X == nil:
		at.X = p.Game.Start()
	}
	return at
}

// under returns the problem as a rule sees it.
func (p *Problem) under(rule string) *Problem {
	seen := *p
	if seen.oracle = rule == Oracle; !seen.oracle {
		seen.Probes = nil
	}
	if slices.Contains(p.Away, true) {
		game := *p.Game
		game.Players = slices.Clone(game.Players)
		for i := range game.Players {
			if player := &game.Players[i]; p.Away[i] {
				zeros := make([]float64, player.Size())
				player.Set = games.Set{Lower: zeros, Upper: zeros}
			}
		}
		seen.Game = &game
	}
	return &seen
}
