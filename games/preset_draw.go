package games

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// yiPavel is the markets of each firm in Yi and Pavel's game of 20 firms and 7 markets.
var yiPavel = [][]int{
	{0}, {0, 1}, {1}, {2}, {0}, {0, 1, 2, 3}, {3}, {2, 3}, {2}, {0, 3, 5},
	{3, 4}, {4}, {4}, {5}, {4, 5, 6}, {4, 6}, {5, 6}, {6}, {6}, {6},
}

func lengths(lists [][]int) []int {
	counts := make([]int, len(lists))
	for k := range lists {
		counts[k] = len(lists[k])
	}
	return counts
}

// industry holds the ranges of a Cournot preset.
type industry struct {
	// layout, if set, is each firm's markets at the paper's size.
	layout [][]int
	// marketCounts lists equally likely numbers of markets that a firm serves.
	marketCounts                         []int
	upper, efficiency, quadratic, linear span
	capacity, price, slope               span
	// oneQuadratic gives a firm the same quadratic coefficient in all its markets.
	oneQuadratic bool
}

func (d *industry) mostMarkets(p *Preset) int {
	return cmp.Or(p.MaxMarkets, slices.Max(d.marketCounts))
}

func (d *industry) draw(p *Preset, source *paper, resized bool, random *rand.Rand) Cournot {
	layout := d.layout
	if layout == nil || resized || d.mostMarkets(p) < slices.Max(d.marketCounts) {
		layout = d.drawLayout(p, random)
	}
	game := Cournot{Markets: make([]Market, p.Markets), Players: make([]Firm, p.Players), Equality: p.Equality, Noise: p.Noise}
	sellers, mostSupply := make([]float64, p.Markets), make([]float64, p.Markets)
	for i, markets := range layout {
		firm := d.drawFirm(markets, random)
		for a, m := range markets {
			sellers[m]++
			mostSupply[m] += float64(firm.Efficiency[a] * firm.Upper[a])
		}
		game.Players[i] = firm
	}
	usual := d.freeSupply(d.meanMarketCount() * float64(source.players) / float64(source.markets))
	for m := range game.Markets {
		price, slope, capacity := d.price.draw(random), d.slope.draw(random), d.capacity.draw(random)
		if resized {
			capacity *= d.freeSupply(sellers[m]) / usual
		}
		game.Markets[m] = Market{Price: price, Slope: slope, Capacity: p.capacity(capacity, mostSupply[m])}
	}
	return game
}

func (d *industry) drawFirm(markets []int, random *rand.Rand) Firm {
	size, quadratics := len(markets), len(markets)
	if d.oneQuadratic {
		quadratics = 1
	}
	return Firm{
		Local:      Local{Upper: d.upper.draws(random, size)},
		Markets:    markets,
		Quadratic:  d.quadratic.draws(random, quadratics),
		Linear:     d.linear.draws(random, size),
		Efficiency: d.efficiency.draws(random, size),
	}
}

// drawLayout deals each market to a firm, and then lets each firm draw further ones.
func (d *industry) drawLayout(p *Preset, random *rand.Rand) [][]int {
	layout := make([][]int, p.Players)
	for k, m := range random.Perm(p.Markets) {
		layout[k%p.Players] = append(layout[k%p.Players], m)
	}
	least, most := slices.Min(d.marketCounts), min(d.mostMarkets(p), p.Markets)
	lastFirm := slices.Repeat([]int{-1}, p.Markets)
	for i, markets := range layout {
		count := min(d.marketCounts[random.IntN(len(d.marketCounts))], most)
		if p.MaxMarkets > 0 && most > least && most != slices.Max(d.marketCounts) {
			count = least + random.IntN(most-least+1)
		}
		for _, m := range markets {
			lastFirm[m] = i
		}
		for len(markets) < count {
			if m := random.IntN(p.Markets); lastFirm[m] != i {
				markets, lastFirm[m] = append(markets, m), i
			}
		}
		slices.Sort(markets)
		layout[i] = markets
	}
	return layout
}

func (d *industry) meanMarketCount() float64 {
	sum := 0
	for _, count := range d.marketCounts {
		sum += count
	}
	return float64(sum) / float64(len(d.marketCounts))
}

// freeSupply is, up to a constant factor, what so many mid-range firms supply to
// a market without a capacity. The falling price makes it level off, so a
// capacity in proportion to the number of firms would soon never bind.
func (d *industry) freeSupply(firms float64) float64 {
	efficiency := d.efficiency.middle()
	return firms / (2*d.quadratic.middle() + float64(d.slope.middle()*efficiency*efficiency*(firms+1)))
}

// chargingCapacity is the capacity for the paper's fleet in each twelfth of the day.
var chargingCapacity = [...]float64{0.4, 0.4, 0.4, 1, 1, 1, 1, 1, 1, 1, 0.4, 0.4}

func drawCharging(p *Preset, random *rand.Rand) (*Game, error) {
	const rate, price, paperFleet = 0.25, 4.5, 10
	game := Aggregative{Slots: make([]Market, p.Markets), Equality: p.Equality, Noise: p.Noise}
	// plugged is 1 where a vehicle can charge in a slot.
	plugged, mostSupply := make([]uint8, p.Players*p.Markets), make([]float64, p.Markets)
	for i := range p.Players {
		for slot := range p.Markets {
			draw := random.IntN(2)
			plugged[i*p.Markets+slot] = uint8(draw)
			mostSupply[slot] += rate * float64(draw)
		}
	}
	for slot := range game.Slots {
		if mostSupply[slot] == 0 {
			plugged[random.IntN(p.Players)*p.Markets+slot], mostSupply[slot] = 1, rate
		}
		twelfth := (2*slot + 1) * len(chargingCapacity) / (2 * p.Markets)
		capacity := chargingCapacity[twelfth] * (float64(p.Players) / paperFleet)
		game.Slots[slot] = Market{Price: price, Slope: span{1, 2}.draw(random), Capacity: p.capacity(capacity, mostSupply[slot])}
	}
	vehicle := &Agent{Local: Local{Upper: make([]float64, p.Markets)}, Linear: []float64{4}}
	return game.build(p.Players, func(i int) *Agent {
		for slot := range vehicle.Upper {
			vehicle.Upper[slot] = rate * float64(plugged[i*p.Markets+slot])
		}
		return vehicle
	})
}
