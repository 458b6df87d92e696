// Package scenario turns a user's scenario, and the data files that it names,
// into typed values. Every error that it returns is an [input.Error].
package scenario

import (
	"time"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

// Scenario is one run, ready to be planned. Players count from 0.
type Scenario struct {
	// Name is the name key, or else the file's name without its extension.
	Name     string
	Seed     uint64
	Game     *games.Game
	Graph    *topology.Graph
	Solver   Solver
	Schedule delays.Model
	// Start is the stacked first decision, which lies in the local sets.
	Start []float64
	Stop  Stop
	// Notices tell of keys that had no effect.
	Notices []string
	// ActivationGiven and DelayGiven tell that the scenario has those keys, which
	// a synchronous solver ignores.
	ActivationGiven, DelayGiven bool

	// The rest serves Locate and Resolved. spec is nil for a game made in Go,
	// and startRule is empty if the start is a list.
	document            *Document
	tables              map[*tree.Node]*tree.Node
	players             *roster
	spec                gameSpec
	graph               topology.Spec
	gameSeed, graphSeed uint64
	startRule           string
}

// The values of Solver.Rule.
const (
	Auto   = "auto"
	Theory = "theory"
)

// Solver is the solver block.
type Solver struct {
	Method *solvers.Method
	// Rule chooses the steps that Given leaves open.
	Rule  string
	Given solvers.Steps
	// Batch is nil for the solver's default.
	Batch   *solvers.Batch
	DrawAll bool
}

// Stop is the stop block. Targets and times are positive, so 0 means unset.
// MaxSteps may be 0, and counts only if HasMaxSteps.
type Stop struct {
	Residual, Distance float64
	MaxSteps           int64
	HasMaxSteps        bool
	MaxTime            time.Duration
	MaxSimulatedTime   float64
	// All asks for every target to hold at once, and not for any one.
	All bool
}

// Sweep is the sweep block, in the file's order. Its values are YAML text for
// [Document.Set].
type Sweep struct {
	Vary  []Axis
	Cases []Case
	// Seeds is the list of seeds, if the block gives a list. If it gives a
	// number, that is SeedCount.
	Seeds     []uint64
	SeedCount int
}

// Axis is a key with the values that it takes.
type Axis struct {
	Key    string
	Values []string
}

// Case is a named set of changes.
type Case struct {
	Name string
	Set  []Setting
}

// Setting is one change.
type Setting struct{ Key, Value string }
