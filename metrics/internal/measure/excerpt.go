package measure

import (
	"math"

	"github.com/gnesim/gnesim/games"
)

// Excerpt picks the first few decisions and multipliers of a game, so that
// watching costs the same for any number of players.
type Excerpt struct {
	Decisions, Multipliers []Entry
	// Players and Rows count those that the excerpt covers.
	Players, Rows int
}

// Entry is one of a player's variables, or its multiplier for one shared row.
type Entry struct {
	Player, Index int
	offset        int
}

// NewExcerpt covers at most so many players, variables of each, and shared rows.
// It covers nothing of a nil game.
func NewExcerpt(game *games.Game, players, variables, rows int) Excerpt {
	if game == nil {
		return Excerpt{}
	}
	e := Excerpt{Players: min(players, len(game.Players)), Rows: min(rows, len(game.Rows))}
	e.Decisions = make([]Entry, 0, e.Players*variables)
	e.Multipliers = make([]Entry, 0, e.Players*e.Rows)
	for i := range e.Players {
		player := &game.Players[i]
		for a := range min(variables, player.Size()) {
			e.Decisions = append(e.Decisions, Entry{Player: i, Index: a, offset: player.Offset + a})
		}
		for r := range e.Rows {
			e.Multipliers = append(e.Multipliers, Entry{Player: i, Index: r})
		}
	}
	return e
}

// Append appends the frame's values of Decisions and then of Multipliers. A
// value that the frame lacks is NaN.
func (e *Excerpt) Append(dst []float64, frame *Frame) []float64 {
	for _, entry := range e.Decisions {
		dst = append(dst, valueAt(frame.X, entry.offset))
	}
	for _, entry := range e.Multipliers {
		var own []float64
		if entry.Player < len(frame.Multipliers) {
			own = frame.Multipliers[entry.Player]
		}
		dst = append(dst, valueAt(own, entry.Index))
	}
	return dst
}

func valueAt(values []float64, k int) float64 {
	if k >= len(values) {
		return math.NaN()
	}
	return values[k]
}
