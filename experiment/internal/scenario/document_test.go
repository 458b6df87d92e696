package scenario

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
)

func TestSet(t *testing.T) {
	s, err := openAndBuild(folderWith(t, "s.yaml", trio+"graph: ring\nSolver: {name: pfb, steps: theory}\nseed: 4"),
		"delay.max", "10", "graph.weight", "2", "solver.steps.relax", "0.5", "seed", "null",
		"game.players.2.upper", "7", "game.players[3].lower", "[-7]", "game.players.Ann.upper", ".inf")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "delay", s.Schedule.Delay, delays.Delay{Type: delays.Uniform, Max: 10})
	equal(t, "degree on the ring", s.Graph.Degree(0), 4)
	equal(t, "solver", s.Solver.Method.Name+" "+s.Solver.Rule, "pfb theory")
	equal(t, "steps", s.Solver.Given, solvers.Steps{"relax": {0.5}})
	equal(t, "seed", s.Seed, 1)
	players := s.Game.Players
	equal(t, "bounds", []float64{players[0].Set.Upper[0], players[1].Set.Upper[0], players[2].Set.Lower[0]}, []float64{math.Inf(1), 7, -7})
}

func TestSetLeavesAliasesAndOtherNamesAlone(t *testing.T) {
	source := "game: {type: formula, let: {a: 1}, players: [{variables: x, cost: a*x + A*x, upper: &u [5]}, {variables: y, cost: y, upper: *u}]}"
	s, err := openAndBuild(folderWith(t, "s.yaml", source), "game.let.A", "10", "game.players.2.upper.1", "6")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "gradient", s.Game.Linear.Q[0], 11)
	equal(t, "bounds", []float64{s.Game.Players[0].Set.Upper[0], s.Game.Players[1].Set.Upper[0]}, []float64{5, 6})
}

func TestSetIsBlamedForItsValues(t *testing.T) {
	for _, c := range [][3]string{
		{"dealy.max", "1", "--set: dealy: unknown key; did you mean delay?"},
		{"delay.max", "many", `--set: delay.max: "many" is not a number`},
		{"game.players.1.lower", "9", "--set: game.players[1].lower: the lower bound 9 is above"},
		{"game.players.4.lower", "9", "--set: game.players.4.lower: game.players is a list of 3"},
		{"graph", "{type: ring", "--set: graph: not valid YAML"},
		{"delay..max", "1", "--set: delay..max: is not a dotted key"},
	} {
		_, err := openAndBuild(folderWith(t, "s.yaml", trio), c[0], c[1])
		refuses(t, err, c[2])
	}
}

func TestClonesBuildConcurrently(t *testing.T) {
	d, err := Open(folderWith(t, "s.yaml", trio+"  q: q.csv\ndelay: {max: 99}", "q.csv", "1,2,3"))
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for bound := range 8 {
		group.Go(func() {
			clone := d.Clone()
			if err := clone.Set("delay.max", strconv.Itoa(bound)); err != nil {
				t.Error(err)
			}
			if s, err := clone.Build(); err != nil || s.Schedule.Delay.Max != bound {
				t.Errorf("clone %d: %+v, %v", bound, s, err)
			}
		})
	}
	group.Wait()
	equal(t, "the original", d.root.Get("delay").Flow(), "{max: 99}")
}

func TestSweep(t *testing.T) {
	d, err := Parse("s", []byte(trio+`sweep:
  vary:
    solver.name: [sd-geno, ad-geno]
    delay: {max: [0, 1e1]}
    graph: [ring, {type: edges, edges: [[1, 2], [2, 3]]}]
  cases:
    - {name: slow, set: {name: "a: b, #c", clock.speeds.2: 0.1, seed: ~}}
    - {}
  seeds: [3, 1]`))
	if err != nil {
		t.Fatal(err)
	}
	sweep, err := d.Sweep()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "sweep", sweep, Sweep{
		Vary: []Axis{
			{"solver.name", []string{"sd-geno", "ad-geno"}}, {"delay.max", []string{"0", "1e1"}},
			{"graph", []string{"ring", "{type: edges, edges: [[1, 2], [2, 3]]}"}},
		},
		Cases: []Case{{"slow", []Setting{{"name", `"a: b, #c"`}, {"clock.speeds.2", "0.1"}, {"seed", "null"}}}, {Name: "case 2"}},
		Seeds: []uint64{3, 1},
	})
	for _, setting := range sweep.Cases[0].Set {
		if err := d.Set(setting.Key, setting.Value); err != nil {
			t.Fatal(err)
		}
	}
	s, err := d.Build()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "name", s.Name, "a: b, #c")
	equal(t, "speeds", s.Schedule.Clock.Speeds, []float64{1, 0.1, 1})
}

func TestTextReadsBackAsTheDocument(t *testing.T) {
	for _, source := range samples {
		d, err := Parse("s", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse("s", d.Text())
		if err != nil {
			t.Fatalf("%v in\n%s", err, d.Text())
		}
		equal(t, "document", again.root.Flow(), d.root.Flow())
	}
}

func TestSetReachesRowsOfATable(t *testing.T) {
	s, err := openAndBuild(folderWith(t, "s.yaml", chargingTables, "m.csv", marketsTable, "p.csv", "name,upper\nA,1\nB,2"),
		"game.players.B.upper", "5", "game.slots.*.capacity", "8")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "upper", s.Game.Players[1].Set.Upper, []float64{5, 5, 5})
	equal(t, "rows", s.Game.Rows, []games.Row{{Name: "North Sea", Bound: 8}, {Name: "South", Bound: 8}, {Name: "East", Bound: 8}})
	equal(t, "files", slices.Sorted(maps.Keys(s.document.Files())), []string{"m.csv", "p.csv"})
}
