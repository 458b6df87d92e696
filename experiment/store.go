package experiment

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/experiment/internal/recording"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// The files of a run's folder, beside the report.
const (
	resultFile   = "result.json"
	traceFile    = "trace.csv"
	scenarioFile = "scenario.json"
	scheduleFile = "schedule.csv"
)

// runStore is the folder of one run.
type runStore struct {
	dir        string
	trajectory *trajectoryStore
	// schedule is open while a live run is recorded.
	schedule *os.File
	recorder *recording.Writer
	saved    bool
}

// openRunStore claims a folder with an empty result file, so that a folder that
// cannot be written shows before the run, and two runs never share one.
func (t *trial) openRunStore(dir string) (*runStore, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, input.Blame(dir, err)
	}
	s := &runStore{dir: dir}
	claim, err := folder.Create(s.path(resultFile))
	if err != nil {
		return nil, input.Blame(s.path(resultFile), err)
	}
	if err = claim.Close(); err == nil {
		s.trajectory, err = t.openTrajectory(dir)
	}
	if err != nil {
		s.release()
		return nil, err
	}
	return s, nil
}

func (s *runStore) path(name string) string { return filepath.Join(s.dir, name) }

// release gives up the claim if the run never got to a result.
func (s *runStore) release() {
	if s.saved {
		return
	}
	s.trajectory.discard()
	// What cannot be removed is only left behind.
	if s.schedule != nil {
		_ = s.schedule.Close()
		_ = os.Remove(s.path(scheduleFile))
	}
	_ = os.Remove(s.path(resultFile))
}

func (s *runStore) recordSchedule() (record func(delays.Event) error, err error) {
	if s.schedule, err = folder.Create(s.path(scheduleFile)); err != nil {
		return nil, err
	}
	s.recorder = recording.NewWriter(s.schedule)
	return s.recorder.Write, nil
}

func (s *runStore) save(l *loop, result *Result, options *Options) error {
	t := l.trial
	s.saved = true
	errs := []error{
		folder.Write(s.path(resultFile), func(w io.Writer) error { return json.NewEncoder(w).Encode(result) }),
		folder.Write(s.path(traceFile), t.trace.WriteCSV),
		s.trajectory.finish(l.frame),
	}
	if s.schedule != nil {
		errs = append(errs, s.recorder.Flush(), s.schedule.Close())
	}
	if t.recording != nil {
		errs = append(errs, folder.Write(s.path(scheduleFile), func(w io.Writer) error {
			_, err := io.Copy(w, t.recording)
			return err
		}))
	}
	if !t.madeInGo {
		// A repeat follows the steps of this run, whatever a later rule would choose.
		t.Solver.Later = convert(result.StepChanges, func(c StepChange) scenario.StepChange {
			return scenario.StepChange{At: c.Step, Steps: c.Steps}
		})
		resolved, err := t.resolved(repeatingStop(&t.goal, result))
		if err == nil {
			err = folder.WriteBytes(s.path(scenarioFile), resolved)
		}
		errs = append(errs, err)
	}
	return errors.Join(append(errs, drawRun(s.dir, result, t.Graph, options.Formats, options.Log))...)
}

// repeatingStop returns the stop block that ends a repeat at the same step.
// Wall time would not, so a run that it cut short gets its steps as the limit.
func repeatingStop(g *goal, result *Result) scenario.Stop {
	stop := g.Stop
	stop.MaxTime = 0
	if result.Status == metrics.Interrupted || result.Status == metrics.Failed {
		// A repeat has not missed a target that the run never got to.
		stop = scenario.Stop{}
	}
	endedItself := result.Status == metrics.Converged || result.Status == metrics.Diverged
	if !endedItself || !stop.HasMaxSteps {
		stop.MaxSteps, stop.HasMaxSteps = result.Steps, true
	}
	return stop
}

// loadResult reads a stored result with its trace.
func loadResult(dir string) (*Result, error) {
	path := filepath.Join(dir, resultFile)
	file, err := text.Load(path)
	if err != nil {
		return nil, err
	}
	result := new(Result)
	if err := json.Unmarshal([]byte(file.Text), result); err != nil {
		return nil, input.Blame(path, err)
	}
	result.Trace, err = loadTrace(filepath.Join(dir, traceFile))
	return result, err
}

func loadTrace(path string) ([]metrics.Sample, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	samples, err := metrics.ReadTrace(bytes.NewReader(data))
	if err != nil {
		return nil, input.Blame(path, err)
	}
	return samples, nil
}
