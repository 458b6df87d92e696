package experiment

import (
	"math"
	"time"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/metrics"
)

// partDisplay shows what a worker's own players do in a split run. The measures
// of convergence need all players, so only the coordinator has them.
type partDisplay struct {
	host   *workerHost
	hosted []bool
	began  time.Time
}

// display returns nil if the worker serves no metrics, or they show another run.
func (h *workerHost) display(t *trial, hosted []bool) *partDisplay {
	if h.server == nil || !h.shown.TryLock() {
		return nil
	}
	info := metrics.RunInfo{
		Name: t.Name, Solver: t.Solver.Method.Name, Engine: string(Actors), Seed: t.Seed, Synchronous: t.Synchronous(),
		MaxSteps: t.Stop.MaxSteps, Game: t.Game, Graph: t.Graph, Schedule: &t.Schedule,
	}
	if !t.Synchronous() {
		info.MaxDelay = t.Schedule.MaxDelay()
	}
	h.server.Start(info)
	return &partDisplay{host: h, hosted: hosted, began: time.Now()}
}

func (d *partDisplay) observe(snapshot *actors.Snapshot) {
	nan := math.NaN()
	frame := metrics.Frame{Recorded: true, Staleness: snapshot.Tally.Staleness, MailboxDepth: snapshot.MailboxDepth, Sample: metrics.Sample{
		Steps: snapshot.Steps, Seconds: time.Since(d.began).Seconds(), MaxStaleness: int64(len(snapshot.Tally.Staleness) - 1),
		Residual: nan, Distance: nan, Disagreement: nan, Violation: nan, EstimateDistance: nan, EstimateSpread: nan,
		StepLength: nan, SimulatedSeconds: nan, IdleShare: nan,
	}}
	for i, count := range snapshot.Tally.Activations {
		if !d.hosted[i] {
			continue
		}
		frame.Activations += count
		frame.Samples += min(snapshot.Players[i].Samples, math.MaxInt64-frame.Samples)
		sent := &snapshot.Tally.Players[i]
		frame.Messages, frame.Numbers, frame.Drops = frame.Messages+sent.Messages, frame.Numbers+sent.Numbers, frame.Drops+sent.Drops
	}
	d.host.server.Observe(&frame)
}

func (d *partDisplay) end(status metrics.Status) {
	if d != nil {
		d.host.server.End(status)
		d.host.shown.Unlock()
	}
}
