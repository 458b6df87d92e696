package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/internal/cell"
)

// countingRule is gradient play that counts its own steps.
const countingRule = `
measures = ["turns"]
default_steps = {"alpha": 0.01}
def start(me):
    pass
def step(me):
    me.x = me.prox(me.x - me.steps.alpha * me.gradient(me.x), me.steps.alpha)
    me.turns += 1
`

func numberIn(t *testing.T, row map[string]string, heading string) float64 {
	t.Helper()
	value, err := cell.ParseNumber(row[heading])
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestSweepStoresDecisionsOfGamesOfAnySize(t *testing.T) {
	dir := newOut(t)
	// N equal firms share a limit of 6 at the price 10 − 6 − 6/N.
	gnesim(t, "sweep", "--out", dir, "--vary", "game.let.N=2,3", file(t, "firms.yaml", `
game:
  type: formula
  let: {N: 2, total: "sum(q[j] for j in 1..N)"}
  players: [{for: i in 1..N, variables: "q[i]", cost: "(total - 10) * q[i]"}]
  constraints: ["total <= 6"]`)).expect(t, 0)
	rows := csvRows(t, dir, "decisions.csv")
	for k, want := range []map[string]float64{{"run": 1, "x_2": 3, "price_1": 1}, {"run": 2, "x_3": 2, "price_1": 2}} {
		for heading, value := range want {
			if !(math.Abs(numberIn(t, rows[k], heading)-value) < 1e-4) {
				t.Errorf("%s of run %d is %s, want %g", heading, k+1, rows[k][heading], value)
			}
		}
	}
	if rows[0]["x_3"] != "" {
		t.Errorf("a game of two has the third decision %s", rows[0]["x_3"])
	}
	if lines := csvRows(t, dir, "charts/decisions.csv"); columnOf(lines, "line")+" / "+columnOf(lines, "x") != "q[1] q[1] q[2] q[2] q[3] / 2 3 2 3 3" {
		t.Errorf("the chart has %v", lines)
	}
}

func TestSweepSaysWhichStepsAreProven(t *testing.T) {
	dir := newOut(t)
	o := sweepInto(t, dir, file(t, "firms.yaml", twoFirms+`
stop: {max_steps: 10}
sweep:
  cases:
    - {name: theory, set: {solver.steps: theory}}
    - {name: long, set: {solver.steps.primal: [0.25, 5]}}
    - {name: paused, set: {solver.steps: theory, faults.pauses: [{player: 1, from: 1, until: 2}]}}`)).expect(t, 0)
	if got := columnsOf(t, dir, "within_bounds") + " / " + columnOf(csvRows(t, dir, "summary.csv"), "within_bounds"); got != "true false false / 1 0 0" {
		t.Error(got)
	}
	if reasons := columnsOf(t, dir, "unproven"); !strings.Contains(reasons, "primal of player 2") || !strings.Contains(reasons, "pauses") {
		t.Errorf("the reasons are %s", reasons)
	}
	if sizes := csvRows(t, dir, "step_sizes.csv"); sizes[1]["primal_1"] != "0.25" || sizes[1]["primal_2"] != "5" || sizes[0]["primal_2"] == "" {
		t.Errorf("the step sizes are %v", sizes)
	}
	mustContain(t, &o.stdout, "proven", " yes\n", " no\n")
}

func TestSweepFolderRepeatsItselfWithRulesAndData(t *testing.T) {
	scenario, dir, again := file(t, "game.yaml", "game: {type: affine, players: 2, M: [[2, 1], [1, 2]], q: q.csv}"), newOut(t), newOut(t)
	home := filepath.Dir(scenario)
	putText(t, home, "q.csv", "-1\n-2\n")
	putText(t, home, "count.star", countingRule)
	runInto(t, filepath.Join(home, "earlier"), scenario, "--set", "stop.max_steps=1")
	args := []string{scenario, "--set", "start=earlier", "--set", "stop.max_steps=12", "--vary", "solver.name=ad-geno,count.star", "--vary", "name='a, b'", "--seeds", "2"}
	sweepInto(t, dir, args...).expect(t, 0)
	if got := columnsOf(t, dir, "rule_turns", "within_bounds"); got != "/true /true 12/ 12/" {
		t.Error(got)
	}
	if trace := csvRows(t, dir, "traces/run-3.csv"); columnOf(trace, "rule_turns") != columnOf(trace, "step") {
		t.Errorf("the trace has the turns %s", columnOf(trace, "rule_turns"))
	}
	putText(t, home, "count.star", strings.Replace(countingRule, "+= 1", "+= 2", 1))
	mustContain(t, &sweepInto(t, dir, args...).expect(t, exitBadInput).stderr, "another scenario")

	putText(t, home, "count.star", strings.Replace(countingRule, "pass", "me.x = me.absent", 1))
	mustContain(t, &sweepInto(t, newOut(t), args...).expect(t, exitBadInput).stderr, "count.star:5")

	if err := os.RemoveAll(home); err != nil {
		t.Fatal(err)
	}
	sweepInto(t, again, filepath.Join(dir, "scenario.yaml")).expect(t, 0)
	mustEqualSweep(t, again, dir)
}

func TestSweepMeasuresRecoveryAndTracking(t *testing.T) {
	scenario, dir := file(t, "moving.yaml", twoFirms+"changes: [{at: 500, set: {game.b: 4}}]"), newOut(t)
	gnesim(t, "sweep", scenario, "--vary", "stop={distance: 1e-6},{distance: 1e-6, max_steps: 502}", "--out", dir).expect(t, 0)
	alone, rows := gnesim(t, "run", scenario, "--set", "stop.distance=1e-6", "--json").result(t), csvRows(t, dir, "runs.csv")
	if got, want := columnOf(rows, "recovery_steps"), fmt.Sprint(alone.Changes[0].Recovery, " inf"); got != want || numberIn(t, rows[0], "tracking_error") != alone.TrackingError {
		t.Errorf("recovery %s and tracking %s, want %s and %g", got, rows[0]["tracking_error"], want, alone.TrackingError)
	}
	if columnOf(csvRows(t, dir, "charts/cost-recovery.csv"), "y") != columnOf(rows, "recovery_steps") || !strings.Contains(textOf(t, dir, "charts/convergence-steps.svg"), ">change<") {
		t.Error("the charts do not show the recovery, or the change")
	}
}

func TestAGrownSweepRunsOnlyWhatIsMissing(t *testing.T) {
	scenario, dir, unbroken := file(t, "firms.yaml", twoFirms), newOut(t), newOut(t)
	sweepInto(t, dir, scenario, "--vary", "delay.max=5,0", "--vary", "game.b=2", "--vary", "seed=3,2").expect(t, 0)
	putText(t, dir, "traces/notes.txt", "mine")
	first := textOf(t, dir, "traces/run-1.csv") // Its wall times would not come again.

	grown := []string{scenario, "--vary", "game.b=1,2", "--vary", "delay.max=0,2,5", "--seeds", "3"}
	mustContain(t, &sweepInto(t, dir, grown...).expect(t, 0).stderr, "resuming: 4 of 18")
	if textOf(t, dir, "traces/run-18.csv") != first || textOf(t, dir, "traces/notes.txt") != "mine" {
		t.Error("a stored run was repeated, or a user's file lost")
	}
	sweepInto(t, unbroken, grown...).expect(t, 0)
	putText(t, unbroken, "traces/notes.txt", "mine")
	mustEqualSweep(t, dir, unbroken)
	mustContain(t, &sweepInto(t, dir, append(grown, "--seeds", "4", "--set", "game.q=-9")...).expect(t, exitBadInput).stderr, "another scenario")
}

func TestASweepKilledWhileGrowingLosesNothing(t *testing.T) {
	scenario, unbroken := file(t, "firms.yaml", twoFirms), newOut(t)
	small, grown := []string{scenario, "--vary", "delay.max=0,5"}, []string{scenario, "--vary", "delay.max=0,5", "--seeds", "2"}
	sweepInto(t, unbroken, grown...).expect(t, 0)
	for _, whole := range []bool{false, true} {
		dir := newOut(t)
		sweepInto(t, dir, small...).expect(t, 0)
		staging := filepath.Join(dir, ".extending")
		if err := os.CopyFS(staging, os.DirFS(unbroken)); err != nil {
			t.Fatal(err)
		}
		done := "resuming: 4 of 4"
		if whole {
			// The kill came after the manifest was staged, while the traces were being replaced.
			putText(t, dir, "traces/run-2.csv", "step,dist")
			mustContain(t, &gnesim(t, "report", dir).expect(t, exitBadInput).stderr, "run its command again")
		} else if done = "resuming: 2 of 4"; os.Remove(filepath.Join(staging, "sweep.json")) != nil {
			t.Fatal("no manifest to remove")
		}
		mustContain(t, &sweepInto(t, dir, grown...).expect(t, 0).stderr, done)
		mustEqualSweep(t, dir, unbroken)
	}
}

func TestASweepOfFormat1Grows(t *testing.T) {
	dir := newOut(t)
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(cases.Root(), "testdata", "stored", "1", "sweep"))); err != nil {
		t.Fatal(err)
	}
	before := csvRows(t, dir, "runs.csv")
	args := []string{"--vary", "delay.max=0,2", file(t, "starter.yaml", `
game:
  type: formula
  let: {total: north + middle + south, price: 12 - 0.5*total}
  players:
    - {name: North, variables: [north], lower: 0, upper: 10, cost: "0.4*north^2 + north - price*north"}
    - {name: Middle, variables: [middle], lower: 0, upper: 10, cost: "0.2*middle^2 + 2*middle - price*middle"}
    - {name: South, variables: [south], lower: 0, upper: 10, cost: "0.6*south^2 + south - price*south"}
  constraints: [total <= 9]
delay: {type: uniform}
stop: {max_steps: 9}`)}
	mustContain(t, &sweepInto(t, dir, append(args, "--seeds", "3")...).expect(t, 0).stderr, "resuming: 4 of 6", "format 1")
	mustContain(t, &sweepInto(t, dir, append(args, "--seeds", "4")...).expect(t, 0).stderr, "resuming: 6 of 8")

	after := csvRows(t, dir, "runs.csv")
	for k, old := range before {
		row := after[k+k/2*2]
		for heading := range row {
			if _, had := old[heading]; !had || slices.Contains([]string{"run", "trace"}, heading) {
				delete(row, heading)
				delete(old, heading)
			}
		}
		if !reflect.DeepEqual(row, old) {
			t.Errorf("the row\n%v became\n%v", old, row)
		}
	}
	sizes, decisions := csvRows(t, dir, "step_sizes.csv"), csvRows(t, dir, "decisions.csv")
	if sizes[4]["relax"] == "" || sizes[4]["relax"] != sizes[7]["relax"] || decisions[4]["x_1"] != "" || decisions[7]["x_1"] == "" {
		t.Errorf("step sizes %v, decisions %v", sizes, decisions)
	}
}
