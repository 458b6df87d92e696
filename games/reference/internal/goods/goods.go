// Package goods solves a market game whose sets are boxes. No constraint then joins
// two goods, so each good's price is the root of one monotone equation.
package goods

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// good is one row of the problem. Its charge is what a unit of it adds to each
// variable's force: the row's multiplier, plus its slope times the supply.
type good struct {
	p     *problem.Problem
	row   int
	index []int32
	gain  []float64
}

// Solve returns the solution of a problem without local rows whose F has only a
// Diagonal and a Slope. It fails if a curvature is 0, or it finds no price for a good.
func Solve(p *problem.Problem) (v problem.Point, ok bool) {
	if !(slices.Min(p.Diagonal) > 0) || slices.Min(p.Slope) < 0 {
		return v, false
	}
	v = p.Origin()
	for r, slope := range p.Slope {
		g := good{p: p, row: r}
		g.index, g.gain = p.Rows.Row(r)
		if !p.Equality[r] {
			if _, ok := g.clear(v.X, func(charge, supply float64) float64 { return slope*supply - charge }); !ok {
				return v, false
			}
			if excess, _ := p.Excess(r, v); excess <= 0 {
				continue
			}
		}
		charge, ok := g.clear(v.X, func(_, supply float64) float64 { return supply - p.Bound[r] })
		if !ok {
			return v, false
		}
		if v.Y[r] = charge - slope*p.Bound[r]; !p.Equality[r] {
			v.Y[r] = max(v.Y[r], 0)
		}
	}
	return v, true
}

// response returns the row's k-th variable at a charge.
func (g *good) response(k int, charge float64) float64 {
	p, j := g.p, int(g.index[k])
	return problem.Clamp(problem.Shrink(-p.Q[j]-g.gain[k]*charge, p.Weight(j))/p.Diagonal[j], p.Lower[j], p.Upper[j])
}

// respond writes the responses to a charge to x, and returns their supply.
func (g *good) respond(x []float64, charge float64) float64 {
	for k, j := range g.index {
		x[j] = g.response(k, charge)
	}
	supply, _ := g.p.Rows.Dot(g.row, x)
	return supply
}

// clear finds the least charge at which an excess, which is affine and falls as
// the charge rises, is at most 0. It writes the responses to that charge to x.
func (g *good) clear(x []float64, excess func(charge, supply float64) float64) (charge float64, ok bool) {
	low, high, ok := g.bracket(func(charge float64) float64 { return excess(charge, g.respond(x, charge)) })
	if !ok {
		return 0, false
	}
	low, high = g.bisect(low, high, excess)
	// Between the ends the responses are straight. Mixing the ends, unlike a last
	// response, clears the good even where a charge's last bit moves the supply far.
	before, after := excess(low, g.respond(x, low)), excess(high, g.respond(x, high))
	share := 0.0
	if before > after {
		share = problem.Clamp(-after/(before-after), 0, 1)
	}
	for k, j := range g.index {
		x[j] += share * (g.response(k, low) - x[j])
	}
	return high + share*(low-high), true
}

// bracket returns two charges, with an excess above 0 at the lower one and not at the higher.
func (g *good) bracket(excess func(charge float64) float64) (low, high float64, ok bool) {
	const widenings = 40
	step := 0.0
	for k, j := range g.index {
		step = max(step, math.Abs(g.p.Q[j]/g.gain[k]))
	}
	if step == 0 {
		step = 1
	}
	above := excess(0) > 0
	if !above {
		step = -step
	}
	for near, k := 0.0, 0; k < widenings && !g.p.Halted(0); near, step, k = step, 8*step, k+1 {
		if (excess(step) > 0) != above {
			return min(near, step), max(near, step), true
		}
	}
	return 0, 0, false
}

// span is a variable whose responses to the two ends of the bracket differ.
type span struct {
	k                 int32
	low, high, middle float64
}

// bisect narrows the bracket until no response has a corner inside it. A variable
// with the same response to both ends takes no further part.
func (g *good) bisect(low, high float64, excess func(charge, supply float64) float64) (float64, float64) {
	const halvings = 200
	open, settled := make([]span, len(g.index)), 0.0
	for k := range open {
		open[k] = span{k: int32(k), low: g.response(k, low), high: g.response(k, high)}
	}
	for range halvings {
		middle, supply, corners, kept := (low+high)/2, 0.0, false, open[:0]
		for _, s := range open {
			if s.low == s.high {
				settled += g.gain[s.k] * s.low
				continue
			}
			j, least, most := int(g.index[s.k]), min(s.low, s.high), max(s.low, s.high)
			corners = corners || least == g.p.Lower[j] || most == g.p.Upper[j] || g.p.Weight(j) > 0 && least <= 0 && most >= 0
			s.middle = g.response(int(s.k), middle)
			supply, kept = supply+g.gain[s.k]*s.middle, append(kept, s)
		}
		// Straight responses must also be close, or mixing them would lose digits.
		open = kept
		if !corners && high-low <= 2*math.Abs(middle) || middle == low || middle == high || g.p.Halted(0) {
			break
		}
		above := excess(middle, settled+supply) > 0
		if above {
			low = middle
		} else {
			high = middle
		}
		for k := range open {
			if s := &open[k]; above {
				s.low = s.middle
			} else {
				s.high = s.middle
			}
		}
	}
	return low, high
}
