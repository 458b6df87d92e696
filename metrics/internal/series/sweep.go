package series

import (
	"maps"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/internal/measure"
)

var (
	sweepInfoDesc = describe("sweep_info", "Always 1; the label names the sweep.", "name")
	plannedDesc   = describe("sweep_runs_planned", "Runs in the sweep.")
	finishedDesc  = describe("sweep_runs_finished_total", "Runs of the sweep that have a result, resumed ones included, by status.", "status")
	resumedDesc   = describe("sweep_runs_resumed_total", "Runs of the sweep whose result an earlier attempt had stored.")
	sweepStepDesc = describe("sweep_steps_total", "Steps of the sweep's finished runs, resumed ones aside.")
)

// Sweep collects the progress of a sweep. The zero value has seen none.
type Sweep struct {
	mu       sync.Mutex
	progress measure.Sweep
	began    time.Time
}

// Plan begins a sweep, and forgets the one before.
func (s *Sweep) Plan(name string, runs int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.progress, s.began = measure.Sweep{Name: name, Planned: runs}, time.Now()
}

// Resume counts a run whose result was already stored.
func (s *Sweep) Resume(status string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count(status)
	s.progress.Resumed++
}

// Finish counts a run that has just ended.
func (s *Sweep) Finish(status string, steps int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count(status)
	s.progress.Steps += float64(steps)
	if !s.began.IsZero() {
		s.progress.Seconds = time.Since(s.began).Seconds()
	}
}

func (s *Sweep) count(status string) {
	if s.progress.Finished == nil {
		s.progress.Finished = map[string]int{}
	}
	s.progress.Finished[status]++
}

// Progress returns a copy of the counts.
func (s *Sweep) Progress() measure.Sweep {
	s.mu.Lock()
	defer s.mu.Unlock()
	progress := s.progress
	progress.Finished = maps.Clone(progress.Finished)
	return progress
}

// Describe implements prometheus.Collector.
func (s *Sweep) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{sweepInfoDesc, plannedDesc, finishedDesc, resumedDesc, sweepStepDesc} {
		out <- desc
	}
}

// Collect implements prometheus.Collector.
func (s *Sweep) Collect(out chan<- prometheus.Metric) {
	progress := s.Progress()
	if progress.Planned > 0 {
		out <- gauge(sweepInfoDesc, 1, label(progress.Name))
	}
	out <- gauge(plannedDesc, float64(progress.Planned))
	for _, status := range measure.Endings() {
		out <- counter(finishedDesc, float64(progress.Finished[status]), status)
	}
	out <- counter(resumedDesc, float64(progress.Resumed))
	out <- counter(sweepStepDesc, progress.Steps)
}
