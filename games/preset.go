package games

import (
	"cmp"
	"math/rand/v2"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/internal/stream"
	"github.com/gnesim/gnesim/topology"
)

// Preset is a random instance of a paper's game. Zero fields take the paper's values.
type Preset struct {
	// Name is one of PresetNames.
	Name string
	// Players and Markets resize the game. The markets of charging are its slots.
	Players, Markets int
	// MaxMarkets is the most markets that one firm serves.
	MaxMarkets int
	// Equality makes the shared rows equalities, with capacities that can be met.
	Equality bool
	// Seed fixes the instance.
	Seed uint64
	// Noise, unless empty, replaces all of the preset's noise. Noiseless removes either.
	Noise     map[string]Noise
	Noiseless bool
}

// paper is what a preset takes from its source. Stored scenarios name presets,
// so neither these values nor the order of the draws may ever change.
type paper struct {
	name             string
	players, markets int
	noise            map[string]Noise
	graph            func(players int) topology.Spec
	// firms is nil for the charging game.
	firms *industry
}

var papers = []paper{
	{
		name: "cournot-async", players: 8, markets: 3,
		graph: func(int) topology.Spec { return topology.Spec{Type: "competition"} },
		firms: &industry{
			marketCounts: []int{1, 2, 3}, upper: span{10, 45}, efficiency: span{0.6, 1}, quadratic: span{1, 8}, linear: span{1, 4},
			capacity: span{20, 100}, price: span{250, 500}, slope: span{1, 5},
		},
	},
	{
		name: "cournot-damped", players: 20, markets: 7,
		noise: map[string]Noise{"slope": {Type: "normal", Std: 0.1}},
		graph: dampedGraph,
		firms: &industry{
			layout: yiPavel, marketCounts: lengths(yiPavel), oneQuadratic: true,
			upper: span{1, 1.5}, efficiency: span{1, 1}, quadratic: span{1, 8}, linear: span{0.1, 0.6},
			capacity: span{0.5, 1}, price: span{2, 4}, slope: span{0.8, 0.8},
		},
	},
	{
		name: "cournot-partial", players: 20, markets: 7,
		noise: map[string]Noise{"price": {Type: "normal", Std: 0.5}, "quadratic": {Type: "normal", Std: 0.25}},
		graph: ringWith(0),
		firms: &industry{
			layout: yiPavel, marketCounts: lengths(yiPavel),
			upper: span{5, 10}, efficiency: span{1, 1}, quadratic: span{4.5, 4.5}, linear: span{1, 2},
			capacity: span{1, 2}, price: span{15, 15}, slope: span{1, 3},
		},
	},
	{
		name: "charging", players: 10, markets: 12,
		noise: map[string]Noise{"price": {Type: "normal", Std: 0.05}, "linear": {Type: "normal", Std: 0.05}},
		graph: ringWith(0),
	},
	{
		name: "cournot-dr", players: 10, markets: 5,
		noise: map[string]Noise{"price": {Type: "uniform", HalfWidth: 0.2}},
		graph: ringWith(5),
		firms: &industry{
			marketCounts: []int{2, 3, 4, 5}, upper: span{10, 10.1}, efficiency: span{1, 1}, quadratic: span{1, 2}, linear: span{0.1, 0.6},
			capacity: span{2, 2}, price: span{3, 5}, slope: span{0.5, 1},
		},
	},
}

// PresetNames lists the presets.
func PresetNames() []string {
	names := make([]string, len(papers))
	for k := range papers {
		names[k] = papers[k].name
	}
	return names
}

// Build draws the game.
func (p Preset) Build() (*Game, error) {
	source, err := p.fill()
	if err != nil {
		return nil, err
	}
	random := stream.New(p.Seed, stream.Instance, 0)
	if source.firms == nil {
		return drawCharging(&p, random)
	}
	resized := p.Players != source.players || p.Markets != source.markets
	return source.firms.draw(&p, source, resized, random).Build()
}

// Graph returns the communication graph of the preset's paper, fitted to its size.
func (p Preset) Graph() (topology.Spec, error) {
	source, err := p.fill()
	if err != nil {
		return topology.Spec{}, err
	}
	return source.graph(p.Players), nil
}

// fill checks the options and gives the omitted ones their paper's values.
func (p *Preset) fill() (*paper, error) {
	var source *paper
	for k := range papers {
		if papers[k].name == p.Name {
			source = &papers[k]
		}
	}
	if source == nil {
		return nil, input.Errorf("preset", "must be one of %s, not %q", strings.Join(PresetNames(), ", "), p.Name)
	}
	p.Players, p.Markets = cmp.Or(p.Players, source.players), cmp.Or(p.Markets, source.markets)
	if p.Noiseless {
		p.Noise = nil
	} else if len(p.Noise) == 0 {
		p.Noise = source.noise
	}
	return source, p.checkSize(source)
}

func (p *Preset) checkSize(source *paper) error {
	perPlayer := p.Markets
	if source.firms != nil {
		perPlayer = min(p.Markets, source.firms.mostMarkets(p))
	}
	switch {
	case p.Players < 1 || p.Players > limits.Players:
		return input.Errorf("players", "must be between 1 and %d, not %d", limits.Players, p.Players)
	case p.Markets < 1 || p.Markets > limits.Rows:
		return input.Errorf("markets", "must be between 1 and %d, not %d", limits.Rows, p.Markets)
	case p.MaxMarkets < 0:
		return input.Errorf("max_markets", "must be at least 1, not %d", p.MaxMarkets)
	case p.MaxMarkets > 0 && source.firms == nil:
		return input.Errorf("max_markets", "applies only to the Cournot presets")
	case p.Players > limits.Variables/perPlayer:
		return input.Errorf("players", "%d players with up to %d variables each are more than the %d variables that a game may have",
			p.Players, perPlayer, limits.Variables)
	case p.MaxMarkets > 0 && p.Players*perPlayer < p.Markets:
		return input.Errorf("max_markets", "%d firms with at most %d markets each cannot serve all %d markets", p.Players, p.MaxMarkets, p.Markets)
	}
	return nil
}

// ringWith returns a ring with as many of the random chords as fit.
func ringWith(chords int) func(players int) topology.Spec {
	return func(players int) topology.Spec {
		return topology.Spec{Type: "ring", Chords: min(chords, max(0, players*(players-3)/2))}
	}
}

func dampedGraph(players int) topology.Spec {
	if players != len(yiPavel) {
		return ringWith(2)(players)
	}
	edges := []topology.Edge{{I: 0, J: players - 1, Weight: 1}, {I: 1, J: 14, Weight: 1}, {I: 5, J: 12, Weight: 1}}
	for i := range players - 1 {
		edges = append(edges, topology.Edge{I: i, J: i + 1, Weight: 1})
	}
	return topology.Spec{Type: "edges", Edges: edges}
}

// span is the range of a uniform draw.
type span struct{ low, high float64 }

func (s span) middle() float64 { return (s.low + s.high) / 2 }

func (s span) draw(random *rand.Rand) float64 {
	return s.low + float64((s.high-s.low)*random.Float64())
}

func (s span) draws(random *rand.Rand, count int) []float64 {
	list := make([]float64, count)
	for k := range list {
		list[k] = s.draw(random)
	}
	return list
}

// equalityShare is the largest share of what the players can supply that an
// equality row asks for. Below 1, it leaves them a choice.
const equalityShare = 0.8

// capacity returns a market's capacity, lowered if it could not be met.
func (p *Preset) capacity(drawn, mostSupply float64) *float64 {
	if p.Equality {
		drawn = min(drawn, equalityShare*mostSupply)
	}
	return &drawn
}
