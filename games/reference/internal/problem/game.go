package problem

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games"
)

// FromGame flattens a game. The problem's first rows are the game's.
func FromGame(ctx context.Context, game *games.Game) *Problem {
	p := sets(ctx, game)
	switch {
	case game.HasNonlinearRows() || game.HasOwnRows():
		p.Field, p.Start = NewField(game, p), game.Start()
		p.ReserveTangents()
	case game.Market != nil:
		p.Q, p.Diagonal = game.Market.Constant, game.Market.Diagonal
	case game.Linear != nil:
		p.setLinear(game.Linear)
	default:
		p.Field, p.Start = NewField(game, p), game.Start()
	}
	return p
}

// sets flattens a game's bounds and rows. It leaves F, and the entries of the rows that vary, to the caller.
func sets(ctx context.Context, game *games.Game) *Problem {
	n := game.Size()
	p := &Problem{Lower: make([]float64, n), Upper: make([]float64, n), Start: make([]float64, n), Done: ctx.Done()}
	p.addShared(game)
	p.Blocks = make([]Block, 0, len(game.Players))
	for i := range game.Players {
		player := &game.Players[i]
		copy(p.Lower[player.Offset:], player.Set.Lower)
		copy(p.Upper[player.Offset:], player.Set.Upper)
		if player.Set.L1 != nil {
			if p.L1 == nil {
				p.L1 = make([]float64, n)
			}
			copy(p.L1[player.Offset:], player.Set.L1)
		}
		first := len(p.Bound)
		for _, c := range player.Set.Constraints {
			p.addRange(player.Offset, c)
		}
		for k := range ownRows(player) {
			p.Rows.EndRow()
			p.Bound, p.Equality = append(p.Bound, player.Own.Rows[k].Bound), append(p.Equality, player.Own.Rows[k].Equality)
		}
		p.Blocks = append(p.Blocks, Block{player.Offset, player.Offset + player.Size(), first, len(p.Bound)})
	}
	p.Confine(p.Start)
	return p
}

// addShared adds the game's rows.
func (p *Problem) addShared(game *games.Game) {
	var columns Matrix
	if market := game.Market; market != nil {
		n, rowOf := game.Size(), p.addGoodRows(game)
		columns = Matrix{make([]int, 0, n), make([]int32, 0, n), make([]float64, 0, n)}
		for j, good := range market.Good {
			columns.Add(rowOf[good], market.Gain[j])
			columns.EndRow()
		}
	} else {
		p.addBounds(game)
		for i := range game.Players {
			entries := game.Players[i].A
			for col := range game.Players[i].Size() {
				for ; len(entries) > 0 && int(entries[0].Col) == col; entries = entries[1:] {
					columns.Add(int(entries[0].Row), entries[0].Value)
				}
				columns.EndRow()
			}
		}
	}
	p.Rows = columns.Transpose(p.Size(), p.Shared)
}

func (p *Problem) addBounds(game *games.Game) {
	for _, row := range game.Rows {
		p.Bound, p.Equality = append(p.Bound, row.Bound), append(p.Equality, row.Equality)
	}
	p.Shared = len(p.Bound)
}

// addGoodRows adds a market game's rows without their entries, and one that never
// binds for each good without a capacity. It returns the row of each good.
func (p *Problem) addGoodRows(game *games.Game) []int {
	p.addBounds(game)
	p.Slope = make([]float64, len(p.Bound))
	rowOf := make([]int, len(game.Market.Slope))
	for good, r := range game.Market.Row {
		if r < 0 {
			r = len(p.Bound)
			p.Bound, p.Equality, p.Slope = append(p.Bound, math.Inf(1)), append(p.Equality, false), append(p.Slope, 0)
		}
		rowOf[good], p.Slope[r] = r, game.Market.Slope[good]
	}
	p.Shared = len(p.Bound)
	return rowOf
}

var signs = [...]float64{1, -1}

// Sides returns the signs of the rows that a local constraint becomes: 1 for its
// upper end or an equality, and -1 for its lower end.
func Sides(c games.LocalConstraint) []float64 {
	sides := signs[:]
	if c.Min == c.Max || math.IsInf(c.Min, 0) {
		sides = sides[:1]
	}
	if math.IsInf(c.Max, 0) {
		sides = sides[1:]
	}
	return sides
}

// addRange adds a two-sided constraint on the variables from offset on, as up to two rows.
func (p *Problem) addRange(offset int, c games.LocalConstraint) {
	for _, sign := range Sides(c) {
		for k, value := range c.Coefficients {
			p.Rows.Add(offset+k, sign*value)
		}
		p.Rows.EndRow()
		p.Bound, p.Equality = append(p.Bound, max(sign*c.Min, sign*c.Max)), append(p.Equality, c.Min == c.Max)
	}
}

func (p *Problem) setLinear(field *games.LinearField) {
	p.Q, p.Diagonal = field.Q, make([]float64, p.Size())
	entries := field.M
	for j := range p.Size() {
		for ; len(entries) > 0 && int(entries[0].Row) == j; entries = entries[1:] {
			if e := entries[0]; e.Col == e.Row {
				p.Diagonal[j] += e.Value
			} else {
				p.Coupling.Add(int(e.Col), e.Value)
			}
		}
		p.Coupling.EndRow()
	}
}
