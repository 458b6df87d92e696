package affine

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// pair is a slack and its multiplier, both positive, whose product is driven to 0.
type pair struct {
	slack, dual   float64
	dSlack, dDual float64
	// aim is the change of the product that the step is to make.
	aim float64
	// owner is the variable or row.
	owner int32
	// weight is the pair's multiple of the barrier parameter.
	weight float32
}

// closing reports whether the last step shrank the slack faster than the
// multiplier, which tells in any units that the pair's constraint binds.
func (c *pair) closing() bool { return c.dSlack*c.dual < c.dDual*c.slack }

// interior is the state of Mehrotra's predictor-corrector method.
type interior struct {
	*Solver
	problem.Point
	// pairs holds the four lists below. A kink splits x into two pairs, x⁺ and x⁻.
	pairs, lower, upper, rows, kinks []pair
	// excess is each row's infeasibility, its slack included.
	excess  []float64
	weights float64
	// first is the first barrier parameter, infeasibility the share of the first
	// one that is left, and mend the share of that which a full step removes.
	first, infeasibility, mend float64
}

// Run follows the central path with one tactic, and reports whether the problem is solved.
func (s *Solver) Run(tactic Tactic) bool {
	const rounds, stalls = 200, 8
	s.adopt(tactic)
	m, g := s.newInterior(), s.newGuess()
	m.first, m.infeasibility = m.barrier(0), 1
	next, stalled := 1e-4, 0
	if s.p.Size() >= large {
		next = 1e-8
	}
	for round := 0; round < rounds && len(m.pairs) > 0 && s.ctx.Err() == nil; round++ {
		length := m.advance()
		if !(length > 0) {
			break
		}
		if s.Eager && s.Offer(m.Point) <= Tolerance {
			return true
		}
		progress := m.barrier(0) / m.first
		if length < 1e-3 {
			stalled++
		}
		if stalled > stalls || !(progress > 1e-60 && progress < 1e30) {
			break
		}
		if max(progress, m.infeasibility) < next {
			if next = max(progress, m.infeasibility) / 50; s.polish(m.guessActiveSet(g)) {
				return true
			}
		}
	}
	if !s.polish(m.guessActiveSet(g)) {
		s.Offer(m.Point)
	}
	return s.Best.Solved()
}

// newInterior starts one length inside each bound, with all products in balance.
func (s *Solver) newInterior() *interior {
	p := s.p
	m := &interior{Solver: s, Point: p.Origin(), excess: make([]float64, len(p.Bound))}
	length := func(j int) float64 { return min(s.tactic.inflation*s.units.Length[j], (p.Upper[j]-p.Lower[j])/2) }
	for j, x := range m.X {
		m.X[j] = problem.Clamp(x, p.Lower[j]+length(j), p.Upper[j]-length(j))
	}
	p.Evaluate(s.force, nil, m.X)
	var barrier, count float64
	for j, force := range s.force {
		if !p.Fixed(j) {
			barrier += max(math.Abs(force), s.tactic.inflation*s.units.Force[j]) * length(j)
			count++
		}
	}
	if barrier /= count; !(barrier > 0) {
		barrier = 1
	}
	m.pairs = make([]pair, 0, 2*int(count)+len(p.Bound))
	m.addBounds(p.Lower, barrier)
	lower := len(m.pairs)
	m.addBounds(p.Upper, barrier)
	upper := len(m.pairs)
	m.addRows(barrier)
	rows := len(m.pairs)
	for j, x := range m.X {
		if w := p.Weight(j); s.kinked(j) {
			m.add(j, max(x, 0)+barrier/w, w, 1)
			m.add(j, max(-x, 0)+barrier/w, w, 1)
		}
	}
	m.lower, m.upper, m.rows, m.kinks = m.pairs[:lower], m.pairs[lower:upper], m.pairs[upper:rows], m.pairs[rows:]
	return m
}

func (m *interior) add(owner int, slack, dual, weight float64) {
	m.pairs = append(m.pairs, pair{slack: slack, dual: dual, owner: int32(owner), weight: float32(weight)})
	m.weights += weight
}

func (m *interior) addBounds(bounds []float64, barrier float64) {
	for j, bound := range bounds {
		if !m.p.Fixed(j) && !math.IsInf(bound, 0) {
			slack := max(math.Abs(m.X[j]-bound), problem.Rounding*math.Abs(bound))
			m.add(j, slack, barrier/slack, 1)
		}
	}
}

// addRows weights a row by its number of entries, so that its multiplier starts at the size of a force.
func (m *interior) addRows(barrier float64) {
	for r := range m.p.Bound {
		if m.p.Equality[r] || m.idle(r) {
			continue
		}
		index, _ := m.p.Rows.Row(r)
		weight := float64(max(len(index), 1))
		excess, _ := m.p.Excess(r, m.Point)
		slack := max(math.Abs(excess), m.tactic.inflation*m.units.Span[r]/2)
		if slack == 0 {
			slack = 1
		}
		m.Y[r] = weight * barrier / slack
		m.add(r, slack, m.Y[r], weight)
	}
}

// barrier returns the mean product after a step of the given length.
func (m *interior) barrier(length float64) (sum float64) {
	for k := range m.pairs {
		c := &m.pairs[k]
		sum += (c.slack + length*c.dSlack) * (c.dual + length*c.dDual)
	}
	return sum / m.weights
}

// guessActiveSet fills g with the iterate and with the constraints that seem to bind.
func (m *interior) guessActiveSet(g *guess) *guess {
	copy(g.X, m.X)
	copy(g.Y, m.Y)
	for j, x := range m.X {
		if g.places[j] = m.side(j, x, 0); m.p.Fixed(j) {
			g.places[j] = atLower
		} else if !m.kinked(j) {
			g.places[j] = m.side(j, m.p.Lower[j], 1)
		}
	}
	for k := 0; k < len(m.kinks); k += 2 {
		if m.kinks[k].closing() && m.kinks[k+1].closing() {
			g.places[m.kinks[k].owner] = atKink
		}
	}
	for k := range m.lower {
		if c := &m.lower[k]; c.closing() {
			g.places[c.owner] = atLower
		}
	}
	for k := range m.upper {
		c := &m.upper[k]
		if j := c.owner; c.closing() && (g.places[j] != atLower || c.slack < m.X[j]-m.p.Lower[j]) {
			g.places[j] = atUpper
		}
	}
	for r := range g.binds {
		g.binds[r] = m.p.Equality[r] && !m.idle(r)
	}
	for k := range m.rows {
		g.binds[m.rows[k].owner] = m.rows[k].closing()
	}
	return g
}
