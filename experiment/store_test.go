package experiment_test

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/metrics"
)

func TestAResolvedScenarioRepeatsItsRun(t *testing.T) {
	for name, s := range map[string]*experiment.Scenario{
		"delays":      loadFile(t, examplePath("solvers/ad-geno"), "start=random"),
		"noise":       loadFile(t, examplePath("solvers/pfb")),
		"data files":  loadFile(t, examplePath("fleet/fleet")),
		"formulas":    loadFile(t, examplePath("starter"), "clock.compute={type: exponential, mean: 1}", "faults.loss=0.2"),
		"a limit":     loadFile(t, examplePath("cournot-async"), "solver.steps=theory", "stop={distance: 1e-6, max_steps: 999}"),
		"a time span": loadFile(t, examplePath("cournot-async"), "stop.max_time=0.01"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			first := mustRun(t, s, experiment.Options{Out: dir})
			if again := mustRun(t, loadFile(t, filepath.Join(dir, "scenario.json")), inline); state(again) != state(first) {
				t.Errorf("first: %s\nagain: %s", state(first), state(again))
			}
		})
	}
}

func TestAnInterruptedRunReplaysAsCompleted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir, stopper := t.TempDir(), frames(func(f *metrics.Frame) {
		if f.Steps > 0 {
			cancel()
		}
	})
	if _, err := experiment.Run(ctx, loadFile(t, examplePath("cournot-async")), experiment.Options{Out: dir, Observers: []metrics.Observer{stopper}}); err != nil {
		t.Fatal(err)
	}
	if replay, err := experiment.Replay(t.Context(), dir, inline); err != nil || replay.Status != metrics.Completed || replay.Steps == 0 {
		t.Errorf("%v, %+v", err, replay)
	}
}

func TestALiveRunReplays(t *testing.T) {
	dir, copied := t.TempDir(), t.TempDir()
	live := mustConverge(t, loadFile(t, examplePath("cournot-async"), "faults.loss=0.1"), experiment.Options{Engine: experiment.Live, Out: dir})
	for _, c := range []struct {
		from    string
		options experiment.Options
	}{{dir, experiment.Options{Out: copied}}, {copied, inline}} {
		replay, err := experiment.Replay(t.Context(), c.from, c.options)
		if err != nil || state(replay) != state(live) {
			t.Fatalf("%v\nlive: %s\nreplay: %s", err, state(live), state(replay))
		}
	}

	schedule := filepath.Join(dir, "schedule.csv")
	for text, words := range map[string]string{
		"step,player,stale,lost\n0,1,,\n":     "holds 1 steps",
		"step,player,stale,lost\n0,9,,\n":     `schedule.csv:2: "9" is not a player`,
		"step,player,stale,lost\n0,1,2:77,\n": `"77" is not a staleness from 1 to 3`,
		"step,player,stale,lost\n1,1,,\n":     "expected step 0",
	} {
		if err := os.WriteFile(schedule, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := experiment.Replay(t.Context(), dir, inline); !experiment.IsBadInput(err) || !strings.Contains(err.Error(), words) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestAFolderInUseIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	notes := filepath.Join(dir, "result.json")
	if err := os.WriteFile(notes, []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	_, err := experiment.Run(t.Context(), loadFile(t, examplePath("cournot-async")), experiment.Options{Out: dir})
	if text, _ := os.ReadFile(notes); !experiment.IsBadInput(err) || string(text) != "mine" {
		t.Errorf("got %v, and the file holds %q", err, text)
	}
}

func TestAResultSurvivesJSON(t *testing.T) {
	text, err := json.Marshal(mustRun(t, loadFile(t, examplePath("starter")), experiment.Options{Verify: true}))
	var result experiment.Result
	if err != nil || json.Unmarshal(text, &result) != nil {
		t.Fatal(err)
	}
	if again, _ := json.Marshal(result); string(again) != string(text) {
		t.Errorf("first: %s\nagain: %s", text, again)
	}
	if err := json.Unmarshal([]byte(`{"version": 3}`), &result); err == nil || !strings.Contains(err.Error(), "format version 3") {
		t.Errorf("a later format: got %v", err)
	}
}

// The folders in testdata/stored were written by releases, and must always open.
func TestStoredFoldersStillOpen(t *testing.T) {
	stored, err := filepath.Glob(filepath.Join(cases.Root(), "testdata", "stored", "*", "*"))
	if err != nil || len(stored) == 0 {
		t.Fatal("no stored folders", err)
	}
	for _, source := range stored {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(source)); err != nil {
			t.Fatal(err)
		}
		if err := experiment.Report(dir, nil); err != nil {
			t.Errorf("%s: %v", source, err)
		}
		// Other processors fuse multiplications and additions, which changes last bits.
		if filepath.Base(source) != "sweep" && runtime.GOARCH == "amd64" {
			if _, err := experiment.Replay(t.Context(), dir, inline); err != nil {
				t.Errorf("%s: %v", source, err)
			}
		}
	}
}
