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

// scaleKeys are the optional keys of every solver.
var scaleKeys = []string{Weight, RowScale, VariableScale}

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
	steps, err := m.applyRule(p, rule)
	if err != nil {
		return nil, nil, input.Under(stepsKey, err)
	}
	maps.Copy(steps, p.Given)
	steps = steps.compact()
	for _, key := range m.keyNames() {
		if values, ok := steps[key]; ok && !slices.ContainsFunc(values, unusableStep) || !ok && slices.Contains(scaleKeys, key) {
			continue
		}
		return nil, nil, input.Errorf(stepsKey, "%s finds no positive, finite %s for this game; rescale its numbers or give the steps", rule, key)
	}
	notices := m.stepNotices(p, rule, steps)
	if len(m.missingKeys(p.Given)) > 0 && p.startsBesidePole() {
		notices = append(notices, "a gradient is far steeper at the start than further on, as beside a logarithm's pole, "+
			"so the steps are short and the run may not converge within any usual limit: "+
			"give a start away from the bounds, as with --set start=random, or raise the lower bounds")
	}
	return steps, notices, nil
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

func (m *Solver) keyNames() []string { return append(m.missingKeys(nil), scaleKeys...) }

func unusableStep(v float64) bool { return !(v > 0) || math.IsInf(v, 1) }

func (m *Solver) checkGiven(p *Problem) error {
	for _, key := range slices.Sorted(maps.Keys(p.Given)) {
		if err := m.checkStep(p, key, p.Given[key]); err != nil {
			return input.Under(stepsKey+"."+key, err)
		}
	}
	return nil
}

func (m *Solver) checkStep(p *Problem, key string, values []float64) error {
	if !slices.Contains(m.keyNames(), key) {
		return fmt.Errorf("%s has no such step; its keys are %s", m.Name, strings.Join(m.keyNames(), ", "))
	}
	count, each := 1, ""
	switch {
	case key == RowScale:
		count, each = len(p.Game.Rows), "shared row"
	case key == VariableScale:
		count, each = p.Game.Size(), "variable"
	case slices.Contains(m.PerPlayer, key):
		count, each = len(p.Game.Players), "player"
	}
	switch {
	case len(values) == 1:
	case each == "":
		return fmt.Errorf("must be one number for all players in %s, not a list of %d", m.Name, len(values))
	case len(values) != count || count == 0:
		return fmt.Errorf("has %d entries; give one number, or one per %s (%d)", len(values), each, count)
	}
	if k := slices.IndexFunc(values, unusableStep); k >= 0 {
		place := ""
		if len(values) > 1 {
			place = fmt.Sprintf("[%d]", k+1)
		}
		return input.Errorf(place, "must be positive and finite, not %v", values[k])
	}
	if key == VariableScale && len(values) > 1 {
		for i := range p.Game.Players {
			player := &p.Game.Players[i]
			if len(player.Set.Constraints) > 0 && !allEqual(values[player.Offset:player.Offset+player.Size()]) {
				return fmt.Errorf("must be the same for all variables of player %d, which has local constraints", i+1)
			}
		}
	}
	return nil
}
