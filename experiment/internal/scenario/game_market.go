package scenario

import (
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

type (
	cournotSpec     struct{ games.Cournot }
	aggregativeSpec struct{ games.Aggregative }
)

var (
	marketsForm = lines(object("market", marketKeys)).atMost(limits.Rows).orTable(field.marketTable).required()
	firmsForm   = playerList("firm", firmKeys).orTable(field.firmTable)
	agentsForm  = playerList("agent", agentKeys).orTable(field.agentTable)
	servedForm  = list(market)
)

func (c *cournotSpec) keys(k keys) {
	bindGameType(k, "cournot", "Firms supply markets whose prices fall with the supply.")
	bindMarkets(k, "market", &c.Markets)
	bind(k, "players", &c.Players, firmsForm, "The firms: a list, or a table.")
	bindEquality(k, &c.Equality)
	bindNoise(k, &c.Noise)
}

func (a *aggregativeSpec) keys(k keys) {
	bindGameType(k, "aggregative", "Each slot's price depends on the players' average.")
	bindMarkets(k, "slot", &a.Slots)
	bind(k, "players", &a.Players, agentsForm, "A list, or a table.")
	bindEquality(k, &a.Equality)
	bindNoise(k, &a.Noise)
}

func bindEquality(k keys, equality *bool) {
	bind(k, "equality", equality, boolean, "Whether supply must equal each capacity. Default false.")
}

// bindMarkets also lets the keys that follow refer to the markets or slots.
func bindMarkets(k keys, noun string, markets *[]games.Market) {
	bind(k, noun+"s", markets, marketsForm, "A list, or a table.")
	switch {
	case k.writing():
		k.out.markets = marketsOf(noun, *markets)
	case k.reading():
		if k.in.markets = marketsOf(noun, *markets); len(*markets) == 0 {
			k.get(noun + "s").fail("needs at least one entry")
		}
	}
}

var capacityForm = pointerTo(extended)

func marketKeys(m *games.Market, k keys) {
	bind(k, "name", &m.Name, label.optional(), "Shown in results.")
	bind(k, "price", &m.Price, number.required(), "The price at no supply.")
	bind(k, "slope", &m.Slope, number.required(), "The fall of the price per unit.")
	bind(k, "capacity", &m.Capacity, capacityForm, "Default: none.")
	if m.Capacity != nil && math.IsInf(*m.Capacity, 1) {
		m.Capacity = nil
	}
}

func firmKeys(firm *games.Firm, k keys) {
	localKeys(k, &firm.Local, zeroBelow, nil)
	bind(k, "markets", &firm.Markets, servedForm, "The markets served, by number from 1 or by name. Default: all.")
	if k.reading() && !k.get("markets").given() {
		firm.Markets = k.in.markets.everyone()
	}
	costKeys(k, &firm.Quadratic, &firm.Linear)
	bind(k, "efficiency", &firm.Efficiency, ones, "What a unit adds to the market's supply. Default 1.")
	countVariables(k, len(firm.Markets))
}

func agentKeys(agent *games.Agent, k keys) {
	localKeys(k, &agent.Local, zeroBelow, nil)
	costKeys(k, &agent.Quadratic, &agent.Linear)
	if k.reading() {
		countVariables(k, k.in.markets.size())
	}
}

func costKeys(k keys, quadratic, linear *[]float64) {
	bind(k, "quadratic", quadratic, zeros, "The cost of each variable's square. Default 0.")
	bind(k, "linear", linear, zeros, "The cost of each unit. Default 0.")
}
