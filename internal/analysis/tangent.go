package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/triplet"
)

// Tangent returns a game whose rows A stand for all constraints near x: the shared
// rows, and then each player's own. Only its rows and sets have a meaning.
//
// A curved row may be flat at x, and steep where it binds. So each slope j is
// raised to √(j² + 2·gap·h), where gap is the variable's share of the row's
// distance to its bound, and h the row's curvature on the way there. For a
// quadratic row that is the slope at the bound.
func Tangent(game *games.Game, x []float64) *games.Game {
	if !curved(game) {
		return game
	}
	tangent := &games.Game{Players: slices.Clone(game.Players), Rows: slices.Clone(game.Rows)}
	c := newConstraints(game, slices.Clone(x))
	values := make([]float64, len(game.Rows)+OwnConstraints(game))
	counts, slopes := make([]float64, len(values)), make([][]games.Entry, len(game.Players))
	for i := range game.Players {
		player, own := &game.Players[i], block(game, i, x)
		if player.Own != nil {
			tangent.Rows = append(tangent.Rows, player.Own.Rows...)
		}
		for _, e := range player.A {
			values[e.Row] += e.Value * own[e.Col]
		}
		for _, part := range c.parts[i] {
			part.AddValues(values[part.firstRow:], own, c.rivals[i])
		}
		slopes[i] = c.slopes(i)
		for _, e := range slopes[i] {
			counts[e.Row]++
		}
	}
	gaps := make([]float64, len(values))
	for r := range gaps {
		row := &tangent.Rows[r]
		if row.Bound -= values[r]; !finite.Is(row.Bound) {
			row.Bound = 0
		}
		gaps[r] = math.Abs(row.Bound) / max(counts[r], 1)
	}
	for i := range tangent.Players {
		entries := triplet.Summed(slices.Concat(game.Players[i].A, slopes[i]), triplet.ByColumn)
		for e, h := range c.curvatures(i, slopes[i], gaps) {
			k, _ := slices.BinarySearchFunc(entries, slopes[i][e], triplet.ByColumn)
			entry := &entries[k]
			entry.Value = math.Copysign(math.Hypot(entry.Value, math.Sqrt(2*gaps[entry.Row]*h)), entry.Value)
		}
		for _, e := range entries {
			tangent.Rows[e.Row].Bound += e.Value * block(game, i, x)[e.Col]
		}
		tangent.Players[i].A = entries
	}
	return tangent
}

// slopes returns a player's part of J, without A_i, in new memory.
func (c *constraints) slopes(i int) []games.Entry {
	var entries []games.Entry
	for _, part := range c.parts[i] {
		for _, e := range part.Jacobian(block(c.game, i, c.x), c.rivals[i]) {
			e.Row += int32(part.firstRow)
			entries = append(entries, e)
		}
	}
	return entries
}

// curvatures returns how fast each slope changes with its own variable, over about
// the move that would use up one of the gaps.
func (c *constraints) curvatures(i int, slopes []games.Entry, gaps []float64) []float64 {
	const mostTries, nearEnough = 8, 4
	curvatures := make([]float64, len(slopes))
	own, set := block(c.game, i, c.x), &c.game.Players[i].Set
	for k, at := range own {
		room := set.Upper[k] - at
		if at-set.Lower[k] > room {
			room = set.Lower[k] - at
		}
		step := relativeStep * min(cmp.Or(math.Abs(at), 1), math.Abs(room))
		for range mostTries {
			own[k] = at + math.Copysign(step, room)
			moved, wanted := c.slopes(i), math.Abs(room)
			own[k] = at
			for e, slope := range slopes {
				if h := math.Abs(moved[e].Value-slope.Value) / step; int(slope.Col) == k && finite.Is(h) && gaps[slope.Row] > 0 {
					j, gap := math.Abs(slope.Value), gaps[slope.Row]
					curvatures[e], wanted = h, min(wanted, 2*gap/(j+math.Sqrt(j*j+2*gap*h)))
				}
			}
			if math.IsInf(wanted, 1) || wanted < nearEnough*step && (at != 0 || step < nearEnough*wanted) {
				break
			}
			step = math.Sqrt(step * wanted)
		}
	}
	return curvatures
}
