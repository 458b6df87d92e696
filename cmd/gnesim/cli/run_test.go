package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/metrics"
)

func mustContain(t *testing.T, text *output, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text.String(), word) {
			t.Errorf("%q is missing from:\n%s", word, text)
		}
	}
}

func TestRunPrintsASummary(t *testing.T) {
	o := gnesim(t, "run", example("cournot-async")).expect(t, 0)
	mustContain(t, &o.stdout, "converged", "activations", "step sizes", "cost", "decision", "use", "price")

	o = gnesim(t, "run", example("cournot-async"), "--set", "game.players=60", "--set", "stop.max_steps=10").expect(t, 0)
	mustContain(t, &o.stdout, "completed", "50 more players")
}

func TestJSONHasTheFixedFields(t *testing.T) {
	for command, names := range map[string]string{
		"run":   "status steps x multipliers distance residual disagreement violation messages samples max_staleness seconds",
		"solve": "x multipliers residual",
	} {
		var fields map[string]json.RawMessage
		if err := json.Unmarshal([]byte(gnesim(t, command, example("cournot-async"), "--json").expect(t, 0).stdout.String()), &fields); err != nil {
			t.Fatal(err)
		}
		for name := range strings.FieldsSeq(names) {
			if value := string(fields[name]); value == "" || value == "null" {
				t.Errorf("%s --json has no %s", command, name)
			}
		}
	}
}

const duopoly = "game:\n  type: affine\n  players: [{}, {}]\n  M: [[2, 1], [1, 2]]\n  q: [-1, -3]\n"

func TestDivergenceExitsWithAHint(t *testing.T) {
	o := gnesim(t, "run", file(t, "game.yaml", duopoly), "--set", "solver.steps={primal: 1e200, dual: 1, aux: 1, rho: 1, relax: 1}", "--json").expect(t, exitMissed)
	mustContain(t, &o.stderr, "notice:", "diverged:", "solver.steps")
	if status := o.result(t).Status; status != metrics.Diverged {
		t.Errorf("status %s", status)
	}
}

func TestBadInputExitsWith2AndNamesItsCause(t *testing.T) {
	path := file(t, "game.yaml", duopoly)
	for _, c := range []struct{ setting, key, cause string }{
		{"solvr.name=pfb", "solvr", "solver"},
		{"game.q=[1, 2, 3]", "game.q", "3"},
		{"game.q=[.nan, 1]", "game.q[1]", "NaN"},
		{"game.players=[{lower: 2, upper: 1}, {}]", "game.players[1].lower", "above"},
		{"game={type: affine, players: [{lower: 1}], M: [[1]], A: [[1]], b: [0]}", "game", "infeasible"},
		{"graph={type: edges, edges: []}", "graph", "connected"},
		{"activation={type: weighted, weights: [1, 0]}", "activation.weights[2]", "never activates"},
		{"solver.steps={speed: 1}", "solver.steps.speed", "primal"},
		{"no equals sign", "--set", "KEY=VALUE"},
	} {
		for _, command := range []string{"run", "check"} {
			o := gnesim(t, command, path, "--set", c.setting).expect(t, exitBadInput)
			if mustContain(t, &o.stderr, c.key, c.cause); o.stdout.String() != "" {
				t.Errorf("%s printed a result: %s", c.setting, &o.stdout)
			}
		}
	}
	misspelt := file(t, "game.yaml", duopoly+"delai: {max: 3}\n")
	mustContain(t, &gnesim(t, "run", misspelt).expect(t, exitBadInput).stderr, "game.yaml:6", "delai", "delay")

	for _, bad := range [][2]string{{"--engine", "steam"}, {"--pace", "-1"}, {"--pace", "nan"}} {
		mustContain(t, &gnesim(t, "run", path, bad[0], bad[1]).expect(t, exitBadInput).stderr, "error: "+bad[0])
	}

	for _, args := range [][]string{
		{"run"}, {"run", "absent.yaml"}, {"run", path, "--hold"},
		{"run", path, "--fast"}, {"run", path, "--out", path}, {"run", path, "--format", "gif"}, {"walk"},
		{"report", t.TempDir()}, {"replay", t.TempDir()}, {"init", path}, {"init", "--example", "absent"},
	} {
		mustContain(t, &gnesim(t, args...).expect(t, exitBadInput).stderr, "error:")
	}
}

func TestCtrlCYieldsTheResultSoFar(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a test cannot send Ctrl-C on Windows")
	}
	dir := filepath.Join(t.TempDir(), "out")
	p := startWatched(t, "run", example("cournot-async"), "--set", "stop.max_steps=1e15", "--json", "--out", dir)
	awaitSteps(t, p.url+"/metrics", 1)
	result := p.interrupt(t).expect(t, exitInterrupted).result(t)
	if result.Status != metrics.Interrupted || len(result.X) == 0 {
		t.Errorf("got %+v", result)
	}
	if repeat := gnesim(t, "replay", dir, "--json").expect(t, 0).result(t); repeat.Steps != result.Steps {
		t.Errorf("the replay took %d steps, the run %d", repeat.Steps, result.Steps)
	}
}

func TestOutStoresAFolderThatReportRedraws(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "out")
	gnesim(t, "run", example("starter"), "--out", dir).expect(t, 0)
	page := filepath.Join(dir, "report.html")
	first, err := os.ReadFile(page)
	if err != nil || os.Remove(page) != nil {
		t.Fatal(err)
	}
	gnesim(t, "report", dir, "--format", "pdf").expect(t, 0)
	again, _ := os.ReadFile(page)
	if charts, _ := filepath.Glob(filepath.Join(dir, "charts", "*.pdf")); len(charts) == 0 || strings.Count(string(again), "<svg") != strings.Count(string(first), "<svg") {
		t.Errorf("the report was not drawn again: %v", charts)
	}
	mustContain(t, &gnesim(t, "run", example("starter"), "--out", dir).expect(t, exitBadInput).stderr, "not empty")
}

func TestReportRefusesFilesThatAreNotOneRunOfItsOwn(t *testing.T) {
	dir := newOut(t)
	gnesim(t, "run", example("starter"), "--out", dir, "--format=").expect(t, 0)
	putText(t, dir, "report.html", "mine")
	mustContain(t, &gnesim(t, "report", filepath.Join(dir, "result.json")).expect(t, exitBadInput).stderr, "is a file")
	putText(t, dir, "scenario.json", `{"game": "cournot-async"}`)
	mustContain(t, &gnesim(t, "report", dir).expect(t, exitBadInput).stderr, "scenario.json: has 8 players")
	putText(t, dir, "result.json", `{"version": 1, "status": "ok"}`)
	mustContain(t, &gnesim(t, "report", dir).expect(t, exitBadInput).stderr, "not a result of gnesim")
	if textOf(t, dir, "report.html") != "mine" {
		t.Error("a refusal replaced the report")
	}
}

func TestARefusedCommandLeavesNoProfile(t *testing.T) {
	args := []string{"run", example("starter"), "--cpuprofile", filepath.Join(t.TempDir(), "cpu")}
	gnesim(t, append(args, "--set", "delai.max=1")...).expect(t, exitBadInput)
	gnesim(t, args...).expect(t, 0)
	mustContain(t, &gnesim(t, args...).expect(t, exitBadInput).stderr, "--cpuprofile")
}
