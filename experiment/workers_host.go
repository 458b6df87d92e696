package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/metrics"
)

// WorkerOptions say how a worker serves.
type WorkerOptions struct {
	remote.Port
	// Metrics, if set, shows the worker's own work.
	Metrics *metrics.Server
	// Log gets a line when the worker takes on the players of a run, and one when it frees them.
	Log io.Writer
}

// StartWorker serves runs and sweeps until the worker is closed. It knows the
// solvers that this program has registered. Like remote.Listen, it must come
// before any other use of gRPC in the process.
func StartWorker(options WorkerOptions) (*remote.Worker, error) {
	return remote.Listen(options.Port, &workerHost{server: options.Metrics, log: options.Log})
}

// workerHost turns what a coordinator sends into trials.
type workerHost struct {
	server *metrics.Server
	// shown is held by the one split run that the server shows.
	shown sync.Mutex
	// parts numbers the split runs.
	parts atomic.Int64

	logging sync.Mutex
	log     io.Writer
}

// readSent reads a resolved scenario. It opens no file.
func readSent(resolved []byte) (*scenario.Scenario, error) {
	document, err := scenario.Parse("the scenario sent", resolved)
	if err != nil {
		return nil, err
	}
	return document.Build()
}

// trialOf returns the trial of a share, whose steps the coordinator has chosen.
func trialOf(share remote.Share, hosted int) (*trial, error) {
	s, err := readSent(share.Scenario)
	if err != nil {
		return nil, err
	}
	if len(share.Hosted) != len(s.Game.Players) || len(s.Changes) > 0 {
		return nil, errors.New("the share does not fit its scenario")
	}
	if err := admitShare(s, s.Solver.Method, hosted); err != nil {
		return nil, err
	}
	for _, key := range s.Solver.Method.Keys {
		if len(share.Steps[key.Name]) == 0 {
			return nil, fmt.Errorf("the run sent lacks the step %s, which %s needs here", key.Name, s.Solver.Method.Name)
		}
	}
	t := &trial{Scenario: s, steps: share.Steps}
	t.batch, _ = s.Solver.Method.ChooseBatch(s.Game, s.Solver.Batch) // The coordinator gives the notices.
	return t, nil
}

// Cast completes remote.Host. A worker calls Build in its place.
func (h *workerHost) Cast([]byte, []bool) (*remote.Part, error) { return nil, errors.ErrUnsupported }

// Build implements remote.ShareHost.
func (h *workerHost) Build(share remote.Share) (*remote.Part, error) {
	count := 0
	for _, here := range share.Hosted {
		if here {
			count++
		}
	}
	t, err := trialOf(share, count)
	if err != nil {
		return nil, err
	}
	config := t.teamConfig()
	config.Hosted, config.Connect = share.Hosted, share.Connect
	run, err := t.newRun(config)
	if err != nil {
		return nil, err
	}
	number := h.parts.Add(1)
	h.logf("run %d: hosting %d of the %d players of %q", number, count, len(share.Hosted), t.Name)
	display := h.display(t, share.Hosted)
	part := &remote.Part{Run: run, Notices: t.notices, Halt: &t.halt, End: func(err error) {
		status, how := metrics.Completed, "it has ended"
		if errors.Is(err, context.Canceled) {
			status, how = metrics.Interrupted, "it was broken off"
		} else if err != nil {
			status, how = metrics.Failed, fmt.Sprintf("it failed: %q", err)
		}
		display.end(status)
		h.logf("run %d: freed, as %s", number, how)
	}}
	if display != nil {
		part.Observe = display.observe
	}
	return part, nil
}

// Do implements remote.Host.
func (h *workerHost) Do(ctx context.Context, packed []byte) ([]byte, error) {
	j, err := decode[job](packed)
	if err != nil {
		return nil, err
	}
	t, err := j.unpack(ctx)
	if err != nil {
		return nil, err
	}
	result, runErr := t.run(ctx, Options{Engine: j.Engine})
	if result == nil {
		return nil, runErr
	}
	if h.server != nil {
		h.server.Sweep().Finish(result.Status, result.Steps)
	}
	outcome, err := encode(result)
	return outcome, cmp.Or(err, runErr)
}

func (h *workerHost) logf(format string, args ...any) {
	if h.log != nil {
		h.logging.Lock()
		defer h.logging.Unlock()
		fmt.Fprintf(h.log, format+"\n", args...)
	}
}
