package prox

import (
	"math"

	"github.com/gnesim/gnesim/internal/finite"
)

// polyhedron is a box cut by several rows. It finds the proximal point by the dual
// active-set method of Goldfarb and Idnani ("A numerically stable dual method for
// solving strictly convex quadratic programs"), widened to l1 terms: a kink at 0
// is a constraint whose multiplier is bounded on both sides.
//
// Throughout, x = v − Σ multiplier·normal, every multiplier is within its range,
// and active constraints hold exactly. It starts from the box's own proximal
// point, or from the last search's active set, and brings in one violated
// constraint at a time.
type polyhedron struct {
	Set
	// constraints has one entry per variable, and then one per row.
	constraints []constraint
	basis       basis
	x           []float64
	// warm lets a search start where the last one ended, and resumable tells that it ended well.
	warm, resumable bool
}

func newPolyhedron(set Set, warm bool) *polyhedron {
	size := len(set.Lower)
	constraints := make([]constraint, size+len(set.Rows))
	return &polyhedron{
		Set: set, constraints: constraints, basis: newBasis(set.Rows, constraints, size), x: make([]float64, size), warm: warm,
	}
}

func (p *polyhedron) solve(v []float64, t float64) bool {
	scale := maxAbs(v)
	if p.resumable {
		if p.resume(v, t); p.search(scale, 0) {
			copy(v, p.x)
			return true
		}
	}
	p.resumable = false
	// Where nearly parallel rows leave no interior, rounding can close the
	// set or make the search circle. Only then are the rows widened a little.
	for _, slack := range [...]float64{0, roundoff / 10, 10 * roundoff, 1000 * roundoff} {
		p.widen(slack, scale)
		if p.begin(v, t); p.search(scale, slack*scale/10) {
			p.resumable = p.warm && slack == 0
			copy(v, p.x)
			return true
		}
	}
	return false
}

func (p *polyhedron) isEmpty() bool {
	origin := make([]float64, len(p.x))
	for _, slack := range [...]float64{0, roundoff} {
		p.widen(slack, 0)
		if p.begin(origin, 0); p.search(0, 0) {
			return false
		}
	}
	return true
}

// widen sets up the rows, with their bounds moved out by slack times their size
// where the last search ended, or times scale if that is more.
func (p *polyhedron) widen(slack, scale float64) {
	for r, row := range p.Rows {
		margin := 0.0
		if slack > 0 && finite.Is(maxAbs(p.x)) {
			_, size := dot(row.Coefficients, p.x)
			margin = float64(slack * max(size, scale))
		}
		p.constraints[len(p.x)+r] = constraint{lower: row.Min - margin, upper: row.Max + margin}
	}
}

// search leaves the proximal point in p.x, overlooking violations up to ignored.
// scale is the largest magnitude in v. It fails if the set is empty.
func (p *polyhedron) search(scale, ignored float64) bool {
	for range 100 * len(p.constraints) {
		k, direction := p.mostViolated(ignored)
		if k < 0 {
			return p.finish(scale)
		}
		if !p.bringIn(k, direction) {
			break
		}
	}
	return false
}

// begin starts from the box's own proximal point.
func (p *polyhedron) begin(v []float64, t float64) {
	for a, start := range v {
		c := &p.constraints[a]
		*c = constraint{lower: p.Lower[a], upper: p.Upper[a], weight: p.weight(a, t)}
		c.point = Clip(Shrink(start, c.weight), c.lower, c.upper)
		least, most := c.limit(-1), c.limit(1)
		p.x[a], c.active, c.multiplier = c.point, least < most, Clip(start-c.point, least, most)
	}
	p.basis.reset()
}

// finish confirms that the constraints taken to be implied do hold, and puts x exactly in the box.
func (p *polyhedron) finish(scale float64) bool {
	scale = max(scale, maxAbs(p.x))
	for k := range p.constraints {
		if c := &p.constraints[k]; c.implied {
			if value, _ := p.value(k); math.Abs(value-c.point) > 100*roundoff*scale {
				return false
			}
		}
	}
	for a, x := range p.x {
		p.x[a] = Clip(x, p.Lower[a], p.Upper[a])
	}
	return finite.Is(scale)
}

// value returns constraint k's value, and the size that its rounding error goes by.
func (p *polyhedron) value(k int) (value, size float64) {
	if k < len(p.x) {
		return p.x[k], math.Abs(p.x[k])
	}
	return p.basis.normals[k-len(p.x)].dot(p.x)
}

// mostViolated returns the constraint furthest outside its piece, or -1, and 1 if
// it is above or -1 if below. It sets that constraint's point to the nearer end.
func (p *polyhedron) mostViolated(ignored float64) (worst int, direction float64) {
	worst, largest := -1, ignored
	for k := range p.constraints {
		c := &p.constraints[k]
		if c.active || c.implied {
			continue
		}
		value, size := p.value(k)
		lower, upper := c.piece()
		c.point = Clip(value, lower, upper)
		if gap := math.Abs(value - c.point); gap > largest && gap > 1e-14*size {
			worst, largest, direction = k, gap, math.Copysign(1, value-c.point)
		}
	}
	return worst, direction
}

// bringIn moves constraint k's multiplier in a direction until k holds, releasing
// each active constraint whose multiplier reaches its limit on the way.
func (p *polyhedron) bringIn(k int, direction float64) bool {
	entering := &p.constraints[k]
	for first := true; ; first = false {
		square := p.basis.split(k, direction)
		blocker, step := p.firstLimit(k, direction)
		value, _ := p.value(k)
		violation := max(direction*(value-entering.point), 0)
		if square == 0 {
			if first && p.isImplied(k, direction, violation, blocker >= 0) {
				entering.implied = true
				return true
			}
			if blocker < 0 {
				return false
			}
		} else {
			if full := violation / square; !(full > step) {
				blocker, step = -1, full
			}
			subtract(p.x, step, p.basis.remainder)
		}
		p.moveMultipliers(k, direction, step)
		switch blocker {
		case -1:
			p.basis.activate(k)
			p.basis.refine(p.x)
			return true
		case k:
			entering.multiplier = entering.limit(direction)
			p.basis.refine(p.x)
			return true
		}
		leaving := &p.constraints[blocker]
		leaving.multiplier = leaving.limit(-math.Copysign(1, leaving.share))
		p.basis.release(blocker)
	}
}

// firstLimit returns the constraint whose multiplier first reaches its limit as
// k is brought in, and the step at which it does; or -1 and infinity.
func (p *polyhedron) firstLimit(k int, direction float64) (blocker int, step float64) {
	entering := &p.constraints[k]
	blocker, step = -1, direction*(entering.limit(direction)-entering.multiplier)
	if finite.Is(step) {
		blocker = k
	}
	for j := range p.constraints {
		if c := &p.constraints[j]; c.active && c.share != 0 {
			if room := max((c.multiplier-c.limit(-math.Copysign(1, c.share)))/c.share, 0); room < step {
				blocker, step = j, room
			}
		}
	}
	return blocker, step
}

// isImplied reports whether the violation of constraint k, whose normal is a
// combination of the active ones, is only rounding. The same combination of their
// points gives it a second time, free of the rounding in x.
func (p *polyhedron) isImplied(k int, direction, violation float64, curable bool) bool {
	if curable && violation > roundoff*maxAbs(p.x) {
		return false
	}
	gap := -direction * p.constraints[k].point
	size := math.Abs(gap)
	for j := range p.constraints {
		if c := &p.constraints[j]; c.active && c.share != 0 {
			gap += float64(c.share * c.point)
			size += float64(max(math.Abs(c.share), p.basis.largestShare) * math.Abs(c.point))
		}
	}
	return min(gap, violation) <= roundoff*size
}

func (p *polyhedron) moveMultipliers(k int, direction, step float64) {
	p.constraints[k].multiplier += float64(direction * step)
	for j := range p.constraints {
		c := &p.constraints[j]
		c.implied = false
		if c.active {
			c.multiplier -= float64(step * c.share)
		}
	}
}
