package games

import (
	"cmp"

	"github.com/gnesim/gnesim/internal/input"
)

// Aggregative is a game in which each player has one variable per slot, and pays
//
//	Σ (quadratic·x² + linear·x) − (price − slope∘avg(x))ᵀ x_i.
//
// A slot's capacity bounds the sum of the players' variables, not their average.
type Aggregative struct {
	Slots   []Market
	Players []Agent
	// Equality makes each slot's sum meet its capacity exactly.
	Equality bool
	// Noise may have the keys price, slope, quadratic and linear.
	Noise map[string]Noise
}

// Agent is a player of an aggregative game.
type Agent struct {
	Local
	// Quadratic and Linear default to 0.
	Quadratic, Linear []float64
}

// Build checks the description and returns the game, which shares no memory with it.
func (g Aggregative) Build() (*Game, error) {
	return g.build(len(g.Players), func(i int) *Agent { return &g.Players[i] })
}

// build takes the players one at a time, so that a large preset, whose players have no names, need not hold them all.
func (g *Aggregative) build(players int, agent func(i int) *Agent) (*Game, error) {
	if err := checkPlayerCount(players); err != nil {
		return nil, err
	}
	model, err := newMarketModel("slots", g.Slots, g.Equality, g.Noise, players)
	if err != nil {
		return nil, err
	}
	err = cmp.Or(
		checkNames("players", len(g.Players), func(i int) string { return g.Players[i].Name }),
		model.reserve(players, players*len(g.Slots)),
	)
	if err != nil {
		return nil, err
	}
	// All players have the same names of variables and the same A_i.
	var block []Entry
	slots := make([]int, len(g.Slots))
	for slot, row := range model.game.Market.Row {
		slots[slot] = slot
		if row >= 0 {
			block = append(block, Entry{Row: int32(row), Col: int32(slot), Value: 1})
		}
	}
	names, costs := namesOf(g.Slots, slots), make([]aggregativeCost, players)
	lists := newListCache(players)
	for i := range players {
		p := agent(i)
		set, err := p.addTo(model.game.Market, g.Slots, lists)
		if err != nil {
			return nil, input.Under(nth("players", i), err)
		}
		costs[i] = aggregativeCost{model: model, player: i}
		model.game.Players[i] = Player{
			Name: p.Name, Variables: names, Offset: i * len(slots), Set: set, A: block, Cost: &costs[i],
		}
	}
	return model.game, nil
}

// addTo appends the agent's variables to the field, and returns its set.
func (p *Agent) addTo(field *MarketField, slots []Market, lists listCache) (Set, error) {
	err := cmp.Or(checkList("quadratic", p.Quadratic, len(slots), "slot"), checkList("linear", p.Linear, len(slots), "slot"))
	if err != nil {
		return Set{}, err
	}
	for a := range slots {
		if err := field.addVariable(a, slots[a].Price, 1, entryOf(p.Quadratic, a, 0), entryOf(p.Linear, a, 0)); err != nil {
			return Set{}, err
		}
	}
	return p.setSharing(lists, len(slots), 0)
}

type aggregativeCost struct {
	model  *marketModel
	player int
}

func (c *aggregativeCost) Rivals() []int { return allBut(c.player, len(c.model.game.Players)) }

func (c *aggregativeCost) Value(own []float64, rivals [][]float64) float64 {
	value := 0.0
	for a, x := range own {
		others := 0.0
		for _, rival := range rivals {
			others += rival[a]
		}
		value += c.model.game.Market.cost(c.player*len(own)+a, x, others)
	}
	return value
}

func (c *aggregativeCost) Oracle(sampling Sampling) Oracle {
	return &summingOracle{averageOracle{cost: c, sampling: sampling}}
}

func (c *aggregativeCost) AggregativeOracle(sampling Sampling) Oracle {
	return &averageOracle{cost: c, sampling: sampling}
}

// averageOracle evaluates the gradient from the average decision.
type averageOracle struct {
	cost     *aggregativeCost
	sampling Sampling
}

func (o *averageOracle) Gradient(dst, own []float64, rivals [][]float64, batch int64) {
	o.atAverage(dst, own, rivals[0], batch)
}

// atAverage allows dst to be average.
func (o *averageOracle) atAverage(dst, own, average []float64, batch int64) {
	model := o.cost.model
	slope, players := model.slope, float64(len(model.game.Players))
	size := len(slope)
	diagonal := model.game.Market.Diagonal[o.cost.player*size:][:size]
	constant := model.game.Market.Constant[o.cost.player*size:][:size]
	dst, own, average = dst[:size], own[:size], average[:size]
	sampled := batch > 0 && model.game.Noisy
	for a, x := range own {
		gradient := float64(diagonal[a]*x) + constant[a] + float64(slope[a]*average[a])
		if sampled {
			gradient += model.noise.shift(o.sampling, batch, x, 1, average[a]+x/players)
		}
		dst[a] = gradient
	}
}

// summingOracle evaluates the gradient from every rival's decision.
type summingOracle struct {
	averageOracle
}

func (o *summingOracle) Gradient(dst, own []float64, rivals [][]float64, batch int64) {
	dst = dst[:len(own)]
	copy(dst, own)
	for _, rival := range rivals {
		for a, x := range rival[:len(dst)] {
			dst[a] += x
		}
	}
	for a := range dst {
		dst[a] /= float64(len(rivals) + 1)
	}
	o.atAverage(dst, own, dst, batch)
}
