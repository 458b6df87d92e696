package stepsize

import (
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/analysis"
	"github.com/gnesim/gnesim/topology"
)

// Problem is what a step-size rule may know. It mirrors solvers.Problem, which
// describes the fields, since that package imports this one.
type Problem struct {
	Game        *games.Game
	Graph       *topology.Graph
	Shares      []float64
	Independent bool
	Sequence    []int
	Clock       *delays.Clock
	MaxDelay    int
	Loss        float64
	Probes      [][]float64

	Start, Multipliers, OwnMultipliers []float64

	Away  []bool
	Given Steps
	Private
}

// Private is what this package passes to its own rules.
type Private struct {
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
		return Point{X: nearest(p.Game)}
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
