package cli

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// contentsOf maps each file under a folder to its text.
func contentsOf(t *testing.T, dir string) map[string]string {
	t.Helper()
	contents := make(map[string]string)
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			contents[name] = textOf(t, dir, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func mustEqualSweep(t *testing.T, dir, unbroken string) {
	t.Helper()
	names := slices.Sorted(maps.Keys(contentsOf(t, unbroken)))
	if got := slices.Sorted(maps.Keys(contentsOf(t, dir))); !slices.Equal(got, names) {
		t.Fatalf("the files are %q, want %q", got, names)
	}
	for _, name := range names {
		if strings.HasSuffix(name, ".csv") && !reflect.DeepEqual(csvRows(t, dir, name), csvRows(t, unbroken, name)) {
			t.Errorf("%s:\n%s\nunbroken:\n%s", name, textOf(t, dir, name), textOf(t, unbroken, name))
		}
	}
}

// awaitRows returns once the sweep has stored so many runs.
func awaitRows(t *testing.T, dir string, rows int) {
	t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if text, _ := os.ReadFile(filepath.Join(dir, "runs.csv")); strings.Count(string(text), "\n") > rows {
			return
		}
	}
	t.Fatalf("%d rows never came", rows)
}

func TestKilledSweepResumesToTheSameRows(t *testing.T) {
	dir, unbroken := newOut(t), newOut(t)
	args := []string{example("cournot-async"), "--vary", "delay.max=0,4", "--seeds", "20", "--set", "stop={max_steps: 10000}"}
	sweepInto(t, unbroken, args...).expect(t, 0)
	// The last kill falls while the tables and the report are written.
	for _, rows := range []int{0, 3, 15, 40} {
		p := start(t, slices.Concat([]string{"sweep", "--out", dir, "--format="}, args)...)
		awaitRows(t, dir, rows)
		_ = p.Process.Kill() // It may have ended by itself.
		p.wait(t)
	}
	mustContain(t, &sweepInto(t, dir, args...).expect(t, 0).stderr, "resuming: 40 of 40")
	mustEqualSweep(t, dir, unbroken)

	before := contentsOf(t, dir)
	sweepInto(t, dir, args...).expect(t, 0)
	if !maps.Equal(contentsOf(t, dir), before) {
		t.Error("running a finished sweep again changed its files")
	}
}

func TestSweepResumesFromHalfWrittenFiles(t *testing.T) {
	dir, unbroken := t.TempDir(), newOut(t)
	args := []string{example("cournot-async"), "--seeds", "4", "--jobs", "1"}
	sweepInto(t, unbroken, args...).expect(t, 0)

	putText(t, dir, ".sweep.lock", "")
	putText(t, dir, ".sweep.json.partial", `{"vers`)
	sweepInto(t, dir, args...).expect(t, 0)
	mustEqualSweep(t, dir, unbroken)

	journal := textOf(t, dir, "journal.jsonl")
	putText(t, dir, "journal.jsonl", journal[:strings.Index(journal, `{"run":3`)+50])
	putText(t, dir, "runs.csv", textOf(t, dir, "runs.csv")[:400])
	putText(t, dir, "traces/run-3.csv", "step,dist")
	putText(t, dir, "traces/.run-4.csv.partial", "step,dist")
	putText(t, dir, "report.html.123.tmp", "<html")
	mustContain(t, &sweepInto(t, dir, args...).expect(t, 0).stderr, "resuming: 2 of 4")
	mustEqualSweep(t, dir, unbroken)

	putText(t, dir, "journal.jsonl", strings.Replace(journal, `"run":2`, `"run":5`, 1))
	mustContain(t, &sweepInto(t, dir, args...).expect(t, exitBadInput).stderr, "journal.jsonl:2", "run 5")
}

func TestInterruptedSweepKeepsOnlyWholeRuns(t *testing.T) {
	dir := newOut(t)
	args := []string{"sweep", example("cournot-async"), "--vary", "stop.max_steps=100,200,1e15", "--jobs", "1", "--out", dir}
	p := start(t, args...)
	awaitRows(t, dir, 2)
	mustContain(t, &gnesim(t, args...).expect(t, exitBadInput).stderr, "another sweep is running")
	gnesim(t, "report", dir).expect(t, 0)
	if !strings.Contains(textOf(t, dir, "report.html"), "1 run to go") {
		t.Error("the report does not say that the sweep is unfinished")
	}

	mustContain(t, &p.interrupt(t).expect(t, exitInterrupted).stdout, "1 run to go")
	if got := columnsOf(t, dir, "status", "steps"); got != "completed/100 completed/200" || len(csvRows(t, dir, "summary.csv")) != 2 {
		t.Error(got)
	}
	p = start(t, args...)
	p.stderr.await(t, "resuming: 2 of 3")
	p.interrupt(t).expect(t, exitInterrupted)
}

func TestSweepOverwritesNoOtherFolder(t *testing.T) {
	const game = "game: {type: affine, players: 2, M: [[2, 1], [1, 2]], q: q.csv}\n"
	scenario, dir := file(t, "game.yaml", game), newOut(t)
	home := filepath.Dir(scenario)
	putText(t, home, "q.csv", "-1\n-2\n")
	args := []string{scenario, "--vary", "delay.max=0,1", "--seeds", "2"}
	sweepInto(t, dir, args...).expect(t, 0)
	refused := func(dir, words string, args ...string) {
		t.Helper()
		before := contentsOf(t, dir)
		mustContain(t, &sweepInto(t, dir, args...).expect(t, exitBadInput).stderr, words)
		if !maps.Equal(contentsOf(t, dir), before) {
			t.Errorf("%q changed the folder", args)
		}
	}
	refused(home, "not empty", args...)
	refused(dir, "other keys or values", scenario, "--vary", "delay.max=0,2", "--seeds", "2")
	refused(dir, "other seeds", append(args, "--seeds", "1")...)
	refused(dir, "another engine", append(args, "--engine", "live")...)
	refused(dir, "another scenario", append(args, "--set", "stop.distance=1e-3")...)
	refused(dir, "another scenario", append(args, "--set", "game.seed=1")...)

	putText(t, home, "renamed.yaml", "# The same game.\n"+game)
	sweepInto(t, dir, append([]string{filepath.Join(home, "renamed.yaml")}, args[1:]...)...).expect(t, 0)
	putText(t, home, "q.csv", "-1\n-3\n")
	refused(dir, "other data files", args...)
	putText(t, dir, "sweep.json", `{"version": 3, "seeds": "new"}`)
	refused(dir, "format version 3", args...)
}

func TestReportRedrawsASweepFromItsFolderAlone(t *testing.T) {
	scenario, dir := file(t, "gone.yaml", "game: cournot-async"), newOut(t)
	gnesim(t, "sweep", scenario, "--vary", "delay.max=0,3", "--seeds", "2", "--out", dir).expect(t, 0)
	want := textOf(t, dir, "report.html")
	putText(t, filepath.Dir(scenario), "gone.yaml", "")
	putText(t, dir, "report.html", "")
	for _, name := range []string{"sweep.json", "journal.jsonl", "traces/run-1.csv"} {
		putText(t, dir, name, "\ufeff"+strings.ReplaceAll(textOf(t, dir, name), "\n", "\r\n"))
	}
	gnesim(t, "report", dir).expect(t, 0)
	if textOf(t, dir, "report.html") != want {
		t.Error("the report differs from the sweep's own")
	}

	putText(t, dir, "traces/run-2.csv", strings.Join(strings.SplitAfter(textOf(t, dir, "traces/run-2.csv"), "\n")[:3], ""))
	if err := os.Remove(filepath.Join(dir, "traces", "run-3.csv")); err != nil {
		t.Fatal(err)
	}
	gnesim(t, "report", dir).expect(t, 0)
	if !strings.Contains(textOf(t, dir, "report.html"), "leave out 2 traces") {
		t.Error("the report does not say that traces are missing")
	}
}

func TestAResumedSweepLeavesNoFigureOfHalfItsRuns(t *testing.T) {
	dir, args := newOut(t), []string{example("cournot-async"), "--vary", "delay.max=0,3", "--jobs", "1"}
	sweepInto(t, dir, args...).expect(t, 0)
	first, _, _ := strings.Cut(textOf(t, dir, "journal.jsonl"), "\n")
	putText(t, dir, "journal.jsonl", first)
	gnesim(t, "report", dir).expect(t, 0)
	const figure = "charts/convergence-steps.svg"
	half := textOf(t, dir, figure)
	sweepInto(t, dir, args...).expect(t, 0) // It asks for no format.
	if textOf(t, dir, figure) == half {
		t.Error("the figure still shows one run of two")
	}
}
