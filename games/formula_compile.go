package games

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stream"
)

func (b *formulaBuilder) compileAll(players []FormulaPlayer) ([]formulaCost, error) {
	// After so many players, the cheapest of them foretells whether the rest are within the limit.
	const sample = 32
	costs, cheapest := make([]formulaCost, len(players)), math.MaxInt
	for i := range costs {
		before := b.graph.Work()
		if err := b.graph.Temporarily(func() error { return b.compile(&costs[i], i, players[i].Cost) }); err != nil {
			return nil, input.Under(nth("players", i)+".cost", err)
		}
		cheapest = min(cheapest, b.graph.Work()-before)
		if err := b.graph.Afford(cheapest * (len(players) - 1 - i)); err != nil && i >= sample {
			return nil, input.Under("players", err)
		}
	}
	return costs, checkExpectations(b.game, costs)
}

func (b *formulaBuilder) compile(c *formulaCost, player int, text string) error {
	graph, own := b.graph, &b.game.Players[player]
	cost, err := graph.Read(text)
	if err != nil {
		return err
	}
	sampled, err := graph.Gradient(cost, own.Offset, own.Size())
	if err != nil {
		return err
	}
	expected, err := graph.Expect(sampled...)
	if err != nil {
		return err
	}
	for _, variable := range graph.Variables(sampled...) {
		if j := int(b.owner[variable]); j != player {
			c.rivals = append(c.rivals, j)
		}
	}
	slices.Sort(c.rivals)
	c.rivals = slices.Compact(c.rivals)
	c.expected = b.tape(c, player, expected...)
	if slices.ContainsFunc(sampled, graph.IsRandom) {
		b.game.Noisy = true
		c.sampled, c.oneDraw = b.tape(c, player, sampled...), graph.AffineInRandoms(sampled...)
		for _, k := range c.sampled.Randoms {
			c.randoms = append(c.randoms, b.randoms[k])
			c.oneDraw = c.oneDraw && b.randoms[k].noise.std > 0
		}
	}
	b.kinked = b.kinked || slices.ContainsFunc(sampled, graph.HasKink)
	b.extendLinear(own.Offset, expected)
	b.compileValue(c, player, cost)
	return nil
}

func (b *formulaBuilder) extendLinear(firstRow int, gradient []expression.Node) {
	for a := 0; a < len(gradient) && b.linear != nil; a++ {
		constant, isAffine := b.graph.Affine(gradient[a], func(variable int, coefficient float64) {
			b.linear.M = append(b.linear.M, Entry{Row: int32(firstRow + a), Col: int32(variable), Value: coefficient})
		})
		if b.linear.Q = append(b.linear.Q, constant); !isAffine {
			b.linear = nil
		}
	}
}

// compileValue leaves the cost without a value if its expectation is out of
// reach. That is no fault, since solving needs only the gradient's.
func (b *formulaBuilder) compileValue(c *formulaCost, player int, cost expression.Node) {
	expected, err := b.graph.Expect(cost)
	if err != nil {
		return
	}
	c.value = b.tape(c, player, expected...)
	if !slices.ContainsFunc(c.value.places, func(p place) bool { return p.rival == unknownPlace }) {
		return
	}
	c.whole, c.value = c.value.Tape, nil
	known, err := b.graph.KeepTerms(expected[0], func(variables []int) bool {
		holds := func(rival int32) bool {
			return slices.ContainsFunc(variables, func(v int) bool { return b.place(c, player, v).rival == rival })
		}
		return holds(ownPlace) || !holds(unknownPlace)
	})
	if err == nil {
		c.value = b.tape(c, player, known)
	}
}

func (b *formulaBuilder) tape(c *formulaCost, player int, outputs ...expression.Node) *formulaTape {
	tape := b.graph.Compile(outputs...)
	places := make([]place, len(tape.Variables))
	for k, variable := range tape.Variables {
		places[k] = b.place(c, player, int(variable))
	}
	return &formulaTape{Tape: tape, places: places}
}

func (b *formulaBuilder) place(c *formulaCost, player, variable int) place {
	j := int(b.owner[variable])
	rival, isRival := slices.BinarySearch(c.rivals, j)
	switch {
	case j == player:
		rival = ownPlace
	case !isRival:
		rival = unknownPlace
	}
	return place{rival: int32(rival), index: int32(variable - b.game.Players[j].Offset)}
}

// checkExpectations refuses a cost whose quadrature fails at every point tried,
// which says more than the NaN that a run would meet.
func checkExpectations(game *Game, costs []formulaCost) error {
	if !game.Noisy {
		return nil
	}
	random := stream.New(0, stream.Probe, 0)
	points := [][]float64{game.RandomStart(random), game.RandomStart(random), game.RandomStart(random)}
	for i, cost := range costs {
		if cost.sampled != nil && !slices.ContainsFunc(points, cost.expected.AccurateAt) {
			return input.Errorf(nth("players", i)+".cost", "its expectation cannot be computed: the gradient varies "+
				"too sharply with its random variables for quadrature; give their samples as an empirical variable")
		}
	}
	return nil
}
