package stepsize

import "strings"

// notices tell the user how far the steps can be trusted.
func (m *Solver) notices(p *Problem, rule string, steps Steps) []string {
	var notices []string
	switch {
	case p.oracle && p.nonlinear() && len(p.Probes) > 0:
		notices = append(notices, "oracle steps were sized with the central solution and points on the way to it, "+
			"which no real designer knows: the step count may be too good")
	case p.oracle && p.nonlinear():
		notices = append(notices, "oracle steps would read the central solution, but there is none, so they were sized at the start alone")
	case p.oracle:
		notices = append(notices, "oracle steps may read the central solution, but this game is affine, so they read only the game")
	case m.adapts(p):
		notices = append(notices, "the game is nonlinear, so the "+rule+" steps follow the points that the players reach, until they settle; no theorem here covers that")
	}
	switch {
	case !m.builtIn() || m.adapts(p):
	case len(p.Given) > 0:
		if reason := m.broken(p, steps); reason != "" {
			notices = append(notices, "the steps are beyond the proven bounds ("+reason+"), so the run may not converge")
		}
	case rule == Theory:
		if gaps := p.uncovered(); gaps != "" {
			notices = append(notices, "theory steps: "+gaps)
		}
	case steps.optimistic():
		notices = append(notices, "the game is far from cocoercive, so "+rule+" adds optimism; its steps are a heuristic, not a proven bound")
	case !m.CoversAuto:
		notices = append(notices, rule+" steps are a heuristic for "+m.Name+", not a proven bound")
	case p.nonlinear():
		notices = append(notices, rule+" steps are a heuristic for a nonlinear game, not a proven bound")
	case p.Graph.Dwell() > 0:
		notices = append(notices, rule+" steps are a heuristic on a switching graph, not a proven bound")
	}
	return notices
}

// broken names a condition of the solver's theorem that the steps break, or returns "".
func (m *Solver) broken(p *Problem, steps Steps) string {
	if steps.optimistic() {
		return "no theorem here covers optimism"
	}
	return m.Conditions(newTheorem(p, steps), steps)
}

// Unproven says why a built-in solver's theorem does not cover a run with these
// steps, or returns "" if it does.
func (m *Solver) Unproven(p *Problem, steps Steps) string {
	gaps := p.uncovered()
	switch {
	case p.nonlinear():
		return "the constants of a nonlinear game are known only at some points"
	case p.Game.Noisy && !m.CoversNoise:
		return "the theorem does not cover noise"
	case gaps != "":
		return gaps
	}
	return m.broken(p.under(Auto), steps)
}

// uncovered says what the theorems do not allow for in the schedule and the graph, or returns "".
func (p *Problem) uncovered() string {
	var gaps []string
	if p.Shares != nil && !p.Independent {
		gaps = append(gaps, "this activation, which is not independent and random")
	}
	if p.Shares != nil && p.Loss > 0 {
		gaps = append(gaps, "lost messages")
	}
	if p.Graph.Dwell() > 0 {
		gaps = append(gaps, "a switching graph")
	}
	if len(gaps) == 0 {
		return ""
	}
	return "the theorem does not cover " + strings.Join(gaps, ", or ")
}
