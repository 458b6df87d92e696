package response

import (
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// rowPair is a row that varies, by its places in the whole problem and in a
// player's, with the room that the present decisions leave in it.
type rowPair struct {
	whole, own int
	room       float64
}

// addVaryingRows gives the player's problem a row, still empty, for each varying one that it can move.
func (o *player) addVaryingRows(b problem.Block) {
	c := o.whole.Constraints()
	if c == nil {
		return
	}
	var rows []int
	for _, e := range c.Jacobian(o.index) {
		rows = append(rows, int(e.Row))
	}
	slices.Sort(rows)
	for _, r := range slices.Compact(rows) {
		pair := rowPair{whole: r, own: len(o.p.Bound)}
		if use, _ := o.whole.Rows.Dot(r, o.x); r < b.FirstRow {
			pair.room = o.room[r]
		} else if !o.whole.Equality[r] {
			pair.room = max(0, o.whole.Bound[r]-use)
		}
		o.varying = append(o.varying, pair)
		o.p.Rows.EndRow()
		o.p.Bound, o.p.Equality = append(o.p.Bound, 0), append(o.p.Equality, o.whole.Equality[r])
	}
}

// restrictRows returns the player's varying rows as functions of part's Point,
// with the others' decisions as they are in whole's. A row may grow by its room.
func (o *player) restrictRows(whole, part *problem.Field) *problem.Constraints {
	b := o.whole.Blocks[o.index]
	own := whole.Point[b.From:b.To]
	// A term in several players' variables is split among them, so their parts move too.
	moving := []int{o.index}
	for _, reader := range whole.Readers[o.index] {
		if whole.Constraints.Coupled[reader] && o.game.Players[reader].Shares != nil {
			moving = append(moving, reader)
		}
	}
	if o.values == nil {
		o.values = make([]float64, len(o.whole.Bound))
	}
	c := &problem.Constraints{Limit: make([]float64, len(o.p.Bound))}
	c.AddValues = func(_ int, dst []float64) {
		copy(own, part.Point)
		for _, pair := range o.varying {
			o.values[pair.whole] = 0
		}
		for _, i := range moving {
			whole.Constraints.AddValues(i, o.values)
		}
		for _, pair := range o.varying {
			dst[pair.own] += o.values[pair.whole]
		}
		copy(own, o.at)
	}
	var entries []games.Entry
	c.Jacobian = func(int) []games.Entry {
		copy(own, part.Point)
		entries = append(entries[:0], whole.Constraints.Jacobian(o.index)...)
		copy(own, o.at)
		for k := range entries {
			e := &entries[k]
			at, _ := slices.BinarySearchFunc(o.varying, int(e.Row), func(pair rowPair, r int) int { return pair.whole - r })
			e.Row, e.Col = int32(o.varying[at].own), e.Col-int32(b.From)
		}
		return entries
	}
	copy(part.Point, o.at)
	c.AddValues(0, c.Limit)
	for _, pair := range o.varying {
		c.Rows, c.Limit[pair.own] = append(c.Rows, pair.own), c.Limit[pair.own]+pair.room
	}
	return c
}
