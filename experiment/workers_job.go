package experiment

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/analysis"
)

// job is a whole trial on its way to a worker. It brings what the coordinator has
// already worked out, so that a worker solves no game centrally and keeps no cache.
// It and the Result travel as gob, which unlike JSON tells NaN from infinity.
type job struct {
	// Scenario is resolved but for its stop block, whose defaults the worker fills in alike.
	Scenario []byte
	Engine   Engine
	Notices  []string
	// StepsGiven and BatchGiven tell what the user fixed, on which a hint depends.
	StepsGiven, BatchGiven bool

	// The rest is the assessment. Unsolved says why Solution is nil.
	Solution  *reference.Solution
	Unsolved  string
	Verdict   analysis.Verdict
	Nonlinear bool
}

// runners returns a runner for each core of each worker. A sweep calls check first.
func (w Workers) runners(ctx context.Context, engine Engine) (runners []runner, release func(), err error) {
	cluster, err := remote.Dial(ctx, w.Addresses, w.TLS)
	if err != nil {
		return nil, nil, err
	}
	notices := cluster.Notices()
	for _, member := range cluster {
		for range member.Cores() {
			runners = append(runners, func(ctx context.Context, t *trial) (*Result, error) {
				t.notices = append(t.notices, notices...)
				return t.runOn(ctx, member, engine)
			})
		}
	}
	return runners, cluster.Close, nil
}

// retirement is an error that also counts as errRunnerLost.
type retirement struct{ error }

func (r retirement) Unwrap() []error { return []error{r.error, errRunnerLost} }

func (t *trial) runOn(ctx context.Context, member *remote.Member, engine Engine) (*Result, error) {
	// Another worker may have the solver, and a failed row would outlast the mistake.
	if err := member.CheckSolver(t.Solver.Method.Name); err != nil {
		return nil, retirement{err}
	}
	packed, err := t.pack(engine)
	if err != nil {
		return nil, err
	}
	outcome, err := member.Do(ctx, packed)
	if errors.Is(err, remote.ErrLost) {
		return nil, retirement{err}
	}
	if len(outcome) == 0 && err != nil {
		return nil, err
	}
	result, malformed := decode[Result](outcome)
	if malformed != nil {
		return nil, malformed
	}
	if err != nil {
		// The row is to be the same wherever the run failed.
		err = errors.New(result.Reason)
	}
	return result, err
}

func (t *trial) pack(engine Engine) ([]byte, error) {
	resolved, err := t.resolved(t.goal.Stop)
	if err != nil {
		return nil, err
	}
	a := t.assessment
	j := &job{
		Scenario: resolved, Engine: engine, Notices: t.notices, StepsGiven: len(t.Solver.Given) > 0, BatchGiven: t.Solver.Batch != nil,
		Solution: a.solution, Verdict: a.verdict, Nonlinear: a.nonlinear,
	}
	if a.unsolved != nil {
		j.Unsolved = a.unsolved.Error()
	}
	return encode(j)
}

func (j *job) unpack() (*trial, error) {
	t, err := adopt(j.Scenario)
	if err != nil {
		return nil, err
	}
	known := j.Engine.is(Actors) || j.Engine.is(Inline)
	if s := j.Solution; !known || s != nil && (len(s.X) != t.Game.Size() || len(s.Multipliers) != len(t.Game.Rows)) {
		return nil, errors.New("the job does not fit its scenario")
	}
	t.assessment = &assessment{solution: j.Solution, verdict: j.Verdict, nonlinear: j.Nonlinear}
	if j.Unsolved != "" {
		t.assessment.unsolved = errors.New(j.Unsolved)
	}
	// The scenario spells out its limits, and the goal's notices are among the job's.
	t.goal, _ = newGoal(t.Scenario, t.assessment, nil)
	t.notices = j.Notices
	if !j.StepsGiven {
		t.Solver.Given = nil
	}
	if !j.BatchGiven {
		t.Solver.Batch = nil
	}
	return t, nil
}

func encode[T job | Result](value *T) ([]byte, error) {
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(value)
	return buffer.Bytes(), err
}

func decode[T job | Result](data []byte) (*T, error) {
	value := new(T)
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(value); err != nil {
		return nil, fmt.Errorf("a message between coordinator and worker is malformed: %w", err)
	}
	return value, nil
}
