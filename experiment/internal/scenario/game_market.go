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

func readMarkets(f field) []games.Market {
	f = f.required().marketTable()
	if f.length(limits.Rows) == 0 {
		f.fail("needs at least one entry")
	}
	return listOf(f, func(item field) games.Market {
		b := item.block(marketKeys)
		market := games.Market{Name: b.get("name").label(), Price: b.get("price").required().number(), Slope: b.get("slope").required().number()}
		if capacity := b.get("capacity").extendedOr(math.Inf(1)); !math.IsInf(capacity, 1) {
			market.Capacity = &capacity
		}
		return market
	})
}

func readCournot(b block) cournotSpec {
	game := games.Cournot{Markets: readMarkets(b.get("markets")), Equality: b.get("equality").boolean(), Noise: readNoises(b.get("noise"))}
	markets, variables := marketsOf("market", game.Markets), 0
	all := make([]int, markets.size())
	for m := range all {
		all[m] = m
	}
	players := b.get("players").firmTable(markets)
	game.Players = playersIn(players, firmKeys, func(b block) games.Firm {
		firm := games.Firm{
			Local: readLocal(b), Markets: all,
			Quadratic: b.get("quadratic").vector(), Linear: b.get("linear").vector(), Efficiency: b.get("efficiency").vector(),
		}
		if served := b.get("markets"); served.given() {
			firm.Markets = listOf(served, markets.read)
		}
		variables += len(firm.Markets)
		checkVariables(players, variables)
		return firm
	})
	return cournotSpec{game}
}

func readAggregative(b block) aggregativeSpec {
	game := games.Aggregative{Slots: readMarkets(b.get("slots")), Equality: b.get("equality").boolean(), Noise: readNoises(b.get("noise"))}
	players := b.get("players").agentTable(marketsOf("slot", game.Slots))
	checkVariables(players, players.length(limits.Players)*len(game.Slots))
	game.Players = playersIn(players, agentKeys, func(b block) games.Agent {
		return games.Agent{Local: readLocal(b), Quadratic: b.get("quadratic").vector(), Linear: b.get("linear").vector()}
	})
	return aggregativeSpec{game}
}

func (w *writer) markets(markets []games.Market) {
	writeObjects(w, markets, func(market *games.Market) {
		w.name(market.Name)
		w.key("price").number(market.Price)
		w.key("slope").number(market.Slope)
		if market.Capacity != nil {
			w.key("capacity").number(*market.Capacity)
		}
	})
}

func (c cournotSpec) write(w *writer) {
	w.key("type").text("cournot")
	w.key("markets").markets(c.Markets)
	markets := marketsOf("market", c.Markets)
	writeObjects(w.key("players"), c.Players, func(firm *games.Firm) {
		w.local(&firm.Local, 0)
		w.key("markets").references(markets, firm.Markets)
		w.key("quadratic").vectorOr(firm.Quadratic, 0)
		w.key("linear").vectorOr(firm.Linear, 0)
		w.key("efficiency").vectorOr(firm.Efficiency, 1)
	})
	w.key("equality").boolean(c.Equality)
	w.noises(c.Noise)
}

func (a aggregativeSpec) write(w *writer) {
	w.key("type").text("aggregative")
	w.key("slots").markets(a.Slots)
	writeObjects(w.key("players"), a.Players, func(agent *games.Agent) {
		w.local(&agent.Local, 0)
		w.key("quadratic").vectorOr(agent.Quadratic, 0)
		w.key("linear").vectorOr(agent.Linear, 0)
	})
	w.key("equality").boolean(a.Equality)
	w.noises(a.Noise)
}
