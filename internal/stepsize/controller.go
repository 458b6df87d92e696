package stepsize

import (
	"maps"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/analysis"
)

const (
	// worthwhileChange is the factor by which some step must differ for new steps to be adopted.
	worthwhileChange = 1.5
	// After freeChanges changes, each further one lengthens the wait for the next
	// measurement by the factor waitGrowth. So the steps settle in any game.
	freeChanges, waitGrowth = 40, 1.1
)

// Controller sizes the steps of a nonlinear game again as the players move. It
// measures 1, 2, 4, … rounds after the last change, at the point they have reached.
type Controller struct {
	solver  *Solver
	rule    string
	problem Problem
	history history
	steps   Steps
	notices []string

	changes int
	// changedAt is the step of the last change, and next that of the next measurement.
	changedAt, next int64
}

// history passes between a Controller and the rule that it calls.
type history struct {
	// running tells that the run has begun, so that no notices are wanted.
	running bool
	// adapts is set by Choose if the steps depend on the point.
	adapts bool
	// sizes holds the largest magnitude that each variable has had.
	sizes []float64
	// rounds counts those since the last change.
	rounds float64
	// inForce describes the steps in force, and proposed the latest choice.
	inForce, proposed stepLengths
}

// stepLengths is what limits the growth of steps. Its lists are nil before the first choice.
type stepLengths struct {
	// curvatures holds the inverse of each variable's step, and rows is in
	// proportion to the step of each multiplier.
	curvatures, rows []float64
}

// NewController chooses the first steps of a run.
func NewController(solver *Solver, p *Problem, rule string) (*Controller, error) {
	c := &Controller{solver: solver, rule: rule, problem: *p}
	c.problem.history = &c.history
	steps, notices, err := solver.Choose(&c.problem, rule)
	if err != nil {
		return nil, err
	}
	c.notices, c.history.running = notices, true
	c.adopt(0, steps)
	return c, nil
}

// Steps returns the steps in force.
func (c *Controller) Steps() Steps { return c.steps }

// Notices returns those of the first choice.
func (c *Controller) Notices() []string { return c.notices }

// Next returns the step at which to call Observe, or math.MaxInt64 for constant steps.
func (c *Controller) Next() int64 {
	if !c.history.adapts {
		return math.MaxInt64
	}
	return c.next
}

// Observe measures the game where the players stand, and tells whether Steps has changed.
func (c *Controller) Observe(step int64, at Point) bool {
	c.next = step + max(step-c.changedAt, 1)
	c.history.rounds = float64(step-c.changedAt) / c.round()
	// Where the game cannot be measured, the players' own backtracking must do.
	if !analysis.Defined(c.problem.Game, at.X) {
		return false
	}
	steps, err := c.chooseAt(at)
	if err != nil || !differ(c.problem.Game, c.steps, steps) {
		return false
	}
	c.changes++
	c.adopt(step, steps)
	return true
}

// Resize sizes the steps for a changed problem, and tells whether Steps has changed.
func (c *Controller) Resize(step int64, p *Problem, at Point) (bool, error) {
	c.problem, c.changes = *p, 0
	c.problem.history, c.history.inForce = &c.history, stepLengths{}
	if !p.nonlinear() || analysis.Defined(p.Game, at.X) {
		steps, err := c.chooseAt(at)
		if err != nil {
			return false, err
		}
		changed := !maps.EqualFunc(c.steps, steps, slices.Equal)
		c.adopt(step, steps)
		return changed, nil
	}
	c.adopt(step, c.steps)
	return false, nil
}

func (c *Controller) chooseAt(at Point) (Steps, error) {
	p := c.problem
	if c.rule != Oracle {
		p.Start, p.Multipliers, p.OwnMultipliers = at.X, at.Multipliers, at.Own
	}
	steps, _, err := c.solver.Choose(&p, c.rule)
	return steps, err
}

func (c *Controller) adopt(step int64, steps Steps) {
	wait := math.Ceil(math.Pow(waitGrowth, float64(max(c.changes-freeChanges, 0))))
	c.steps, c.history.inForce = steps, c.history.proposed
	c.changedAt, c.next = step, step+int64(wait*c.round())
}

// round returns the steps in which each player acts once, on average.
func (c *Controller) round() float64 { return float64(max(len(c.problem.Shares), 1)) }

// differ tells whether some variable or multiplier gets a clearly different step.
func differ(game *games.Game, before, after Steps) bool {
	apart := func(step func(Steps) float64) bool {
		ratio := step(after) / step(before)
		return ratio > worthwhileChange || ratio < 1/worthwhileChange
	}
	scaled := func(key string, i int, scale string, k int) func(Steps) float64 {
		return func(s Steps) float64 { return s.At(key, i) * s.At(scale, k) * s.At(scale, k) }
	}
	for i := range game.Players {
		player := &game.Players[i]
		for a := player.Offset; a < player.Offset+player.Size(); a++ {
			if apart(scaled(Primal, i, VariableScale, a)) {
				return true
			}
		}
		for row := range game.Rows {
			if apart(scaled(Dual, i, RowScale, row)) {
				return true
			}
		}
	}
	for k := range max(len(before[ConstraintDual]), len(after[ConstraintDual])) {
		if apart(func(s Steps) float64 { return s.At(ConstraintDual, k) }) {
			return true
		}
	}
	return len(before[Optimism]) != len(after[Optimism])
}
