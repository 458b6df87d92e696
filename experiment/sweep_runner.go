package experiment

import (
	"context"
	"errors"
)

// runner carries out one trial at a time, here or on a worker. Like trial.run,
// it returns the last consistent result, with its Trace, beside the error of a
// run that failed.
type runner func(ctx context.Context, t *trial) (*Result, error)

// errRunnerLost is wrapped by the error of a runner that can take no more
// trials. A sweep retires it, and gives its trial to the others.
var errRunnerLost = errors.New("the worker is lost")
