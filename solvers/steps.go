package solvers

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
var scaleKeys = []string{keyWeight, keyRowScale, keyVariableScale}

// Choose returns the steps for a run, and notices for the user. The rule is
// "auto" or "theory"; it supplies the keys that p.Given leaves out. Given as
// p.Given, the result comes back unchanged.
func (m *Method) Choose(p *Problem, rule string) (Steps, []string, error) {
	if rule != "auto" && rule != "theory" {
		return nil, nil, input.Errorf(stepsKey, "is %q; use auto, theory or a map of steps", rule)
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

func (m *Method) applyRule(p *Problem, rule string) (Steps, error) {
	missing := m.missingKeys(p.Given)
	choose := m.Auto
	switch {
	case rule == "theory" && m.Theory == nil:
		return nil, errors.New(m.whyNoTheory() + "; use auto")
	case rule == "theory":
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

func (m *Method) missingKeys(steps Steps) []string {
	var missing []string
	for _, key := range m.Keys {
		if _, ok := steps[key.Name]; !ok {
			missing = append(missing, key.Name)
		}
	}
	return missing
}

func (m *Method) keyNames() []string { return append(m.missingKeys(nil), scaleKeys...) }

func unusableStep(v float64) bool { return !(v > 0) || math.IsInf(v, 1) }

func (m *Method) checkGiven(p *Problem) error {
	for _, key := range slices.Sorted(maps.Keys(p.Given)) {
		if err := m.checkStep(p, key, p.Given[key]); err != nil {
			return input.Under(stepsKey+"."+key, err)
		}
	}
	return nil
}

func (m *Method) checkStep(p *Problem, key string, values []float64) error {
	if !slices.Contains(m.keyNames(), key) {
		return fmt.Errorf("%s has no such step; its keys are %s", m.Name, strings.Join(m.keyNames(), ", "))
	}
	count, each := 1, ""
	switch {
	case key == keyRowScale:
		count, each = len(p.Game.Rows), "shared row"
	case key == keyVariableScale:
		count, each = p.Game.Size(), "variable"
	case slices.Contains(m.Keys, Key{Name: key, PerPlayer: true}):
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
	if key == keyVariableScale && len(values) > 1 {
		for i := range p.Game.Players {
			player := &p.Game.Players[i]
			if len(player.Set.Constraints) > 0 && !allEqual(values[player.Offset:player.Offset+player.Size()]) {
				return fmt.Errorf("must be the same for all variables of player %d, which has local constraints", i+1)
			}
		}
	}
	return nil
}

func allEqual(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}

// compact returns a copy with one number for each list of equal values, and
// without the scales that are 1.
func (s Steps) compact() Steps {
	short := make(Steps, len(s))
	for key, values := range s {
		if len(values) > 0 && allEqual(values) {
			values = values[:1]
		}
		if len(values) > 1 || len(values) == 1 && (values[0] != 1 || !slices.Contains(scaleKeys, key)) {
			short[key] = slices.Clone(values)
		}
	}
	return short
}

// spread returns a key's value for each of n players, rows or variables.
func (s Steps) spread(key string, n int) []float64 {
	return tabulate(n, func(i int) float64 { return s.at(key, i) })
}

func tabulate(n int, value func(int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}
