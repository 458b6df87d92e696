package games

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/triplet"
)

// Formula is a game whose costs and shared constraints are text, made of
// numbers, names, + - * / ^, exp, log, sqrt, abs, min and max.
type Formula struct {
	// Let names constants and sub-expressions, which may use each other.
	// A key such as "level[i, t]" defines the name for any indices.
	Let map[string]string
	// Arrays names lists and matrices. In a scenario they stand under let too.
	Arrays map[string]Array
	// Random names independent random variables. Each player draws its own samples.
	Random  map[string]RandomVariable
	Players []FormulaPlayer
	// Constraints compare two affine sides with <=, >= or ==.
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

// RandomVariable is Mean plus Noise. An empirical one takes the values of its
// samples as they are, and so has no Mean.
type RandomVariable struct {
	Noise
	Mean float64
}

// Build checks and compiles the formulas, and returns the game.
func (f Formula) Build() (*Game, error) {
	b := formulaBuilder{graph: expression.NewGraph(), linear: &LinearField{}}
	players, err := b.declarePlayers(f.Players)
	if err != nil {
		return nil, err
	}
	if err := b.declareRandoms(f.Random); err != nil {
		return nil, err
	}
	if err := b.graph.Define("let", f.Let); err != nil {
		return nil, err
	}
	rows, entries, err := b.readConstraints(f.Constraints)
	if err != nil {
		return nil, err
	}
	if b.game, err = assemble(players, rows, entries); err != nil {
		return nil, err
	}
	costs, err := b.compileAll(f.Players)
	if err != nil {
		return nil, err
	}
	if b.linear != nil {
		b.linear.M = triplet.Nonzeros(b.linear.M, triplet.ByRow)
		b.game.Linear = b.linear
	}
	game, base := withCosts(b.game, costs, 0), b.game
	if b.kinked {
		game.Smoothed = func(width float64) *Game { return withCosts(base, costs, width) }
	}
	return game, nil
}

// withCosts returns a copy of a game with the costs, their kinks rounded off over width.
func withCosts(base *Game, costs []formulaCost, width float64) *Game {
	game := *base
	game.Players = slices.Clone(base.Players)
	for i, cost := range costs {
		cost.width = width
		game.Players[i].Cost = &cost
		if cost.value != nil {
			game.Players[i].Cost = valuedFormulaCost{&cost}
		}
	}
	return &game
}

type formulaBuilder struct {
	graph *expression.Graph
	game  *Game
	// owner is the player of each variable.
	owner   []int32
	randoms []randomSource
	// linear is nil once a gradient has proved not to be affine.
	linear *LinearField
	kinked bool
}

func (b *formulaBuilder) declarePlayers(specs []FormulaPlayer) ([]Player, error) {
	players := make([]Player, len(specs))
	for i, spec := range specs {
		key := nth("players", i)
		if len(spec.Variables) == 0 {
			return nil, input.Errorf(key+".variables", "a player needs at least one variable")
		}
		for a, name := range spec.Variables {
			if err := b.graph.DeclareVariable(nth(key+".variables", a), name, len(b.owner)); err != nil {
				return nil, err
			}
			b.owner = append(b.owner, int32(i))
		}
		set, err := spec.set(len(spec.Variables), math.Inf(-1))
		if err != nil {
			return nil, input.Under(key, err)
		}
		players[i] = Player{Name: spec.Name, Variables: slices.Clone(spec.Variables), Set: set}
	}
	return players, checkPlayerCount(len(players))
}

func (b *formulaBuilder) declareRandoms(variables map[string]RandomVariable) error {
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		key := expression.Key("random", name)
		source, err := variables[name].source()
		if err != nil {
			return input.Under(key, err)
		}
		if source.noise == nil {
			// Without spread it is a constant, and the game is not noisy for it.
			err = b.graph.Define("random", map[string]string{name: fmt.Sprint(source.mean)})
		} else {
			b.randoms = append(b.randoms, source)
			err = b.graph.DeclareRandom(key, name, expression.Distribution{
				Mean: source.mean, Std: source.noise.std, HalfWidth: source.noise.halfWidth, Offsets: source.noise.centred,
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// randomSource is a checked RandomVariable.
type randomSource struct {
	mean  float64
	noise *sampler
}

func (v RandomVariable) source() (randomSource, error) {
	noise, err := v.sampler()
	if err := cmp.Or(err, checkNumber("mean", v.Mean)); err != nil {
		return randomSource{}, err
	}
	switch {
	case len(v.Samples) == 0:
		return randomSource{mean: v.Mean, noise: noise}, nil
	case v.Mean != 0:
		return randomSource{}, input.Errorf("mean", "does not apply to an empirical variable, which has the mean of its samples")
	case noise == nil:
		return randomSource{mean: v.Samples[0]}, nil
	}
	return randomSource{mean: v.Samples[0] - noise.centred[0], noise: noise}, nil
}

func (b *formulaBuilder) readConstraints(texts []string) (rows []Row, entries []Entry, err error) {
	rows = make([]Row, len(texts))
	for r, text := range texts {
		err := b.graph.Temporarily(func() (err error) {
			rows[r], err = b.readConstraint(text, func(variable int, coefficient float64) {
				entries = append(entries, Entry{Row: int32(r), Col: int32(variable), Value: coefficient})
			})
			return err
		})
		if err != nil {
			return nil, nil, input.Errorf(nth("constraints", r), "%s: %w", expression.Quote(text), err)
		}
	}
	return rows, entries, nil
}

func (b *formulaBuilder) readConstraint(text string, add func(variable int, coefficient float64)) (Row, error) {
	excess, equality, err := b.graph.ReadComparison(text)
	switch {
	case err != nil:
		return Row{}, err
	case b.graph.IsRandom(excess):
		return Row{}, errors.New("a shared constraint cannot hold a random variable")
	case len(b.graph.Variables(excess)) == 0:
		return Row{}, errors.New("it constrains no variable")
	}
	offset, isAffine := b.graph.Affine(excess, add)
	if !isAffine {
		return Row{}, errors.New("it is not affine: a shared constraint may only add variables and multiply them by constants")
	}
	// Subtracting from 0 keeps a bound of 0 from printing as -0.
	return Row{Name: text, Bound: 0 - offset, Equality: equality}, nil
}
