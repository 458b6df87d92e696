package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

func refuses(t *testing.T, err error, want string) {
	t.Helper()
	if !input.Is(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error\n\t%v\nwant an input error with\n\t%s", err, want)
	}
}

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	affine := func(keys string) string { return "game:\n  type: affine\n  " + strings.ReplaceAll(keys, "; ", "\n  ") }
	for _, c := range [][2]string{
		{"", "s.yaml: game: is missing"},
		{"- 1", "s.yaml:1: a scenario is a map"},
		{"version: 2\nnew_key: 1", "s.yaml:1: version: this gnesim reads scenarios of version 1, not 2"},
		{trio + "sovler: pfb", "s.yaml:5: sovler: unknown key; did you mean solver?"},
		{trio + "solver: ad-gneo", `s.yaml:5: solver.name: unknown value "ad-gneo"; did you mean ad-geno?`},
		{trio + "solver:\n  steps:\n    relx: 1", "s.yaml:7: solver.steps.relx: unknown key; did you mean relax?"},
		{trio + "solver: {batch: {power: 2}}", "solver.batch: needs a base or a scale"},
		{trio + "max_steps: 5", "did you mean stop.max_steps?"},
		{trio + "delay.max: 5", "nest a dotted key"},
		{trio + "delay: {max:5}", "put a space after the colon"},
		{trio + "delay: uniform", "s.yaml:5: delay.max: is missing"},
		{trio + "delay: {max: 2.5}", "delay.max: must be a whole number, not 2.5"},
		{trio + "delay: {max: -1}", "delay.max: must be at least 0"},
		{trio + "delay:\n  max: 2\n  sequence: [1, 3]", "s.yaml:7: delay.sequence[2]:"},
		{trio + "faults: {loss: 0,5}", "write numbers with a decimal point"},
		{trio + "faults:\n  loss: 0,5", "write it with a decimal point"},
		{trio + "seed: 1e30", "seed: must be a whole number from 0 to"},
		{trio + "seed: 1\nseed: 2", "s.yaml:6: duplicate key seed, first given on line 5"},
		{trio + "seed: 1\nSeed: 2", "s.yaml:6: Seed: duplicate key"},
		{trio + "---\nseed: 1", "s.yaml:5: a second YAML document"},
		{trio + "stop: {distance: .nan}", "stop.distance: is NaN"},
		{trio + "stop: {distance: 0}", "stop.distance: must be above 0"},
		{trio + "stop: {max_time: soon}", "a duration such as 30s"},
		{trio + "start: [0, 0, 0]", "s.yaml:5: start: entry 1 is 0, but must be finite and within player 1's bounds, 1 to 4"},
		{trio + "start: [1, 0]", "start: has 2 entries"},
		{trio + "start: randm", "did you mean random?"},
		{trio + "graph: {edges: [[1, 2]]}", "s.yaml:5: graph: is disconnected"},
		{trio + "graph: {edges: [[0, 1]]}", "graph.edges[1][1]: there is no player 0: players count from 1 to 3"},
		{trio + "graph: {edges: [[Ann, Bobb]]}", "did you mean Bob?"},
		{trio + "activation: {sequence: [1, 2]}", "player 3 never activates"},
		{trio + "clock: {compute: {mean: 1}}", "clock.compute.type: is missing"},
		{trio + "sweep: {vary: {dealy.max: [1]}}", "did you mean delay?"},
		{trio + "sweep: {seeds: [1, 1]}", "sweep.seeds[2]: the seed 1 is listed twice"},
		{trio + "  markets: 3", "s.yaml:5: game.markets: is not a key of a game of type affine"},
		{trio + "  q: [1, nan, 3]", "s.yaml:5: game.q[2]: is NaN"},
		{trio + "  q: [1, 2]", "s.yaml:5: game.q: has 2 entries"},
		{trio + "  q: []", "game.q: is an empty list"},
		{trio + "  q: absent.csv", "s.yaml:5: game.q.file: "},
		{trio + "  q: {file: .}", "is a folder"},
		{trio + "  q: 1\n seed: 2\nname: x", "s.yaml:6: not valid YAML"},
		{trio + "\tq: 1", "s.yaml:5: not valid YAML: found a tab character"},
		{trio + "  q: [1, 2\nseed: 2", "s.yaml:5: not valid YAML"},
		{trio + "  q: *absent", "s.yaml:5: not valid YAML: unknown anchor"},
		{trio + "  q: &q [*q]", "refers to a value that contains it"},
		{trio + "  q: !include q.yaml", `the tag "!include" is not supported`},
		{affine("players: 2; M: [[1, 2], [3]]"), "s.yaml:4: game.M[2]: has 1 entries, and the first row has 2"},
		{affine("M: 1; players:; - lower: 2;   upper: 1"), "s.yaml:5: game.players[1].lower: the lower bound 2 is above"},
		{affine("M: 1; players: [{budget: 2}]") + "\nstart: 1", "start: breaks a budget"},
		{"game: {type: charging}", "write preset: charging"},
		{"game: {preset: charging, type: affine}", "game.type: is not a key of a preset"},
		{"game: {type: formula, players: [{variables: x, cost: max(x, 1)}]}", "a formula with a comma needs quotes"},
		{"game:\n  type: formula\n  let: {a: 1, A: 2 +}\n  players: [{variables: x, cost: A*x}]", "s.yaml:3: game.let.A:"},
	} {
		_, err := openAndBuild(folderWith(t, "s.yaml", c[0]))
		refuses(t, err, c[1])
	}
}

func TestJSONErrorsHaveLines(t *testing.T) {
	for source, want := range map[string]string{
		"{\n\"seed\": 1,\n\"seed\": 2}":                 "s.json:3: duplicate key seed",
		"{\n\"game\":\n\"charging\",\n\"sede\":\n2}":    "s.json:4: sede: unknown key",
		"{\n\"game\": \"charging\"\n\"seed\": [1, 2\n}": "s.json:3: not valid JSON",
	} {
		_, err := openAndBuild(folderWith(t, "s.json", source))
		refuses(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	chain := bomb
	for i := range 40 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 10))
		chain += fmt.Sprintf("a%d: &a%[1]d [*a%d]\n", i+1, i)
	}
	for _, c := range [][2]string{
		{bomb, "aliases expand to more than"},
		{chain, "nested more than 32 deep"},
		{"a: " + strings.Repeat("[", 100_000), "nested more than 32 deep"},
		{strings.Repeat("- ", 100_000), "nested more than 32 deep"},
		{strings.Repeat("[", 40) + strings.Repeat("]", 40), "nested more than 32 deep"},
		{"a: [" + strings.Repeat(",", 5_000_000), "the limit for YAML"},
		{"game: {preset: charging, players: 1e12}", "game.players: is 1000000000000, and the limit is 1000000"},
		{"game: {preset: charging, players: 1e6, markets: 40}", "game: has 40000000 variables"},
		{"game: {type: affine, players: [{size: 2e7}, {}], M: 1}", "game.players: has 20000001 variables"},
		{"game: charging\ndelay: 1e300", "delay.max: is 1e+300, and the limit is 1000000"},
		{"game: {type: affine, M: 1, players: [{local: {A: {rows: 1e6, columns: 1e6}}}]}", "local.A: brings the data to more than"},
	} {
		_, err := openAndBuild(folderWith(t, "s.yaml", c[0]))
		refuses(t, err, c[1])
	}
}

func TestParsedTextMayNameNoFile(t *testing.T) {
	present := folderWith(t, "data.csv", "1\n2\n3\n")
	for _, keys := range []string{
		"  q: '%s'", "  q: {file: '%s'}", "  A: {FILE: '%s'}", "start: '%s'", "graph: {file: '%s'}", "solver: {file: '%s'}", "start: '%s.json'",
		"changes: [{at: 1, set: {game.q: '%s'}}]", "graph: {edges: '%s'}",
		"clock: {compute: '%s'}", "  noise: {q: {file: '%s'}}", "delay: {sequence: '%s'}",
	} {
		d, err := Parse("sent", fmt.Appendf([]byte(trio), keys, present))
		if err == nil {
			_, err = d.Build()
		}
		if !errors.Is(err, errNoFiles) {
			t.Errorf("%s: got %v", keys, err)
		}
	}
}

func TestLocate(t *testing.T) {
	s := build(t, trio+"solver:\n  name: pfb\n")
	for key, want := range map[string]string{
		"solver.name": "s.yaml:6: solver.name: bad", "solver.steps.relax": "s.yaml:5: solver.steps.relax: bad", "stop": "s.yaml: stop: bad",
	} {
		refuses(t, s.Locate(input.Errorf(key, "bad")), want)
	}
	for _, other := range []error{nil, errors.New("failed"), input.Errorf("--listen", "taken")} {
		equal(t, "another error", s.Locate(other), other)
	}
}

func FuzzScenario(f *testing.F) {
	for _, source := range samples {
		f.Add(source, "delay.max", "3")
	}
	f.Add(`{"game": {"type": "affine", "players": [{}], "M": [[1]]}, "name": "\u00e9"}`, "game.players[1].upper", "[2]")
	f.Add("game: &g {preset: charging}\nsweep: {cases: [{set: {game: {<<: *g}}}], vary: {seed: [1, 'a b']}}", "graph", "{type: ring}")
	f.Add(trio+"changes: [{at: 1, set: {game.players.*.upper: 5, game.M.1.1: 3}}, {at: 2, leave: [1]}]", "changes.1.set.graph", "star")
	f.Add(strings.NewReplacer("rate.csv", "[1, 2]", "{file: costs.csv, column: linear}", "[3, 4]").Replace(family), "game.let.W[1,2]", "3")
	f.Fuzz(func(t *testing.T, source, key, value string) {
		d, err := Parse("s", []byte(source))
		var s *Scenario
		if err == nil {
			if err := d.Set(key, value); err != nil && !input.Is(err) {
				t.Fatalf("not an input error: %v", err)
			}
			if describesMuch(&d.root) {
				t.Skip("allowed, but too slow to fuzz")
			}
			s, err = d.Build()
		}
		if err == nil {
			checkRoundTrip(t, s)
		} else if !input.Is(err) {
			t.Fatalf("not an input error: %v", err)
		}
	})
}

func describesMuch(n *tree.Node) bool {
	if x, err := text.Number(n.Text); err == nil && x > 300 && x <= limits.Variables {
		return true
	}
	return slices.ContainsFunc(n.Items(), func(item tree.Node) bool { return describesMuch(&item) })
}
