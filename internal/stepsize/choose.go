package stepsize

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
)

const stepsKey = "solver.steps"

// The values of solver.steps that name a rule.
const (
	Auto   = "auto"
	Theory = "theory"
	Oracle = "oracle"
)

// Solver is what step sizing knows of a solver.
type Solver struct {
	Name string
	// Keys are the steps that it needs, and PerPlayer those that may differ by player.
	Keys, PerPlayer []string
	// Auto and Theory are its rules. Either may be nil.
	Auto, Theory func(*Problem) (Steps, error)
	// Inner marks a solver whose primal step is an inner iteration.
	Inner bool
	Proof
}

// Proof says what a paper proves of a built-in solver.
type Proof struct {
	// Conditions names a sufficient condition for convergence that the steps
	// break, or returns "". It is nil for a user's solver.
	Conditions func(*Theorem, Steps) string
	// CoversAuto tells that the auto steps meet the conditions in a cocoercive affine game.
	CoversAuto bool
	// CoversNoise tells that the theorem allows sampled gradients.
	CoversNoise bool
	// NoTheory says why the solver has no theory rule.
	NoTheory string
}

// Choose returns the steps for a run, and notices for the user. The rule
// supplies the keys that p.Given leaves out.
func (m *Solver) Choose(p *Problem, rule string) (Steps, []string, error) {
	if rule != Auto && rule != Theory && rule != Oracle {
		return nil, nil, input.Errorf(stepsKey, "is %q; use auto, theory, oracle or a map of steps", rule)
	}
	if err := m.checkGiven(p); err != nil {
		return nil, nil, err
	}
	p = p.under(rule)
	steps, err := m.applyRule(p, rule)
	if err != nil {
		return nil, nil, input.Under(stepsKey, err)
	}
	maps.Copy(steps, p.Given)
	steps = m.compact(steps)
	for _, key := range m.keyNames() {
		values, ok := steps[key]
		if !ok && slices.Contains(m.Keys, key) || slices.ContainsFunc(values, func(v float64) bool { return m.checkValue(key, v) != "" }) {
			return nil, nil, input.Errorf(stepsKey, "%s finds no positive, finite %s for this game; rescale its numbers or give the steps", rule, key)
		}
	}
	if p.history != nil {
		if p.history.adapts = m.adapts(p); p.history.running {
			return steps, nil, nil
		}
	}
	return steps, m.notices(p, rule, steps), nil
}

func (m *Solver) builtIn() bool { return m.Conditions != nil }

// adapts tells that the steps depend on where the players stand.
func (m *Solver) adapts(p *Problem) bool {
	return m.builtIn() && p.nonlinear() && !p.oracle && len(m.missingKeys(p.Given)) > 0
}

// compact returns a copy with one number for each list of equal values, and
// without the scales that are 1.
func (m *Solver) compact(s Steps) Steps {
	short := make(Steps, len(s))
	for key, values := range s {
		if len(values) > 0 && allEqual(values) {
			values = values[:1]
		}
		needless := slices.Equal(values, []float64{1}) && slices.Contains(scaleKeys, key) && !slices.Contains(m.Keys, key)
		if len(values) > 0 && !needless {
			short[key] = slices.Clone(values)
		}
	}
	return short
}

func (m *Solver) applyRule(p *Problem, rule string) (Steps, error) {
	missing := m.missingKeys(p.Given)
	choose := m.Auto
	switch {
	case rule == Theory && m.Theory == nil:
		return nil, errors.New(m.whyNoTheory() + "; use auto")
	case rule == Theory:
		choose = m.Theory
	case len(missing) == 0:
		return Steps{}, nil
	case m.Auto == nil:
		return nil, fmt.Errorf("%s has no auto rule; give %s", m.Name, strings.Join(missing, ", "))
	}
	chosen, err := choose(p)
	steps := Steps{}
	maps.Copy(steps, chosen)
	return steps, err
}

func (m *Solver) missingKeys(steps Steps) []string {
	var missing []string
	for _, key := range m.Keys {
		if _, ok := steps[key]; !ok {
			missing = append(missing, key)
		}
	}
	return missing
}

func unusableStep(v float64) bool { return !(v > 0) || math.IsInf(v, 1) }
