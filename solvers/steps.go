package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// Choose returns the steps for a run, and notices for the user. The rule is
// "auto", "theory" or "oracle"; it supplies the keys that p.Given leaves out.
// Given as p.Given, the result comes back unchanged.
func (m *Method) Choose(p *Problem, rule string) (Steps, []string, error) {
	solver, problem := m.Sizing(p)
	steps, notices, err := solver.Choose(problem, rule)
	return Steps(steps), notices, err
}

// Unproven says why the solver's theorem does not cover a run with these steps,
// or returns "" if it does. known is false for a solver that is not built in.
func (m *Method) Unproven(p *Problem, steps Steps) (reason string, known bool) {
	if !m.BuiltIn() {
		return "", false
	}
	solver, problem := m.Sizing(p)
	return solver.Unproven(problem, stepsize.Steps(steps)), true
}

// Sizing returns the method and the problem in the types of gnesim's internal
// step sizing, which package experiment drives during a run. Others call Choose.
func (m *Method) Sizing(p *Problem) (*stepsize.Solver, *stepsize.Problem) {
	solver := &stepsize.Solver{Name: m.Name, Auto: internalRule(m.Auto), Theory: internalRule(m.Theory), Inner: m.inner, Proof: m.proof}
	for _, key := range m.Keys {
		solver.Keys = append(solver.Keys, key.Name)
		if key.PerPlayer {
			solver.PerPlayer = append(solver.PerPlayer, key.Name)
		}
	}
	return solver, internalProblem(p)
}

// stepRule makes a rule of package stepsize fit Method.Auto or Method.Theory.
func stepRule(rule func(*stepsize.Problem) (stepsize.Steps, error)) func(*Problem) (Steps, error) {
	return func(p *Problem) (Steps, error) {
		steps, err := rule(internalProblem(p))
		return Steps(steps), err
	}
}

func internalRule(rule func(*Problem) (Steps, error)) func(*stepsize.Problem) (stepsize.Steps, error) {
	if rule == nil {
		return nil
	}
	return func(p *stepsize.Problem) (stepsize.Steps, error) {
		steps, err := rule(exportedProblem(p))
		return stepsize.Steps(steps), err
	}
}
