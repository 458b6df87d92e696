package games

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/gnesim/gnesim/games/internal/expression"
)

// Formula is a game whose costs and constraints are text. docs/formulas.md gives the language.
type Formula struct {
	// Let names constants and sub-expressions, which may use each other.
	// A key such as "level[i, t]" defines the name for any indices.
	Let map[string]string
	// Arrays names lists and matrices. In a scenario they stand under let too.
	Arrays map[string]Array
	// Random names independent random variables. Each player draws its own samples.
	Random  map[string]RandomVariable
	Players []FormulaPlayer
	// Constraints are shared. Each compares two sides with <=, >= or ==, and may end in clauses.
	Constraints []string
}

// FormulaPlayer is a player of a Formula game.
type FormulaPlayer struct {
	Local
	// For, such as "i in 1..N", makes this a family of players. Its indices may be
	// used in the formulas, and as {i} in the name.
	For string
	// Variables names the player's decisions. Each text may end in clauses.
	Variables []string
	// A player has one of these three. Cost is what it minimises and Payoff what it
	// maximises, in expectation. Gradient is F_i itself, in texts that may end in clauses.
	Cost, Payoff string
	Gradient     []string
	// OwnConstraints bind this player alone. It is the scenario key "constraints".
	OwnConstraints []string
	// Formulas replace the numbers of the same name in Local.
	Formulas LocalFormulas
}

// LocalFormulas give a player's bounds, weights and budget as formulas of constants
// and indices. An empty text stands for the default: no bound, or no weight.
type LocalFormulas struct {
	// Each text may end in clauses.
	Lower, Upper, L1     []string
	BudgetMin, BudgetMax string
}

// Array is a list, a matrix or an array of more dimensions. Its indices count from 1.
type Array struct {
	// Shape has the length in each dimension, and Values the entries, the last index running fastest.
	Shape  []int
	Values []float64
	// Formulas replace the entries at some positions of Values, as "1/3" or "2*price" would.
	Formulas map[int]string
}

// Build checks and compiles the formulas, and returns the game.
func (f Formula) Build() (*Game, error) {
	// Among so many players written one by one, a definition that spells out a sum is worth sharing.
	const manyWritten = 500
	compiled, err := f.compile(len(f.Players) >= manyWritten)
	if err != nil {
		return nil, err
	}
	if len(f.Players) >= manyWritten && compiled.game.Sums != nil {
		compiled.unshared = f.unsharedGradients()
	}
	game := compiled.smoothed(0)
	if compiled.kinked {
		game.Smoothed = compiled.smoothed
	}
	return game, nil
}

// unsharedGradients returns a function that compiles the costs, once, with no definition as
// a shared sum. Sharing changes the rounding, so a stored run of format 1 replays only
// with these. There are none for a game that such a run cannot hold, or that is too large.
func (f *Formula) unsharedGradients() func() []compiledPlayer {
	costs := Formula{Let: maps.Clone(f.Let), Random: map[string]RandomVariable{}}
	for name, variable := range f.Random {
		variable.Samples = slices.Clone(variable.Samples)
		costs.Random[name] = variable
	}
	for _, p := range f.Players {
		if p.For != "" || p.Cost == "" || len(f.Arrays) > 0 {
			return nil
		}
		costs.Players = append(costs.Players, FormulaPlayer{Variables: slices.Clone(p.Variables), Cost: p.Cost})
	}
	return sync.OnceValue(func() []compiledPlayer {
		compiled, err := costs.compile(false)
		if err != nil {
			return nil
		}
		return compiled.players
	})
}

// formulaBuilder holds what is needed only while a Formula is compiled.
type formulaBuilder struct {
	*compiledGame
	graph   *expression.Graph
	members []member
	randoms []randomSource
	// parts holds each player's nonlinear parts of the shared rows.
	parts map[int][]rowPart
	// affine tells that every gradient so far is.
	affine bool
	// summedEntries counts the entries that shared sums have added to the linear field.
	summedEntries int
}

func (f *Formula) compile(shareDefinitions bool) (*compiledGame, error) {
	b := &formulaBuilder{compiledGame: &compiledGame{}, graph: expression.NewGraph(), parts: map[int][]rowPart{}, affine: true}
	b.graph.ShareDefinitions = shareDefinitions
	if err := b.declareNames(f); err != nil {
		return nil, err
	}
	players, err := b.declarePlayers(f.Players)
	if err != nil {
		return nil, err
	}
	if err := b.graph.Resolve(); err != nil {
		return nil, err
	}
	if err := b.readShared(players, f.Constraints); err != nil {
		return nil, err
	}
	if err := b.compilePlayers(); err != nil {
		return nil, err
	}
	if err := cmp.Or(b.graph.CheckDefinitions(), b.compileSums()); err != nil {
		return nil, err
	}
	return b.compiledGame, b.checkExpectations()
}

func (b *formulaBuilder) declareNames(f *Formula) error {
	if err := b.declareRandoms(f.Random); err != nil {
		return err
	}
	for _, head := range slices.Sorted(maps.Keys(f.Let)) {
		if err := b.graph.DeclareFormula(expression.Key("let", head), head, f.Let[head]); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f.Arrays)) {
		if err := b.graph.DeclareArray(expression.Key("let", name), name, expression.Array(f.Arrays[name])); err != nil {
			return err
		}
	}
	return nil
}
