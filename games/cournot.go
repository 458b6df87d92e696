package games

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/internal/input"
)

// Cournot is a network Cournot game. Firm i has one variable per market that it
// serves, column a of A_i holds its efficiency in that market's row, and it pays
//
//	Σ (quadratic·x² + linear·x) − (price − slope∘Ax)ᵀ A_i x_i.
type Cournot struct {
	Markets []Market
	Players []Firm
	// Equality makes each market's supply meet its capacity exactly.
	Equality bool
	// Noise may have the keys price, slope, quadratic and linear.
	Noise map[string]Noise
}

// Firm is a player of a Cournot game.
type Firm struct {
	Local
	// Markets lists the markets served, counted from 0, in the order of the firm's variables.
	Markets []int
	// Quadratic and Linear default to 0, and Efficiency to 1.
	Quadratic, Linear, Efficiency []float64
}

// Build checks the description and returns the game, which shares no memory with it.
func (c Cournot) Build() (*Game, error) {
	market, err := newMarketModel("markets", c.Markets, c.Equality, c.Noise, 1)
	if err != nil {
		return nil, err
	}
	variables := 0
	for i := range c.Players {
		variables += len(c.Players[i].Markets)
	}
	err = cmp.Or(
		checkPlayerCount(len(c.Players)),
		checkNames("players", len(c.Players), func(i int) string { return c.Players[i].Name }),
		market.reserve(len(c.Players), variables),
	)
	if err != nil {
		return nil, err
	}
	model := &cournotModel{marketModel: market, sellers: make([][]seller, len(c.Markets))}
	for i := range c.Players {
		if err := model.addFirm(i, &c.Players[i], c.Markets); err != nil {
			return nil, input.Under(nth("players", i), err)
		}
	}
	return model.game, nil
}

type cournotModel struct {
	*marketModel
	// sellers lists each market's variables, by rising firm.
	sellers [][]seller
}

// seller is one variable of one firm.
type seller struct {
	firm, index int32
	efficiency  float64
}

func (f *Firm) check(markets int) error {
	size := len(f.Markets)
	if size == 0 {
		return input.Errorf("markets", "a firm must serve at least one market")
	}
	for a, m := range f.Markets {
		if m < 0 || m >= markets {
			return input.Errorf(nth("markets", a), "there is no market %d; markets run from 1 to %d", m+1, markets)
		}
	}
	return cmp.Or(
		checkList("quadratic", f.Quadratic, size, "market served"),
		checkList("linear", f.Linear, size, "market served"),
		checkList("efficiency", f.Efficiency, size, "market served"),
	)
}

func (m *cournotModel) addFirm(i int, firm *Firm, markets []Market) error {
	if err := firm.check(len(markets)); err != nil {
		return err
	}
	set, err := firm.set(len(firm.Markets), 0)
	if err != nil {
		return err
	}
	field, player := m.game.Market, &m.game.Players[i]
	*player = Player{
		Name: firm.Name, Variables: namesOf(markets, firm.Markets), Offset: len(field.Good),
		Set: set, A: make([]Entry, 0, len(firm.Markets)), Cost: &cournotCost{model: m, firm: i},
	}
	for a, good := range firm.Markets {
		if earlier := m.sellers[good]; len(earlier) > 0 && int(earlier[len(earlier)-1].firm) == i {
			return input.Errorf(nth("markets", a), "market %d is listed twice", good+1)
		}
		efficiency := entryOf(firm.Efficiency, a, 1)
		if err := field.addVariable(good, markets[good].Price, efficiency, entryOf(firm.Quadratic, a, 0), entryOf(firm.Linear, a, 0)); err != nil {
			return err
		}
		m.sellers[good] = append(m.sellers[good], seller{firm: int32(i), index: int32(a), efficiency: efficiency})
		if row := field.Row[good]; row >= 0 && efficiency != 0 {
			player.A = append(player.A, Entry{Row: int32(row), Col: int32(a), Value: efficiency})
		}
	}
	return nil
}

type cournotCost struct {
	model *cournotModel
	firm  int
}

// goods returns the firm's markets, and where its variables start.
func (c *cournotCost) goods() (goods []int32, offset int) {
	player := &c.model.game.Players[c.firm]
	return c.model.game.Market.Good[player.Offset:][:player.Size()], player.Offset
}

// Rivals merges the sorted sellers of the firm's markets.
func (c *cournotCost) Rivals() []int {
	var rivals, spare []int
	goods, _ := c.goods()
	for _, good := range goods {
		sellers := c.model.sellers[good]
		merged, rest := slices.Grow(spare[:0], len(rivals)+len(sellers)), rivals
		for _, s := range sellers {
			j := int(s.firm)
			for len(rest) > 0 && rest[0] < j {
				merged, rest = append(merged, rest[0]), rest[1:]
			}
			if j != c.firm && (len(rest) == 0 || rest[0] != j) {
				merged = append(merged, j)
			}
		}
		merged = append(merged, rest...)
		rivals, spare = merged, rivals
	}
	return rivals
}

func (c *cournotCost) Value(own []float64, rivals [][]float64) float64 {
	_, offset := c.goods()
	value := 0.0
	for a, line := range c.exactOracle().lines {
		value += c.model.game.Market.cost(offset+a, own[a], weightedSum(line.terms, rivals))
	}
	return value
}

func (c *cournotCost) Oracle(sampling Sampling) Oracle {
	exact := c.exactOracle()
	if !c.model.game.Noisy {
		return exact
	}
	_, offset := c.goods()
	gain := c.model.game.Market.Gain[offset:]
	return &noisyCournotOracle{exact: exact, efficiency: gain, noise: &c.model.noise, sampling: sampling}
}

func (c *cournotCost) exactOracle() *cournotOracle {
	field, rivals := c.model.game.Market, c.Rivals()
	goods, offset := c.goods()
	count := 0
	for _, good := range goods {
		count += len(c.model.sellers[good]) - 1
	}
	terms, lines := make([]term, 0, count), make([]cournotLine, len(goods))
	for a, good := range goods {
		first, slot := len(terms), 0
		for _, s := range c.model.sellers[good] {
			if int(s.firm) == c.firm {
				continue
			}
			for rivals[slot] != int(s.firm) {
				slot++
			}
			terms = append(terms, term{slot: uint32(slot), index: uint32(s.index), coefficient: s.efficiency})
		}
		gain := field.Gain[offset+a]
		cross := float64(field.Slope[good] * gain)
		own := field.Diagonal[offset+a] + float64(cross*gain)
		lines[a] = cournotLine{own: own, cross: cross, constant: field.Constant[offset+a], terms: terms[first:]}
	}
	return &cournotOracle{lines: lines}
}
