package metrics

import (
	"fmt"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/series"
)

// Exporter is an Observer that shows a run as Prometheus series. It takes one run
// after another: the counters sum over them, and the gauges describe the latest.
// It may be scraped at any time, and a scrape never waits for the run or holds it up.
type Exporter struct {
	run *series.Run
}

// NewExporter registers the series of a run, which all start with gnesim_. To
// watch several runs at once, tell their exporters apart with
// [prometheus.WrapRegistererWith].
func NewExporter(registerer prometheus.Registerer) (*Exporter, error) {
	e := &Exporter{run: series.NewRun()}
	if err := registerer.Register(e.run); err != nil {
		return nil, fmt.Errorf("registering the series of a run: %w", err)
	}
	return e, nil
}

// Start implements [Observer].
func (e *Exporter) Start(info RunInfo) { e.run.Start(measure.Run(info)) }

// Observe implements [Observer].
func (e *Exporter) Observe(frame *Frame) { e.run.Observe(frame.borrow()) }

// ObserveLinks implements [LinkObserver].
func (e *Exporter) ObserveLinks(links []delays.LinkTally) { e.run.ObserveLinks(links) }

// End implements [Observer].
func (e *Exporter) End(status Status) { e.run.End(string(status)) }

// SweepExporter shows the progress and outcomes of a sweep as Prometheus series.
// It is safe for concurrent use.
type SweepExporter struct {
	sweep   series.Sweep
	results atomic.Pointer[func(traces int) *SweepReport]
}

// NewSweepExporter registers the series of a sweep, which all start with gnesim_sweep_.
func NewSweepExporter(registerer prometheus.Registerer) (*SweepExporter, error) {
	e := &SweepExporter{}
	if err := registerer.Register(&e.sweep); err != nil {
		return nil, fmt.Errorf("registering the series of a sweep: %w", err)
	}
	return e, nil
}

// Plan begins a sweep of so many runs, and forgets any sweep before it. A worker,
// which does not know how many runs will come, need not call it.
func (e *SweepExporter) Plan(name string, runs int) {
	e.results.Store(nil)
	e.sweep.Plan(name, runs)
}

// Show lets the live page draw the planned sweep's results so far, which the
// function returns with at most so many traces. It is called from other goroutines.
func (e *SweepExporter) Show(results func(traces int) *SweepReport) { e.results.Store(&results) }

// Resume counts a run whose result an earlier attempt had stored.
func (e *SweepExporter) Resume(status Status) { e.sweep.Resume(string(status)) }

// Finish counts a run that has just ended after so many steps.
func (e *SweepExporter) Finish(status Status, steps int64) { e.sweep.Finish(string(status), steps) }
