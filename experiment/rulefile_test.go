package experiment_test

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/metrics"
)

// fourOnARing has two variables a player, and two shared rows.
const fourOnARing = `
game:
  type: aggregative
  slots: [{price: 9, slope: 1, capacity: 5}, {price: 6, slope: 2, capacity: 8}]
  players: [{quadratic: 1}, {quadratic: 0.5}, {quadratic: 2, linear: 1}, {quadratic: 1, linear: 2}]
graph: {type: ring}
`

func writeTemporary(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// writeAndLoad is parse for a scenario that names files.
func writeAndLoad(t *testing.T, text string, settings ...string) *experiment.Scenario {
	t.Helper()
	return loadFile(t, writeTemporary(t, "game.yaml", text), settings...)
}

// withRule returns the setting that runs the text as my.star.
func withRule(t *testing.T, text string) string {
	return "solver.file=" + strconv.Quote(writeTemporary(t, "my.star", text))
}

func exampleRule(name string) string {
	return "solver.file=" + strconv.Quote(filepath.Join(cases.Root(), "examples", "rules", name+".star"))
}

// runOnInlineAndActors checks that the engines agree bit for bit.
func runOnInlineAndActors(t *testing.T, s *experiment.Scenario) *experiment.Result {
	t.Helper()
	result := mustRun(t, s, inline)
	if other := mustRun(t, s, experiment.Options{Engine: experiment.Actors}); state(other) != state(result) {
		t.Errorf("the engines differ:\n%s\n%s", state(result), state(other))
	}
	return result
}

func largestDifference(a, b *experiment.Result) float64 {
	flat := func(r *experiment.Result) []float64 { return slices.Concat(r.X, slices.Concat(r.Multipliers...)) }
	return floats.Distance(flat(a), flat(b), math.Inf(1)) / floats.Norm(flat(b), math.Inf(1))
}

func TestRuleCasesMatchTheIndependentImplementation(t *testing.T) {
	for _, name := range cases.Names(t, "rules") {
		got, want := runOnInlineAndActors(t, loadCase(t, "rules", name)), cases.Expect(t, "rules", name)
		if !floats.EqualApprox(got.X, want.X, 1e-9) || !floats.EqualApprox(slices.Concat(got.Multipliers...), slices.Concat(want.Multipliers...), 1e-9) {
			t.Errorf("%s ends at %v, %v", name, got.X, got.Multipliers)
		}
	}
}

func TestARuleTakesNonlinearRows(t *testing.T) {
	got := runOnInlineAndActors(t, loadCase(t, "trajectories/curved", "sd-geno", "solver.file=../../rules/sd-geno.star"))
	if want := cases.Expect(t, "trajectories/curved", "sd-geno"); !floats.EqualApprox(got.X, want.X, 1e-9) {
		t.Errorf("got %v, want %v", got.X, want.X)
	}
}

func TestRulesEqualTheSolversThatTheySpellOut(t *testing.T) {
	const steps = "solver.steps={primal: 0.1, dual: 0.1, aux: 0.5, rho: 0.7, relax: 0.6}"
	corrected := []string{exampleRule("algorithm-3"), "solver.steps.fix_rho=1", "solver.steps.fix_factor=1", "solver.steps.fix_mu=1"}
	sdGENO := "solver.file=" + strconv.Quote(filepath.Join(cases.Root(), "testdata", "cases", "rules", "sd-geno.star"))
	for name, settings := range map[string][]string{
		"delays":    {"delay={type: uniform, max: 7}"},
		"changes":   {"changes=[{at: 20, leave: [2]}, {at: 45, set: {graph.type: complete}}, {at: 70, join: [2]}]"},
		"loss":      {"faults.loss=0.3"},
		"noise":     {"game.noise={price: {type: normal, std: 0.5}}", "solver.batch={base: 1, scale: 0.5}"},
		"scales":    {"solver.steps.row_scale=[0.5, 2]", "solver.steps.variable_scale=[1, 0.5, 0.7, 1.2, 1, 1, 0.3, 0.9]"},
		"switching": {"graph={type: switching, every: 3, graphs: [{type: edges, edges: [[1, 2], [3, 4]]}, {type: edges, edges: [[2, 3], [1, 4]]}]}"},
	} {
		for solver, rule := range map[string][]string{"ad-geed": {exampleRule("ad-geed")}, "ad-geno": corrected, "sd-geno": {sdGENO}} {
			// Of these rules, only ad-geed keeps its sums per edge, as a player who leaves requires.
			if name == "changes" && solver != "ad-geed" {
				continue
			}
			t.Run(name+"/"+solver, func(t *testing.T) {
				common := slices.Concat([]string{steps, "stop.max_steps=120"}, settings)
				got := runOnInlineAndActors(t, writeAndLoad(t, fourOnARing, slices.Concat(common, rule)...))
				want := mustRun(t, writeAndLoad(t, fourOnARing, append(common, "solver.name="+solver)...), inline)
				if gap := largestDifference(got, want); !(gap <= 1e-12) || got.Messages != want.Messages || got.Samples != want.Samples {
					t.Errorf("off by %g, with %d messages for %d and %d samples for %d", gap, got.Messages, want.Messages, got.Samples, want.Samples)
				}
			})
		}
	}
}

func TestTheExampleRulesConverge(t *testing.T) {
	for _, name := range []string{"ad-geed", "event-triggered", "quantised", "payoff-based"} {
		if result := runOnInlineAndActors(t, loadFile(t, examplePath("rules/"+name))); result.Status != metrics.Converged {
			t.Errorf("%s: %s at a distance of %g", name, result.Status, result.Distance)
		}
	}
	for _, game := range []string{"starter", "cournot-async"} {
		mustConverge(t, loadFile(t, examplePath(game), exampleRule("template"), "faults.loss=0.2"), inline)
	}
	mustConverge(t, loadFile(t, examplePath("starter"), exampleRule("template")), experiment.Options{Engine: experiment.Live})
}

func TestAlgorithm3NeedsEachCorrection(t *testing.T) {
	fixes := []string{"solver.steps.fix_rho=1", "solver.steps.fix_factor=1", "solver.steps.fix_mu=1"}
	path, limit := examplePath("rules/algorithm-3"), "stop.max_steps=5000"
	mustConverge(t, loadFile(t, path, append(fixes, limit)...), inline)
	for _, some := range [][]string{nil, fixes[1:], fixes[:2], {fixes[0], fixes[2]}} {
		if result := mustRun(t, loadFile(t, path, append([]string{limit}, some...)...), inline); result.Distance < 1e-3 {
			t.Errorf("with only %v it comes within %g", some, result.Distance)
		}
	}
}

func TestARuleFollowsChanges(t *testing.T) {
	s := writeAndLoad(t, fourOnARing, exampleRule("template"), "solver.steps={alpha: 0.1}", "delay.max=3", `changes=[
		{at: 100, leave: [2]}, {at: 300, set: {graph.type: complete}}, {at: 500, join: [2]},
		{at: 700, set: {game.slots: [{price: 9, slope: 1, capacity: 2}, {price: 7, slope: 2, capacity: 3}]}}]`)
	result := runOnInlineAndActors(t, s)
	if first := result.X[0] + result.X[2] + result.X[4] + result.X[6]; result.Status != metrics.Converged || math.Abs(first-2) > 1e-4 {
		t.Errorf("%s with %v in the first slot", result.Status, first)
	}
}

func TestAnAggregativeRuleConverges(t *testing.T) {
	rule := withRule(t, `
exchanges = 1
information = "aggregative"
sends = ["u", "lam"]
reported_estimate = "u"
def start(me):
    me.u, me.z = me.x, zeros(me.rows)
def step(me):
    spread = sum([me.u - n.u for n in me.neighbours])
    x = me.prox(me.x - 0.1 * (me.gradient(me.x, me.u) + me.price(me.lam) + spread), 0.1)
    z = me.z + 0.2 * sum([me.lam - n.lam for n in me.neighbours])
    me.lam = me.clip(me.lam + 0.3 * (2 * me.use(x) - me.use(me.x) - 2 * z + me.z))
    me.u += x - me.x - 0.1 * spread
    me.x, me.z = x, z
`)
	mustConverge(t, writeAndLoad(t, fourOnARing, rule), inline)
}

// Each rule here checks what it receives, and fails the run if that is wrong.
func TestWithheldWritesAreNeitherReadNorCounted(t *testing.T) {
	const head = `
information = "partial"
exchanges = 1
sends = ["count", "other"]
def start(me):
    me.count, me.other = 0, 0
def step(me):
    me.count, me.other = me.k, me.k
`
	for _, c := range []struct {
		withhold, holds string
		messages        int64
	}{
		{"pass", "n.count == me.k - 1 and n.fresh == (me.k > 1)", 80},
		{"if me.k % 2: me.withhold()", "n.count == (me.k - 1) // 2 * 2 and n.fresh == (me.k > 1 and me.k % 2 == 1)", 40},
		{"me.withhold('other')", "n.count == me.k - 1 and n.other == 0", 80},
		{"[n.withhold() for n in me.neighbours if n.index > me.index]", "n.count == (me.k - 1 if n.index > me.index else 0)", 40},
	} {
		rule := withRule(t, fmt.Sprintf("%s    %s\n    for n in me.neighbours:\n        if not (%s): fail(n.count, n.other)\n", head, c.withhold, c.holds))
		if result := runOnInlineAndActors(t, writeAndLoad(t, fourOnARing, rule, "stop.max_steps=10")); result.Messages != c.messages {
			t.Errorf("%s: %d messages, want %d", c.withhold, result.Messages, c.messages)
		}
	}
}

func TestAFieldSentInSeveralExchangesIsReadAsLastReceived(t *testing.T) {
	rule := withRule(t, `
exchanges = 3
sends = [["count"], [], ["count"]]
def start(me):
    me.count, me.sent = 0, 0
def step(me):
    if any([n.count != me.sent for n in me.neighbours]): fail("a stale count")
    me.count += 1
    if me.exchange == 2 and me.k % 2:
        me.withhold()
    elif me.exchange != 1:
        me.sent = me.count
`)
	runOnInlineAndActors(t, writeAndLoad(t, fourOnARing, rule, "stop.max_steps=6"))
}

func TestAdditionsArriveExactlyOnceUnderLossAndDelay(t *testing.T) {
	rule := withRule(t, `
accumulators = ["gifts"]
def start(me):
    me.gifts = 0
def step(me):
    if me.k <= 10:
        for n in me.neighbours:
            n.add("gifts", me.index + 1)
    me.x = [me.gifts, sum([n.gifts for n in me.neighbours])]
`)
	result := runOnInlineAndActors(t, writeAndLoad(t, fourOnARing, rule, "stop.max_steps=400", "faults.loss=0.4", "delay.max=9"))
	if want := []float64{60, 60, 40, 40, 60, 60, 40, 40}; !slices.Equal(result.X, want) {
		t.Errorf("got %v, want %v", result.X, want)
	}
}

func TestDrawsFollowTheSeedAndThePlayer(t *testing.T) {
	rule := withRule(t, "def step(me):\n    me.x = [me.uniform(), sum(me.normal(10000)) / 10000]")
	draws := func(seed string) []float64 {
		return runOnInlineAndActors(t, writeAndLoad(t, fourOnARing, rule, seed, "activation.type=cyclic", "stop.max_steps=4")).X
	}
	one, other := draws("seed=1"), draws("seed=2")
	if one[0] == other[0] || one[0] == one[2] || one[0] < 0 || one[0] >= 1 || one[1] == 0 || math.Abs(one[1]) > 0.05 {
		t.Errorf("got %v and %v", one, other)
	}
}

func TestStepKeysAreFoundInTheText(t *testing.T) {
	const rule = `
default_steps = {"kept": 5, "given": 6}
def rate(k, sizes):
    return sizes.late if k > 1000 else 0
def start(me):
    me.sizes = me.steps
def step(me):
    s, k = me.steps, me.k
    extra = getattr(s, "extra", 0) + (s.spare if hasattr(s, "spare") else 0)
    me.x = [s.weight + me.neighbours[0].weight + rate(k, s) + extra, s.kept + s.given + me.sizes.optimism]
`
	file := withRule(t, rule)
	_, err := experiment.Run(t.Context(), writeAndLoad(t, fourOnARing, file), inline)
	if !experiment.IsBadInput(err) || !strings.Contains(err.Error(), "late (line 4), optimism (line 10), weight (line 10);") {
		t.Errorf("got %v", err)
	}
	result := mustRun(t, writeAndLoad(t, fourOnARing, file, "activation.type=cyclic", "stop.max_steps=4",
		"solver.steps={late: 0, weight: -3, optimism: [1, 2, 3, -4], given: 0, typo: 1}"), inline)
	if want := []float64{-2, 6, -2, 7, -2, 8, -2, 1}; !slices.Equal(result.X, want) || !strings.Contains(strings.Join(result.Notices, "\n"), "never reads these keys of solver.steps: typo") {
		t.Errorf("got %v, want %v; the notices are %q", result.X, want, result.Notices)
	}
}

func TestAFaultBeforeTheRunIsBadInput(t *testing.T) {
	const step = "\ndef step(me): pass"
	for text, want := range map[string]string{
		"x = 1":                                      "my.star: has no function step(me)",
		"\ndef step(me)\n  pass":                     "my.star:2:",
		"\ndef step(): pass":                         "my.star:2: step must be a function of one argument",
		"exchanges = -1" + step:                      "my.star:1: exchanges must be a whole number",
		"information = 'some'" + step:                `my.star:1: information must be "full"`,
		"sends = 'lam'" + step:                       "my.star:1: sends must be a list of names",
		"sends = ['weight']" + step:                  "that name is taken",
		"exchanges = 2\nsends = ['z']" + step:        "my.star:2: sends needs a list of names for each of the 2 exchanges",
		"sends = ['z']" + step:                       `my.star:1: player 1: sends holds "z", but start does not set me.z`,
		"edge_sends = ['z']" + step:                  "does not set n.edge.z for every neighbour",
		"measures = ['Gap']" + step:                  "lower-case",
		"default_steps = {'a': inf}" + step:          "finite number",
		"while True: pass" + step:                    "my.star:1: passed the limit",
		"def start(me):\n  me.k = 1" + step:          "my.star:2: player 1, at the start: me.k cannot be set",
		"def start(me):\n  me.gradient(me.x)" + step: "nothing has been received during start",
	} {
		_, err := experiment.Run(t.Context(), writeAndLoad(t, fourOnARing, withRule(t, text)), inline)
		if !experiment.IsBadInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAFaultInAStepNamesTheFileLinePlayerAndStep(t *testing.T) {
	const head = "sends = ['lam']\nshared = []\ndef step(me):\n  if me.index == 2 and me.k == 2:\n    "
	for line, want := range map[string]string{
		"me.x = zeros(3)":             "me.x: got a vector of length 3, want length 2",
		"me.lam = 1.5":                "me.lam: got one number, want a vector of length 2",
		"me.prox(zeros(1), 1)":        "me.prox: got a vector of length 1",
		"me.prox(me.x)":               "me.prox: got 1 arguments, want 2",
		"me.neighbours[0].z":          "sends does not list it",
		"me.neighbours[0].lam = me.x": "n.edge.lam",
		"me.unset":                    "me.unset has not been set",
		"me.withhold('z')":            "something that this rule sends",
		"shared.append(me.x)":         "top-level values are constants",
		"[0] * 1000000000":            "passed the limit",
	} {
		for _, engine := range scheduled {
			s := writeAndLoad(t, fourOnARing, withRule(t, head+line), "activation.type=cyclic")
			_, err := experiment.Run(t.Context(), s, experiment.Options{Engine: engine})
			for _, part := range []string{"my.star:5:", "player 3", "step 7:", want} {
				if err == nil || experiment.IsBadInput(err) || !strings.Contains(err.Error(), part) {
					t.Errorf("%s on %s: got %v, want %q", line, engine, err, part)
				}
			}
		}
	}
}

func TestAStateThatKeepsGrowingIsRefused(t *testing.T) {
	rule := withRule(t, "def start(me):\n  me.past, me.v = [], zeros(100000)\ndef step(me):\n  me.past.append(me.v)\n  me.v + 1")
	s := writeAndLoad(t, "{game: {preset: charging, players: 40}}", rule,
		"activation={type: weighted, weights: [1e4"+strings.Repeat(", 1", 39)+"]}", "stop.max_steps=1000")
	if _, err := experiment.Run(t.Context(), s, inline); err == nil || !strings.Contains(err.Error(), "does a list grow in every step?") {
		t.Errorf("got %v", err)
	}
}

func TestCancellingEndsASlowRule(t *testing.T) {
	rule := withRule(t, "def step(me):\n  for i in range(1000000): pass")
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	result, err := experiment.Run(ctx, writeAndLoad(t, fourOnARing, rule, "stop.max_steps=1e9"), experiment.Options{})
	if err == nil && result.Status != metrics.Interrupted || err != nil && ctx.Err() == nil {
		t.Errorf("got %v, %v", result, err)
	}
}

func TestPrintNamesThePlayerAndStep(t *testing.T) {
	read, write, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	s := writeAndLoad(t, fourOnARing, withRule(t, "def step(me):\n  if me.index == 1: print('at\\x1b', me.x)"), "activation.type=cyclic", "stop.max_steps=4")
	stderr := os.Stderr
	os.Stderr = write
	_, err = experiment.Run(t.Context(), s, inline)
	os.Stderr = stderr
	if err != nil || write.Close() != nil {
		t.Fatal(err)
	}
	if text, _ := io.ReadAll(read); !strings.HasSuffix(string(text), "my.star:2: player 2, step 2: at [0, 0]\n") {
		t.Errorf("got %q", text)
	}
}

// BenchmarkRuleFile sets an activation of heavy-ball.star beside one of ad-geno, on the 8-player game.
func BenchmarkRuleFile(b *testing.B) {
	rule := "solver={file: ../rules/heavy-ball.star, steps: {alpha: 0.02, beta: 0.05, inertia: 0.3}}"
	for _, engine := range scheduled {
		b.Run("engine="+string(engine), func(b *testing.B) {
			reportStepRatio(b, "x-ad-geno", experiment.Options{Engine: engine},
				loadCase(b, "bench", "ad-geno-8", rule, "stop={max_steps: 50000}"), loadCase(b, "bench", "ad-geno-8", "stop={max_steps: 2000000}"))
		})
	}
}

func TestVectorsKeepTheirValuesWhereverTheyAreStored(t *testing.T) {
	for _, store := range []string{
		"me.kept = v\n    me.read = 0", "me.read = 0\n    me.neighbours[0].edge.kept = v", "me.read = lambda: v",
		"past = []\n    me.read = past.pop\n    past.append(v + 0)", "me.read = {1: (v,)}.values",
	} {
		rule := withRule(t, `
def step(me):
  if me.k == 1:
    v = ones(2) * me.index
    `+store+`
  elif me.k == 9:
    v = me.read() if me.read else getattr(me, "kept", None) or me.neighbours[0].edge.kept
    me.x = v[0][0] if type(v) == "list" else v
  [ones(2) * 99 for i in range(9)]
`)
		result := runOnInlineAndActors(t, writeAndLoad(t, fourOnARing, rule, "activation.type=cyclic", "stop.max_steps=48"))
		if want := []float64{0, 0, 1, 1, 2, 2, 3, 3}; !slices.Equal(result.X, want) {
			t.Errorf("%q: got %v, want %v", store, result.X, want)
		}
	}
}
