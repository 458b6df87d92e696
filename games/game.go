// Package games describes a game as its players know it: each one's cost, local
// set, share of the shared constraints and noise. Players, variables and rows
// count from 0 here, and from 1 in error messages.
package games

import (
	"math/rand/v2"
	"sync/atomic"
)

// Game is a generalized Nash game whose shared rows are Σ A_i x_i ≤ b, or = b,
// with the players' Shares added to the left side of a nonlinear row.
// It never changes once built, so concurrent runs may share one.
type Game struct {
	Players []Player
	// Rows are the shared constraints, inequalities first.
	Rows []Row
	// Noisy tells that some gradient is sampled.
	Noisy bool

	// Market and Linear give the expected F in closed form. At most one is set, and
	// neither if F is nonlinear. They say nothing of the rows.
	Market *MarketField
	Linear *LinearField
	// Sums is set if many players of a Formula game share a sum. Linear may be set too.
	Sums *Sums
	// Smoothed is set only if a cost or a row has kinks (l1 aside). It returns the game
	// with each kink rounded off over about the given width of its argument.
	Smoothed func(width float64) *Game

	// Written lists the constraints of a Formula game: the shared ones, and then each player's.
	Written []Written
}

// Row is one constraint, shared or a player's own.
type Row struct {
	// Name is the user's, or empty.
	Name     string
	Bound    float64
	Equality bool
	// Nonlinear tells that the row is not affine. Coupled tells that a player needs its
	// rivals' decisions to evaluate it: a shared row does not separate by player, or an
	// own row holds the variables of others.
	Nonlinear, Coupled bool
}

// Entry is one nonzero of a sparse matrix.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Player is all that one player knows of the game.
type Player struct {
	// Name and Variables are the user's names, or empty.
	Name      string
	Variables []string
	// Offset is where the player's block starts in the stacked decision x.
	Offset int
	Set    Set
	// A is A_i, sorted by column and then row. Col counts within the block.
	A    []Entry
	Cost Cost
	// Shares and Own are nil if the player has none.
	Shares *Shares
	Own    *OwnRows
	// Maximises tells that the user gave a payoff, of which Cost is the negative.
	Maximises bool
}

// Size returns the number of the player's variables.
func (p *Player) Size() int { return len(p.Set.Lower) }

// Size returns the number of variables of all players together.
func (g *Game) Size() int {
	last := &g.Players[len(g.Players)-1]
	return last.Offset + last.Size()
}

// Inequalities returns how many of the rows are inequalities.
func (g *Game) Inequalities() int {
	for r, row := range g.Rows {
		if row.Equality {
			return r
		}
	}
	return len(g.Rows)
}

// Cost is one player's cost function f_i, without its l1 term.
type Cost interface {
	// Rivals lists, in rising order, the other players whose decisions F_i, the
	// player's Shares or its OwnRows depend on. It may build the list on each call.
	Rivals() []int
	// Oracle returns an evaluator for one goroutine.
	Oracle(Sampling) Oracle
}

// Sampling is how an oracle draws its noise. The zero value serves an oracle
// that is only asked for exact gradients.
type Sampling struct {
	Rand *rand.Rand
	// DrawAll draws every sample, even where one draw gives a batch's mean exactly.
	DrawAll bool
	// Halt may be nil. Once it is set, a batch is cut short, and its mean must be discarded.
	Halt *atomic.Bool
}

// halted tells a loop over samples to stop before the given one. It seldom looks.
func (s Sampling) halted(sample int64) bool {
	return sample%4096 == 4095 && s.Halt != nil && s.Halt.Load()
}

// Oracle evaluates F_i, the gradient of a cost in the player's own variables,
// or a subgradient at a kink. It does not allocate.
type Oracle interface {
	// Gradient writes the mean of batch samples to dst, or the expected
	// gradient if batch is 0. rivals[k] is the decision of player Rivals()[k].
	// Outside the cost's domain, dst holds a NaN or an infinity.
	Gradient(dst, own []float64, rivals [][]float64, batch int64)
}

// AggregativeCost is a cost that depends on the others only through the
// average of all decisions. All players of such a game have the same size.
type AggregativeCost interface {
	Cost
	// AggregativeOracle returns an evaluator whose rivals argument holds one
	// entry: the average, own decision included. Its size does not grow with N.
	AggregativeOracle(Sampling) Oracle
}

// MarketField is F(x) = Diagonal∘x + Constant + Gᵀ(Slope∘Gx), where column a of
// G holds Gain[a] in row Good[a]. Cournot and aggregative games have this form.
type MarketField struct {
	// One entry per variable.
	Diagonal, Constant, Gain []float64
	Good                     []int32
	// One entry per market or slot. Row is the shared row that equals that row
	// of G, or -1 if the good has no capacity. The game has no other rows.
	Slope []float64
	Row   []int
}

// LinearField is F(x) = Mx + Q.
type LinearField struct {
	// M is sorted by row and then column.
	M []Entry
	Q []float64
}
