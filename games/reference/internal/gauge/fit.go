package gauge

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// fit sets the multipliers of a block's local rows, and adds their pull to the force.
//
// Those of the proximal step are the natural choice, but cannot always be found:
// rows that depend on each other may disagree by rounding, and step sizes may lie
// too far apart. Any multipliers give a valid residual, and those of a solution do
// not depend on the step sizes. So an easier step is then tried too.
func (g *Gauge) fit(block int) {
	const spread, tight = 1e6, 1e4
	b := g.p.Blocks[block]
	force, t, y := g.force[b.From:b.To], g.t[b.From:b.To], g.y[b.FirstRow:b.EndRow]
	if len(y) == 0 {
		return
	}
	g.bare = append(g.bare[:0], force...)
	if g.local.Solve(block) {
		return
	}
	first := g.blockError(b)
	g.kept = append(append(append(g.kept[:0], force...), t...), y...)
	least := math.Inf(1)
	for j := b.From; j < b.To; j++ {
		if !g.p.Fixed(j) {
			least = min(least, g.t[j]/(g.length[j]*g.length[j]))
		}
	}
	for j := b.From; j < b.To; j++ {
		g.t[j] = min(g.t[j], spread*least*g.length[j]*g.length[j])
	}
	copy(force, g.bare)
	clear(y)
	g.local.Tight = tight
	g.local.Solve(block)
	g.local.Tight = 0
	if copy(t, g.kept[len(force):]); !(g.blockError(b) < first) {
		copy(force, g.kept)
		copy(y, g.kept[2*len(force):])
	}
}

func (g *Gauge) blockError(b problem.Block) float64 {
	worst := math.Sqrt(g.squares(b))
	for r := b.FirstRow; r < b.EndRow; r++ {
		worst = max(worst, g.rowError(r, g.local.X))
	}
	return worst
}
