package main

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// asCommand makes the test binary run main, so that the tests need no compiler.
const asCommand = "GNESIM_EXAMPLE_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

func command(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

func output(t *testing.T, args ...string) []byte {
	t.Helper()
	cmd, stderr := command(t, args...), new(strings.Builder)
	cmd.Stderr = stderr
	text, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v: %s", args, err, stderr)
	}
	return text
}

func converge(t *testing.T, args ...string) []float64 {
	t.Helper()
	var result struct {
		Status string
		X      []float64
	}
	if err := json.Unmarshal(output(t, append(args, "--json")...), &result); err != nil || result.Status != "converged" {
		t.Fatalf("%v: %s, %v", args, result.Status, err)
	}
	return result.X
}

func startWorker(t *testing.T) (address string) {
	t.Helper()
	worker := command(t, "worker", "--listen", "127.0.0.1:0")
	stdout, err := worker.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := worker.Start(); err != nil {
		t.Fatal(err)
	}
	// The end of the test's context kills it.
	t.Cleanup(func() { _ = worker.Wait() })
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(strings.TrimPrefix(line, "worker listening on "))
}

func TestTheSolverIsInEveryCommand(t *testing.T) {
	dir := t.TempDir()
	run, sweep := filepath.Join(dir, "run"), filepath.Join(dir, "sweep")
	workers := "--workers=" + startWorker(t) + "," + startWorker(t)

	want := converge(t, "run", "game.yaml", "--out", run)
	if got := converge(t, "replay", run); !slices.Equal(got, want) {
		t.Errorf("the replay ends at %v, want %v", got, want)
	}
	if got := converge(t, "run", "game.yaml", workers); !slices.Equal(got, want) {
		t.Errorf("on workers the run ends at %v, want %v", got, want)
	}
	output(t, "sweep", "game.yaml", "--vary", "solver.steps.inertia=-0.2,0,0.2", "--out", sweep, workers)
	table, err := os.ReadFile(filepath.Join(sweep, "runs.csv"))
	if err != nil || strings.Count(string(table), ",converged,") != 3 {
		t.Errorf("want 3 converged runs, got %v:\n%s", err, table)
	}
}
