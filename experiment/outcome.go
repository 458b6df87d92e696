package experiment

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
)

// Outcome is a point of a game, told player by player and row by row.
type Outcome struct {
	// X stacks all decisions.
	X       []float64
	Players []PlayerOutcome
	Rows    []RowOutcome
	// Local tells that the point is an equilibrium as far as a search can tell,
	// in a game where a cost or a constraint is not convex.
	Local bool
}

// PlayerOutcome is one player's part of an Outcome.
type PlayerOutcome struct {
	// Name and Variables are the scenario's names, or empty.
	Name      string
	Variables []string
	X         []float64
	// Cost is NaN if the game defines none.
	Cost float64
	// Gain is how much the player could lower its cost by its best response: +Inf
	// if without limit, and NaN if that was not verified.
	Gain float64
}

// RowOutcome is one shared constraint at an Outcome.
type RowOutcome struct {
	Name       string
	Equality   bool
	Use, Bound float64
	// Price is the row's multiplier; after a run, the mean of the players'.
	Price float64
}

func newOutcome(game *games.Game, x, prices []float64) Outcome {
	o := Outcome{X: x, Players: make([]PlayerOutcome, len(game.Players)), Rows: make([]RowOutcome, len(game.Rows))}
	costs := game.Costs(x)
	for i := range game.Players {
		p := &game.Players[i]
		o.Players[i] = PlayerOutcome{Name: p.Name, Variables: p.Variables, X: x[p.Offset : p.Offset+p.Size()], Cost: math.NaN(), Gain: math.NaN()}
		if costs != nil {
			o.Players[i].Cost = costs[i]
		}
	}
	use := make([]float64, len(game.Rows))
	game.Usage(use, x)
	for r, row := range game.Rows {
		o.Rows[r] = RowOutcome{Name: row.Name, Equality: row.Equality, Use: use[r], Bound: row.Bound, Price: prices[r]}
	}
	return o
}

// verify fills in the players' gains.
func (o *Outcome) verify(ctx context.Context, game *games.Game) error {
	gains, err := reference.Gains(ctx, game, o.X)
	for i, gain := range gains {
		o.Players[i].Gain = gain.Amount
	}
	return err
}
