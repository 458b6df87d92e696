package games

import (
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
)

// Without returns the game in force while some players are away. It has the same
// players and shared rows, but each who is away is fixed at the decision 0, and has
// no constraints of its own. Its gradient and cost are defined there, whatever its formulas.
func (g *Game) Without(away []bool) *Game {
	if !slices.Contains(away, true) {
		return g
	}
	away, game := slices.Clone(away), *g
	game.Players = slices.Clone(g.Players)
	game.Written = slices.DeleteFunc(slices.Clone(g.Written), func(w Written) bool { return w.Player != shared && away[w.Player] })
	if g.Sums != nil {
		sums := *g.Sums
		game.Sums, sums.Players = &sums, slices.Clone(sums.Players)
	}
	if g.Smoothed != nil {
		game.Smoothed = func(width float64) *Game { return g.Smoothed(width).Without(away) }
	}
	for i, isAway := range away {
		if isAway {
			game.fixAtZero(i)
		}
	}
	return &game
}

func (g *Game) fixAtZero(i int) {
	player := &g.Players[i]
	zeros := make([]float64, player.Size())
	player.Set, player.Own = Set{Lower: zeros, Upper: zeros}, nil
	if shares := player.Shares; shares != nil {
		player.Shares = &Shares{Rows: shares.Rows, Oracle: func() ConstraintOracle { return absentShares{shares.Oracle()} }}
	}
	// An affine gradient is defined everywhere, and must agree with the closed form.
	if g.Market != nil || g.Linear != nil {
		return
	}
	player.Cost = absentCost{player.Cost}
	if g.Sums != nil {
		oracle := g.Sums.Players[i].Oracle
		g.Sums.Players[i].Oracle = func() SumOracle { return absentSums{oracle()} }
	}
}

// absentCost is 0, and keeps the rivals that the player's Shares may read.
type absentCost struct{ Cost }

func (c absentCost) Oracle(Sampling) Oracle { return c }

func (absentCost) Gradient(dst, own []float64, _ [][]float64, _ int64) { clear(dst[:len(own)]) }

func (absentCost) Value([]float64, [][]float64) float64 { return 0 }

func (absentCost) valueAt(*expression.Point) float64 { return 0 }

// absentShares keeps the values, which are part of the rows, but has no slopes.
type absentShares struct{ ConstraintOracle }

func (absentShares) Jacobian([]float64, [][]float64) []Entry { return nil }

// absentSums keeps the player's terms of the sums.
type absentSums struct{ SumOracle }

func (absentSums) Gradient(dst, own []float64, _ [][]float64, _ []float64) { clear(dst[:len(own)]) }

func (absentSums) Value([]float64, [][]float64, []float64) float64 { return 0 }
