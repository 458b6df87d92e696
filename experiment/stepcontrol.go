package experiment

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/solvers"
)

// StepChange is a change of the step sizes during a run.
type StepChange struct {
	// Step is the number of steps taken before it.
	Step int64
	// Steps holds every key, changed or not.
	Steps solvers.Steps
}

// stepControl decides the step sizes of a run: by its rule, from the points
// that the players reach, or from the list in solver.step_changes.
type stepControl struct {
	method *solvers.Method
	// rule is nil if the changes are listed.
	rule    *stepsize.Controller
	listed  []StepChange
	current solvers.Steps
	made    []StepChange
}

func newStepControl(s *scenario.Scenario, problem *solvers.Problem) (*stepControl, []string, error) {
	solver, sizing := s.Solver.Method.Sizing(problem)
	rule, err := stepsize.NewController(solver, sizing, s.Solver.Rule)
	if err != nil {
		return nil, nil, err
	}
	c := &stepControl{method: s.Solver.Method, rule: rule, current: solvers.Steps(rule.Steps())}
	steps := c.current
	for k, later := range s.Solver.Later {
		given := *problem
		given.Given = later.Steps
		// As in solver.steps, a whole map is used exactly, so a scale that it lacks is 1 again.
		if slices.ContainsFunc(c.method.Keys, func(key solvers.Key) bool { return later.Steps[key.Name] == nil }) {
			given.Given = maps.Clone(steps)
			maps.Copy(given.Given, later.Steps)
		}
		if steps, _, err = s.Solver.Method.Choose(&given, scenario.Auto); err != nil {
			return nil, nil, input.Errorf(fmt.Sprintf("solver.step_changes[%d]", k+1), "%v", err)
		}
		c.rule, c.listed = nil, append(c.listed, StepChange{Step: later.At, Steps: steps})
	}
	return c, rule.Notices(), nil
}

// next returns the step at which revise is due, or math.MaxInt64.
func (c *stepControl) next() int64 {
	switch {
	case c.rule != nil:
		return c.rule.Next()
	case len(c.listed) > 0:
		return c.listed[0].Step
	default:
		return math.MaxInt64
	}
}

// revise tells whether the steps change at the step that next named.
func (c *stepControl) revise(step int64, at stepsize.Point) bool {
	if c.rule == nil {
		c.adopt(step, c.listed[0].Steps)
		c.listed = c.listed[1:]
		return true
	}
	changed := c.rule.Observe(step, at)
	if changed {
		c.adopt(step, solvers.Steps(c.rule.Steps()))
	}
	return changed
}

// resize tells whether the steps change with the game or the graph.
func (c *stepControl) resize(step int64, problem *solvers.Problem, at stepsize.Point) (bool, error) {
	if c.rule == nil {
		return false, nil
	}
	_, sizing := c.method.Sizing(problem)
	changed, err := c.rule.Resize(step, sizing, at)
	if changed {
		c.adopt(step, solvers.Steps(c.rule.Steps()))
	}
	return changed, err
}

func (c *stepControl) adopt(step int64, steps solvers.Steps) {
	if last := len(c.made) - 1; last >= 0 && c.made[last].Step == step {
		c.made = c.made[:last]
	}
	c.current, c.made = steps, append(c.made, StepChange{Step: step, Steps: steps})
}
