package scenario

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

const trio = `game:
  type: affine
  players: [{name: Ann, lower: 1, upper: 4}, {name: Bob}, {name: Cy}]
  M: [[2, 1, 0], [1, 2, 1], [0, 1, 2]]
`

const timed = trio + `clock:
  compute: {type: log-normal, median: 5ms, sigma: 0.5}
  latency: {type: uniform, min: 0.001, max: 0.002}
  speeds: {Cy: 0.1, 1: 2}
faults:
  loss: 0.25
  links: [{between: [Ann, 2], from: 1, until: 2}]
  partitions: [{players: [Cy], from: 3}]
  pauses: [{player: 2, until: 5}]
`

// samples use most keys between them.
var samples = []string{
	trio, timed,
	trio + "reference: none\nrecord: {every: 5, players: [Cy, 1]}\nstart: {x: 2}\ngraph: {every: 2, graphs: [ring, [[1, 2]], {edges: []}], weight: 2}\n" +
		"solver: {steps: {rule: oracle, primal: 1, optimism: 0}, step_changes: [{at: 4, steps: {primal: [1, 2, 3]}}], projection: cold, batch_rounding: float, silent_links: keep}",
	trio + "record: none\ngraph: {type: switching, every: 3, probability: 0.5}\nchanges: [{at: 5, leave: Ann}, {at: 6, set: {game.q: 1, graph: ring}}]",
	trio + "graph: {edges: [[Ann, Bob], [2, 3, 0.5]], weight: 2}\nactivation: {weights: [1, 2, 3]}\ndelay: {mean: 2, max: 5}\nstart: [1, 0, -1]",
	"game: {preset: cournot-dr, players: 12, max_markets: 2, equality: true, noise: {price: {samples: [1, 2]}}}\ngraph: {type: random, degree: 3}\n" +
		"solver: {name: pfb, steps: {primal: 0.1}, batch: {scale: 1, power: 1.1}, draw_all: true}\nstop: {max_time: 30s, residual: 1e-3}\nsweep: {seeds: 3}",
	`game:
  type: formula
  let: {N: 2, y: a + N}
  random: {w: {type: normal, std: 1, mean: 3}}
  players: [{variables: [a, b], cost: "w*a + a^2 + max(b, y)", budget: {max: 4}, local: {A: [[1, -1]], b: 1, Aeq: [1, 2], beq: [1]}}]
  constraints: [a <= 1]`,
	"game: {type: affine, players: 30, M: {rows: 30, columns: 30, entries: [[1, 2, 0.1]]}, noise: {q: {half_width: 1}}}\nclock: {latency: {samples: [1, 2]}}",
	"game: {type: aggregative, slots: [{name: 0, price: 1, slope: 1}, {price: 2, slope: 1, capacity: 3}], players: [{budget: 1, upper: [null, 2]}, {}]}",
	"game: {type: cournot, markets: [{name: 2, price: 1, slope: 1}, {price: 2, slope: 1}], players: [{markets: 2}, {}]}",
}

func TestDefaults(t *testing.T) {
	s := build(t, trio)
	equal(t, "name", s.Name, "s")
	equal(t, "seed", s.Seed, 1)
	equal(t, "solver", s.Solver.Method.Name+" "+s.Solver.Rule, "ad-geno auto")
	equal(t, "schedule", s.Schedule, delays.Model{Activation: delays.Activation{Type: delays.Uniform}, Delay: delays.Delay{Type: delays.None}})
	equal(t, "edges", s.Graph.Edges(), []topology.Edge{{I: 0, J: 1, Weight: 1}, {I: 1, J: 2, Weight: 1}})
	equal(t, "start", s.Start, []float64{1, 0, 0})
	equal(t, "stop", s.Stop, Stop{})
	equal(t, "given", s.ActivationGiven || s.DelayGiven, false)
}

func TestClockAndFaults(t *testing.T) {
	model := build(t, timed).Schedule
	equal(t, "delay.max", model.Delay.Max, 6)
	equal(t, "clock", *model.Clock, delays.Clock{
		Compute: delays.Distribution{Type: delays.LogNormal, Median: 0.005, Sigma: 0.5},
		Latency: delays.Distribution{Type: delays.Uniform, Min: 0.001, Max: 0.002},
		Speeds:  []float64{2, 1, 0.1},
	})
	equal(t, "faults", model.Faults, delays.Faults{
		Loss:       0.25,
		Links:      []delays.LinkOutage{{Between: [2]int{0, 1}, Interval: delays.Interval{From: 1, Until: 2}}},
		Partitions: []delays.Partition{{Players: []int{2}, Interval: delays.Interval{From: 3, Until: math.Inf(1)}}},
		Pauses:     []delays.Pause{{Player: 1, Interval: delays.Interval{Until: 5}}},
	})
	clock := build(t, trio+"clock: {}").Schedule.Clock
	equal(t, "default times", [2]float64{clock.Compute.Value, clock.Latency.Value}, [2]float64{1, 0})
}

func TestDelayForms(t *testing.T) {
	for source, want := range map[string]delays.Delay{
		"{max: 3}":                           {Type: delays.Uniform, Max: 3},
		"1e1":                                {Type: delays.Uniform, Max: 10},
		"{type: none, max: 3}":               {Type: delays.None},
		"{Type: CONSTANT, max: 1_000}":       {Type: delays.Constant, Max: 1000},
		"{type: uniform, max: 2, mean: 1}":   {Type: delays.Uniform, Max: 2},
		"{type: trace, sequence: [0, 4, 1]}": {Type: delays.Trace, Max: 4, Sequence: []int{0, 4, 1}},
	} {
		equal(t, source, build(t, trio+"delay: "+source).Schedule.Delay, want)
	}
}

func TestIgnoredKeysGetANotice(t *testing.T) {
	for source, want := range map[string]string{
		"delay: {type: none, max: 3}":                    "delay.max is 3, but there is no delay, since delay.type is none",
		"delay: {type: uniform, max: 2, mean: 1}":        "delay.mean is ignored, since the type is uniform",
		"activation: {type: cyclic, weights: [1, 2, 3]}": "activation.weights is ignored, since the type is cyclic",
		"graph: {type: complete, degree: 2}":             "graph.degree is ignored, since the type is complete",
		"clock: {}\nactivation: cyclic":                  "activation is ignored, since the clock decides who wakes",
	} {
		equal(t, source, build(t, trio+source).Notices, []string{want})
	}
	equal(t, "a clock's notices under a barrier", len(build(t, trio+"solver: sd-geno\nclock: {}\nactivation: cyclic\ndelay: {type: constant, max: 2}").Notices), 0)
}

func TestSolverAndStop(t *testing.T) {
	s := build(t, trio+"SOLVER: {Name: AD_GEED, steps: {Primal: [1e-1, .2, 3E-1], row-scale: 2}, batch: 20}\nstop: {max_steps: 0, distance: 1e-6, max_time: 1.5, require: all}")
	equal(t, "name", s.Solver.Method.Name, "ad-geed")
	equal(t, "steps", s.Solver.Given, solvers.Steps{"primal": {0.1, 0.2, 0.3}, "row_scale": {2}})
	equal(t, "batch", *s.Solver.Batch, solvers.Batch{Base: 20, Power: 1})
	equal(t, "stop", s.Stop, Stop{All: true, Distance: 1e-6, HasMaxSteps: true, MaxTime: 1500 * time.Millisecond})
}

func TestSeedsFixTheInstanceAndTheGraph(t *testing.T) {
	const game = "graph: random\ngame: {preset: cournot-partial"
	first, fixed, other := build(t, game+"}\nseed: 7"), build(t, game+", seed: 7}\nseed: 8"), build(t, game+"}\nseed: 8")
	equal(t, "game with game.seed", fixed.GameKey(), first.GameKey())
	equal(t, "graph with game.seed", fixed.Graph, first.Graph)
	if other.GameKey() == first.GameKey() || fmt.Sprint(other.Graph) == fmt.Sprint(first.Graph) {
		t.Error("seed did not change the instance and the graph")
	}
	equal(t, "a written-out game under another seed", build(t, trio+"seed: 5").GameKey(), build(t, trio).GameKey())
}

func TestGraphKeysAdjustAPresetsGraph(t *testing.T) {
	for source, edges := range map[string]int{"": 15, "graph: {chords: 1}": 11, "graph: ring": 10} {
		equal(t, source, build(t, "game: cournot-dr\n"+source).Graph.EdgeCount(), edges)
	}
}

func TestSpellingsOfOneScenarioAgree(t *testing.T) {
	const clean = "name: Zürich\ngame:\n  type: affine\n  players:\n    - {upper: 2}\n    - {upper: 2, lower: -.inf}\n  M: [[1, 0], [0, 1e-6]]\n"
	const asJSON = `{"name": "Z\u00fcrich", "game": {"type": "affine", "players": [{"upper": 2}, {"upper": 2}], "M": [[1, 0], [0, 1e-6]]}}`
	utf16 := "\xff\xfe"
	for _, r := range clean {
		utf16 += string([]byte{byte(r), 0})
	}
	want := string(resolved(t, build(t, clean)))
	for name, source := range map[string]string{
		"BOM and CRLF":    "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":          utf16,
		"unmarked UTF-16": utf16[2:],
		"Windows-1252":    strings.ReplaceAll(clean, "ü", "\xfc"),
		"decomposed":      strings.ReplaceAll(clean, "ü", "u\u0308"),
		"tabs":            strings.ReplaceAll(clean, "  ", "\t"),
		"no-break spaces": strings.ReplaceAll(clean, " ", "\u00a0"),
		"markers":         "%YAML 1.2\n---\n" + clean + "---\n",
		"late directive":  "# note\n\n%YAML 1.2\n---\n" + clean,
		"hexadecimal":     strings.ReplaceAll(clean, "upper: 2", "upper: 0x2") + "seed: 0o1\n",
		"merge key":       strings.NewReplacer("- {upper: 2}", "- &p {upper: 2, lower: -inf}", "{upper: 2, ", "{<<: *p, ").Replace(clean),
		"JSON":            asJSON,
		"JSON with tabs":  strings.ReplaceAll(asJSON, " ", "\n\t"),
		"loose JSON":      "// note\n" + strings.Replace(asJSON, `2}]`, `2, "lower": -Infinity}, /* x */]`, 1),
	} {
		equal(t, name, string(resolved(t, build(t, source))), want)
	}
}

func TestSamplesResolve(t *testing.T) {
	for _, source := range samples {
		equal(t, "notices of "+source, build(t, source).Notices, nil)
	}
}

func TestNoiseNoneFixesRandomVariablesAtTheirMeans(t *testing.T) {
	s := build(t, "game: {type: formula, noise: none, random: {w: {samples: [1, 5]}}, players: [{variables: x, cost: x^2 - w*x}]}")
	equal(t, "noisy", s.Game.Noisy, false)
	equal(t, "q", s.Game.Linear.Q, []float64{-3})
}

func TestBuildForAndBuildGame(t *testing.T) {
	game, err := games.Preset{Name: "cournot-async", Seed: 1}.Build()
	if err != nil {
		t.Fatal(err)
	}
	d, err := Parse("options", []byte("graph: star"))
	if err != nil {
		t.Fatal(err)
	}
	s, err := d.BuildFor(game)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "edges", s.Graph.EdgeCount(), 7)
	equal(t, "has a game key", strings.Contains(string(resolved(t, s)), `"game"`), false)

	// A graph that cannot be built does not keep the game from being solved.
	if d, err = Parse("s", []byte(trio+"graph: {edges: [[1, 2]]}")); err != nil {
		t.Fatal(err)
	}
	if s, err = d.BuildGame(); err != nil {
		t.Fatal(err)
	}
	equal(t, "players", len(s.Game.Players), 3)
}

func BenchmarkRead(b *testing.B) {
	players := strings.Repeat(`{"linear": 4.125, "upper": [0.25, 0, 0.125]},`+"\n", 100_000)
	slot := `{"price": 4.5, "slope": 1}`
	asJSON := `{"graph": "ring", "game": {"type": "aggregative", "slots": [` + slot + "," + slot + "," + slot + `], "players": [` + players + `{}]}}`
	for _, form := range [][2]string{{"JSON", asJSON}, {"YAML", "---\n" + asJSON}} {
		b.Run(form[0], func(b *testing.B) {
			b.ReportAllocs()
			b.SetBytes(int64(len(form[1])))
			for b.Loop() {
				d, err := Parse("s", []byte(form[1]))
				if err == nil {
					_, err = d.Build()
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestEscapedSlash(t *testing.T) {
	for source, want := range map[string]string{`"a\/b"`: "a/b", `'a\/b'`: `a\/b`, `a\/b`: `a\/b`, `"a\\/b\/\x2f"`: `a\/b//`} {
		equal(t, source, build(t, trio+"name: "+source).Name, want)
	}
}

var vehicles = flag.Int("vehicles", 20_000, "the size of the fleet in BenchmarkPresetFleet")

// BenchmarkPresetFleet reports what reading a scenario allocates, over what its game alone does.
func BenchmarkPresetFleet(b *testing.B) {
	allocated := func(work func() error) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if err := work(); err != nil {
			b.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	d, err := Parse("fleet", fmt.Appendf(nil, "game: {preset: charging, players: %d}", *vehicles))
	if err != nil {
		b.Fatal(err)
	}
	game := allocated(func() error { _, err := games.Preset{Name: "charging", Players: *vehicles}.Build(); return err })
	var scenario float64
	for b.Loop() {
		scenario = allocated(func() error { _, err := d.Build(); return err })
	}
	b.ReportMetric(scenario/game, "scenario/game")
	b.ReportMetric(scenario/float64(*vehicles), "B/vehicle")
}
