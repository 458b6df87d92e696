package stepsize

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/analysis"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
)

var scaleKeys = []string{Weight, RowScale, VariableScale}

// keyNames lists the solver's own keys, and then the optional ones that it takes.
func (m *Solver) keyNames() []string {
	optional := slices.Concat(scaleKeys, []string{ConstraintDual, Backtrack})
	if !m.Inner {
		optional = append(optional, Optimism)
	}
	return slices.Concat(m.Keys, slices.DeleteFunc(optional, func(key string) bool { return slices.Contains(m.Keys, key) }))
}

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
	case slices.Contains(m.PerPlayer, key):
		count, each = len(p.Game.Players), "player"
	case slices.Contains(m.Keys, key):
	case key == RowScale:
		count, each = len(p.Game.Rows), "shared row"
	case key == VariableScale:
		count, each = p.Game.Size(), "variable"
	case key == ConstraintDual:
		count, each = analysis.OwnConstraints(p.Game), "own constraint of a player"
	}
	switch {
	case len(values) == 1:
	case each == "":
		return fmt.Errorf("must be one number for all players in %s, not a list of %d", m.Name, len(values))
	case len(values) != count || count == 0:
		return fmt.Errorf("has %d entries; give one number, or one per %s (%d)", len(values), each, count)
	}
	for k, value := range values {
		if wanted := m.checkValue(key, value); wanted != "" {
			place := ""
			if len(values) > 1 {
				place = fmt.Sprintf("[%d]", k+1)
			}
			return input.Errorf(place, "must be %s, not %v", wanted, value)
		}
	}
	return nil
}

// checkValue says what a value of the key must be, or returns "" if this one will do.
func (m *Solver) checkValue(key string, value float64) string {
	wanted, ok := "positive and finite", value > 0
	switch {
	case !m.builtIn() && slices.Contains(m.Keys, key):
		wanted, ok = "finite", true
	case key == Optimism || key == Backtrack:
		wanted, ok = "finite and not negative", value >= 0
	}
	if ok && finite.Is(value) {
		return ""
	}
	return wanted
}
