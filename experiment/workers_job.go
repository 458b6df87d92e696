package experiment

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/games/reference"
)

// job is a whole trial on its way to a worker. It brings the central solution, so
// that a worker keeps no cache. It and the Result travel as gob, which unlike
// JSON tells NaN from infinity.
type job struct {
	// Scenario leaves open what the user did, and the worker fills that in alike.
	Scenario []byte
	Engine   Engine
	Notices  []string
	// Unsolved says why Solution is nil, if one was sought.
	Solution *reference.Solution
	Unsolved unsolvedError
}

// unsolvedError is the text of an error that wraps reference.ErrUnsolved.
type unsolvedError string

func (e unsolvedError) Error() string { return string(e) }
func (e unsolvedError) Unwrap() error { return reference.ErrUnsolved }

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

// lostRunnerError is an error that also counts as errRunnerLost.
type lostRunnerError struct{ error }

func (r lostRunnerError) Unwrap() []error { return []error{r.error, errRunnerLost} }

func (t *trial) runOn(ctx context.Context, member *remote.Member, engine Engine) (*Result, error) {
	// Another worker may have the solver, and a failed row would outlast the mistake.
	if err := member.CheckSolver(t.registeredSolver()); err != nil {
		return nil, lostRunnerError{err}
	}
	packed, err := t.pack(engine)
	if err != nil {
		return nil, err
	}
	outcome, err := member.Do(ctx, packed)
	if errors.Is(err, remote.ErrLost) {
		return nil, lostRunnerError{err}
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
	resolved, err := t.Resolved(nil, t.Solver.Batch, t.Stop)
	if err != nil {
		return nil, err
	}
	j := &job{Scenario: resolved, Engine: engine, Notices: t.notices, Solution: t.assessment.solution}
	if t.assessment.unsolved != nil {
		j.Unsolved = unsolvedError(t.assessment.unsolved.Error())
	}
	return encode(j)
}

func (j *job) unpack(ctx context.Context) (*trial, error) {
	s, err := readSent(j.Scenario)
	if err != nil {
		return nil, err
	}
	known := j.Engine.is(Actors) || j.Engine.is(Inline)
	if x := j.Solution; !known || x != nil && (len(x.X) != s.Game.Size() || len(x.Multipliers) != len(s.Game.Rows)) {
		return nil, errors.New("the job does not fit its scenario")
	}
	t, err := prepare(ctx, s, j.assess)
	if err == nil {
		t.notices = j.Notices
	}
	return t, err
}

// assess is an assessor that takes the coordinator's solution.
func (j *job) assess(_ context.Context, s *scenario.Scenario) (*assessment, error) {
	if j.Unsolved != "" {
		return assessed(s.Game, nil, j.Unsolved)
	}
	return assessed(s.Game, j.Solution, nil)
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
