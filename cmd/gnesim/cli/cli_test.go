package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/cases"
)

// asCommand, in the environment, makes the test binary be gnesim itself.
const asCommand = "GNESIM_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		Main()
	}
	os.Exit(m.Run())
}

// patience bounds every wait, so that a hang fails its test. It is no speed target.
const patience = 2 * time.Minute

func example(name string) string { return filepath.Join(cases.Root(), "examples", name+".yaml") }

// file writes a file into a new folder, and returns its path.
func file(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// output is what a command has written so far.
type output struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.String()
}

// await returns the first group of a pattern, or its whole match, once it has been written.
func (o *output) await(t *testing.T, pattern string) string {
	t.Helper()
	expression := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if match := expression.FindStringSubmatch(o.String()); match != nil {
			return match[min(1, len(match)-1)]
		}
	}
	t.Fatalf("%q never came in:\n%s", pattern, o)
	return ""
}

// outcome is the output and exit status of a command.
type outcome struct {
	stdout, stderr output
	status         int
}

// gnesim runs a command to its end, within the test's process.
func gnesim(t *testing.T, args ...string) *outcome {
	t.Helper()
	o := new(outcome)
	o.status = execute(t.Context(), args, &o.stdout, &o.stderr)
	return o
}

// expect fails the test unless the command ended with that status.
func (o *outcome) expect(t *testing.T, status int) *outcome {
	t.Helper()
	if o.status != status {
		t.Fatalf("exit status %d, want %d\n%s%s", o.status, status, &o.stdout, &o.stderr)
	}
	return o
}

// result decodes the output of run --json.
func (o *outcome) result(t *testing.T) *experiment.Result {
	t.Helper()
	result := new(experiment.Result)
	if err := json.Unmarshal([]byte(o.stdout.String()), result); err != nil {
		t.Fatalf("%v in:\n%s%s", err, &o.stdout, &o.stderr)
	}
	return result
}

// process is a command in a process of its own, which ends with the test at the latest.
type process struct {
	outcome
	*exec.Cmd
	ended chan struct{}
}

func commandEnvironment() []string {
	// The race detector would otherwise sleep for a second at every exit.
	return append(os.Environ(), asCommand+"=1", "GORACE=atexit_sleep_ms=0")
}

func start(t *testing.T, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), os.Args[0], args...), ended: make(chan struct{})}
	p.Env, p.Stdout, p.Stderr = commandEnvironment(), &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(p.ended)
		var exit *exec.ExitError
		if errors.As(p.Wait(), &exit) {
			p.status = exit.ExitCode()
		}
	}()
	t.Cleanup(func() { <-p.ended })
	return p
}

// wait returns once the process has ended.
func (p *process) wait(t *testing.T) *outcome {
	t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		t.Fatalf("the command does not end:\n%s%s", &p.stdout, &p.stderr)
	}
	return &p.outcome
}

// interrupt presses Ctrl-C, and waits for the end.
func (p *process) interrupt(t *testing.T) *outcome {
	t.Helper()
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	return p.wait(t)
}
