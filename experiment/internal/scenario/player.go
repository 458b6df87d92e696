package scenario

import (
	"fmt"
	"math"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

var (
	upperBounds = bounds(math.Inf(1), math.Inf(1))
	// freeBelow and zeroBelow are forms of lower bounds, by their default.
	freeBelow, zeroBelow = bounds(math.Inf(-1), math.Inf(-1)), bounds(0, math.Inf(-1))
	localRowsForm        = object("local", localRowKeys)
	budgetForm           = pointerTo(budgetOf(number, object("budget", budgetKeys), func(x float64) games.Budget { return games.Budget{Min: x, Max: x} }))
)

const (
	aboutLower  = "Lower bounds."
	aboutUpper  = "Upper bounds."
	aboutL1     = "Weights of an added cost, the sum of l1 times |x|."
	aboutBudget = "The sum of the player's variables: a number, or a range."
)

// localKeys binds the keys that a player of any game has. Only in a formula game may they hold formulas.
func localKeys(k keys, local *games.Local, lower form[[]float64], formulas *games.LocalFormulas) {
	bind(k, "name", &local.Name, label.optional(), "Shown in results.")
	if formulas == nil {
		bind(k, "lower", &local.Lower, lower, aboutLower)
		bind(k, "upper", &local.Upper, upperBounds, aboutUpper)
		bind(k, "l1", &local.L1, zeros, aboutL1)
		bind(k, "budget", &local.Budget, budgetForm, aboutBudget)
	} else {
		localFormulaKeys(k, local, formulas)
	}
	rows := &local.Constraints
	bind(k.writtenIf(len(rows.A)+len(rows.Aeq) > 0), "local", rows, localRowsForm, "Affine constraints on the player's own variables.")
}

// budgetOf is the form of a range, for which one value may stand.
func budgetOf[V, B any](single form[V], ends form[B], fixed func(V) B) form[B] {
	f := ends
	f.schema = anyOf(single.schema, ends.schema)
	f.read = func(place field, budget *B) {
		switch {
		case place.is(tree.Scalar):
			var v V
			single.read(place, &v)
			*budget = fixed(v)
		case place.is(tree.List):
			place.fail("must be a number or {min, max}, not a list")
		default:
			ends.read(place, budget)
		}
	}
	return f
}

var lowEnd, highEnd = extended.or(math.Inf(-1)), extended.or(math.Inf(1))

func budgetKeys(budget *games.Budget, k keys) {
	bind(k, "min", &budget.Min, lowEnd, "Default: none.")
	bind(k, "max", &budget.Max, highEnd, "Default: none.")
}

func localRowKeys(rows *games.LocalRows, k keys) {
	rowKeys(k.writtenIf(len(rows.A) > 0), "A", &rows.A, denseForm, "b", &rows.B, "<=")
	rowKeys(k.writtenIf(len(rows.Aeq) > 0), "Aeq", &rows.Aeq, denseForm, "beq", &rows.Beq, "=")
}

// rowKeys binds a matrix of constraints and its right side.
func rowKeys[M any](k keys, matrixKey string, m *M, f form[M], sideKey string, side *[]float64, relation string) {
	var about string
	if k.listing() {
		about = fmt.Sprintf("The constraints %s x %s %s.", matrixKey, relation, sideKey)
	}
	bind(k, matrixKey, m, f, about)
	bind(k, sideKey, side, sideForm, about)
}

// playerList is the form of game.players.
func playerList[P any](name string, describe func(*P, keys)) form[[]P] {
	return lines(object(name, describe)).atMost(limits.Players).required()
}
