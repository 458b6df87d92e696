package measure

import "fmt"

// Trajectory holds players' decisions and multipliers along a run.
type Trajectory struct {
	// Steps gives the step of each value of a path, and Seconds, under a clock, its time.
	Steps, Seconds         []float64
	Decisions, Multipliers []Path
	// GameSteps gives the step at which each game came into force: 0, and then
	// that of each change. It is empty if no equilibrium is known.
	GameSteps []float64
	// Thinned tells that the run recorded more steps than these.
	Thinned bool
}

// Path is one variable of a player, or its multiplier for one shared row.
type Path struct {
	// Column is its name in trajectory.csv.
	Column string
	// Player and Index count from 0. Index is the variable's place among the player's, or the row.
	Player, Index int
	// PlayerName and Name are the user's names for those two, or empty.
	PlayerName, Name string
	Values           []float64
	// Equilibria has its value at the equilibrium of each game of GameSteps, or NaN.
	Equilibria []float64
}

// DecisionColumn names entry k of x in a table.
func DecisionColumn(k int) string { return fmt.Sprint("x_", k+1) }

// MultiplierColumn names a player's multiplier for a shared row in a table.
func MultiplierColumn(player, row int) string { return fmt.Sprintf("lambda_%d_%d", player+1, row+1) }

// PriceColumn names the price of a shared row in a table.
func PriceColumn(row int) string { return fmt.Sprint("price_", row+1) }

// Named is a decision or a price at the end of a run.
type Named struct {
	Name  string
	Value float64
}
