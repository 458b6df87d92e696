package cli

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gnesim/gnesim/metrics"
)

// screen returns the lines that a terminal would show, and fails if one ever wraps.
func screen(t *testing.T, written string, width int) (lines []string) {
	t.Helper()
	for line := range strings.SplitSeq(written, "\n") {
		shown := []rune(strings.Repeat(" ", width))
		for drawing := range strings.SplitSeq(line, "\r") {
			if copy(shown, []rune(drawing)) == width {
				t.Errorf("%q does not fit in %d columns", drawing, width)
			}
		}
		lines = append(lines, strings.TrimSpace(string(shown)))
	}
	return lines
}

func TestBarsFitTheWindowAndLeaveNothingBehind(t *testing.T) {
	for _, width := range []int{12, 30, 100} {
		var written strings.Builder
		out := &console{out: &written, width: func() int { return width }}
		mustShow := func(words string) {
			t.Helper()
			if lines := screen(t, written.String(), width); width > 12 && !strings.Contains(lines[len(lines)-1], words) {
				t.Errorf("%d columns show %q, without %q", width, lines, words)
			}
		}
		run := &runProgress{out: out}
		run.Start(metrics.RunInfo{MaxSteps: 2000})
		run.drawn = time.Time{}
		run.Observe(&metrics.Frame{Sample: metrics.Sample{Steps: 1000, Residual: 0.1}})
		mustShow("step 1000")
		written.WriteString("^C")
		run.End(metrics.Interrupted)
		written.WriteString("result\n")

		(&sweepProgress{out: out}).show(0, 3000)
		mustShow("0/3000")
		fmt.Fprintln(out, "notice\x1b")
		if got := strings.Join(screen(t, written.String(), width), "|"); got != `result|notice\x1b|` {
			t.Errorf("%d columns end with %q", width, got)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestOutputThatIsLostFailsTheCommand(t *testing.T) {
	for _, args := range [][]string{
		{"version"}, {"solve", example("starter"), "--json"}, {"run", example("starter"), "--set", "stop={distance: 1e-6, max_steps: 1}"},
	} {
		o := new(outcome)
		o.status = execute(t.Context(), args, fullDisk{}, &o.stderr)
		mustContain(t, &o.expect(t, exitFailed).stderr, "error: no space left")
	}
}

func TestAReaderThatLeavesCostsNoResult(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no SIGPIPE")
	}
	reader, writer, err := os.Pipe()
	if err = errors.Join(err, reader.Close()); err != nil {
		t.Fatal(err)
	}
	dir := newOut(t)
	command := exec.CommandContext(t.Context(), os.Args[0], "run", example("starter"), "--out", dir, "--format=")
	command.Env, command.Stdout, command.Stderr = commandEnvironment(), writer, writer
	if err := errors.Join(command.Run(), writer.Close()); err != nil {
		t.Fatal(err)
	}
	gnesim(t, "replay", dir).expect(t, 0)
}

func TestOnlyAReportThatExistsIsNamed(t *testing.T) {
	var said strings.Builder
	pointToReport(&said, t.TempDir())
	path := file(t, "report.html", "")
	pointToReport(&said, filepath.Dir(path))
	if said.String() != "report: "+path+"\n" {
		t.Error(said.String())
	}
}
