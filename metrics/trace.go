package metrics

import (
	"io"
	"slices"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics/internal/tracefile"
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
	samples := t.samples.Items()
	return tracefile.Write(w, len(samples), sampleAt(samples))
}

// ReadTrace reads what [Trace.WriteCSV] wrote. An error names the line and
// column at fault; the caller adds the file.
func ReadTrace(r io.Reader) ([]Sample, error) {
	read, err := tracefile.Read(r)
	var samples []Sample
	for _, sample := range read {
		samples = append(samples, Sample(sample))
	}
	return samples, err
}

func sampleAt(samples []Sample) func(int) *measure.Sample {
	return func(k int) *measure.Sample { return (*measure.Sample)(&samples[k]) }
}

func traceOf(samples []Sample) measure.Trace { return measure.TraceOf(len(samples), sampleAt(samples)) }
