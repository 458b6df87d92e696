package scenario

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/topology"
)

func sameScenario(t *testing.T, fromFiles, inline *Scenario) {
	t.Helper()
	equal(t, "resolved", string(resolved(t, fromFiles)), string(resolved(t, inline)))
}

func TestFilesGiveWhatInlineDataGives(t *testing.T) {
	const players = "game:\n  type: affine\n  players: [{name: Ann}, {name: Bob}]\n"
	sameScenario(t, build(t, players+`  M: {file: M.mtx}
  q: q.csv
  A: .\A.csv
  b: 1
  noise: {q: {file: log.csv, column: error}}
graph: {file: g.txt}
clock: {compute: {type: trace, file: log.csv, column: 3}}`,
		"M.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n2\n1\n3\n", "q.csv", "-1,5\n2\n", "A.csv", "x;y\n1;0,5\n",
		"log.csv", "day,error,seconds\nMon,-1,0.25\nTue,2,0.5\n", "g.txt", "Bob Ann {'weight': 0.5}\n",
	), build(t, players+`  M: [[2, 1], [1, 3]]
  q: [-1.5, 2]
  A: [[1, 0.5]]
  b: [1]
  noise: {q: {samples: [-1, 2]}}
graph: {edges: [[2, 1, 0.5]]}
clock: {compute: {samples: [0.25, 0.5]}}`))
}

const (
	cournotTables  = "game: {type: cournot, markets: {file: m.csv}, players: {file: p.csv, ignore: [owner]}}"
	chargingTables = "game: {type: aggregative, slots: m.csv, players: p.csv}"
	marketsTable   = "Prices for 2030;;;\r\n\r\nMarket;Price (€/MWh);Slope;Capacity\r\nNorth Sea;1.250,5;1,5;20\r\nSouth;300;2;\r\nEast;1;1;1\r\n"
	marketsInline  = "[{name: North Sea, price: 1250.5, slope: 1.5, capacity: 20}, {name: South, price: 300, slope: 2}, {name: East, price: 1, slope: 1, capacity: 1}]"
)

func TestCournotTables(t *testing.T) {
	sameScenario(t, build(t, cournotTables, "m.csv", marketsTable, "p.csv", `firm,market,quadratic,upper,budget_max,owner,notes
Alpha,South,1,10,12,x,
Beta,North Sea; 3,2,,,y,new
Alpha,north sea,3,,,x,
Gamma,all,4,5
`), build(t, "game: {type: cournot, markets: "+marketsInline+`, players: [
  {name: Alpha, markets: [2, 1], quadratic: [1, 3], upper: [10, inf], budget: {max: 12}},
  {name: Beta, markets: [1, 3], quadratic: 2}, {name: Gamma, quadratic: 4, upper: 5}]}`))
}

func TestChargingTables(t *testing.T) {
	sameScenario(t, build(t, chargingTables, "m.csv", marketsTable, "p.csv", `Vehicle,Upper [kW],Budget,First slot,Last slot,linear_2,upper East
Van,7,10,South,3,,4
Bus,11,5,3,1,0.5,
`), build(t, "game: {type: aggregative, slots: "+marketsInline+`, players: [
  {name: Van, upper: [0, 7, 4], budget: 10}, {name: Bus, upper: [11, 0, 11], budget: 5, linear: [0, 0.5, 0]}]}`))
}

func TestMistakesInTablesNameTheirRow(t *testing.T) {
	for _, c := range [][3]string{
		{cournotTables, "firm,market,uper\nA,1,2", "p.csv:1: game.players: unknown column uper; did you mean upper?"},
		{cournotTables, "firm,market\nA,1\nB,Suoth", `p.csv:3: game.players[2].markets[1]: no market is named "Suoth"; did you mean South?`},
		{cournotTables, "firm,market,lower,upper\nA,1,0,1\nA,2,3,2", "p.csv:3: game.players[1].lower[2]: the lower bound 3 is above"},
		{cournotTables, "firm,market\nA,1\n,2", "p.csv:3: game.players: this row has no name"},
		{cournotTables, "firm,market\nAb,1\nAB,2", "p.csv:3: game.players: this row's name differs only in letter case"},
		{cournotTables, "firm,market,upper\nA,,1", "p.csv:2: game.players: this row names no market"},
		{cournotTables, "firm,market,budget\nA,1,1\nA,2,2", "p.csv:3: game.players: budget is 2 here and 1 in an earlier row"},
		{chargingTables, "name,upper\nA,1\nB,2\nTotal,3", "p.csv:4: game.players: the last row"},
		{chargingTables, "name,upper,budget\nA,1,1\nB,1,9", "p.csv:3: game.players[2].budget: the local set is empty"},
		{chargingTables, "name,first_slot\nA,0", "p.csv:2: game.players: there is no slot 0"},
		{chargingTables, "name,upper_4\nA,1", "p.csv:1: game.players: unknown column upper_4"},
		{trio + "graph: {file: p.csv}", "0 1\n\n1 2\n2 2", "p.csv:4: graph.edges[3]: joins player 3 to itself"},
	} {
		_, err := openAndBuild(folderWith(t, "s.yaml", c[0], "m.csv", marketsTable, "p.csv", c[1]))
		refuses(t, err, c[2])
	}
	s := build(t, chargingTables, "m.csv", marketsTable, "p.csv", "name,upper\nA,1\nB,2")
	refuses(t, s.Locate(input.Errorf("game.players[2].l1", "bad")), "p.csv:3: game.players[2].l1: bad")
}

func TestEncodingNamesACodePage(t *testing.T) {
	const game, fleet = "game: {type: aggregative, slots: [{price: 1, slope: 1}], players: {file: p.csv", "name,upper\n\xa3\xf3d\x9f,1"
	named := build(t, game+", encoding: windows-1250}}", "p.csv", fleet)
	equal(t, "name", named.Game.Players[0].Name, "Łódź")
	equal(t, "notices with an encoding", len(named.Notices), 0)
	equal(t, "notices without", len(build(t, game+"}}", "p.csv", fleet).Notices), 1)
}

func FuzzPlayerTables(f *testing.F) {
	f.Add("firm,market,quadratic,upper,budget_max\nA,South,1,10,12\nB,1 3,2,,\nA,1,3,,\n")
	f.Add("vehicle;upper;budget;first_slot;last_slot;linear_2\nVan;7,5;1;South;3;1\n")
	f.Fuzz(func(t *testing.T, players string) {
		for _, source := range []string{cournotTables, chargingTables} {
			s, err := openAndBuild(folderWith(t, "s.yaml", source, "m.csv", marketsTable, "p.csv", players))
			if err == nil {
				checkRoundTrip(t, s)
			} else if !input.Is(err) {
				t.Fatalf("not an input error: %v", err)
			}
		}
	})
}

func TestNumbersInFilesMatchNamesHoweverTheyAreWritten(t *testing.T) {
	const hours = "hour,price,slope\n00,1,1\n01,1,1\n02,1,1\n"
	for _, window := range []string{"1,1", "1.0,1.0", "01,001"} {
		s := build(t, chargingTables, "m.csv", hours, "p.csv", "upper,first_slot,last_slot,linear_2\n5,"+window+",7")
		equal(t, window, s.Game.Players[0].Set.Upper, []float64{0, 5, 0})
		equal(t, "linear", s.Game.Market.Constant, []float64{-1, -1, 6})
		equal(t, "warnings", s.Warnings, nil)
	}
	equal(t, "markets", build(t, cournotTables, "m.csv", hours, "p.csv", "firm,market\nA,1.0 2").Game.Market.Good, []int32{1, 2})
	// No slot is named 3, so it can only be a position.
	equal(t, "warnings", len(build(t, chargingTables, "m.csv", hours, "p.csv", "first_slot\n3").Warnings), 1)

	const numbered = "game: {type: affine, players: [{name: 3}, {name: 1}, {name: 2}], M: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}\n"
	want := []topology.Edge{{I: 0, J: 1, Weight: 1}, {I: 1, J: 2, Weight: 1}}
	equal(t, "edges from a file", build(t, numbered+"graph: {file: g.txt}", "g.txt", "3.0 01\n1.0 2.0").Graph.Edges(), want)
	equal(t, "listed edges", build(t, numbered+"graph: {edges: [[3.0, 1], [1.0, 2]]}").Graph.Edges(), want)
}

func TestRowsThatStartWithAHash(t *testing.T) {
	for table, want := range map[string][]string{
		"firm,upper\n#A1,1\n#A2,2":                      {"#A1", "#A2"},
		"firm,market\nA1,South\n#A2,East":               {"A1", "#A2"},
		"# Firms, 2030\nfirm,upper\nA1,1\n# note\nA2,2": {"A1", "A2"},
		"firm,notes,upper\nA1,\"x\n# y\",1\nA2,,2":      {"A1", "A2"},
	} {
		equal(t, table, build(t, cournotTables, "m.csv", marketsTable, "p.csv", table).players.names, want)
	}
}

func TestFilesThatWereMisread(t *testing.T) {
	open := func(name string, sets ...string) *Scenario {
		s, err := openAndBuild(filepath.Join(cases.Root(), "testdata", "cases", "files", name+".yaml"), sets...)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	equal(t, "firms", open("hash-name").players.names, []string{"A1", "#A2"})
	equal(t, "window", open("slot-float").Game.Players[0].Set.Upper, []float64{0, math.Inf(1), math.Inf(1), 0})
	equal(t, "edges", open("r-edges").Graph.Edges(), []topology.Edge{{I: 0, J: 3, Weight: 1}, {I: 1, J: 2, Weight: 1}, {I: 2, J: 3, Weight: 1}})
	equal(t, "third row", open("octave-sparse").Game.Players[2].A, []games.Entry{{Row: 2, Value: 7}})
	equal(t, "rows", len(open("pandas-header-matrix").Game.Rows), 1)
	if warnings := open("pandas-header-noise").Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "header: true") {
		t.Errorf("got the warnings %q", warnings)
	}
	settled := open("pandas-header-noise", "game.random.d.header", "true")
	equal(t, "twice the mean", settled.Game.Linear.Q[0], -11)
	equal(t, "warnings", settled.Warnings, nil)
}

func TestLookalikeFirmsGetAWarning(t *testing.T) {
	for names, want := range map[string]int{"Alpha.,1\nAlpha,2": 1, "Ａｌｐｈａ,1\nAlpha,2": 1, "A 1.1,1\nA 11,2": 0} {
		equal(t, names, len(build(t, cournotTables, "m.csv", marketsTable, "p.csv", "firm,market\n"+names).Warnings), want)
	}
}

func TestSequencesFromFiles(t *testing.T) {
	model := build(t, trio+"activation: {sequence: s.csv}\ndelay: {sequence: {file: s.csv}}", "s.csv", "3.0\n1\n2").Schedule
	equal(t, "sequences", [][]int{model.Activation.Sequence, model.Delay.Sequence}, [][]int{{2, 0, 1}, {3, 1, 2}})
	_, err := openAndBuild(folderWith(t, "s.yaml", trio+"delay: {sequence: s.csv}", "s.csv", "3\n1.5"))
	refuses(t, err, "s.yaml:5: delay.sequence[2]: must be a whole number")
}
