package measure

import (
	"math"
	"slices"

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
	// Offset is the place of a variable in x.
	Offset int
}

// NewExcerpt covers at most so many players, variables of each, and shared rows.
// It covers nothing of a nil game.
func NewExcerpt(game *games.Game, players, variables, rows int) Excerpt {
	if game == nil {
		return Excerpt{}
	}
	e := Excerpt{Players: min(players, len(game.Players)), Rows: min(rows, len(game.Rows))}
	e.Decisions = make([]Entry, 0, min(e.Players*variables, game.Size()))
	e.Multipliers = make([]Entry, 0, e.Players*e.Rows)
	for i := range e.Players {
		player := &game.Players[i]
		for a := range min(variables, player.Size()) {
			e.Decisions = append(e.Decisions, Entry{Player: i, Index: a, Offset: player.Offset + a})
		}
		for r := range e.Rows {
			e.Multipliers = append(e.Multipliers, Entry{Player: i, Index: r})
		}
	}
	return e
}

// Values returns the frame's values of Decisions and then of Multipliers, in dst
// if it has room. They are NaN if the frame lacks them.
func (e *Excerpt) Values(dst []float64, frame Frame) []float64 {
	size := len(e.Decisions) + len(e.Multipliers)
	dst = slices.Grow(dst[:0], size)[:size]
	for k := range e.Decisions {
		if offset := e.Decisions[k].Offset; offset < len(frame.X) {
			dst[k] = frame.X[offset]
		} else {
			dst[k] = math.NaN()
		}
	}
	for i := range e.Players {
		own, copied := dst[len(e.Decisions)+i*e.Rows:][:e.Rows], 0
		if i < len(frame.Multipliers) {
			copied = copy(own, frame.Multipliers[i])
		}
		for r := copied; r < e.Rows; r++ {
			own[r] = math.NaN()
		}
	}
	return dst
}
