package games

import (
	"math/rand/v2"
	"slices"

	"github.com/gnesim/gnesim/internal/input"
)

// Custom is a game whose gradients are Go functions.
//
// Players run in parallel, and a run also calls the functions to measure its
// progress, so each may be called from several goroutines at once. It must write
// only to dst, keep none of its arguments, and depend on nothing that changes.
type Custom struct {
	Players []CustomPlayer
	Shared
	// Nonlinear are further shared rows. Among the inequalities, and among the equalities, they follow the affine ones.
	Nonlinear []CustomRow
}

// CustomPlayer is a player of a Custom game. Each of its functions gets the
// player's own decision, and in rivals[k] that of player Rivals[k].
type CustomPlayer struct {
	Local
	// Size is the number of variables. It defaults to the number of names, or to 1.
	Size int
	// Variables is empty, or has a name per variable.
	Variables []string
	// Rivals lists the players that the cost or the constraints depend on, counted from 0, in
	// rising order. Nil stands for all others, and an empty list for none.
	Rivals []int

	// Gradient writes to dst the gradient of the expected cost in own, without
	// the l1 term. It finds dst zeroed.
	Gradient func(dst, own []float64, rivals [][]float64)
	// Cost, if set, returns the expected cost without the l1 term.
	Cost func(own []float64, rivals [][]float64) float64
	// Sample, if set, makes the game noisy. It writes one sampled gradient, whose
	// mean must be Gradient's, and takes all its draws from random.
	Sample func(dst, own []float64, rivals [][]float64, random *rand.Rand)
	// OwnConstraints bind this player alone. Affine ones in its own variables are better given in Local.
	OwnConstraints []CustomConstraint
}

// Build checks the description and returns the game.
func (c Custom) Build() (*Game, error) {
	blocks := make([]Block, len(c.Players))
	for i, p := range c.Players {
		if err := p.check(i, len(c.Players)); err != nil {
			return nil, input.Under(nth("players", i), err)
		}
		blocks[i] = Block{Local: p.Local, Size: p.Size, Variables: p.Variables}
	}
	variables, err := countVariables(blocks)
	if err != nil {
		return nil, err
	}
	nonlinear, err := c.describeRows()
	if err != nil {
		return nil, err
	}
	game, place, err := c.game(blocks, variables, nonlinear)
	if err != nil {
		return nil, err
	}
	for i, p := range c.Players {
		cost := &customCost{
			game: game, player: i, rivals: slices.Clone(p.Rivals), gradient: p.Gradient, sample: p.Sample,
		}
		game.Players[i].Cost = cost
		if p.Cost != nil {
			game.Players[i].Cost = &valuedCustomCost{customCost: cost, value: p.Cost}
		}
		game.Noisy = game.Noisy || p.Sample != nil
		if game.Players[i].Own, err = ownRowsOf(p.OwnConstraints, blocks[i].size()); err != nil {
			return nil, input.Under(nth("players", i), err)
		}
	}
	c.addShares(game, place[len(place)-len(nonlinear):])
	return game, nil
}

func (p *CustomPlayer) check(self, players int) error {
	if p.Gradient == nil {
		return input.Errorf("gradient", "every player needs a Gradient function")
	}
	for k, j := range p.Rivals {
		switch {
		case j < 0 || j >= players:
			return input.Errorf(nth("rivals", k), "the index %d is not between 0 and %d", j, players-1)
		case j == self:
			return input.Errorf(nth("rivals", k), "the index %d is the player's own", j)
		case k > 0 && j <= p.Rivals[k-1]:
			return input.Errorf(nth("rivals", k), "indices must rise, but %d follows %d", j, p.Rivals[k-1])
		}
	}
	return nil
}

type customCost struct {
	game     *Game
	player   int
	rivals   []int
	gradient func(dst, own []float64, rivals [][]float64)
	sample   func(dst, own []float64, rivals [][]float64, random *rand.Rand)
}

func (c *customCost) Rivals() []int {
	if c.rivals == nil {
		return allBut(c.player, len(c.game.Players))
	}
	return slices.Clone(c.rivals)
}

func (c *customCost) Oracle(sampling Sampling) Oracle {
	return &customOracle{cost: c, sampling: sampling, sample: make([]float64, c.game.Players[c.player].Size())}
}

type valuedCustomCost struct {
	*customCost
	value func(own []float64, rivals [][]float64) float64
}

func (c *valuedCustomCost) Value(own []float64, rivals [][]float64) float64 {
	return c.value(own, rivals)
}

type customOracle struct {
	cost     *customCost
	sampling Sampling
	sample   []float64
}

func (o *customOracle) Gradient(dst, own []float64, rivals [][]float64, batch int64) {
	dst = dst[:len(o.sample)]
	clear(dst)
	if batch == 0 || o.cost.sample == nil {
		o.cost.gradient(dst, own, rivals)
		return
	}
	for k := int64(0); k < batch && !o.sampling.halted(k); k++ {
		clear(o.sample)
		o.cost.sample(o.sample, own, rivals, o.sampling.Rand)
		for a, value := range o.sample {
			dst[a] += value
		}
	}
	for a := range dst {
		dst[a] /= float64(batch)
	}
}
