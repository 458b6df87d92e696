package scenario

import (
	"math"
	"reflect"
	"regexp"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

type formulaSpec struct{ games.Formula }

var (
	formula         = value(textSchema, field.formula, (*writer).text)
	formulas        = list(formula)
	constraintsForm = lines(formula).atMost(limits.Rows)
	randomsForm     = byName(randomForm)
	letForm         = form[games.Formula]{schema: mapSchema(anyOf(textSchema, arraySchema)), read: readLet, write: writeLet}
	formulaPlayers  = playerList("formulaPlayer", formulaPlayerKeys)
)

func (g *formulaSpec) keys(k keys) {
	bindGameType(k, "formula", "Costs and constraints are written as formulas.")
	bind(k, "let", &g.Formula, letForm, "Constants, lists, matrices and definitions.")
	bind(k, "random", &g.Random, randomsForm, "Random variables.")
	bind(k, "players", &g.Players, formulaPlayers, "Players, or families of them.")
	bind(k, "constraints", &g.Constraints, constraintsForm, "Shared constraints, with <=, >= or ==.")
	var noises map[string]games.Noise
	if bindNoise(k.writtenIf(false), &noises); len(noises) > 0 {
		k.get("noise").fail("a formula game has no named coefficients; declare its random variables under game.random")
	}
	if k.get("noise").given() {
		// noise: none must remove the noise of every type of game.
		for name, variable := range g.Random {
			g.Random[name] = games.RandomVariable{Noise: games.Noise{Type: "normal"}, Mean: meanOf(variable)}
		}
	}
}

func meanOf(variable games.RandomVariable) float64 {
	mean := variable.Mean
	for _, sample := range variable.Samples {
		mean += sample / float64(len(variable.Samples))
	}
	return mean
}

func formulaPlayerKeys(p *games.FormulaPlayer, k keys) {
	bind(k, "for", &p.For, formula.optional(), "Makes this a family of players, as in: i in 1..N.")
	localKeys(k, &p.Local, freeBelow, &p.Formulas)
	bind(k, "variables", &p.Variables, formulas.required(), "The player's variables, as in: x[i, t] for t in 1..T.")
	bind(k, "cost", &p.Cost, formula.optional(), "What the player minimises.")
	bind(k, "payoff", &p.Payoff, formula.optional(), "What the player maximises, in place of cost.")
	bind(k, "gradient", &p.Gradient, formulas.optional(), "The gradient of the cost, an entry per variable, in place of cost.")
	bind(k, "constraints", &p.OwnConstraints, formulas.optional(), "Constraints that bind this player alone.")
}

// formula reads a formula's text. Its length is counted, since aliases may repeat a long one.
func (f field) formula() string {
	formula := f.required().text()
	f.spend(len(formula) / 4)
	// Formulas lack YAML's hexadecimal and octal numbers.
	if x, ok := text.Radix(formula); ok {
		return text.Format(x)
	}
	return formula
}

// formulaEnd matches what ends a formula and looks like a file's extension: 1..N or 2.e3.
var formulaEnd = regexp.MustCompile(`(\.\.\w+|\d\.[eE]\d+)$`)

// isFormula tells text that is neither a number nor a file's name.
func (f field) isFormula() bool {
	return f.is(tree.Scalar) && !f.isNumber() && (!f.namesFile() || formulaEnd.MatchString(f.node.Text))
}

// holdsFormula tells that a value, or one of its entries or ends, is a formula.
func (f field) holdsFormula() bool {
	if !f.given() || f.is(tree.Map) && f.namesFile() {
		return false
	}
	return f.isFormula() || slices.ContainsFunc(f.node.Items(), func(n tree.Node) bool {
		return field{reader: f.reader, node: &n}.isFormula()
	})
}

// formulaOrNone is the form of a bound's formula, in which "" stands for null or the infinity none.
func formulaOrNone(none float64) form[string] {
	return value(anyOf(textSchema, nullSchema),
		func(f field) string {
			switch {
			case !f.given() || f.isNumber() && f.extended() == none:
				return ""
			case f.isNumber():
				return text.Format(f.number())
			}
			return f.formula()
		},
		func(w *writer, formula string) {
			if formula == "" {
				w.raw("null")
			} else {
				w.text(formula)
			}
		})
}

var (
	lowFormula, highFormula = formulaOrNone(math.Inf(-1)), formulaOrNone(math.Inf(1))
	lowFormulas             = list(lowFormula)
	highFormulas            = list(highFormula)
	budgetFormulas          = budgetOf(formula, object("budgetFormulas", func(ends *[2]string, k keys) {
		bind(k, "min", &ends[0], lowFormula.optional(), "Default: none.")
		bind(k, "max", &ends[1], highFormula.optional(), "Default: none.")
	}), func(sum string) [2]string { return [2]string{sum, sum} })
)

func localFormulaKeys(k keys, local *games.Local, texts *games.LocalFormulas) {
	bindNumbersOrText(k, "lower", &local.Lower, freeBelow, &texts.Lower, lowFormulas, aboutLower)
	bindNumbersOrText(k, "upper", &local.Upper, upperBounds, &texts.Upper, highFormulas, aboutUpper)
	bindNumbersOrText(k, "l1", &local.L1, zeros, &texts.L1, formulas, aboutL1)
	ends := [2]string{texts.BudgetMin, texts.BudgetMax}
	if bindNumbersOrText(k, "budget", &local.Budget, budgetForm, &ends, budgetFormulas, aboutBudget); k.reading() {
		texts.BudgetMin, texts.BudgetMax = ends[0], ends[1]
	}
}

// bindNumbersOrText binds a key that is kept as numbers unless it holds a formula.
func bindNumbersOrText[N, T any](k keys, name string, n *N, asNumbers form[N], t *T, asText form[T], about string) {
	if k.get(name).holdsFormula() || !isEmpty(reflect.ValueOf(t).Elem()) {
		bind(k, name, t, asText, about)
		return
	}
	if k.listing() {
		asNumbers.schema = anyOf(asNumbers.schema, asText.schema)
	}
	bind(k, name, n, asNumbers, about)
}
