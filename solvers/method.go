// Package solvers holds the update rules, each written as one player's state
// machine. It has no goroutines, clocks or I/O: an engine drives the players and
// carries their posts.
//
// A built-in solver is one file, which declares its Method and its player, and
// one line in registry.go. A player's fields come in a fixed order: its state,
// what it receives, its steps, which Adapt reads, and working memory. Names
// follow docs/methods.md, so xTilde is x̃ and lambdaHat is λ̂.
//
// The rules are built from Local (a player's part of the game), Setup (its
// neighbours and mailbox) and the auxiliary variables of auxiliary.go. Team
// builds the players and changes their steps or game, and dynamic.go runs a
// player whose edges change.
package solvers

import (
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/stepsize"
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

	// Estimates is what a player keeps in place of its rivals' decisions.
	Estimates EstimateKind
	// Constraints is the most general kind of constraint that the solver takes.
	Constraints ConstraintKind
	// Switching tells that the solver takes a switching graph, and Changes that it
	// takes a new game or graph during a run, and players who leave. Its players
	// must then read Setup.Weights in each step, or be Adapters.
	Switching, Changes bool
	// Measures names the entries of State.Measures.
	Measures []string

	// proof is what a paper proves of a built-in solver.
	proof stepsize.Proof
	// inner marks a solver that takes one subgradient per inner iteration: it
	// accepts kinks, and uses its batch schedule also without noise.
	inner bool
	// twoHops marks a solver that reads the edge variables of its neighbours' edges.
	twoHops bool
}

// EstimateKind says what a player knows of the others' decisions.
type EstimateKind int

// The kinds of information.
const (
	// NoEstimate is full information: a player hears from each of its rivals.
	NoEstimate EstimateKind = iota
	// WholeEstimate keeps an estimate of all of x in State.Estimate.
	WholeEstimate
	// AverageEstimate keeps an estimate of the average decision there, and passes
	// it to Local.Gradient as the only rival. It needs an aggregative game.
	AverageEstimate
)

// ConstraintKind orders constraints by what they ask of a solver.
type ConstraintKind int

// The kinds of constraint. Each includes those before it.
const (
	// AffineRows are the shared rows Σ A_i x_i ≤ b.
	AffineRows ConstraintKind = iota
	// SeparableRows are the shared rows Σ g_i(x_i) ≤ 0, as Local.Use and Local.Price give them.
	SeparableRows
	// AllConstraints adds rows that do not separate, and the players' own constraints.
	// A solver takes them by calling Local.Gradient, Descend and Ascend once in each step.
	AllConstraints
)

// Key is one entry of solver.steps.
type Key struct {
	Name string
	// PerPlayer allows one value per player in place of one for all.
	PerPlayer bool
}

// Steps holds the step sizes by key: one number, or one per player. The key
// row_scale has one per shared row, and variable_scale one per variable.
type Steps map[string][]float64

// at returns entry i of a key, its only entry, or 1 if the key is absent.
func (s Steps) at(key string, i int) float64 { return stepsize.Steps(s).At(key, i) }

// String gives each step size, or its range where it differs by player.
func (s Steps) String() string { return stepsize.Steps(s).String() }

// Player is one player's state machine.
type Player interface {
	// Step reads the private memory, updates, and fills the outgoing post.
	// exchange counts from 0 within a round, and is 0 in an asynchronous solver.
	Step(exchange int)
	// State shows the player to the observer, between rounds or activations.
	State() State
}

// Adapter is a player that keeps values derived from its Setup.
type Adapter interface {
	// Adapt is called before the first step, and again whenever the steps, the
	// weights or the game have changed. It must not write to a published slice.
	Adapt()
}

// State is what a player reports. The slices may be the player's own.
type State struct {
	X, Multiplier []float64
	// Estimate is a partial-information player's idea of x, or of its average.
	Estimate []float64
	// Stored counts the numbers that the player keeps from step to step.
	Stored int
	// Measures has an entry for each name in Method.Measures.
	Measures []float64
}

// BuiltIn tells that the solver is one of this package's.
func (m *Method) BuiltIn() bool { return m.proof.Conditions != nil }

// Inexact tells that the solver's steps solve an inner problem only roughly,
// so that it is slow to reach a tight target.
func (m *Method) Inexact() bool { return m.inner }

// Averages tells that State.Estimate estimates the average decision, not all of x.
func (m *Method) Averages() bool { return m.Estimates == AverageEstimate }

func (m *Method) hasKey(name string) bool {
	return slices.ContainsFunc(m.Keys, func(key Key) bool { return key.Name == name })
}

// The topics of the built-in solvers.
const (
	topicDecision = iota
	topicMultiplier
	topicAux
	topicUse
	topicEstimate
	topicTracking
	topicReflectedEstimate
	topicReflectedMultiplier
)
