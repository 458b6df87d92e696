// Package stepsize chooses the step sizes of the solvers, before a run and while
// it goes on, and tests given ones against the papers' conditions. It reads the
// game, the graph, the schedule and points that the players have reached.
package stepsize

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The step keys of the built-in solvers.
const (
	Primal   = "primal"
	Dual     = "dual"
	Aux      = "aux"
	Rho      = "rho"
	Relax    = "relax"
	Gain     = "gain"
	Tracking = "tracking"
	Estimate = "estimate"
)

// The scales, which every solver takes and which default to 1.
const (
	// Weight multiplies every edge weight.
	Weight = "weight"
	// RowScale multiplies each shared row; reported multipliers are scaled back.
	RowScale = "row_scale"
	// VariableScale runs the solver as if variable a were measured in units of
	// d_a: its gradient, its row of Aᵀλ and its l1 weight are multiplied by d_a².
	VariableScale = "variable_scale"
)

// The other optional keys.
const (
	// Optimism is θ in F_i + θ (F_i − F⁻). It defaults to 0.
	Optimism = "optimism"
	// Backtrack makes a player halve a move along which its cost curves by more
	// than Backtrack/Primal, or which leaves the cost's domain. The default, 0, turns that off.
	Backtrack = "backtrack"
	// ConstraintDual is the step of the multiplier of each of the players' own
	// constraints. It defaults to the player's Dual.
	ConstraintDual = "constraint_dual"
)

// Steps holds the step sizes by key: one number, or one per player. The key
// row_scale has one per shared row, variable_scale one per variable, and
// constraint_dual one per own constraint.
type Steps map[string][]float64

// At returns entry i of a key, its only entry, or 1 if the key is absent.
func (s Steps) At(key string, i int) float64 {
	switch values := s[key]; len(values) {
	case 0:
		return 1
	case 1:
		return values[0]
	default:
		return values[i]
	}
}

// String gives each step size, or its range where it differs by player.
func (s Steps) String() string {
	var parts []string
	for _, key := range slices.Sorted(maps.Keys(s)) {
		if len(s[key]) == 0 {
			continue
		}
		part := fmt.Sprintf("%s %.3g", key, slices.Min(s[key]))
		if most := fmt.Sprintf("%.3g", slices.Max(s[key])); part != key+" "+most {
			part += " to " + most
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func (s Steps) optimistic() bool { return len(s[Optimism]) > 0 && s[Optimism][0] > 0 }

func allEqual(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}

// spread returns a key's value for each of n players, rows or variables.
func (s Steps) spread(key string, n int) []float64 {
	return tabulate(n, func(i int) float64 { return s.At(key, i) })
}

func tabulate(n int, value func(int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}
