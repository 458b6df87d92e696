package games

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/input"
)

// twin is a formula in two spellings: with indices, and written out for given values of them.
type twin struct {
	indexed string
	byHand  func(at map[string]int) string
}

// twinMaker draws formulas of the variables x[i, t] and the data w[i].
type twinMaker struct {
	*rand.Rand
	players, slots int
	w              []float64
}

// draw returns a formula that is defined everywhere, of the given player index and of t.
func (m twinMaker) draw(player string, depth int) twin {
	if depth == 0 {
		return [...]twin{
			{"x[" + player + ", t]", func(at map[string]int) string { return fmt.Sprintf("x%d_%d", at[player], at["t"]) }},
			{"w[" + player + "]*x[" + player + ", 1]", func(at map[string]int) string { return fmt.Sprintf("%v*x%d_1", m.w[at[player]-1], at[player]) }},
			{"level[" + player + ", t]", func(at map[string]int) string { return fmt.Sprintf("level%d_%d", at[player], at["t"]) }},
			{"(x[" + player + ", t - 1] if t > 1 else 0.5)", func(at map[string]int) string {
				if at["t"] == 1 {
					return "0.5"
				}
				return fmt.Sprintf("x%d_%d", at[player], at["t"]-1)
			}},
		}[m.IntN(4)]
	}
	if player == "i" && m.IntN(2) == 0 {
		return m.overPlayers(m.draw("j", depth-1))
	}
	rule := [...]string{"(%s - 2*%s)", "(%s * %s)", "(%s + %s/4)", "(%s / (1 + (%s)^2))", "(sin(%s) + (%s)^2)"}[m.IntN(5)]
	a, b := m.draw(player, depth-1), m.draw(player, m.IntN(depth))
	return twin{fmt.Sprintf(rule, a.indexed, b.indexed), func(at map[string]int) string { return fmt.Sprintf(rule, a.byHand(at), b.byHand(at)) }}
}

func (m twinMaker) overPlayers(term twin) twin {
	function, others := [...]string{"sum", "mean"}[m.IntN(2)], m.IntN(2) == 0
	indexed := function + "(" + term.indexed + " for j in 1..N" + map[bool]string{true: " if j != i"}[others] + ")"
	return twin{indexed, func(at map[string]int) string {
		var terms []string
		for j := 1; j <= m.players; j++ {
			if !others || j != at["i"] {
				terms = append(terms, term.byHand(map[string]int{"j": j, "t": at["t"]}))
			}
		}
		return fmt.Sprintf("((%s)/%d)", strings.Join(terms, " + "), map[string]int{"sum": 1, "mean": len(terms)}[function])
	}}
}

// twinGames draws a game with both kinds of constraint, in both spellings.
func twinGames(seed uint64) (indexed, byHand Formula) {
	m := twinMaker{Rand: rand.New(rand.NewPCG(seed, 1)), players: [...]int{2, 5, 34}[seed%3]}
	m.slots, m.w = 1+m.IntN(2), span{0.5, 2}.draws(m.Rand, m.players)
	cost, own, row := m.draw("i", 1+m.IntN(3)), m.draw("i", m.IntN(3)), m.draw("i", m.IntN(3))
	indexed = Formula{
		Let:    map[string]string{"N": fmt.Sprint(m.players), "T": fmt.Sprint(m.slots), "level[i, t]": "level[i, t - 1]/2 + x[i, t] if t > 0 else w[i]"},
		Arrays: map[string]Array{"w": {Shape: []int{m.players}, Values: m.w}},
		Players: []FormulaPlayer{{
			For: "i in 1..N", Variables: []string{"x[i, t] for t in 1..T"}, Formulas: LocalFormulas{Lower: []string{"-w[i]*t for t in 1..T"}},
			Cost:           "sum(x[i, t]*" + cost.indexed + " for t in 1..T)",
			OwnConstraints: []string{"100*x[i, t] + " + own.indexed + " <= w[i] for t in 1..T"},
		}},
		Constraints: []string{"100*x[i, t] >= " + row.indexed + " for i in 1..2 for t in 1..T"},
	}
	byHand.Let = map[string]string{}
	for i := 1; i <= m.players; i++ {
		player := FormulaPlayer{Cost: "0"}
		byHand.Let[fmt.Sprintf("level%d_0", i)] = fmt.Sprint(m.w[i-1])
		for t := 1; t <= m.slots; t++ {
			at, x := map[string]int{"i": i, "t": t}, fmt.Sprintf("x%d_%d", i, t)
			byHand.Let[fmt.Sprintf("level%d_%d", i, t)] = fmt.Sprintf("level%d_%d/2 + %s", i, t-1, x)
			player.Variables, player.Lower = append(player.Variables, x), append(player.Lower, -m.w[i-1]*float64(t))
			player.Cost += " + " + x + "*" + cost.byHand(at)
			player.OwnConstraints = append(player.OwnConstraints, fmt.Sprintf("100*%s + %s <= %v", x, own.byHand(at), m.w[i-1]))
			if i <= 2 {
				byHand.Constraints = append(byHand.Constraints, "100*"+x+" >= "+row.byHand(at))
			}
		}
		byHand.Players = append(byHand.Players, player)
	}
	return indexed, byHand
}

// excesses returns left − right of every row at x: the shared ones, and then each player's own and local ones.
func excesses(game *Game, x []float64) []float64 {
	all := make([]float64, len(game.Rows))
	game.Usage(all, x)
	for r, row := range game.Rows {
		all[r] -= row.Bound
	}
	for i := range game.Players {
		all = append(all, ownExcesses(game, i, x)...)
		for _, row := range game.Players[i].Set.Constraints {
			all = append(all, floats.Dot(row.Coefficients, game.Players[i].block(x))-row.Max)
		}
	}
	return all
}

func ownExcesses(game *Game, i int, x []float64) []float64 {
	player := &game.Players[i]
	if player.Own == nil {
		return nil
	}
	values := make([]float64, len(player.Own.Rows))
	player.Own.Oracle().AddValues(values, player.block(x), game.blocks(nil, player.Cost.Rivals(), x))
	for r, row := range player.Own.Rows {
		values[r] -= row.Bound
	}
	return values
}

// observe returns what solvers can learn of a game at x.
func observe(game *Game, x []float64) map[string][]float64 {
	field, oracles := make([]float64, len(x)), make([]float64, len(x))
	game.NewField()(field, x)
	seen := map[string][]float64{"field": field, "oracles": oracles, "costs": game.Costs(x), "rows": excesses(game, x)}
	for i := range game.Players {
		p := &game.Players[i]
		rivals, value := game.blocks(nil, p.Cost.Rivals(), x), p.Cost.(ValuedCost).Value
		p.Cost.Oracle(Sampling{}).Gradient(p.block(oracles), p.block(x), rivals, 0)
		seen["gains"] = append(seen["gains"], value(p.block(x), rivals)-value(p.Set.Lower, rivals))
		seen["lower"] = append(seen["lower"], p.Set.Lower...)
	}
	for _, written := range game.Written {
		left, right := written.Sides(x)
		seen["sides"] = append(seen["sides"], left, right)
	}
	return seen
}

func TestAnIndexedGameEqualsItsExpansionByHand(t *testing.T) {
	summed := 0
	for seed := range uint64(90) {
		indexed, byHand := twinGames(seed)
		game, expansion := mustBuild(t, indexed), mustBuild(t, byHand)
		x := game.RandomStart(rand.New(rand.NewPCG(seed, 2)))
		got := observe(game, x)
		for what, want := range observe(expansion, x) {
			if !floats.EqualApprox(got[what], want, 1e-9) {
				t.Fatalf("seed %d, %+v: the %s are\n%v, want\n%v", seed, indexed.Players[0], what, got[what], want)
			}
		}
		if game.Sums != nil {
			summed++
		}
	}
	if summed < 10 {
		t.Errorf("only %d games had shared sums", summed)
	}
}

// checkSlopes compares the Jacobians of all rows with central differences.
func checkSlopes(t *testing.T, game *Game, x []float64) {
	t.Helper()
	const h = 1e-6
	for i := range min(len(game.Players), 3) {
		p := &game.Players[i]
		own, rivals := p.block(x), game.blocks(nil, p.Cost.Rivals(), x)
		values := func() []float64 { return append(excesses(game, x)[:len(game.Rows)], ownExcesses(game, i, x)...) }
		entries := slices.Clone(p.A)
		if p.Shares != nil {
			entries = append(entries, p.Shares.Oracle().Jacobian(own, rivals)...)
		}
		if p.Own != nil {
			for _, e := range p.Own.Oracle().Jacobian(own, rivals) {
				entries = append(entries, Entry{e.Row + int32(len(game.Rows)), e.Col, e.Value})
			}
		}
		for a, kept := range own {
			own[a] = kept - h
			below := values()
			own[a] = kept + h
			want, got := values(), make([]float64, len(below))
			own[a] = kept
			floats.Scale(1/(2*h), floats.SubTo(want, want, below))
			for _, e := range entries {
				if int(e.Col) == a {
					got[e.Row] += e.Value
				}
			}
			if !floats.EqualApprox(got, want, 1e-4) {
				t.Fatalf("player %d, variable %d: the slopes are %v, want %v", i, a, got, want)
			}
		}
	}
}

func TestSlopesOfConstraintsAgreeWithDifferences(t *testing.T) {
	for seed := range uint64(60) {
		indexed, _ := twinGames(seed)
		game := mustBuild(t, indexed)
		checkSlopes(t, game, game.RandomStart(rand.New(rand.NewPCG(seed, 3))))
	}
}

func contest(players int) Formula {
	return Formula{
		Let: map[string]string{"N": fmt.Sprint(players)},
		Players: []FormulaPlayer{{
			For: "i in 1..N", Variables: []string{"e[i]"}, Local: Local{Lower: []float64{0}}, Payoff: "100*e[i]/sum(e[j] for j in 1..N) - e[i]",
		}},
	}
}

func TestASharedSumIsOneNode(t *testing.T) {
	const n = 6000
	for _, f := range []Formula{contest(n), sharedLink(n)} {
		game := mustBuild(t, f)
		last := game.Sums.Players[n-1]
		if len(game.Sums.Constant) != 1 || len(last.Rivals) != 0 || !slices.Equal(last.Adds, []int{0}) || !slices.Equal(last.Reads, []int{0}) {
			t.Fatalf("there are %d sums, and the last player has %+v", len(game.Sums.Constant), last)
		}
		if rivals := game.Players[7].Cost.Rivals(); !slices.Equal(rivals, allBut(7, n)) {
			t.Errorf("a player has %d rivals", len(rivals))
		}
	}
	game, field := mustBuild(t, contest(n)), make([]float64, n)
	game.NewField()(field, spelledOut(nil, n, 100.0*(n-1)/(n*n)))
	if worst := floats.Norm(field, math.Inf(1)); !(worst < 1e-10) {
		t.Errorf("at the contest's equilibrium a gradient is %v", worst)
	}
	value := game.Sums.Players[0].Oracle().Value([]float64{1}, nil, []float64{4})
	if value != 1-25 || !game.Players[0].Maximises {
		t.Errorf("the cost of a quarter of the prize for an effort of 1 is %v", value)
	}
}

func TestEachZoneSharesItsOwnSum(t *testing.T) {
	f := contest(5000)
	f.Let["load[z]"], f.Players[0].Payoff = "sum(e[j] for j in 1..N if j % 40 == z)", "e[i]/load[i % 40]"
	if game := mustBuild(t, f); len(game.Sums.Constant) != 40 || len(game.Players[0].Cost.Rivals()) != 124 {
		t.Errorf("there are %d sums", len(game.Sums.Constant))
	}
}

func TestAWrittenOutSumRoundsAsIfItWereNotShared(t *testing.T) {
	f := sharedLink(500)
	unshared, err := f.compile(false)
	if err != nil {
		t.Fatal(err)
	}
	game, x := mustBuild(t, f), span{0, 0.001}.draws(rand.New(rand.NewPCG(1, 2)), 500)
	if got, want := observe(game, x)["oracles"], observe(unshared.smoothed(0), x)["oracles"]; game.Sums == nil || !slices.Equal(got, want) {
		t.Errorf("the gradients start with %v, want %v", got[:3], want[:3])
	}
}

func TestAnAffineGameKeepsItsMatrixWhileThatIsSmall(t *testing.T) {
	for players, wantMatrix := range map[int]bool{40: true, 1500: false} {
		f := contest(players)
		f.Players[0].Payoff = "e[i]*(10 - sum(2*e[j] + 1 for j in 1..N))"
		game := mustBuild(t, f)
		if !game.Sums.Affine || (game.Linear != nil) != wantMatrix {
			t.Fatalf("%d players: affine is %v, and there is a matrix: %v", players, game.Sums.Affine, game.Linear != nil)
		}
		if wantMatrix && (len(game.Linear.M) != 1600 || game.Linear.M[0].Value != 4 || game.Linear.M[1].Value != 2 || game.Linear.Q[0] != 30) {
			t.Errorf("the field starts with %v and %v", game.Linear.M[:2], game.Linear.Q[0])
		}
	}
}

func TestFamiliesNameTheirPlayersAndVariables(t *testing.T) {
	game := mustBuild(t, Formula{
		Arrays: map[string]Array{"cap": {Shape: []int{2}, Values: []float64{3, math.Inf(1)}}},
		Players: []FormulaPlayer{
			{
				For: "g in 1..2 for k in 0..1 if g != k", Local: Local{Name: "Car {k} of {g}", Lower: []float64{0, -1}},
				Variables: []string{"a[g, k, t], b[g, k, t] for t in 1..2"}, Gradient: []string{"a[g, k, t], t for t in 1..2"},
				Formulas: LocalFormulas{Upper: []string{"cap[g]", "10*t for t in 1..2"}, BudgetMax: "g + k"},
			},
			{For: "for i in 4..4", Local: Local{Name: "Depot"}, Variables: []string{"z"}, Cost: "z^2"},
		},
	})
	var names []string
	for _, p := range game.Players {
		names = append(names, p.Name)
	}
	if want := []string{"Car 0 of 1", "Car 0 of 2", "Car 1 of 2", "Depot 4"}; !slices.Equal(names, want) {
		t.Errorf("the names are %q", names)
	}
	first := game.Players[0]
	if got, want := fmt.Sprint(first.Variables, first.Set), "[a[1, 0, 1] b[1, 0, 1] a[1, 0, 2] b[1, 0, 2]] {[0 -1 0 -1] [3 10 3 20] [] [{[1 1 1 1] -Inf 1}]}"; got != want {
		t.Errorf("the first player has %s, want %s", got, want)
	}
	if _, valued := first.Cost.(ValuedCost); valued || !math.IsInf(game.Players[1].Set.Upper[0], 1) || !slices.Equal(game.Linear.Q[:4], []float64{0, 1, 0, 2}) {
		t.Errorf("valued is %v, the second's bounds are %v, and q is %v", valued, game.Players[1].Set.Upper, game.Linear.Q)
	}
}

func TestConstraintsBecomeRowsOfTheRightKind(t *testing.T) {
	f := formulaOf("x^2", "y^2", "z^2")
	f.Constraints = []string{"x^2 + 3*x + exp(y) == 4", "abs(x - y) + z <= 1", "(x - z)^2 + y^2 <= 9", "min(x, 2*y, 5) >= k for k in 1..1", "k*x <= 1 for k in 0..0"}
	f.Players[1].OwnConstraints = []string{"y^2 == 1", "abs(y) <= 7", "y >= z"}
	game := mustBuild(t, f)
	wantRows := []Row{
		{Name: "abs(x - y) + z <= 1, case 1", Bound: 1}, {Name: "abs(x - y) + z <= 1, case 2", Bound: 1},
		{Name: f.Constraints[2], Bound: 9, Nonlinear: true, Coupled: true},
		{Name: "min(x, 2*y, 5) >= k (k = 1), case 1", Bound: -1}, {Name: "min(x, 2*y, 5) >= k (k = 1), case 2", Bound: -1},
		{Name: f.Constraints[0], Bound: 4, Equality: true, Nonlinear: true},
	}
	wantOwn := []Row{{Name: "y >= z", Coupled: true}, {Name: "y^2 == 1", Bound: 1, Equality: true, Nonlinear: true}}
	if !slices.Equal(game.Rows, wantRows) || !slices.Equal(game.Players[1].Own.Rows, wantOwn) || game.Smoothed != nil {
		t.Fatalf("the rows are %+v and %+v", game.Rows, game.Players[1].Own.Rows)
	}
	x := []float64{1, 0, 5}
	var got []string
	for _, w := range game.Written {
		left, right := w.Sides(x)
		got = append(got, fmt.Sprint(w.Player, w.Rows, w.Local, left, w.Relation, right))
	}
	want := []string{"-1 [5] [] 5==4", "-1 [0 1] [] 6<=1", "-1 [2] [] 16<=9", "-1 [3 4] [] 0>=1", "1 [1] [] 0==1", "1 [] [0 1] 0<=7", "1 [0] [] 0>=5"}
	if !slices.Equal(got, want) {
		t.Errorf("the written constraints are %q", got)
	}
	shares, first := make([]float64, 6), &game.Players[0]
	first.Shares.Oracle().AddValues(shares, x[:1], [][]float64{x[2:]})
	if !slices.Equal(first.Cost.Rivals(), []int{2}) || !slices.Equal(shares, []float64{0, 0, 8, 0, 0, 1}) {
		t.Errorf("the first player reads %v, and has the shares %v", first.Cost.Rivals(), shares)
	}
	checkSlopes(t, game, x)
}

func TestAKinkThatCannotBeSplitIsSmoothed(t *testing.T) {
	for _, text := range []string{"abs(e[1]) >= 1", "sum(abs(e[i]) for i in 1..12) <= 1"} {
		f := contest(12)
		f.Constraints, f.Players[0].Lower = []string{text}, nil
		game, x := mustBuild(t, f), make([]float64, 12)
		if len(game.Rows) != 1 || !game.Rows[0].Nonlinear || excesses(game.Smoothed(0.1), x)[0] == excesses(game, x)[0] {
			t.Errorf("%s: the rows are %+v", text, game.Rows)
		}
	}
}

func TestBoundsSettleAKink(t *testing.T) {
	f := contest(50)
	f.Constraints = []string{"sum(abs(e[i]) for i in 1..N) + abs(e[1] - 1) <= 3"}
	if game := mustBuild(t, f); len(game.Rows) != 2 || game.HasNonlinearRows() || game.Smoothed != nil {
		t.Errorf("the rows are %+v", game.Rows)
	}
}

func TestIndexedRefusals(t *testing.T) {
	for want, change := range map[string]func(*Formula, *FormulaPlayer){
		`players[1].payoff: "e[i + 1]": column 1: an index is out of range: no player has the variable e[4] (i = 3)`: func(_ *Formula, p *FormulaPlayer) { p.Payoff = "e[i + 1]" },
		`let.f[k]: "e[k - 1]": column 1: an index is out of range: no player has the variable e[0] (k = 1)`: func(f *Formula, p *FormulaPlayer) {
			f.Let["f[k]"], p.Payoff = "e[k - 1]", "f[i]"
		},
		`let.unused[t]: "e[s]": column 3: unknown name "s"`:                       func(f *Formula, _ *FormulaPlayer) { f.Let["unused[t]"] = "e[s]" },
		"players[1].payoff: a player has only one of":                             func(_ *Formula, p *FormulaPlayer) { p.Cost = "e[i]" },
		"gives 2 entries in all, but needs one per variable (1) (i = 1)":          func(_ *Formula, p *FormulaPlayer) { p.Payoff, p.Gradient = "", []string{"t for t in 1..2"} },
		"players[1].upper: has 2 entries, but needs one per variable (1)":         func(_ *Formula, p *FormulaPlayer) { p.Formulas.Upper = []string{"t for t in 1..2"} },
		"players[1].lower: the lower bound 0 is above the upper bound -1 (i = 3)": func(_ *Formula, p *FormulaPlayer) { p.Formulas.Upper = []string{"2 - i"} },
		`players[1].upper: "e[i]": column 1: this formula may use only constants`: func(_ *Formula, p *FormulaPlayer) { p.Formulas.Upper = []string{"e[i]"} },
		"e[1] is already a variable of player 1 (i = 2)":                          func(_ *Formula, p *FormulaPlayer) { p.Variables = []string{"e[1]"} },
		`players[1].name: "{j}" is not an index`:                                  func(_ *Formula, p *FormulaPlayer) { p.Name = "P{j}" },
		"it holds none of this player's variables":                                func(_ *Formula, p *FormulaPlayer) { p.OwnConstraints = []string{"e[1] <= 1"} },
		"players[1].constraints: no point meets these":                            func(_ *Formula, p *FormulaPlayer) { p.OwnConstraints = []string{"e[i] <= -1"} },
		"it cannot hold, whatever the decisions (k = 0)":                          func(f *Formula, _ *FormulaPlayer) { f.Constraints = []string{"k*e[1] >= 1 for k in 0..1"} },
		"the limit on players":                                                    func(f *Formula, _ *FormulaPlayer) { f.Let["N"] = "2e6" },
		"the limit on variables":                                                  func(_ *Formula, p *FormulaPlayer) { p.Variables = []string{"e[i, t] for t in 1..1e7"} },
		"the limit on constraints": func(f *Formula, _ *FormulaPlayer) {
			f.Constraints = []string{"e[1] <= a + b for a in 1..2000 for b in 1..2000"}
		},
		"too large: preparing them takes": func(f *Formula, p *FormulaPlayer) { f.Let["N"], p.Payoff = "30000", "e[i]*sum(e[j] for j in 1..i)" },
		"players: the formulas are too large": func(f *Formula, p *FormulaPlayer) {
			f.Let["N"], p.Payoff = "6000", "e[i]/sum((i + j)*e[j] for j in 1..N)"
		},
	} {
		f := contest(3)
		change(&f, &f.Players[0])
		if _, err := f.Build(); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnAbsentPlayerIsFixedAtZero(t *testing.T) {
	for _, n := range []int{3, 40} {
		f := contest(n)
		f.Players[0].Payoff += " + log(e[i])"
		f.Players[0].Lower, f.Players[0].OwnConstraints = []float64{1}, []string{"e[i]^2 <= 9"}
		f.Constraints = []string{"sum(sqrt(e[i]) for i in 1..N) <= 100"}
		whole, away := mustBuild(t, f), make([]bool, n)
		away[1] = true
		game := whole.Without(away)
		x := game.Start()
		seen, others := observe(game, x), float64(n-1)
		want := -100*(others-1)/(others*others) + 1 - 1
		if x[1] != 0 || seen["field"][1] != 0 || seen["costs"][1] != 0 || math.Abs(seen["field"][0]-want) > 1e-12 || seen["rows"][0] != others-100 {
			t.Errorf("%d players: x is %v, and there is %v", n, x, seen)
		}
		if game.Players[1].Own != nil || len(game.Written) != n || whole.Players[1].Own == nil || whole.Start()[1] != 1 {
			t.Errorf("%d players: the wrong game has lost its constraints", n)
		}
	}
}

func TestCustomConstraintsEqualTheirFormulas(t *testing.T) {
	f := formulaOf("x^2", "y^2", "z^2")
	f.Constraints = []string{"x + y + z == 1", "x*z + x^2 <= 2"}
	f.Players[1].OwnConstraints = []string{"y^2 == 3", "y*z <= 4"}
	player := CustomPlayer{Gradient: func(dst, own []float64, _ [][]float64) { dst[0] = 2 * own[0] }}
	c := Custom{Players: []CustomPlayer{player, player, player}, Shared: Shared{Aeq: Dense([]float64{1, 1, 1}), Beq: []float64{1}}}
	c.Nonlinear = []CustomRow{{Bound: 2, Terms: []CustomTerm{
		{Players: []int{2, 0}, Value: func(x [][]float64) float64 { return x[0][0] * x[1][0] }, Gradient: func(dst []float64, k int, x [][]float64) { dst[0] = x[1-k][0] }},
		{Players: []int{0}, Value: func(x [][]float64) float64 { return x[0][0] * x[0][0] }, Gradient: func(dst []float64, _ int, x [][]float64) { dst[0] = 2 * x[0][0] }},
	}}}
	c.Players[1].OwnConstraints = []CustomConstraint{
		{Bound: 3, Equality: true, Value: func(own []float64, _ [][]float64) float64 { return own[0] * own[0] }, Gradient: player.Gradient},
		{
			Bound: 4, Coupled: true, Value: func(own []float64, rivals [][]float64) float64 { return own[0] * rivals[1][0] },
			Gradient: func(dst, _ []float64, rivals [][]float64) { dst[0] = rivals[1][0] },
		},
	}
	game, x := mustBuild(t, c), []float64{2, 3, 5}
	if got, want := excesses(game, x), excesses(mustBuild(t, f), x); !slices.Equal(got, want) || !game.Rows[0].Coupled {
		t.Errorf("the rows give %v, want %v", got, want)
	}
	checkSlopes(t, game, x)
	c.Players[0].Rivals = []int{1}
	if _, err := c.Build(); !input.Is(err) || !strings.Contains(err.Error(), "must have 2 among its Rivals") {
		t.Errorf("got %v", err)
	}
}

func TestConstraintsAndSumsDoNotAllocate(t *testing.T) {
	f := contest(40)
	f.Constraints, f.Players[0].OwnConstraints = []string{"sum(e[j] for j in 1..N)^2 <= 1"}, []string{"e[i]*e[1] <= 1"}
	game, x, dst := mustBuild(t, f), spelledOut(nil, 40, 1), make([]float64, 40)
	field, usage, own, rivals := game.NewField(), game.NewUsage(), game.Players[1].Own.Oracle(), game.blocks(nil, allBut(1, 40), x)
	if count := testing.AllocsPerRun(5, func() { field(dst, x); usage(dst, x); own.Jacobian(x[:1], rivals) }); count != 0 {
		t.Errorf("%v allocations", count)
	}
}

func FuzzIndexedFormula(f *testing.F) {
	f.Add("i in 1..3", "x[i, t] for t in 1..2", "sum(f[t]*x[i, t] for t in 1..2)", "f[k - 1] + A[1, k] if k > 0 else 0", "abs(x[1, t]) <= 1 for t in 1..2", "i")
	f.Add("i in 1..40 if i != 2", "x[i], y[i]", "x[i]/mean(x[j] for j in 3..40 if j != i)", "f[k + 1]", "x[3]*y[1] >= 1 if 1 < 2 else 3", "A[1, t] for t in 1..2")
	f.Add("i in 0..1, j in i..1", "x[i][j]", "prod(x[k % 2, 1] for k in 1..len(A))^f[1]", "n*k", "max(x[1, 1]^2, 2) == pi", "inf")
	f.Fuzz(func(t *testing.T, family, variables, cost, let, constraint, upper string) {
		formula := formulaOf()
		formula.Let, formula.Arrays = map[string]string{"f[k]": let}, map[string]Array{"A": {Shape: []int{2, 2}, Values: []float64{1, 0, -2, 3}}}
		player := FormulaPlayer{For: family, Variables: []string{variables}, Cost: cost, Formulas: LocalFormulas{Upper: []string{upper}}}
		if formula.Constraints = []string{constraint}; len(constraint)%2 == 0 {
			formula.Constraints, player.OwnConstraints = nil, formula.Constraints
		}
		formula.Players = []FormulaPlayer{player}
		game, err := formula.Build()
		if err != nil {
			if !input.Is(err) || strings.ContainsAny(err.Error(), "\n\r\x1b") {
				t.Fatalf("a malformed refusal: %q", err)
			}
			return
		}
		if x := game.Start(); len(x) < 1000 {
			game.NewField()(make([]float64, len(x)), x)
			game.Costs(x)
			excesses(game, x)
		}
	})
}

// BenchmarkSharedSum reports how building a contest and evaluating its field grow from 500 players to 5,000.
func BenchmarkSharedSum(b *testing.B) {
	var took [2]float64
	for b.Loop() {
		for k, players := range []int{500, 5000} {
			before := b.Elapsed()
			game, x := mustBuild(b, contest(players)), spelledOut(nil, players, 1)
			game.NewField()(make([]float64, players), x)
			took[k] += (b.Elapsed() - before).Seconds()
		}
	}
	b.ReportMetric(took[1]/took[0], "5000/500")
}
