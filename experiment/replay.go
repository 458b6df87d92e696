package experiment

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/recording"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/internal/arithmetic"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// Replay repeats the run stored in a folder, on a scheduled engine. A live run
// is repeated from its recorded schedule. If the repeat does not end in the
// stored state, bit for bit, Replay returns its result with an error.
func Replay(ctx context.Context, dir string, options Options) (*Result, error) {
	if options.Engine.is(Live) {
		return nil, input.Errorf("engine", "a replay needs a scheduled engine: actors or inline")
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	stored, err := loadResult(dir)
	if err != nil {
		return nil, err
	}
	built, err := loadResolved(dir)
	if err != nil {
		return nil, err
	}
	if stored.format == 1 {
		setReleasedArithmetic(&built.Solver, true)
	}
	built.Stop.MaxSteps, built.Stop.HasMaxSteps = stored.Steps, true
	t, err := prepare(ctx, built, assessAfresh)
	if err != nil {
		return nil, err
	}
	// Notices about the now explicit steps would mislead.
	t.notices = slices.Clone(stored.Notices)
	difference := arithmetic.Difference(stored.Arithmetic)
	if difference != "" {
		t.notices = append(t.notices, "the stored run (there) rounded unlike this process (here), so the last bits may differ: "+difference)
	}

	path := filepath.Join(dir, scheduleFile)
	if _, missing := os.Stat(path); missing == nil || Engine(stored.Engine).is(Live) && !t.Synchronous() {
		file, err := t.followRecording(path, stored.Steps)
		if err != nil {
			return nil, err
		}
		defer file.Close() //nolint:errcheck // It is only read.
	}
	result, err := t.run(ctx, options)
	if err == nil && result.Status != metrics.Interrupted && !sameState(result, stored) {
		err = fmt.Errorf("the replay does not end in the state of %s: %s", filepath.Join(dir, resultFile), whyDifferent(stored, difference))
	}
	return result, err
}

func whyDifferent(stored *Result, difference string) string {
	switch {
	case difference != "":
		return "the stored run (there) rounded unlike this process (here): " + difference
	case stored.Arithmetic == "":
		return "a file was changed, or the run rounded differently, which format 1 does not record; this process has " + arithmetic.Describe()
	default:
		return "both round alike, so a file or the solver was changed"
	}
}

func loadResolved(dir string) (*scenario.Scenario, error) {
	s, err := Load(filepath.Join(dir, scenarioFile))
	if err != nil {
		return nil, err
	}
	return s.build()
}

// followRecording checks a whole schedule, and makes the trial follow it.
func (t *trial) followRecording(path string, steps int64) (*os.File, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, input.Blame(path, err)
	} else if !info.Mode().IsRegular() {
		return nil, input.Blame(path, errors.New("is not a regular file"))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, input.Blame(path, err)
	}
	open := func() *recording.Reader {
		return recording.NewReader(path, io.NewSectionReader(file, 0, math.MaxInt64), len(t.Game.Players), t.Schedule.MaxDelay())
	}
	check := open()
	for more := true; more; {
		_, more = check.Next()
	}
	if check.Err == nil && check.Steps < steps {
		check.Err = input.Blame(path, fmt.Errorf("holds %d steps, and the run took %d", check.Steps, steps))
	}
	if check.Err != nil {
		return nil, errors.Join(check.Err, file.Close())
	}
	reader := open()
	t.replay = func() delays.Event {
		event, _ := reader.Next()
		return event
	}
	t.recording = io.NewSectionReader(file, 0, math.MaxInt64)
	return file, nil
}

func sameState(a, b *Result) bool {
	// JSON stores every number that is not finite as null.
	same := func(x, y []float64) bool {
		return slices.EqualFunc(x, y, func(u, v float64) bool { return u == v || u-u != 0 && v-v != 0 })
	}
	return a.Steps == b.Steps && same(a.X, b.X) && slices.EqualFunc(a.Multipliers, b.Multipliers, same)
}
