// Package solvers holds the update rules, each written as one player's state
// machine, and their step sizes. It has no goroutines, clocks or I/O: an engine
// drives the players and carries their posts.
package solvers

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games"
)

// Method describes a solver. Register makes it available to scenarios.
type Method struct {
	// Name is the value of solver.name, in lower case.
	Name string
	// Exchanges is the number of barriers in a round, or 0 for an asynchronous solver.
	Exchanges int
	// Keys are the step sizes that its players need.
	Keys []Key
	// Fits says why the solver cannot take a game. Nil takes every smooth game.
	Fits func(*games.Game) error
	// Auto returns a value for each key; those in Problem.Given must be kept.
	// If it is nil, scenarios must give every key.
	Auto func(*Problem) (Steps, error)
	// Theory returns the steps that a theorem allows, or says why there are none.
	// It may be nil.
	Theory func(*Problem) (Steps, error)
	// New builds one player at its start.
	New func(*Setup) Player

	// estimates is what a partial-information player keeps in State.Estimate.
	estimates estimateKind
	// inner marks a solver that takes one subgradient per inner iteration: it
	// accepts kinks, and uses its batch schedule also without noise.
	inner bool
	// twoHops marks a solver that reads the edge variables of its neighbours' edges.
	twoHops bool
}

type estimateKind int

const (
	noEstimate estimateKind = iota
	wholeEstimate
	averageEstimate
)

// Key is one entry of solver.steps.
type Key struct {
	Name string
	// PerPlayer allows one value per player in place of one for all.
	PerPlayer bool
}

// The step keys of the built-in solvers.
const (
	keyPrimal   = "primal"
	keyDual     = "dual"
	keyAux      = "aux"
	keyRho      = "rho"
	keyRelax    = "relax"
	keyGain     = "gain"
	keyTracking = "tracking"
	keyEstimate = "estimate"
)

// Every solver also takes these keys, which default to 1.
const (
	// keyWeight multiplies every edge weight.
	keyWeight = "weight"
	// keyRowScale multiplies each shared row; reported multipliers are scaled back.
	keyRowScale = "row_scale"
	// keyVariableScale runs the solver as if variable a were measured in units
	// of d_a: its gradient, its row of Aᵀλ and its l1 weight are multiplied by
	// d_a². It must be even within a player that has local constraints.
	keyVariableScale = "variable_scale"
)

// Steps holds the step sizes by key: one number, or one per player. The key
// row_scale has one per shared row, and variable_scale one per variable.
type Steps map[string][]float64

// at returns entry i of a key, its only entry, or 1 if the key is absent.
func (s Steps) at(key string, i int) float64 {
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

// Player is one player's state machine.
type Player interface {
	// Step reads the private memory, updates, and fills the outgoing post.
	// exchange counts from 0 within a round, and is 0 in an asynchronous solver.
	Step(exchange int)
	// State shows the player to the observer, between rounds or activations.
	State() State
}

// State is what a player reports. The slices may be the player's own.
type State struct {
	X, Multiplier []float64
	// Estimate is a partial-information player's idea of x, or of its average.
	Estimate []float64
	// Stored counts the numbers that the player keeps from step to step.
	Stored int
}
