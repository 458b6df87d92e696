package problem

import (
	"slices"

	"github.com/gnesim/gnesim/games"
)

// ownRows returns the number of a player's rows outside its set. They end its block's rows.
func ownRows(player *games.Player) int {
	if player.Own == nil {
		return 0
	}
	return len(player.Own.Rows)
}

func hasCoupledRow(game *games.Game, i int) bool {
	player := &game.Players[i]
	return player.Shares != nil && slices.ContainsFunc(player.Shares.Rows, func(r int) bool { return game.Rows[r].Coupled }) ||
		player.Own != nil && slices.ContainsFunc(player.Own.Rows, func(row games.Row) bool { return row.Coupled })
}

// playerRows evaluates one player's part of the Constraints.
type playerRows struct {
	offset, firstOwn int
	// linear holds the player's entries of A in the nonlinear shared rows.
	linear      []games.Entry
	shares, own games.ConstraintOracle
	x           []float64
	rivals      [][]float64
}

func newConstraints(game *games.Game, p *Problem, own [][]float64, rivals [][][]float64) *Constraints {
	c := &Constraints{Limit: make([]float64, len(p.Bound)), Coupled: make([]bool, len(own))}
	for r, row := range game.Rows {
		if row.Nonlinear {
			c.Rows, c.Limit[r] = append(c.Rows, r), row.Bound
		}
	}
	parts := make([]playerRows, len(own))
	for i := range parts {
		player := &game.Players[i]
		part := playerRows{offset: player.Offset, firstOwn: p.Blocks[i].EndRow - ownRows(player), x: own[i], rivals: rivals[i]}
		part.linear = slices.DeleteFunc(slices.Clone(player.A), func(e games.Entry) bool { return !game.Rows[e.Row].Nonlinear })
		if player.Shares != nil {
			part.shares = player.Shares.Oracle()
		}
		if player.Own != nil {
			part.own = player.Own.Oracle()
			for k, row := range player.Own.Rows {
				c.Rows, c.Limit[part.firstOwn+k] = append(c.Rows, part.firstOwn+k), row.Bound
			}
		}
		parts[i], c.Coupled[i] = part, hasCoupledRow(game, i)
	}
	var entries []games.Entry
	c.AddValues = func(i int, dst []float64) { parts[i].addValues(dst) }
	c.Jacobian = func(i int) []games.Entry {
		entries = parts[i].appendJacobian(entries[:0])
		return entries
	}
	return c
}

func (p *playerRows) addValues(dst []float64) {
	for _, e := range p.linear {
		dst[e.Row] += e.Value * p.x[e.Col]
	}
	if p.shares != nil {
		p.shares.AddValues(dst, p.x, p.rivals)
	}
	if p.own != nil {
		p.own.AddValues(dst[p.firstOwn:], p.x, p.rivals)
	}
}

func (p *playerRows) appendJacobian(dst []games.Entry) []games.Entry {
	add := func(entries []games.Entry, firstRow int) {
		for _, e := range entries {
			dst = append(dst, games.Entry{Row: e.Row + int32(firstRow), Col: e.Col + int32(p.offset), Value: e.Value})
		}
	}
	add(p.linear, 0)
	if p.shares != nil {
		add(p.shares.Jacobian(p.x, p.rivals), 0)
	}
	if p.own != nil {
		add(p.own.Jacobian(p.x, p.rivals), p.firstOwn)
	}
	return dst
}
