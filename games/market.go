package games

import (
	"cmp"
	"math"

	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// Market is a Cournot market or an aggregative game's slot. Its price falls
// from Price by Slope for each unit of total (in a slot, average) supply.
type Market struct {
	Name         string
	Price, Slope float64
	// Capacity bounds the total supply. Without one, there is no shared row.
	Capacity *float64
}

func (m *Market) check(equality bool) error {
	if err := cmp.Or(checkNumber("price", m.Price), checkNumber("slope", m.Slope)); err != nil {
		return err
	}
	if m.isCapped() || (m.Capacity != nil && equality) {
		return checkNumber("capacity", *m.Capacity)
	}
	return nil
}

func (m *Market) isCapped() bool { return m.Capacity != nil && !math.IsInf(*m.Capacity, 1) }

// marketModel is what the costs of a Cournot or aggregative game share.
type marketModel struct {
	game  *Game
	noise marketNoise
	// slope is as the user gave it: per unit of average supply, in an aggregative game.
	slope []float64
}

// newMarketModel checks the markets, found under key, and starts a game whose
// prices follow the total supply divided by divisor.
func newMarketModel(key string, markets []Market, equality bool, noise map[string]Noise, divisor int) (*marketModel, error) {
	if len(markets) == 0 {
		return nil, input.Errorf(key, "at least one is needed")
	}
	if err := checkNames(key, len(markets), func(m int) string { return markets[m].Name }); err != nil {
		return nil, err
	}
	samplers, err := samplersFor(noise, "price", "slope", "quadratic", "linear")
	if err != nil {
		return nil, err
	}
	field := &MarketField{Slope: make([]float64, len(markets)), Row: make([]int, len(markets))}
	model := &marketModel{
		game:  &Game{Market: field, Noisy: cmp.Or(samplers...) != nil},
		noise: marketNoise{price: samplers[0], slope: samplers[1], quadratic: samplers[2], linear: samplers[3]},
		slope: make([]float64, len(markets)),
	}
	for m, market := range markets {
		if err := market.check(equality); err != nil {
			return nil, input.Under(nth(key, m), err)
		}
		model.slope[m], field.Slope[m], field.Row[m] = market.Slope, market.Slope/float64(divisor), -1
		if market.isCapped() {
			field.Row[m] = len(model.game.Rows)
			model.game.Rows = append(model.game.Rows, Row{Name: market.Name, Bound: *market.Capacity, Equality: equality})
		}
	}
	return model, nil
}

// reserve makes room for all players and their variables.
func (m *marketModel) reserve(players, variables int) error {
	if variables > limits.Variables {
		return input.Errorf("players", "have %d variables together, which is more than %d", variables, limits.Variables)
	}
	field := m.game.Market
	m.game.Players = make([]Player, players)
	field.Diagonal = make([]float64, 0, variables)
	field.Constant = make([]float64, 0, variables)
	field.Gain = make([]float64, 0, variables)
	field.Good = make([]int32, 0, variables)
	return nil
}

// addVariable appends a variable that supplies gain times its value to a good.
func (f *MarketField) addVariable(good int, price, gain, quadratic, linear float64) error {
	diagonal := 2*quadratic + float64(f.Slope[good]*gain*gain)
	constant := linear - float64(gain*price)
	if !finite.Is(diagonal) || !finite.Is(constant) {
		return input.Errorf("", "the coefficients are so large that the cost overflows")
	}
	f.Diagonal = append(f.Diagonal, diagonal)
	f.Constant = append(f.Constant, constant)
	f.Gain = append(f.Gain, gain)
	f.Good = append(f.Good, int32(good))
	return nil
}

// supply writes Gx to dst.
func (f *MarketField) supply(dst, x []float64) {
	clear(dst)
	for a, good := range f.Good {
		dst[good] += float64(f.Gain[a] * x[a])
	}
}

// cost returns what variable a adds to its owner's cost at the value x, when the
// others supply the given amount of its good.
func (f *MarketField) cost(a int, x, others float64) float64 {
	gain := f.Gain[a]
	return x * ((f.Diagonal[a]*x)/2 + f.Constant[a] + f.Slope[f.Good[a]]*gain*(others+gain*x/2))
}

// marketNoise is the noise on each coefficient. It enters a gradient linearly,
// so a batch's mean gradient is the gradient at the mean coefficients.
type marketNoise struct {
	price, slope, quadratic, linear *sampler
}

// shift returns what a batch adds to the gradient in a variable of value x, with
// exposure the derivative of that gradient in the slope.
func (n *marketNoise) shift(sampling Sampling, batch int64, x, gain, exposure float64) float64 {
	price := n.price.mean(sampling, batch)
	slope := n.slope.mean(sampling, batch)
	quadratic := n.quadratic.mean(sampling, batch)
	linear := n.linear.mean(sampling, batch)
	return float64(2*quadratic*x) + linear - float64(gain*price) + float64(slope*exposure)
}

// namesOf returns the names of the chosen markets, or nil if none has one.
func namesOf(markets []Market, chosen []int) []string {
	var names []string
	for a, m := range chosen {
		if markets[m].Name == "" {
			continue
		}
		if names == nil {
			names = make([]string, len(chosen))
		}
		names[a] = markets[m].Name
	}
	return names
}
