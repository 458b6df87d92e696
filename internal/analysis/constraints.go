package analysis

import (
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
)

// Point is a stacked decision X with one multiplier for each shared row, and one
// for each of the players' own constraints. Nil multipliers stand for 0.
type Point struct{ X, Multipliers, Own []float64 }

// Affine tells that F is affine, and that all constraints are affine shared rows or part of a local set.
func Affine(game *games.Game) bool { return affineField(game) && !curved(game) }

func affineField(game *games.Game) bool {
	return game.Market != nil || game.Linear != nil || game.Sums != nil && game.Sums.Affine
}

func curved(game *games.Game) bool { return game.HasNonlinearRows() || game.HasOwnRows() }

// OwnConstraints counts the constraints whose multiplier one player keeps alone.
func OwnConstraints(game *games.Game) int {
	count := 0
	for i := range game.Players {
		if own := game.Players[i].Own; own != nil {
			count += len(own.Rows)
		}
	}
	return count
}

func block(game *games.Game, i int, x []float64) []float64 {
	return x[game.Players[i].Offset:][:game.Players[i].Size()]
}

// constraints evaluates the players' parts of the nonlinear shared rows, and their
// own constraints. It numbers the own constraints after the shared rows.
type constraints struct {
	game *games.Game
	// x is the point at which the oracles look.
	x []float64
	// parts holds each player's oracles, and rivals its views of x, if a row needs them.
	parts  [][]constraintPart
	rivals [][][]float64
}

// constraintPart is an oracle whose rows count from firstRow.
type constraintPart struct {
	games.ConstraintOracle
	firstRow int
}

func newConstraints(game *games.Game, x []float64) *constraints {
	n := len(game.Players)
	c := &constraints{game: game, x: x, parts: make([][]constraintPart, n), rivals: make([][][]float64, n)}
	next, coupled := len(game.Rows), game.HasCoupledRows()
	for i := range game.Players {
		player := &game.Players[i]
		if player.Shares != nil {
			c.parts[i] = append(c.parts[i], constraintPart{player.Shares.Oracle(), 0})
		}
		if player.Own != nil {
			c.parts[i] = append(c.parts[i], constraintPart{player.Own.Oracle(), next})
			next += len(player.Own.Rows)
		}
		if coupled && c.parts[i] != nil {
			for _, j := range player.Cost.Rivals() {
				c.rivals[i] = append(c.rivals[i], block(game, j, x))
			}
		}
	}
	return c
}

// addPrices adds the player's part of Jᵀλ to dst, without that of the affine terms in A_i.
func (c *constraints) addPrices(dst []float64, i int, multipliers []float64) {
	for _, part := range c.parts[i] {
		for _, e := range part.Jacobian(block(c.game, i, c.x), c.rivals[i]) {
			dst[e.Col] += e.Value * multipliers[part.firstRow+int(e.Row)]
		}
	}
}

// stacked returns the point's multipliers in the order of the rows of Tangent.
func (p Point) stacked(game *games.Game) []float64 {
	multipliers := make([]float64, len(game.Rows)+OwnConstraints(game))
	copy(multipliers, p.Multipliers)
	for r, row := range game.Rows {
		// Douglas–Rachford reports its multipliers before it clips them.
		if !row.Equality {
			multipliers[r] = max(multipliers[r], 0)
		}
	}
	copy(multipliers[len(game.Rows):], p.Own)
	return multipliers
}

// NewGradient returns a function that writes F(x) + J(x)ᵀλ to dst, for the point's multipliers.
func NewGradient(game *games.Game, at Point) func(dst, x []float64) {
	field, multipliers := game.NewField(), at.stacked(game)
	c := newConstraints(game, make([]float64, game.Size()))
	return func(dst, x []float64) {
		field(dst, x)
		copy(c.x, x)
		for i := range game.Players {
			own := block(game, i, dst)
			for _, e := range game.Players[i].A {
				own[e.Col] += e.Value * multipliers[e.Row]
			}
			c.addPrices(own, i, multipliers)
		}
	}
}

// Defined tells that the gradients of all costs and constraints are finite at x.
func Defined(game *games.Game, x []float64) bool { return newDomain(game)(x) }

func newDomain(game *games.Game) func(x []float64) bool {
	gradient, values := NewGradient(game, Point{}), make([]float64, game.Size())
	return func(x []float64) bool {
		gradient(values, x)
		return finite.All(values)
	}
}

// NewProx returns the players' proximal maps on the stacked decision, for a step t.
// The metric has the squared scale of each variable, or is nil.
func NewProx(game *games.Game, metric []float64) func(x []float64, t float64) {
	projectors := make([]*games.Projector, len(game.Players))
	for i := range projectors {
		var projection games.Projection
		if metric != nil {
			projection.Metric = block(game, i, metric)
		}
		projectors[i] = game.Players[i].Set.NewProjectorWith(projection)
	}
	return func(x []float64, t float64) {
		for i, projector := range projectors {
			projector.Prox(block(game, i, x), t)
		}
	}
}
