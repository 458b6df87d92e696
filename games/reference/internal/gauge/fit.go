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
// not depend on the step sizes. So an easier step is then tried too, and the
// first one again from there.
func (g *Gauge) fit(block int) {
	const tight = 1e4
	b := g.p.Blocks[block]
	force, t, y := g.force[b.From:b.To], g.t[b.From:b.To], g.y[b.FirstRow:b.EndRow]
	if len(y) == 0 {
		return
	}
	g.bare = append(g.bare[:0], force...)
	if g.local.Solve(block) {
		return
	}
	best := math.Inf(1)
	// keep holds on to the best fit so far.
	keep := func() {
		if e := g.blockError(b); e < best || math.IsInf(best, 1) {
			best, g.kept = e, append(append(g.kept[:0], force...), y...)
		}
	}
	keep()
	g.steps = append(g.steps[:0], t...)
	g.evenSteps(b)
	copy(force, g.bare)
	clear(y)
	g.local.Tight = tight
	g.local.Solve(block)
	copy(t, g.steps)
	keep()
	g.local.Solve(block)
	keep()
	g.local.Tight = 0
	copy(force, g.kept)
	copy(y, g.kept[len(force):])
}

// evenSteps shortens the step sizes until no variable moves a row far more easily than another does.
func (g *Gauge) evenSteps(b problem.Block) {
	const spread = 1e4
	for r := b.FirstRow; r < b.EndRow; r++ {
		index, value := g.p.Rows.Row(r)
		least := math.Inf(1)
		for k, j := range index {
			if value[k] != 0 && !g.p.Fixed(int(j)) {
				least = min(least, value[k]*value[k]*g.t[j])
			}
		}
		for k, j := range index {
			g.t[j] = min(g.t[j], spread*least/(value[k]*value[k]))
		}
	}
}

func (g *Gauge) blockError(b problem.Block) float64 {
	worst := math.Sqrt(g.squares(b))
	for r := b.FirstRow; r < b.EndRow; r++ {
		worst = max(worst, g.rowError(r, g.local.X))
	}
	return worst
}
