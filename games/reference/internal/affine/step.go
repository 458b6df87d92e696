package affine

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
)

// infeasibilityLead is how far the infeasibility may run ahead of the barrier parameter.
const infeasibilityLead = 0.1

// advance takes one predictor-corrector step, and returns its length or NaN.
func (m *interior) advance() float64 {
	m.linearise()
	m.factor()
	barrier, centring, reach := m.barrier(0), 0.3, 0.9
	var predicted float64
	m.mend = 1
	if !m.tactic.cautious {
		m.aim(0, 0)
		predicted = min(1, m.direction())
		ratio := m.barrier(predicted) / barrier
		centring, reach = problem.Clamp(ratio*ratio*ratio, 1e-6, 0.9), 0.995
	}
	if m.Eager && m.infeasibility > 1e-6 {
		// A well-centred step is a full one, which makes the iterate feasible.
		centring = max(centring, 0.2)
	} else if !m.Eager && m.infeasibility > 0 {
		// Without an interior, the multipliers grow as the barrier over the infeasibility: keep the two in step.
		m.mend = 1 - min(1, infeasibilityLead*centring*barrier/m.first/m.infeasibility)
	}
	// The second-order term of a predictor that got nowhere would only mislead.
	m.aim(centring*barrier, min(1, 4*predicted))
	length := min(1, reach*m.direction())
	if !finite.All(m.dx) || !finite.All(m.dy) {
		return math.NaN()
	}
	for j, dx := range m.dx {
		m.X[j] += length * dx
	}
	for r, dy := range m.dy {
		m.Y[r] += length * dy
	}
	for k := range m.pairs {
		c := &m.pairs[k]
		c.slack += length * c.dSlack
		c.dual += length * c.dDual
	}
	m.infeasibility *= 1 - length*m.mend
	return length
}

func (m *interior) aim(barrier, correction float64) {
	for k := range m.pairs {
		c := &m.pairs[k]
		c.aim = barrier*float64(c.weight) - c.slack*c.dual - correction*c.dSlack*c.dDual
	}
}

// linearise sets the diagonals, and leaves the residuals in force and excess.
func (m *interior) linearise() {
	p := m.p
	p.Forces(m.force, nil, m.Point)
	for j := range m.theta {
		if m.theta[j] = 0; p.Fixed(j) {
			m.theta[j] = math.Inf(1)
		} else if w := p.Weight(j); w > 0 && !m.kinked(j) {
			m.force[j] += w * (1 - 2*float64(m.side(j, p.Lower[j], 1)))
		}
	}
	m.eachSide(func(pairs []pair, _ []float64, sign float64) {
		for k := range pairs {
			c := &pairs[k]
			m.theta[c.owner] += c.dual / c.slack
			m.force[c.owner] -= sign * c.dual
		}
	})
	for k := 0; k < len(m.kinks); k += 2 {
		plus, minus := &m.kinks[k], &m.kinks[k+1]
		stiffness, _ := m.kink(plus, minus)
		m.theta[plus.owner] += stiffness
		m.force[plus.owner] += (minus.dual - plus.dual) / 2
	}
	for r := range m.delta {
		m.delta[r], m.excess[r] = math.Inf(1), 0
		if p.Equality[r] && !m.idle(r) {
			m.delta[r], m.excess[r] = 0, problem.Shrink(p.Excess(r, m.Point))
		}
	}
	for k := range m.rows {
		c := &m.rows[k]
		excess, noise := p.Excess(int(c.owner), m.Point)
		m.delta[c.owner], m.excess[c.owner] = c.slack/c.dual, problem.Shrink(excess+c.slack, noise)
	}
}

func (m *interior) eachSide(visit func(pairs []pair, bounds []float64, sign float64)) {
	visit(m.lower, m.p.Lower, 1)
	visit(m.upper, m.p.Upper, -1)
}

// slackError returns how far a bound's slack has strayed from x, beyond rounding.
func (m *interior) slackError(c *pair, bound, sign float64) float64 {
	return problem.Shrink(sign*(m.X[c.owner]-bound)-c.slack, problem.Rounding*(math.Abs(bound)+c.slack))
}

// kink returns the terms of the l1 subgradient's change, stiffness·(dx + offset).
func (m *interior) kink(plus, minus *pair) (stiffness, offset float64) {
	gap := m.X[plus.owner] - (plus.slack - minus.slack)
	return 1 / (plus.slack/plus.dual + minus.slack/minus.dual), gap - plus.aim/plus.dual + minus.aim/minus.dual
}

// direction solves for the step that meets the pairs' aims, and returns the
// length at which a slack or multiplier would reach 0.
func (m *interior) direction() float64 {
	m.rightHandSide()
	m.system.Solve(m.dx, m.dy)
	m.eachSide(func(pairs []pair, bounds []float64, sign float64) {
		for k := range pairs {
			c := &pairs[k]
			c.dSlack = sign*m.dx[c.owner] + m.slackError(c, bounds[c.owner], sign)
			c.dDual = (c.aim - c.dual*c.dSlack) / c.slack
		}
	})
	for k := 0; k < len(m.kinks); k += 2 {
		plus, minus := &m.kinks[k], &m.kinks[k+1]
		stiffness, offset := m.kink(plus, minus)
		minus.dDual = stiffness * (m.dx[plus.owner] + offset)
		plus.dDual = -minus.dDual
	}
	for k := range m.rows {
		m.rows[k].dDual = m.dy[m.rows[k].owner]
	}
	for k := len(m.lower) + len(m.upper); k < len(m.pairs); k++ {
		c := &m.pairs[k]
		c.dSlack = (c.aim - c.slack*c.dDual) / c.dual
	}
	limit := 2.0
	for k := range m.pairs {
		c := &m.pairs[k]
		if c.slack+limit*c.dSlack < 0 {
			limit = -c.slack / c.dSlack
		}
		if c.dual+limit*c.dDual < 0 {
			limit = -c.dual / c.dDual
		}
	}
	return limit
}

func (m *interior) rightHandSide() {
	for j, force := range m.force {
		m.dx[j] = -force
	}
	for r, excess := range m.excess {
		m.dy[r] = -m.mend * excess
	}
	m.eachSide(func(pairs []pair, bounds []float64, sign float64) {
		for k := range pairs {
			c := &pairs[k]
			m.dx[c.owner] += sign * (c.aim - c.dual*m.slackError(c, bounds[c.owner], sign)) / c.slack
		}
	})
	for k := 0; k < len(m.kinks); k += 2 {
		stiffness, offset := m.kink(&m.kinks[k], &m.kinks[k+1])
		m.dx[m.kinks[k].owner] -= stiffness * offset
	}
	for k := range m.rows {
		c := &m.rows[k]
		m.dy[c.owner] -= c.aim / c.dual
	}
}
