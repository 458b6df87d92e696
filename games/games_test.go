package games

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
)

type builder interface{ Build() (*Game, error) }

func mustBuild(tb testing.TB, spec builder) *Game {
	tb.Helper()
	game, err := spec.Build()
	if err != nil {
		tb.Fatal(err)
	}
	return game
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
}

// byOracles returns F(x) as the players compute it.
func byOracles(game *Game, x []float64) []float64 {
	dst := make([]float64, len(x))
	for i := range game.Players {
		p := &game.Players[i]
		p.Cost.Oracle(Sampling{}).Gradient(p.block(dst), p.block(x), game.blocks(nil, p.Cost.Rivals(), x), 0)
	}
	return dst
}

func byField(game *Game, x []float64) []float64 {
	dst := slices.Repeat([]float64{math.NaN()}, len(x))
	game.NewField()(dst, x)
	return dst
}

var anyNumber = span{-2, 3}

func someMarkets(random *rand.Rand) []Market {
	markets := make([]Market, 1+random.IntN(5))
	for m := range markets {
		markets[m] = Market{Price: anyNumber.draw(random), Slope: anyNumber.draw(random)}
		if random.IntN(3) > 0 {
			markets[m].Capacity = new(float64(m))
		}
	}
	return markets
}

// someList returns no entry, one for all, or all of them.
func someList(random *rand.Rand, size int) []float64 {
	return anyNumber.draws(random, [...]int{0, 1, size}[random.IntN(3)])
}

func someCournot(random *rand.Rand) Cournot {
	spec := Cournot{Markets: someMarkets(random), Players: make([]Firm, 1+random.IntN(6))}
	for i := range spec.Players {
		size := 1 + random.IntN(len(spec.Markets))
		spec.Players[i] = Firm{
			Markets:   random.Perm(len(spec.Markets))[:size],
			Quadratic: someList(random, size), Linear: someList(random, size), Efficiency: someList(random, size),
		}
	}
	return spec
}

// definedSupply and definedCosts follow the definition of the game, and not its MarketField.
func (c Cournot) definedSupply(x []float64) []float64 {
	supply := make([]float64, len(c.Markets))
	for _, firm := range c.Players {
		for a, m := range firm.Markets {
			supply[m], x = supply[m]+entryOf(firm.Efficiency, a, 1)*x[0], x[1:]
		}
	}
	return supply
}

func (c Cournot) definedCosts(x []float64) []float64 {
	supply, costs := c.definedSupply(x), make([]float64, len(c.Players))
	for i, firm := range c.Players {
		for a, m := range firm.Markets {
			revenue := (c.Markets[m].Price - c.Markets[m].Slope*supply[m]) * entryOf(firm.Efficiency, a, 1)
			costs[i], x = costs[i]+x[0]*(entryOf(firm.Quadratic, a, 0)*x[0]+entryOf(firm.Linear, a, 0)-revenue), x[1:]
		}
	}
	return costs
}

// asCournot returns the Cournot game that has the same costs.
func (g Aggregative) asCournot() Cournot {
	same := Cournot{Markets: slices.Clone(g.Slots)}
	var all []int
	for m := range same.Markets {
		same.Markets[m].Slope /= float64(len(g.Players))
		all = append(all, m)
	}
	for _, p := range g.Players {
		same.Players = append(same.Players, Firm{Markets: all, Quadratic: p.Quadratic, Linear: p.Linear})
	}
	return same
}

func checkAgainstDefinition(t *testing.T, game *Game, spec Cournot, x []float64) {
	t.Helper()
	var gradient, values, usage []float64
	for i := range game.Players {
		p := &game.Players[i]
		cost := func(x []float64) float64 { return spec.definedCosts(x)[i] }
		gradient = append(gradient, p.block(fd.Gradient(nil, cost, x, &fd.Settings{Formula: fd.Central, Step: 0.5}))...)
		values = append(values, p.Cost.(ValuedCost).Value(p.block(x), game.blocks(nil, p.Cost.Rivals(), x)))
		var sharing []int
		for j, other := range spec.Players {
			if j != i && slices.ContainsFunc(other.Markets, func(m int) bool { return slices.Contains(spec.Players[i].Markets, m) }) {
				sharing = append(sharing, j)
			}
		}
		if !slices.Equal(p.Cost.Rivals(), sharing) {
			t.Fatalf("player %d has rivals %v, want %v", i, p.Cost.Rivals(), sharing)
		}
	}
	for m, supply := range spec.definedSupply(x) {
		if spec.Markets[m].Capacity != nil {
			wantClose(t, "bound", []float64{game.Rows[game.Market.Row[m]].Bound}, []float64{*spec.Markets[m].Capacity}, 0)
			usage = append(usage, supply)
		}
	}
	got := make([]float64, len(game.Rows))
	game.Usage(got, x)
	wantClose(t, "usage", got, usage, 1e-11)
	wantClose(t, "oracles", byOracles(game, x), gradient, 1e-11)
	wantClose(t, "field", byField(game, x), gradient, 1e-11)
	wantClose(t, "costs", game.Costs(x), spec.definedCosts(x), 1e-11)
	wantClose(t, "values", values, spec.definedCosts(x), 1e-11)
}

func TestCournotFollowsItsDefinition(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		spec := someCournot(random)
		game := mustBuild(t, spec)
		checkAgainstDefinition(t, game, spec, anyNumber.draws(random, game.Size()))
	}
}

func TestAggregativeFollowsItsDefinition(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 2))
		spec := Aggregative{Slots: someMarkets(random), Players: make([]Agent, 1+random.IntN(6))}
		slots := len(spec.Slots)
		for i := range spec.Players {
			spec.Players[i] = Agent{Quadratic: someList(random, slots), Linear: someList(random, slots)}
		}
		game := mustBuild(t, spec)
		x := anyNumber.draws(random, game.Size())
		checkAgainstDefinition(t, game, spec.asCournot(), x)

		average, got := spec.asCournot().definedSupply(x), make([]float64, len(x))
		floats.Scale(1/float64(len(spec.Players)), average)
		for i := range game.Players {
			p := &game.Players[i]
			p.Cost.(AggregativeCost).AggregativeOracle(Sampling{}).Gradient(p.block(got), p.block(x), [][]float64{average}, 0)
		}
		wantClose(t, "gradient from the average", got, byField(game, x), 1e-12)
	}
}

func threeBlocks() Affine {
	return Affine{
		Players: []Block{{Local: Local{Name: "north"}, Variables: []string{"u", "v"}}, {}, {Size: 1}},
		M: Matrix{Rows: 4, Cols: 4, Entries: []Entry{
			{3, 3, 4}, {0, 0, 1}, {0, 3, 2}, {1, 0, -1}, {0, 0, 1}, {2, 2, 3}, {2, 1, 5}, {2, 3, 6}, {3, 0, 1}, {3, 0, -1},
		}},
		Q: []float64{1, 2, 3, 4},
		Shared: Shared{
			A: Dense([]float64{0, 1, 0, 2}, []float64{3, 4, 0, 0}), B: []float64{7},
			Aeq: Dense([]float64{5, 0, 0, 6}), Beq: []float64{8}, RowNames: []string{"a", "b", "c"},
		},
	}
}

func TestAffineSplitsItsMatricesAmongPlayers(t *testing.T) {
	game, x := mustBuild(t, threeBlocks()), []float64{1, 10, 100, 1000}
	want := []float64{2003, 1, 6353, 4004}
	wantClose(t, "oracles", byOracles(game, x), want, 0)
	wantClose(t, "field", byField(game, x), want, 0)
	blocks := [][]Entry{{{1, 0, 3}, {2, 0, 5}, {0, 1, 1}, {1, 1, 4}}, nil, {{0, 0, 2}, {2, 0, 6}}}
	for i, rivals := range [][]int{{2}, {0, 2}, nil} {
		if p := &game.Players[i]; !slices.Equal(p.Cost.Rivals(), rivals) || !slices.Equal(p.A, blocks[i]) {
			t.Errorf("player %d has rivals %v and A %v, want %v and %v", i, p.Cost.Rivals(), p.A, rivals, blocks[i])
		}
	}
	if want := []Row{{Name: "a", Bound: 7}, {Name: "b", Bound: 7}, {Name: "c", Bound: 8, Equality: true}}; !slices.Equal(game.Rows, want) {
		t.Errorf("rows = %v, want %v", game.Rows, want)
	}
	if p := game.Players[0]; p.Name != "north" || p.Variables[1] != "v" || !math.IsInf(p.Set.Lower[1], -1) {
		t.Errorf("first player = %+v", p)
	}
	if costs := game.Costs(x); costs != nil {
		t.Errorf("an affine game has the costs %v", costs)
	}
}

func TestAssemblePutsInequalitiesFirst(t *testing.T) {
	players := []Player{{Set: Set{Lower: []float64{0}}}}
	game, _, err := assemble(players, []Row{{Name: "equal", Bound: 1, Equality: true}, {Name: "less", Bound: 2}}, []Entry{{0, 0, 3}, {1, 0, 4}})
	if err != nil || game.Rows[0].Name != "less" || !slices.Equal(game.Players[0].A, []Entry{{0, 0, 4}, {1, 0, 3}}) {
		t.Errorf("got %+v, %v", game, err)
	}
}

func TestMarketNamesReachVariablesAndRows(t *testing.T) {
	markets := []Market{{Name: "east", Capacity: new(math.Inf(1))}, {Name: "west", Capacity: new(2.0)}}
	for _, spec := range []builder{
		Cournot{Markets: markets, Players: []Firm{{Local: Local{Name: "acme"}, Markets: []int{0, 1}}}},
		Aggregative{Slots: markets, Players: []Agent{{Local: Local{Name: "acme"}}}},
	} {
		game := mustBuild(t, spec)
		p := game.Players[0]
		if p.Name != "acme" || !slices.Equal(p.Variables, []string{"east", "west"}) || !slices.Equal(game.Rows, []Row{{Name: "west", Bound: 2}}) {
			t.Errorf("%T: player %+v, rows %v", spec, p, game.Rows)
		}
	}
}

func TestLocalKeysShapeTheSet(t *testing.T) {
	game := mustBuild(t, Aggregative{Slots: make([]Market, 3), Players: []Agent{
		{Local: Local{Lower: []float64{-1, 1, -3}, Upper: []float64{2, 2, -2}, L1: []float64{1}}},
		{Local: Local{Upper: []float64{1, 9, 9}, Budget: &Budget{6, 6}}},
		{Local: Local{Budget: &Budget{3, math.Inf(1)}, Constraints: LocalRows{
			A: [][]float64{{1, 0, 0}}, B: []float64{0.5}, Aeq: [][]float64{{0, 1, -1}}, Beq: []float64{1},
		}}},
	}})
	start := game.Start()
	wantClose(t, "start", start, []float64{0, 1, -2, 1, 2.5, 2.5, 0.5, 1.75, 0.75}, 1e-14)
	wantClose(t, "costs", game.Costs(start), []float64{3, 0, 0}, 0)

	v := []float64{-0.25, 2.25, -9}
	game.Players[0].Set.NewProjector().Prox(v, 0.5)
	wantClose(t, "prox on a box", v, []float64{0, 1.75, -3}, 0)
	v[1] = math.NaN()
	if game.Players[0].Set.NewProjector().Prox(v, 0.5); !math.IsNaN(v[1]) {
		t.Errorf("NaN became %v", v[1])
	}

	lower, upper := game.Players[1].Set.BoundingBox()
	wantClose(t, "box of a budget", slices.Concat(lower, upper), []float64{0, 0, 0, 1, 6, 6}, 0)
	lower, upper = game.Players[2].Set.BoundingBox()
	wantClose(t, "box of rows", slices.Concat(lower, upper), []float64{0, 1.75, 0.75, 0.5, math.Inf(1), math.Inf(1)}, 1e-14)

	x := game.RandomStart(rand.New(rand.NewPCG(1, 1)))
	projected := slices.Clone(x)
	for i := range game.Players {
		game.Players[i].Set.NewProjector().Prox(game.Players[i].block(projected), 0)
	}
	wantClose(t, "projection of a random start", projected, x, 1e-14)
	if slices.Equal(x, start) {
		t.Error("the random start is the nearest one")
	}
}

func TestBudgetMayUseUpTheBoundsExactly(t *testing.T) {
	// 0.1 + 0.7 falls short of 0.8 in binary.
	game := mustBuild(t, Aggregative{Slots: make([]Market, 2), Players: []Agent{
		{Local: Local{Upper: []float64{0.1, 0.7}, Budget: &Budget{0.8, 0.8}}},
	}})
	wantClose(t, "start", game.Start(), []float64{0.1, 0.7}, 1e-15)
}
