package metrics

import (
	"fmt"
	"io"
	"slices"

	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics/internal/columns"
)

const maxTraceSamples = 500

// Trace is an Observer that keeps a run's recorded samples. Past 500 of them it
// drops every second one, but never the first or the last, so that a run of any
// length takes bounded memory. The zero value is ready to use. A Trace is not
// safe for concurrent use.
type Trace struct {
	samples thin.List[Sample]
}

// Start forgets any earlier run.
func (t *Trace) Start(RunInfo) { t.samples.Reset() }

// Observe keeps the frame's sample if it is recorded. A later sample of the
// same step replaces the earlier one.
func (t *Trace) Observe(frame *Frame) {
	if !frame.Recorded {
		return
	}
	place := t.samples.Last()
	if place == nil || place.Steps != frame.Steps {
		place = t.samples.Add(maxTraceSamples)
	}
	*place = frame.Sample
}

// End does nothing: the last frame is already kept.
func (t *Trace) End(Status) {}

// Samples returns a copy of the kept samples, in order of step.
func (t *Trace) Samples() []Sample { return slices.Clone(t.samples.Items()) }

// WriteCSV writes a header and a line per sample, with every digit that
// [ReadTrace] needs to give the same samples back. NaN is an empty cell.
func (t *Trace) WriteCSV(w io.Writer) error {
	return columns.Write(w, traceColumns, t.samples.Items())
}

// ReadTrace reads what [Trace.WriteCSV] wrote. An error names the line and
// column at fault; the caller adds the file.
func ReadTrace(r io.Reader) ([]Sample, error) {
	return columns.Read(r, traceColumns, func(before, next *Sample) error {
		if next.Steps <= before.Steps {
			return fmt.Errorf("step %d follows step %d, but the steps must rise", next.Steps, before.Steps)
		}
		return nil
	})
}

var traceColumns = []columns.Column[Sample]{
	{Name: "step", Count: func(s *Sample) *int64 { return &s.Steps }},
	{Name: "distance", Real: func(s *Sample) *float64 { return &s.Distance }},
	{Name: "residual", Real: func(s *Sample) *float64 { return &s.Residual }},
	{Name: "disagreement", Real: func(s *Sample) *float64 { return &s.Disagreement }},
	{Name: "violation", Real: func(s *Sample) *float64 { return &s.Violation }},
	{Name: "estimate_distance", Real: func(s *Sample) *float64 { return &s.EstimateDistance }},
	{Name: "estimate_spread", Real: func(s *Sample) *float64 { return &s.EstimateSpread }},
	{Name: "step_length", Real: func(s *Sample) *float64 { return &s.StepLength }},
	{Name: "activations", Count: func(s *Sample) *int64 { return &s.Activations }},
	{Name: "messages", Count: func(s *Sample) *int64 { return &s.Messages }},
	{Name: "numbers", Count: func(s *Sample) *int64 { return &s.Numbers }},
	{Name: "drops", Count: func(s *Sample) *int64 { return &s.Drops }},
	{Name: "samples", Count: func(s *Sample) *int64 { return &s.Samples }},
	{Name: "max_staleness", Count: func(s *Sample) *int64 { return &s.MaxStaleness }},
	{Name: "max_fault_age", Count: func(s *Sample) *int64 { return &s.MaxFaultAge }},
	{Name: "simulated_seconds", Real: func(s *Sample) *float64 { return &s.SimulatedSeconds }},
	{Name: "idle_share", Real: func(s *Sample) *float64 { return &s.IdleShare }},
	{Name: "wait_seconds", Real: func(s *Sample) *float64 { return &s.WaitSeconds }},
	{Name: "seconds", Real: func(s *Sample) *float64 { return &s.Seconds }},
}
