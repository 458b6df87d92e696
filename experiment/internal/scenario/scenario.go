// Package scenario turns a user's scenario, and the data files that it names,
// into typed values. Every error that it returns is an [input.Error].
//
// To add a key, give its value a field here and add one call of bind to its block's
// keys function. Then run go generate, and describe the key in docs/scenarios.md.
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
	// StartGiven tells a start that the user chose from the default, which a run may move.
	StartGiven bool
	// StartMultipliers is nil, or has each player's first multipliers of the shared rows.
	StartMultipliers [][]float64
	// StartOwn is nil, or has the first multipliers of the players' own constraints, stacked.
	StartOwn []float64
	Stop     Stop
	// NoReference skips the central solve.
	NoReference bool
	Record      Record
	Changes     []Change
	// Notices tell of keys that had no effect.
	Notices []string
	// Warnings tell of input that has two readings, of which one was taken.
	Warnings []string
	// ActivationGiven and DelayGiven tell that the scenario has those keys, which
	// a synchronous solver ignores.
	ActivationGiven, DelayGiven bool

	description
	document *Document
	tables   map[*tree.Node]*tree.Node
	players  *roster
	// startRule is empty if the start is a list.
	startRule string
	// gameOnly skips building graphs, and clocked tells that there is a clock before it is read.
	gameOnly, clocked bool
}

// description is what Resolved writes for a game and its graph.
type description struct {
	// spec is nil for a game made in Go.
	spec     gameSpec
	gameSeed uint64
	graph    graphSpec
}

// The values of Solver.Rule.
const (
	Auto   = "auto"
	Theory = "theory"
	Oracle = "oracle"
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
	// Later lists the steps that replace the first ones during a run, in order.
	Later []StepChange
	// File and Text are the name and contents of a rule file, or empty.
	File, Text string
	// These three repeat what stored runs of format 1 did: project on local rows from
	// a cold start, round batch sizes in floating point, and never leave out a silent link.
	ColdProjection, ReleasedBatch, KeepSilentLinks bool
}

// StepChange gives all step sizes from the step numbered At on.
type StepChange struct {
	At    int64
	Steps solvers.Steps
}

// Record is the record block. The run chooses what is left at zero.
type Record struct {
	// Given tells that the user asked for a trajectory, and Off that they declined one.
	Given, Off bool
	Every      int64
	Players    []int
}

// ChangeKind is what a change does.
type ChangeKind string

// The kinds of change, named after their keys.
const (
	Set   ChangeKind = "set"
	Leave ChangeKind = "leave"
	Join  ChangeKind = "join"
)

// Change is an entry of changes, with what is in force after it.
type Change struct {
	// Key is its place in the scenario, such as changes[2], and Name its label in results.
	Key, Name string
	// At is a whole number of steps, or seconds under a clock.
	At   float64
	Kind ChangeKind
	// Players are those who leave or join.
	Players []int
	// Game and Graph cover all players, also those who are away. Each is the same
	// pointer as before the change unless the change sets one of its keys.
	Game  *games.Game
	Graph *topology.Graph
	// Away is nil if everybody is present.
	Away []bool

	// before and after are what Resolved compares to write the keys that were set.
	before, after       description
	setsGame, setsGraph bool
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
	// Accuracy bounds the relative error of every decision and unique price, on top of the targets.
	Accuracy float64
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
