package scenario

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/stream"
)

// startSlack lets an earlier result, with its rounding, serve as a start.
const startSlack = 1e-9

func (s *Scenario) readStart(f field, build bool) {
	if !f.given() || f.is(tree.Scalar) && !f.isNumber() && !f.namesFile() {
		s.startRule = cmp.Or(f.choice([]string{"nearest", "random"}), "nearest")
		switch {
		case !build || f.err != nil:
		case s.startRule == "random":
			s.Start = s.Game.RandomStart(stream.New(s.Seed, stream.Start, 0))
		default:
			s.Start = s.Game.Start()
		}
		return
	}
	values := f.vector()
	if !build || f.err != nil {
		return
	}
	if s.Start = forAll(values, s.Game.Size()); len(s.Start) != s.Game.Size() {
		f.fail("has %d entries, but needs one per variable (%d) or one number for all", len(values), s.Game.Size())
		return
	}
	for i := range s.Game.Players {
		if player := &s.Game.Players[i]; f.err == nil {
			checkStart(f, i, player, s.Start[player.Offset:][:player.Size()])
		}
	}
}

// forAll returns a copy of values in which a single number is repeated.
func forAll(values []float64, size int) []float64 {
	if len(values) == 1 {
		return slices.Repeat(values, size)
	}
	return slices.Clone(values)
}

// checkStart refuses a block outside the player's set, and moves one that is a
// rounding error outside its box into it.
func checkStart(f field, i int, player *games.Player, x []float64) {
	set := &player.Set
	for a, value := range x {
		x[a] = min(max(value, set.Lower[a]), set.Upper[a])
		if math.IsInf(value, 0) || math.Abs(x[a]-value) > startSlack*math.Abs(value) && math.Abs(x[a]-value) > 1e-300 {
			f.fail("entry %d is %s, but must be finite and within player %d's bounds, %s to %s",
				player.Offset+a+1, text.Format(value), i+1, text.Format(set.Lower[a]), text.Format(set.Upper[a]))
			return
		}
	}
	for _, row := range set.Constraints {
		value, slack := floats.Dot(row.Coefficients, x), startSlack*floats.Norm(row.Coefficients, 2)*floats.Norm(x, 2)
		if !(value >= row.Min-slack && value <= row.Max+slack) {
			f.fail("breaks a budget or local constraint of player %d: its left side is %s, and must be from %s to %s",
				i+1, text.Format(value), text.Format(row.Min), text.Format(row.Max))
		}
	}
}
