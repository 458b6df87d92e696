package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// Problem is what a step-size rule may know: the game (Game), the graph (Graph),
// the schedule (Shares, Independent, Sequence, Clock, MaxDelay, Loss), the first
// decision (Start) and the steps that the user fixed (Given). Players never see it.
type Problem = stepsize.Problem

// Choose returns the steps for a run, and notices for the user. The rule is
// "auto", "theory" or "oracle"; it supplies the keys that p.Given leaves out.
// Given as p.Given, the result comes back unchanged.
func (m *Method) Choose(p *Problem, rule string) (Steps, []string, error) {
	return m.forSizing().Choose(p, rule)
}

// Unproven says why the solver's theorem does not cover a run with these steps,
// or returns "" if it does. known is false for a solver that is not built in.
func (m *Method) Unproven(p *Problem, steps Steps) (reason string, known bool) {
	solver := m.forSizing()
	if solver.Conditions == nil {
		return "", false
	}
	return solver.Unproven(p, steps), true
}

func (m *Method) forSizing() *stepsize.Solver {
	solver := &stepsize.Solver{Name: m.Name, Auto: m.Auto, Theory: m.Theory, Inner: m.inner, Proof: m.proof}
	for _, key := range m.Keys {
		solver.Keys = append(solver.Keys, key.Name)
		if key.PerPlayer {
			solver.PerPlayer = append(solver.PerPlayer, key.Name)
		}
	}
	return solver
}
