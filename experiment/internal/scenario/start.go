package scenario

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stream"
)

// startSlack lets an earlier result, with its rounding, serve as a start.
const startSlack = 1e-9

var (
	startRules = []string{"nearest", "random"}
	pointForm  = section("point", (*Scenario).pointKeys)
	startForm  = form[Scenario]{
		// Any text may name a stored run's folder.
		schema:      anyOf(oneWord(startRules...), vectorSchema, pointForm.schema, textSchema),
		read:        func(f field, s *Scenario) { s.readStart(f) },
		write:       func(w *writer, s *Scenario) { s.writeStart(w) },
		readsAbsent: true,
	}
)

func (s *Scenario) readStart(f field) {
	s.StartGiven = f.given()
	result, path := f.storedResult()
	switch {
	case f.err != nil:
	case path != "":
		s.readStoredStart(result, path)
	case !f.given() || f.says("nearest"):
		s.Start, s.startRule = s.Game.Start(), "nearest"
	case f.says("random"):
		s.Start, s.startRule = s.Game.RandomStart(stream.New(s.Seed, stream.Start, 0)), "random"
	case f.is(tree.Scalar) && !f.isNumber() && !f.namesFile():
		f.fail("%s is neither nearest, random nor the folder of a stored run%s", input.Quote(f.node.Text), input.DidYouMean(f.node.Text, startRules))
	case f.is(tree.Map) && !f.namesFile():
		// The key file is among the suggestions for a misspelt one.
		f.block(append(pointForm.schema.names(), "file"))
		pointForm.read(f, s)
	default:
		s.readDecisions(f)
	}
}

func (s *Scenario) writeStart(w *writer) {
	switch {
	case s.StartMultipliers != nil || s.StartOwn != nil:
		pointForm.write(w, s)
	case s.startRule != "":
		w.text(s.startRule)
	default:
		w.numbers(s.Start)
	}
}

func (s *Scenario) pointKeys(k keys) {
	decisions := numbers
	decisions.read = func(f field, _ *[]float64) { s.readDecisions(f) }
	bind(k, "x", &s.Start, decisions.required(), "All decisions as one flat list.")
	bind(k, "multipliers", &s.StartMultipliers, value(anyOf(vectorSchema, arrayOf(arrayOf(numberSchema))), s.readMultipliers, writeMultipliers).optional(),
		"A number per shared row, or one such list per player. Default 0.")
	bind(k, "own_multipliers", &s.StartOwn, value(vectorSchema, s.readOwnMultipliers, (*writer).numbers).optional(),
		"A number for each of the players' own constraints, in the players' order. Default 0.")
}

func (s *Scenario) readDecisions(f field) {
	values := f.vector()
	if s.Start = forAll(values, s.Game.Size()); len(s.Start) != s.Game.Size() {
		f.fail("has %d entries, but needs one per variable (%d) or one number for all", len(values), s.Game.Size())
	}
	s.checkDecisions(f)
}

func (s *Scenario) checkDecisions(f field) {
	for i := range s.Game.Players {
		if player := &s.Game.Players[i]; f.err == nil {
			f.check(checkStart(i, player, s.Start[player.Offset:][:player.Size()]))
		}
	}
}

func (s *Scenario) readMultipliers(f field) [][]float64 {
	read := func(f field) []float64 { return readPrices(f, s.Game.Rows, "shared row") }
	if !f.is(tree.List) || len(f.node.Items()) == 0 || f.node.Items()[0].Kind != tree.List {
		return slices.Repeat([][]float64{read(f)}, len(s.Game.Players))
	}
	if len(f.node.Items()) != len(s.Game.Players) {
		f.fail("has %d lists, but needs one per player (%d) or one flat list for all", len(f.node.Items()), len(s.Game.Players))
	}
	return listOf(f, read)
}

func (s *Scenario) readOwnMultipliers(f field) []float64 {
	return readPrices(f, ownRows(s.Game), "own constraint that is not a local row")
}

// ownRows stacks the players' own constraints.
func ownRows(game *games.Game) (rows []games.Row) {
	for i := range game.Players {
		if own := game.Players[i].Own; own != nil {
			rows = append(rows, own.Rows...)
		}
	}
	return rows
}

// readPrices reads a multiplier for each row.
func readPrices(f field, rows []games.Row, noun string) []float64 {
	given := f.required().rightSide()
	prices := forAll(given, len(rows))
	if len(prices) != len(rows) {
		f.fail("has %d entries, but needs one per %s (%d) or one number for all", len(given), noun, len(rows))
		return nil
	}
	for r, price := range prices {
		if math.IsInf(price, 0) || price < 0 && !rows[r].Equality {
			f.fail("entry %d is %s, but must be finite and, for an inequality, not negative", r+1, text.Format(price))
		}
	}
	return prices
}

func writeMultipliers(w *writer, lists [][]float64) {
	if slices.ContainsFunc(lists, func(own []float64) bool { return !slices.Equal(own, lists[0]) }) {
		lines(numbers).write(w, &lists)
	} else {
		w.numbers(lists[0])
	}
}

// MoveStart replaces the start, which the resolved scenario then lists.
func (s *Scenario) MoveStart(x []float64) { s.Start, s.startRule = x, "" }

// StartPrices returns the players' mean of StartMultipliers, or nil.
func (s *Scenario) StartPrices() []float64 {
	if s.StartMultipliers == nil {
		return nil
	}
	mean := make([]float64, len(s.Game.Rows))
	for _, own := range s.StartMultipliers {
		floats.AddScaled(mean, 1/float64(len(s.StartMultipliers)), own)
	}
	return mean
}

// checkStart refuses a block outside the player's set, and moves one that is a
// rounding error outside its box into it.
func checkStart(i int, player *games.Player, x []float64) error {
	set := &player.Set
	for a, value := range x {
		inside := min(max(value, set.Lower[a]), set.Upper[a])
		if math.IsInf(value, 0) || math.Abs(inside-value) > max(startSlack*math.Abs(value), 1e-300) {
			return input.Errorf("", "entry %d is %s, but must be finite and within player %d's bounds, %s to %s",
				player.Offset+a+1, text.Format(value), i+1, text.Format(set.Lower[a]), text.Format(set.Upper[a]))
		}
		x[a] = inside
	}
	for _, row := range set.Constraints {
		value, slack := floats.Dot(row.Coefficients, x), startSlack*floats.Norm(row.Coefficients, 2)*floats.Norm(x, 2)
		if !(value >= row.Min-slack && value <= row.Max+slack) {
			return input.Errorf("", "breaks a budget or local constraint of player %d: its left side is %s, and must be from %s to %s",
				i+1, text.Format(value), text.Format(row.Min), text.Format(row.Max))
		}
	}
	return nil
}
