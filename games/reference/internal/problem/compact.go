package problem

import (
	"context"
	"slices"

	"github.com/gnesim/gnesim/games"
)

// compactFrom is the number of variables from which their order in memory matters.
const compactFrom = 50_000

// Compact is FromGame for a caller that needs no players. In a large market game
// whose sets are boxes, it orders the variables by good, so that a pass over a row
// reads memory in sequence, and leaves out those that are fixed at 0.
func Compact(ctx context.Context, game *games.Game) *Problem {
	const blockSize = 256
	market := game.Market
	if market == nil || game.Size() < compactFrom || game.HasOwnRows() {
		return FromGame(ctx, game)
	}
	p := &Problem{Done: ctx.Done(), gameSize: game.Size()}
	rowOf := p.addGoodRows(game)
	next, weighted := make([]int, len(p.Bound)), false
	for i := range game.Players {
		set, offset := &game.Players[i].Set, game.Players[i].Offset
		for a, lower := range set.Lower {
			if len(set.Constraints) > 0 || market.Diagonal[offset+a] < 0 || market.Gain[offset+a] == 0 {
				return FromGame(ctx, game)
			}
			if lower != 0 || set.Upper[a] != 0 {
				next[rowOf[market.Good[offset+a]]]++
			}
		}
		weighted = weighted || set.L1 != nil
	}
	n := 0
	for r, count := range next {
		next[r], n = n, n+count
		p.Rows.ends = append(p.Rows.ends, n)
	}
	if n == 0 {
		return FromGame(ctx, game)
	}
	vector := func() []float64 { return make([]float64, n) }
	p.Lower, p.Upper, p.Q, p.Diagonal = vector(), vector(), vector(), vector()
	if p.Rows.index, p.Rows.value, p.order = make([]int32, n), vector(), make([]int32, n); weighted {
		p.L1 = vector()
	}
	for i := range game.Players {
		set, offset := &game.Players[i].Set, game.Players[i].Offset
		for a, lower := range set.Lower {
			if lower == 0 && set.Upper[a] == 0 {
				continue
			}
			place := &next[rowOf[market.Good[offset+a]]]
			j, from := *place, offset+a
			*place++
			p.order[j], p.Rows.index[j], p.Rows.value[j] = int32(from), int32(j), market.Gain[from]
			p.Lower[j], p.Upper[j], p.Q[j], p.Diagonal[j] = lower, set.Upper[a], market.Constant[from], market.Diagonal[from]
			if set.L1 != nil {
				p.L1[j] = set.L1[a]
			}
		}
	}
	for from := 0; from < n; from += blockSize {
		p.Blocks = append(p.Blocks, Block{from, min(from+blockSize, n), p.Shared, p.Shared})
	}
	if p.Start = p.Lower; slices.Min(p.Lower) < 0 {
		p.Start = vector()
		p.Confine(p.Start)
	}
	return p
}

// ByGoods reports whether Compact has reordered the variables.
func (p *Problem) ByGoods() bool { return p.order != nil }

// Gather returns a game's decision in the problem's order.
func (p *Problem) Gather(x []float64) []float64 {
	if !p.ByGoods() {
		return x
	}
	gathered := make([]float64, p.Size())
	for j, from := range p.order {
		gathered[j] = x[from]
	}
	return gathered
}

// Scatter returns the problem's decision in the game's order.
func (p *Problem) Scatter(x []float64) []float64 {
	if !p.ByGoods() {
		return x
	}
	whole := make([]float64, p.gameSize)
	for j, to := range p.order {
		whole[to] = x[j]
	}
	return whole
}
