package games

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/triplet"
)

// Shared holds the shared constraints A x ≤ B and Aeq x = Beq on the stacked
// decision x. Either kind may be left out, and one bound may stand for all.
type Shared struct {
	A   Matrix
	B   []float64
	Aeq Matrix
	Beq []float64
	// RowNames is empty, or names the rows of A and then those of Aeq.
	RowNames []string
}

// game checks the players' sets and the rows, and returns a game that lacks only its costs.
// The further rows have no linear terms, and place is that of assemble.
func (s *Shared) game(blocks []Block, variables int, further []Row) (game *Game, place []int, err error) {
	players := make([]Player, len(blocks))
	for i := range blocks {
		set, err := blocks[i].set(blocks[i].size(), math.Inf(-1))
		if err != nil {
			return nil, nil, input.Under(nth("players", i), err)
		}
		players[i] = Player{Name: blocks[i].Name, Variables: slices.Clone(blocks[i].Variables), Set: set}
	}
	entries, errA := s.A.nonzeros("A", variables)
	equalities, errAeq := s.Aeq.nonzeros("Aeq", variables)
	err = cmp.Or(errA, errAeq, checkRightSide("A", "b", s.A.Rows, s.B), checkRightSide("Aeq", "beq", s.Aeq.Rows, s.Beq))
	if err != nil {
		return nil, nil, err
	}
	rows := make([]Row, 0, s.A.Rows+s.Aeq.Rows)
	for r := range s.A.Rows {
		rows = append(rows, Row{Bound: entryOf(s.B, r, 0)})
	}
	for r := range s.Aeq.Rows {
		rows = append(rows, Row{Bound: entryOf(s.Beq, r, 0), Equality: true})
	}
	if len(s.RowNames) > 0 && len(s.RowNames) != len(rows) {
		return nil, nil, input.Errorf("rows", "has %d names, but A and Aeq have %d rows together", len(s.RowNames), len(rows))
	}
	for r, name := range s.RowNames {
		rows[r].Name = name
	}
	for _, e := range equalities {
		e.Row += int32(s.A.Rows)
		entries = append(entries, e)
	}
	return assemble(players, append(rows, further...), entries)
}

// assemble makes a game of players that lack only Offset and A. An entry's Row
// indexes rows, which may come in any order, and its Col the stacked decision.
// The game takes over players and entries, and has rows[r] at place[r].
func assemble(players []Player, rows []Row, entries []Entry) (game *Game, place []int, err error) {
	err = cmp.Or(
		checkPlayerCount(len(players)),
		checkNames("players", len(players), func(i int) string { return players[i].Name }),
	)
	if err != nil {
		return nil, nil, err
	}
	sorted, place := inequalitiesFirst(rows)
	game = &Game{Players: players, Rows: sorted}
	for k := range entries {
		entries[k].Row = int32(place[entries[k].Row])
	}
	entries = triplet.Nonzeros(entries, triplet.ByColumn)
	offset := 0
	for i := range players {
		player, count := &players[i], 0
		for ; count < len(entries) && int(entries[count].Col) < offset+player.Size(); count++ {
			entries[count].Col -= int32(offset)
		}
		player.Offset, player.A, entries = offset, entries[:count:count], entries[count:]
		offset += player.Size()
	}
	return game, place, nil
}

// inequalitiesFirst returns the rows in that order, and the place to which each has moved.
func inequalitiesFirst(rows []Row) (sorted []Row, place []int) {
	place = make([]int, len(rows))
	for _, equality := range []bool{false, true} {
		for r, row := range rows {
			if row.Equality == equality {
				place[r], sorted = len(sorted), append(sorted, row)
			}
		}
	}
	return sorted, place
}

// allBut lists the players other than one.
func allBut(player, players int) []int {
	others := make([]int, 0, players-1)
	for j := range players {
		if j != player {
			others = append(others, j)
		}
	}
	return others
}
