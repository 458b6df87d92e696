package cli

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// csvRows reads a CSV file as maps from heading to cell, without its wall times.
func csvRows(t *testing.T, dir, name string) []map[string]string {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(textOf(t, dir, name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := make(map[string]string)
		for k, heading := range lines[0] {
			if !strings.HasPrefix(heading, "seconds") {
				row[heading] = line[k]
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func textOf(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func putText(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// columnsOf gives some columns of runs.csv as "a/b a/b ...".
func columnsOf(t *testing.T, dir string, headings ...string) string {
	t.Helper()
	var rows []string
	for _, row := range csvRows(t, dir, "runs.csv") {
		var cells []string
		for _, heading := range headings {
			cells = append(cells, row[heading])
		}
		rows = append(rows, strings.Join(cells, "/"))
	}
	return strings.Join(rows, " ")
}

func sweepInto(t *testing.T, dir string, args ...string) *outcome {
	t.Helper()
	return gnesim(t, slices.Concat([]string{"sweep", "--out", dir, "--format="}, args)...)
}

func newOut(t *testing.T) string { return filepath.Join(t.TempDir(), "out") }

func TestSweepRowsAreThoseOfSingleRuns(t *testing.T) {
	dir, scenario := newOut(t), example("cournot-async")
	o := gnesim(t, "sweep", scenario, "--out", dir, "--set", "seed=7", "--seeds", "2",
		"--vary", "solver.name=ad-geno,sd-geno", "--vary", "graph={type: ring, chords: 2},complete").expect(t, 0)
	rows := csvRows(t, dir, "runs.csv")
	if got, want := columnsOf(t, dir, "seed", "step_unit"), strings.Repeat("7/activations 8/activations ", 2)+"7/rounds 8/rounds 7/rounds 8/rounds"; got != want {
		t.Fatalf("rows %s, want %s", got, want)
	}
	for _, row := range rows {
		alone := gnesim(t, "run", scenario, "--json", "--set", "seed="+row["seed"], "--set", "solver.name="+row["solver.name"], "--set", "graph="+row["graph"]).result(t)
		if got, want := row["status"]+row["steps"]+row["distance"], fmt.Sprint(alone.Status, alone.Steps)+fmt.Sprint(alone.Distance); got != want {
			t.Errorf("run %s gives %s in the sweep, and %s alone", row["run"], got, want)
		}
		if trace := csvRows(t, dir, row["trace"]); trace[len(trace)-1]["step"] != row["steps"] {
			t.Errorf("%s does not end at step %s", row["trace"], row["steps"])
		}
	}
	first, _ := strconv.ParseFloat(rows[0]["steps"], 64)
	second, _ := strconv.ParseFloat(rows[1]["steps"], 64)
	if summary := csvRows(t, dir, "summary.csv"); len(summary) != 4 || summary[0]["steps_median"] != fmt.Sprint((first+second)/2) || summary[0]["share_converged"] != "1" {
		t.Errorf("the summary of %g and %g steps: %v", first, second, summary)
	}
	mustContain(t, &o.stdout, "activations", "rounds", "{type: ring, chords: 2}", "2 converged")
	if count := strings.Count(o.stderr.String(), "ignores activation"); count != 1 {
		t.Errorf("a notice came %d times:\n%s", count, &o.stderr)
	}
	if !strings.Contains(textOf(t, dir, "report.html"), "<svg") || textOf(t, dir, "charts/heatmap-steps.svg") == "" {
		t.Error("the report has no charts")
	}
}

func TestSweepFlagsOverrideTheBlock(t *testing.T) {
	scenario := file(t, "block.yaml", `
seed: 5
game: cournot-async
stop: {max_steps: 0}
sweep: {vary: {delay.max: [1, 2]}, seeds: [9, 3]}`)
	for want, args := range map[string][]string{
		"1/9 1/3 2/9 2/3": nil,
		"1/5 2/5":         {"--seeds", "1"},
		"4/9 4/3":         {"--vary", "delay.max=4"},
		"1/8 1/2 2/8 2/2": {"--vary", "seed=8,2"},
		"/20 /21":         {"--set", "delay.max=4", "--set", "seed=20"},
	} {
		dir := newOut(t)
		sweepInto(t, dir, append(args, scenario)...).expect(t, 0)
		if got := columnsOf(t, dir, "delay.max", "seed"); got != want {
			t.Errorf("%q gives %s, want %s", args, got, want)
		}
	}
}

func TestSweepCasesKeepKeysSetInsideAVariedBlock(t *testing.T) {
	dir := newOut(t)
	sweepInto(t, dir, "--vary", "delay={type: constant}", file(t, "cases.yaml", `
game: cournot-async
stop: {max_steps: 200}
sweep: {cases: [{name: near, set: {delay.max: 2}}, {name: far, set: {delay.max: 6}}]}`)).expect(t, 0)
	if got := columnsOf(t, dir, "case", "status", "max_staleness"); got != "near/completed/2 far/completed/6" {
		t.Error(got)
	}
}

func TestSweepKeepsTextFromBecomingFormulas(t *testing.T) {
	dir := newOut(t)
	sweepInto(t, dir, "--vary", "game.q=-1.5", "--vary", `name="@SUM(1, 2)",-x`, file(t, "names.yaml", `
game: {type: affine, players: 2, M: [[2, 0], [0, 2]]}
sweep: {cases: [{name: "=1+<b>"}]}`)).expect(t, 0)
	if got := columnsOf(t, dir, "case", "game.q", "name"); got != "'=1+<b>/-1.5/'@SUM(1, 2) '=1+<b>/-1.5/'-x" {
		t.Error(got)
	}
	if csvRows(t, dir, "summary.csv")[0]["case"] != "'=1+<b>" || strings.Contains(textOf(t, dir, "report.html"), "<b>") {
		t.Error("the case's name is live in the summary or the report")
	}
}

func TestSweepStoresMissesAsResults(t *testing.T) {
	dir := newOut(t)
	sweepInto(t, dir, file(t, "misses.yaml", `
game: {type: affine, players: 2, M: [[2, 1], [1, 2]], q: -1}
sweep:
  cases:
    - {name: good}
    - {name: wild, set: {solver.steps.primal: 50}}
    - {name: short, set: {stop: {distance: 1e-9, max_steps: 2}}}`)).expect(t, 0)
	if got := columnsOf(t, dir, "status"); got != "converged diverged limit" {
		t.Error(got)
	}
	for _, row := range csvRows(t, dir, "summary.csv")[1:] {
		if row["steps_median"] != "inf" || row["share_converged"] != "0" {
			t.Errorf("a miss looks cheap: %v", row)
		}
	}
}

func TestSweepRefusesBadInputBeforeWriting(t *testing.T) {
	for words, args := range map[string][]string{
		"cell with delay.max=-1":            {"--vary", "delay.max=0,3,-1,-2"},
		"cell with solver.name=adagnes":     {"--vary", "solver.name=ad-geno,adagnes"},
		"cell with solver.steps=theory":     {"--set", "solver.name=douglas-rachford", "--vary", "solver.steps=auto,theory"},
		"cell with game.b=-1":               {"--set", "game={type: affine, players: [{lower: 0}], M: 1, A: [1]}", "--vary", "game.b=1,-1"},
		"cell with delay.maks=1":            {"--vary", "delay.maks=1"},
		"is not KEY=V1":                     {"--vary", "delay.max"},
		"is not a dotted key":               {"--vary", "=1"},
		"a value is empty":                  {"--vary", "delay.max=1,,2"},
		"is not a YAML value":               {"--vary", "graph={a: 1]"},
		"1 is listed twice":                 {"--vary", "delay.max=1,1"},
		"seed 4 is listed twice":            {"--vary", "seed=4,4"},
		"the values of seed":                {"--vary", "seed=1,x"},
		"varied twice":                      {"--vary", "delay.max=1", "--vary", "Delay.Max=2"},
		"its own block":                     {"--vary", "sweep.seeds=1,2"},
		"already lists the seeds":           {"--vary", "seed=1,2", "--seeds", "3"},
		"share the sweep's seeds":           {"--set", "sweep.cases=[{set: {seed: 3}}]"},
		"--seeds: must be at least 1":       {"--seeds", "0"},
		"--seeds: must be between":          {"--seeds", "-1"},
		"would pass the largest":            {"--seeds", "2", "--set", "seed=18446744073709551615"},
		"the grid has 2000000 runs":         {"--seeds", "1000000", "--vary", "delay.max=1,2"},
		"--jobs":                            {"--jobs", "-1"},
		"unknown chart format":              {"--format", "gif"},
		"cannot end a run of the live engi": {"--engine", "live", "--set", "clock.compute=1", "--set", "stop.max_simulated_time=5"},
	} {
		dir := newOut(t)
		mustContain(t, &sweepInto(t, dir, append(args, example("cournot-async"))...).expect(t, exitBadInput).stderr, words)
		if _, err := os.Stat(dir); err == nil {
			t.Errorf("%q made its folder", args)
		}
	}
}

func TestSweepDoesNotDependOnJobsOrEngine(t *testing.T) {
	var want []map[string]string
	for _, flags := range [][]string{{"--jobs", "1"}, {"--jobs", "5"}, {"--engine", "actors"}} {
		dir := newOut(t)
		sweepInto(t, dir, append(flags, example("cournot-async"), "--vary", "faults.loss=0,0.2", "--seeds", "3")...).expect(t, 0)
		got := append(csvRows(t, dir, "runs.csv"), csvRows(t, dir, "summary.csv")...)
		if want != nil && !reflect.DeepEqual(got, want) {
			t.Errorf("with %q:\n%v\nwant:\n%v", flags, got, want)
		}
		want = got
	}
}

func TestSplitValues(t *testing.T) {
	for list, want := range map[string][]string{
		"0, 5 ,-1e-3":                    {"0", "5", "-1e-3"},
		"{a: [1, 2], b: 3},[[1,2],[3]]":  {"{a: [1, 2], b: 3}", "[[1,2],[3]]"},
		`"a,\"b",'it''s, ok',{k: "},"}`:  {`"a,\"b"`, `'it''s, ok'`, `{k: "},"}`},
		"max(x[1], y),Ann's,Bob's,5\" x": {"max(x[1], y)", "Ann's", "Bob's", `5" x`},
		"{type:":                         nil,
		`"a,b`:                           nil,
	} {
		if got, err := splitValues(list); !slices.Equal(got, want) || (err == nil) != (want != nil) {
			t.Errorf("%s gives %q, %v; want %q", list, got, err, want)
		}
	}
}
