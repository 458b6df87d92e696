package experiment

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
)

// Outcome is a point of a game, told player by player and row by row.
type Outcome struct {
	// X stacks all decisions.
	X       []float64
	Players []PlayerOutcome
	Rows    []RowOutcome
	// Constraints has the shared constraints of a formula game as they were written.
	// One with abs, min or max may stand for several Rows.
	Constraints []ConstraintOutcome
	// OwnMultipliers stacks the multipliers of the players' games.OwnRows.
	OwnMultipliers []float64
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
	// Maximises tells that the player was given a payoff, which is minus Cost.
	Maximises bool
	// Constraints are those that bind this player alone, apart from its bounds,
	// budget and rows given as matrices.
	Constraints []ConstraintOutcome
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

// ConstraintOutcome is a constraint at an Outcome, with its two sides as the user wrote them.
type ConstraintOutcome struct {
	Name string
	// Relation is "<=", ">=" or "==".
	Relation    string
	Left, Right float64
	// Multiplier is that of Left − Right, or of Right − Left for ">=". For a player's
	// own constraint it is the one that best balances the player's gradient.
	Multiplier float64
}

func newOutcome(game *games.Game, x, prices []float64) Outcome {
	return outcomeOf(game, &reference.Solution{X: x, Multipliers: prices})
}

// outcomeOf describes a point, which need not be a solution.
func outcomeOf(game *games.Game, point *reference.Solution) Outcome {
	x, prices := point.X, point.Multipliers
	o := Outcome{X: x, Players: make([]PlayerOutcome, len(game.Players)), Rows: make([]RowOutcome, len(game.Rows))}
	costs := game.Costs(x)
	for i := range game.Players {
		p := &game.Players[i]
		o.Players[i] = PlayerOutcome{Name: p.Name, Variables: p.Variables, X: x[p.Offset : p.Offset+p.Size()], Cost: math.NaN(), Gain: math.NaN()}
		if o.Players[i].Maximises = p.Maximises; costs != nil {
			o.Players[i].Cost = costs[i]
		}
	}
	use := make([]float64, len(game.Rows))
	game.Usage(use, x)
	for r, row := range game.Rows {
		o.Rows[r] = RowOutcome{Name: row.Name, Equality: row.Equality, Use: use[r], Bound: row.Bound, Price: prices[r]}
	}
	o.addConstraints(game, prices, point.Private)
	return o
}

// addConstraints adds the written constraints, or the own rows of a game that was not written as formulas.
func (o *Outcome) addConstraints(game *games.Game, prices []float64, private []reference.Private) {
	own := game.HasOwnRows() || slices.ContainsFunc(game.Written, func(w games.Written) bool { return w.Player >= 0 })
	if own && private == nil {
		private = reference.NewGauge(game).Fit(o.X, prices)
	}
	for _, w := range game.Written {
		c := ConstraintOutcome{Name: w.Name, Relation: w.Relation}
		if c.Left, c.Right = w.Sides(o.X); w.Player < 0 {
			c.Multiplier = sumAt(prices, w.Rows)
			o.Constraints = append(o.Constraints, c)
			continue
		}
		c.Multiplier = sumAt(private[w.Player].Own, w.Rows) + sumAt(private[w.Player].Local, w.Local)
		o.Players[w.Player].Constraints = append(o.Players[w.Player].Constraints, c)
	}
	for i, own := range private {
		o.OwnMultipliers = append(o.OwnMultipliers, own.Own...)
		for k := 0; k < len(own.Own) && game.Written == nil; k++ {
			row := game.Players[i].Own.Rows[k]
			o.Players[i].Constraints = append(o.Players[i].Constraints,
				ConstraintOutcome{Name: row.Name, Relation: relation(row.Equality), Left: own.Use[k], Right: row.Bound, Multiplier: own.Own[k]})
		}
	}
}

func sumAt(values []float64, places []int) (sum float64) {
	for _, k := range places {
		sum += values[k]
	}
	return sum
}

func relation(equality bool) string {
	if equality {
		return "=="
	}
	return "<="
}

// verify fills in the players' gains.
func (o *Outcome) verify(ctx context.Context, game *games.Game) error {
	gains, err := reference.Gains(ctx, game, o.X)
	for i, gain := range gains {
		o.Players[i].Gain = gain.Amount
	}
	return err
}
